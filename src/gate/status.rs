//! The verdict on one scene and target.

use crate::formats::Status;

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
