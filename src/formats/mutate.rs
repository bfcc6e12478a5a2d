//! The results of `mutate`.

use super::Stamp;
use model::Chip;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Detection {
    #[serde(rename = "caught")]
    Killed,
    /// No scene kills it, and a random one does: the scenes have a hole.
    Survived,
    /// It is proved to do what the original does, at every pin that the bench drives and reads.
    Equivalent,
    /// Nothing tells it from the original, and that is not proved.
    Indistinguishable,
    /// It changes only what is disputed or waived, or repairs a mismatch.
    Tolerated,
    /// It does not build, and does not count.
    Invalid,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct MutantResult {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub from: String,
    pub to: String,
    /// The line as it was.
    pub source: String,
    pub fate: Detection,
    /// The scene that tells it from the original.
    pub scene: Option<String>,
    /// The file of that scene, if it is none of the chosen ones.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub offered: Option<String>,
    /// The change, as `git apply` takes it.
    #[serde(default)]
    pub patch: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grades {
    #[serde(flatten)]
    pub stamp: Stamp,
    /// How many mutants the files have, of which these are a sample.
    pub possible: usize,
    /// How many of the chosen scenes each mutated chip can run.
    #[serde(default)]
    pub scenes: BTreeMap<Chip, usize>,
    pub mutants: Vec<MutantResult>,
}
