//! From plane bits to a playfield's colour index.

use super::Mode;
use crate::rules::DeniseRules;

/// The planes of playfield 1, and of playfield 2.
pub const FIELD_PLANES: [u8; 2] = [0b0101_0101, 0b1010_1010];

/// The playfield that shows in dual-playfield mode: 0, 1, or none where both are transparent.
#[inline]
pub fn front_field(planes: u8, mode: &Mode) -> Option<usize> {
    let first = usize::from(mode.pf2_in_front);
    [first, 1 - first].into_iter().find(|&field| planes & FIELD_PLANES[field] != 0)
}

/// The colour index before BPLAM.
#[inline]
pub fn index(planes: u8, mode: &Mode, rules: &DeniseRules) -> u8 {
    if mode.dual {
        return front_field(planes, mode).map_or(0, |field| dual_index(planes, field, mode, rules));
    }
    // Before AGA, with an illegal PF2P, plane 5 overrides the others.
    if mode.priorities[1] >= rules.plane_5_wins_from && planes & 0x10 != 0 && !mode.ham {
        return planes & rules.plane_5_keeps;
    }
    planes
}

/// Before AGA, a field with an illegal priority code is drawn as COLOR00 but still covers the other.
fn dual_index(planes: u8, field: usize, mode: &Mode, rules: &DeniseRules) -> u8 {
    if mode.priorities[field] > 4 && mode.depth >= rules.illegal_code_blanks_from {
        return 0;
    }
    let own = planes >> field;
    let value = own & 1 | own >> 1 & 2 | own >> 2 & 4 | own >> 3 & 8;
    if field == 1 { value + mode.pf2_offset } else { value }
}
