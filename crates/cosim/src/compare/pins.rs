//! Holds Agnus's sync and interrupt pins against the model's. A difference is a pin's name and the core's level.

use crate::BusCycle;
use crate::golden::{Pins, SYNC_PINS};

/// The interrupt may come from a slot before BBUSY falls to three slots after.
const EARLIEST: u8 = 1;
const LATEST: u8 = 3;

pub fn wrong_sync(expected: Pins, actual: u8) -> impl Iterator<Item = (&'static str, bool)> {
    let wrong = ((actual ^ expected.sync) | (actual >> 3 ^ expected.sync)) & expected.judged;
    let numbered = SYNC_PINS.into_iter().enumerate();
    numbered.filter(move |(bit, _)| wrong >> bit & 1 == 1).map(move |(bit, name)| (name, expected.sync >> bit & 1 == 0))
}

/// Pairs the end of each blit with one pulse.
#[derive(Default)]
pub struct Interrupt {
    was_active: bool,
    /// How many more slots an end waits for its pulse, or a pulse for its end.
    end: Option<u8>,
    pulse: Option<u8>,
}

impl Interrupt {
    pub fn next(&mut self, ends_blit: bool, actual: u8) -> Option<(&'static str, bool)> {
        let is_active = actual & BusCycle::INTERRUPT != 0;
        if !std::mem::replace(&mut self.was_active, is_active) && is_active {
            self.pulse = Some(EARLIEST);
        }
        if ends_blit {
            self.end = Some(LATEST);
        }
        if self.end.is_some() && self.pulse.is_some() {
            (self.end, self.pulse) = (None, None);
        }
        let is_stray = self.pulse == Some(0);
        let is_wrong = is_stray || self.end == Some(0);
        self.end = self.end.and_then(|left| left.checked_sub(1));
        self.pulse = self.pulse.and_then(|left| left.checked_sub(1));
        is_wrong.then_some(("the blitter's interrupt", is_stray))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_blit_needs_one_pulse_from_a_slot_before_its_end_to_three_after() {
        let is_right = |pulses: &[usize]| {
            let mut interrupt = Interrupt::default();
            (0..20).all(|slot| {
                interrupt.next(slot == 8, if pulses.contains(&slot) { BusCycle::INTERRUPT } else { 0 }).is_none()
            })
        };
        assert_eq!(Vec::from_iter((0..16).filter(|&slot| is_right(&[slot]))), [7, 8, 9, 10, 11]);
        assert!(is_right(&[8, 9]) && !is_right(&[]) && !is_right(&[8, 10]));
    }
}
