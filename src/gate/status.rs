//! The verdict on one scene and target.

use serde::{Deserialize, Serialize};

/// What became of one scene on one target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Status {
    /// The core did exactly what the model did.
    Pass,
    /// It differs only where the references disagree.
    Disputed,
    /// It differs only by quirks that its `beamlock.toml` accepts, or in disputed ways.
    Waived,
    /// It differs exactly as the baseline says, or no worse than at the revision that it is held against.
    Known,
    /// Not run: the core does not claim the scene's chipset or video standard.
    Skipped,
    /// No verdict: the core cannot be made to run the scene, or its result is missing.
    Untested,
    /// No verdict: the scene uses something that the model lacks, or shows nothing.
    Unsupported,
    /// The baseline or the revision that it is held against ran it, and the core no longer claims it.
    Lost,
    /// The RTL stopped, crashed or hung.
    Error,
    /// It differs from the model.
    Mismatch,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        ["pass", "disputed", "waived", "known", "skipped", "untested", "unsupported", "lost", "error", "mismatch"]
            [self as usize]
    }

    /// True if the core is at fault.
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Lost | Self::Error | Self::Mismatch)
    }

    /// True if the scene ran and nothing is held against the core.
    pub fn is_success(self) -> bool {
        matches!(self, Self::Pass | Self::Disputed | Self::Waived | Self::Known)
    }

    /// True if a run with this status in it is no pass.
    pub(crate) fn is_blocking(self) -> bool {
        !self.is_success() && self != Self::Skipped
    }
}

/// The status that a report lists a scene under. It is skipped only if every target skipped it.
pub fn worst(statuses: impl Iterator<Item = Status>) -> Status {
    statuses.filter(|&status| status != Status::Skipped).max().unwrap_or(Status::Skipped)
}
