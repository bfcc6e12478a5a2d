//! What every results file starts with: its format, the tools, the core, and its share of a run.

use cosim::Target;
use model::Chip;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// Part `index` of `count`, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Shard {
    pub index: usize,
    pub count: usize,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct CoreStamp {
    pub name: String,
    pub commit: Option<String>,
    /// A hash of each chip's sources and binding.
    pub rtl: BTreeMap<Chip, String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    pub format: u32,
    /// The verb that made the file.
    pub kind: String,
    pub tools: BTreeMap<String, String>,
    pub core: CoreStamp,
    pub targets: Vec<Target>,
    /// The hash of the plan: the scenes' contents, the options, the chipsets, the constants and the reference.
    pub selection: String,
    /// The commit or the baseline that the run was held against.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reference: Option<String>,
    pub shard: Option<Shard>,
}
