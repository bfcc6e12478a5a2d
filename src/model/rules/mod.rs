//! The facts that the chips' logic looks up: delays, masks and switches.
//!
//! [`Rules::of`] gives the hardware's values. A [quirk](super::Quirk) changes some of them, and the
//! logic in `agnus` and `lisa` knows nothing of quirks.

mod agnus;
mod delays;
mod lisa;

pub use agnus::{AgnusRules, EqualLimits, HardWindow, Interruption, SecondSlot, StartMemory, Stealing};
pub use delays::{AgnusDelays, Delay, LisaDelays, pixels};
pub use lisa::{Fill, LisaRules, NEVER, Pairing, Plane6, Word, Zones};

use super::{Chips, Quirks};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Rules {
    pub agnus: AgnusRules,
    pub lisa: LisaRules,
}

impl Rules {
    /// The hardware's rules, as `quirks` change them.
    pub fn of(chips: Chips, quirks: Quirks) -> Self {
        let mut rules = Self { agnus: AgnusRules::of(chips), lisa: LisaRules::of(chips) };
        for quirk in quirks.iter() {
            quirk.change(chips, &mut rules);
        }
        rules
    }
}
