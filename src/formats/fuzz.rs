//! The results of `fuzz`.

use super::{Outcome, Stamp, Status};
use cosim::compare::Compared;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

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
}
