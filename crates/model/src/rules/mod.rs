//! The facts that the chips' logic looks up: delays, masks and switches.
//!
//! [`Rules::of`] gives the hardware's values. A [quirk](crate::Quirk) changes some of them, and the
//! logic in `agnus` and `denise` knows nothing of quirks.

mod agnus;
mod delays;
mod denise;

pub use agnus::{AgnusRules, EqualLimits, HardWindow, Interruption, SecondSlot, StartMemory, Stealing};
pub use delays::{AgnusDelays, Delay, DeniseDelays, pixels};
pub use denise::{DeniseRules, Fill, NEVER, Pairing, Plane6, ScrollOrigin, Word, Zones};

use crate::Reg;

/// The bits of the mode registers that a chip takes for zero. The hardware has none.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct IgnoredBits([u16; 4]);

impl IgnoredBits {
    fn index(reg: Reg) -> Option<usize> {
        [Reg::BPLCON0, Reg::BPLCON2, Reg::BPLCON3, Reg::FMODE].iter().position(|&mode| mode == reg)
    }

    pub fn add(&mut self, reg: Reg, bit: u16) {
        if let Some(index) = Self::index(reg) {
            self.0[index] |= 1 << bit;
        }
    }

    /// What the chip makes of a write.
    #[inline]
    pub fn heard(&self, reg: Reg, value: u16) -> u16 {
        Self::index(reg).map_or(value, |index| value & !self.0[index])
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rules {
    pub agnus: AgnusRules,
    pub denise: DeniseRules,
}
