//! What a bisection finds: each commit that changes something, and its effect on each scene.

use super::behaviour::{Behaviour, Direction, direction};
use crate::cores::git::Commit;
use crate::formats::bisect::Label;
use cosim::Target;
use std::collections::{BTreeMap, BTreeSet};

/// One scene's part in a change.
#[derive(Clone, Debug)]
pub struct Effect {
    pub scene: String,
    pub target: Target,
    pub before: Behaviour,
    pub after: Behaviour,
    /// It is part of the difference between the range's ends.
    pub lasting: bool,
    /// Later commits in the range leave nothing of it.
    pub undone: bool,
}

impl Effect {
    pub fn direction(&self) -> Direction {
        direction(&self.before, &self.after)
    }
}

/// How many scenes have an effect that goes this way.
pub fn scenes_that(effects: &[Effect], goes: fn(Direction) -> bool) -> usize {
    let going = effects.iter().filter(|effect| goes(effect.direction()));
    going.map(|effect| &effect.scene).collect::<BTreeSet<_>>().len()
}

impl Label {
    pub fn of(better: usize, worse: usize) -> Self {
        match (better > 0, worse > 0) {
            (true, false) => Self::Fix,
            (false, true) => Self::Regression,
            (true, true) => Self::Both,
            (false, false) => Self::Change,
        }
    }
}

#[derive(Clone, Debug)]
pub struct Change {
    /// The last commit that was seen to behave the old way.
    pub parent: Commit,
    /// The first that was seen to behave the new way.
    pub commit: Commit,
    /// Commits in between that cannot be tested. Any of them may be the one.
    pub untestable: Vec<Commit>,
    pub label: Label,
    /// How many scenes get better, and how many worse.
    pub better: usize,
    pub worse: usize,
    /// For each cause that it takes from a scene: how many scenes still have it, or may be hiding it.
    pub remaining: BTreeMap<String, usize>,
    /// A sentence for each constant that it moves.
    pub moved: BTreeSet<String>,
    pub effects: Vec<Effect>,
    /// What the change did to the chips' sources.
    pub diff: String,
}
