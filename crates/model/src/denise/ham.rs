//! Hold-and-modify.

use super::{Mode, Palette, playfield};
use crate::rules::DeniseRules;

/// The colour that follows `hold` for these plane bits.
///
/// BPLAM applies to the control code and to a palette index, but not to a gun's new value.
pub fn next(hold: u32, planes: u8, palette: &Palette, mode: &Mode, rules: &DeniseRules) -> u32 {
    let xored = planes ^ mode.bplam;
    let operand = if rules.bplam_on_ham_operand { xored } else { planes };
    let (code, entry, gun, replaced) = if mode.depth > 6 {
        // HAM8 replaces the top six bits of a gun and keeps the other two.
        (xored & 3, xored >> 2, operand & 0xfc, 0xfc)
    } else if mode.dual && mode.depth >= rules.ham_heeds_dual_from {
        let index = playfield::index(planes, mode, rules);
        (planes >> 4 & 3, index, index * 0x11, 0xff)
    } else {
        (xored >> 4 & 3, xored & 15, (operand & 15) * 0x11, 0xff)
    };
    let modify = |shift: u32| hold & !(replaced << shift) | u32::from(gun) << shift;
    if code == 0 { palette.get(entry) } else { modify(rules.ham_guns[usize::from(code - 1)]) }
}
