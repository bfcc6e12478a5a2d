//! What `locate` adds to the results.

use model::{Row, Slot};
use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Suspect {
    /// Relative to the core.
    pub file: String,
    pub line: usize,
    /// Other lines of the file that are written alike, and whose like change fixes another part.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub twins: Vec<usize>,
    pub source: String,
    pub reason: String,
    /// Only a patch that was built and run on every scene.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub patch: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Divergence {
    pub scene: String,
    /// Its path in the chip, such as `sprites.first.armed`.
    pub signal: String,
    /// How many others begin to differ at the same tick.
    pub others: usize,
    pub before: String,
    pub after: String,
    /// When: the beam's line, the slot, and the tick of that slot from 0 to 7.
    pub beam: Row,
    pub slot: Slot,
    pub tick: u16,
    /// Where it is given its value, if that was found.
    pub file: Option<String>,
    pub line: Option<usize>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Located {
    /// The best first.
    pub suspects: Vec<Suspect>,
    /// The path from the root of the core's repository to the core, as in `fpga/`.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub core_folder: String,
    /// What the reader should know about the search.
    #[serde(default)]
    pub remarks: Vec<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_differing_signal: Option<Divergence>,
}
