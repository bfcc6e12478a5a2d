//! The results of `check`, `locate` and `replay`.

use super::{Constants, Located, Outcome, Stamp, Status, without_retired};
use cosim::Target;
use cosim::compare::Compared;
use cosim::golden::EarlyBlanking;
use model::{Chip, Chipset, Quirk};
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

/// What the whole run owes, the same in each of its shards. The stamp has its targets and its hash.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct PlanNote {
    pub scenes: Vec<String>,
    pub chipsets: BTreeMap<Chip, Vec<Chipset>>,
    pub constants: BTreeMap<Target, Constants>,
}

/// A target's forgiven constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Calibration {
    pub latency_ticks: u16,
    pub strobe_slot: i16,
    #[serde(default, skip_serializing_if = "EarlyBlanking::is_none")]
    pub early_blanking_ticks: EarlyBlanking,
}

/// The scenes that share a cause.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Group {
    /// A quirk's name, or else what is concerned.
    pub cause: String,
    /// What it counts as: any status but `pass` and `skipped`.
    pub status: Status,
    pub blame: Option<Chip>,
    pub scenes: Vec<String>,
    /// For a quirk, who backs the model against it.
    #[serde(default)]
    pub witnesses: Vec<String>,
    /// How visible it is: its scenes' wrong samples, each scene's shared out among its causes.
    #[serde(default)]
    pub wrong_samples: u64,
    /// How many samples of the everyday scenes it spoils.
    #[serde(default)]
    pub everyday_samples: u64,
}

/// Scenes that fail alike.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct FailureGroup {
    pub target: Target,
    /// Each of them uses all of this, and no scene does that passes or is explained. It may be empty.
    pub shared: Vec<String>,
    pub scenes: Vec<String>,
    /// The passing scene that is most like the first of them.
    pub nearest_passing: Option<String>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Against {
    pub revision: String,
    /// These sets hold scenes. One that is lost is also worse.
    pub worse: BTreeSet<String>,
    #[serde(default)]
    pub lost: BTreeSet<String>,
    /// They fail, and the reference gives them no verdict to be held against.
    pub new: BTreeSet<String>,
    /// They show a disputed or waived quirk that they did not.
    #[serde(default)]
    pub tolerated: BTreeSet<String>,
    pub better: BTreeSet<String>,
    /// A sentence for each constant or tie that is not as it was.
    #[serde(default)]
    pub moved: BTreeSet<String>,
    /// Causes that some scene no longer shows, and those that an unexplained failure may be hiding.
    pub mended_causes: BTreeSet<String>,
    pub hidden_causes: BTreeSet<String>,
    /// Of each chip, against a revision.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub logic: BTreeMap<Chip, Logic>,
    #[serde(default)]
    pub changed: BTreeSet<Changed>,
    /// The chips that are not proved the same and whose change no scene has judged, each with why that is.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unjudged: BTreeMap<Chip, String>,
    /// `--strict` was given, so a change that is unjudged fails.
    #[serde(default)]
    pub strict: bool,
    /// Scenes that were made to show a change, by name, as their files have them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub found: BTreeMap<String, String>,
}

/// How a chip stands to its earlier self.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Logic {
    /// It is proved to do the same, for every input from power-on.
    Same,
    Unknown,
    /// A run shows a difference at its pins.
    Differs,
}

/// A net or register whose own logic is not as it was.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Changed {
    pub chip: Chip,
    pub file: String,
    pub line: usize,
    pub name: String,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Results {
    #[serde(flatten)]
    pub stamp: Stamp,
    #[serde(default)]
    pub plan: PlanNote,
    pub calibration: BTreeMap<Target, Calibration>,
    /// The slot of its own DMA in which Agnus gives the strobe. The `agnus` target does not judge it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub agnus_strobe_slot: Option<i16>,
    pub notes: BTreeSet<String>,
    pub exit_code: u8,
    #[serde(default)]
    pub compared: Compared,
    /// How many scenes have each status, a scene counting under its worst.
    pub summary: BTreeMap<Status, usize>,
    pub causes: Vec<Group>,
    /// Accepted quirks that would have shown in these scenes, and did not.
    #[serde(deserialize_with = "without_retired")]
    pub unneeded_waivers: BTreeSet<Quirk>,
    /// Baseline entries whose scenes no longer differ in a way that counts.
    pub unneeded_baseline: BTreeSet<String>,
    /// Chips that are there and were not checked, with the cause. Such a run is no pass.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unchecked: BTreeMap<Chip, String>,
    /// The unexplained failures, by what their scenes share.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unexplained: Vec<FailureGroup>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub against: Option<Against>,
    /// What `locate` has found.
    #[serde(flatten, default, skip_serializing_if = "Option::is_none")]
    pub located: Option<Located>,
    pub results: Vec<Outcome>,
}
