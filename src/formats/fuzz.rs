//! The results of `fuzz`.

use super::{Outcome, Stamp, Status};
use cosim::compare::Compared;
use model::Chip;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::collections::BTreeSet;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Finding {
    pub cause: String,
    /// How many scenes showed it.
    pub scenes: usize,
    /// The number of the first, which is the one that was shrunk.
    pub first: usize,
    pub sprites: usize,
    pub writes: usize,
    /// How the shrunk scene fails.
    pub outcome: Outcome,
    /// The shrunk scene's file.
    pub scene: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Campaign {
    #[serde(flatten)]
    pub stamp: Stamp,
    pub seed: u64,
    /// How many scenes have each status.
    pub summary: BTreeMap<Status, usize>,
    #[serde(default)]
    pub compared: Compared,
    pub findings: Vec<Finding>,
    /// Of each chip whose source can be counted.
    #[serde(default)]
    pub reach: BTreeMap<Chip, Reach>,
}

/// How much of a chip's source the scenes have run.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Reach {
    /// The blocks and the arms of each `if` and `case`, as Verilator counts them.
    pub branches: usize,
    pub missed: BTreeSet<Branch>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Branch {
    pub file: String,
    pub line: usize,
    pub column: usize,
    /// Verilator's word for it, such as `else`.
    pub kind: String,
}
