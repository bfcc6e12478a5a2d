//! The results of `bisect`.

use cosim::Target;
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Serialize)]
pub struct Commit {
    pub id: String,
    pub date: String,
    pub subject: String,
}

/// What one scene does on one target at one commit.
#[derive(Serialize)]
pub struct Behaviour {
    pub causes: BTreeSet<String>,
    pub runs: bool,
    pub allowed: BTreeSet<String>,
}

#[derive(Serialize)]
pub struct Effect {
    pub scene: String,
    pub target: Target,
    pub before: Behaviour,
    pub after: Behaviour,
    pub lasting: bool,
}

/// What a commit does on the whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Label {
    Fix,
    Regression,
    Both,
    /// Scenes only begin to run, fail in another way or take another side, or a constant moves.
    Change,
}

#[derive(Serialize)]
pub struct Change {
    pub parent: Commit,
    pub commit: Commit,
    pub untestable: Vec<Commit>,
    pub label: Label,
    pub better: usize,
    pub worse: usize,
    pub remaining: BTreeMap<String, usize>,
    pub moved: BTreeSet<String>,
    pub effects: Vec<Effect>,
    pub diff: String,
}

#[derive(Serialize)]
pub struct Bisection {
    pub format: u32,
    pub kind: &'static str,
    pub tools: BTreeMap<&'static str, String>,
    pub from: Option<Commit>,
    pub to: Option<Commit>,
    pub scenes: usize,
    pub targets: BTreeSet<Target>,
    pub changes: Vec<Change>,
}
