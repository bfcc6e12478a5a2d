//! A baseline file.

use super::Constants;
use cosim::Target;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

pub type ByScene<T> = BTreeMap<String, BTreeMap<Target, T>>;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Known {
    pub fingerprint: String,
    /// For the reader only.
    #[serde(default)]
    pub about: String,
    /// The quirks with which the model does exactly this, if there are any.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub quirks: Vec<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Baseline {
    pub format: u32,
    pub known: ByScene<Known>,
    /// What passed, with the disputed and waived quirks that it showed.
    #[serde(default)]
    pub passed: ByScene<Vec<String>>,
    #[serde(default)]
    pub alignment: BTreeMap<Target, Constants>,
}
