//! The kinds of build.

use crate::design::Design;

/// What a build is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Profile {
    #[default]
    Fast,
    /// No shortcuts: little optimisation, and both clock edges evaluated.
    Plain,
    /// Plain, and able to record waves.
    Traced,
}

impl Profile {
    /// A woven chip is large, and runs only briefly.
    pub(super) fn optimisation(self, design: &Design) -> &'static [&'static str] {
        if self == Self::Fast && !design.is_woven { &["-O2"] } else { &["-O1"] }
    }
}
