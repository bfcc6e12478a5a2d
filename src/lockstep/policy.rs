//! Which quirks fail no core.

use crate::design::Waivers;
use crate::model::{Chips, Quirks};

/// What the user lets a core get away with.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Policy {
    pub waivers: Waivers,
    /// A side of a disputed case fails too, unless it is waived.
    pub strict: bool,
}

impl Policy {
    pub fn allowance(&self, chips: Chips) -> Allowance {
        Allowance { accepted: self.waivers.on(chips), strict: self.strict }
    }
}

/// A policy as it holds for one scene's chips.
#[derive(Clone, Copy, Debug, Default)]
pub struct Allowance {
    pub accepted: Quirks,
    pub strict: bool,
}

impl Allowance {
    pub fn quirks(self) -> Quirks {
        if self.strict { self.accepted } else { self.accepted.union(Quirks::disputed()) }
    }

    pub fn covers(self, quirks: Quirks) -> bool {
        quirks.without(self.quirks()).is_empty()
    }
}
