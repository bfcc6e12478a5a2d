//! The sync pins. Positions are those of the chip's own counter, which is four slots ahead of the bus.

use super::Beam;
use crate::rules::AgnusRules;
use crate::{Slot, Video};
use std::ops::Range;

const COUNTER_LEAD: u16 = 4;

const HSYNC: Range<u16> = 18..35;
const CENTRE: u16 = 132;
/// During VSYNC, CSYNC's first pulse ends here, and its second a slot into the next line.
const SERRATION: u16 = 115;

/// Which sync signals are active, whatever their polarity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Sync {
    /// HSYNC.
    pub horizontal: bool,
    /// VSYNC.
    pub vertical: bool,
    /// CSYNC, on the lines on which the sources agree.
    pub composite: Option<bool>,
}

impl Beam {
    pub(super) fn sync(&self, slot: Slot, rules: &AgnusRules) -> Sync {
        let mode = &self.mode;
        let count = slot.0 + COUNTER_LEAD;
        let hsync = if mode.has_programmed_hsync(rules) { mode.hsstrt..mode.hsstop } else { HSYNC };
        let wrapped = count % self.slots();
        let horizontal = if hsync.start <= hsync.end {
            hsync.contains(&wrapped)
        } else {
            !(hsync.end..hsync.start).contains(&wrapped)
        };
        let vertical = self.vsync(rules).contains(&(self.row.line.0, count));
        let pulse = if mode.video() == Video::Pal { 8 } else { 9 };
        let composite = match self.row.line.0 {
            _ if !mode.is_fixed() => None,
            1 if rules.has_half_line_pulses => {
                Some([HSYNC.start, CENTRE].iter().any(|&start| (start..start + pulse).contains(&count)))
            }
            4 if rules.has_half_line_pulses => {
                Some((HSYNC.start..SERRATION).contains(&count) || (CENTRE..=self.slots()).contains(&count))
            }
            4 => Some((HSYNC.start..=self.slots()).contains(&count)),
            1 | 11.. => Some(horizontal),
            _ => None,
        };
        Sync { horizontal, vertical, composite }
    }

    /// From one line and count to another.
    fn vsync(&self, rules: &AgnusRules) -> Range<(u16, u16)> {
        let mode = &self.mode;
        let as_pal = |first: u16, last: u16, start: u16, centre: u16| {
            if self.long_field { (first + 1, start)..(last, centre) } else { (first, centre)..(last, start) }
        };
        if mode.has_programmed_vsync(rules) {
            if rules.programmed_vsync_as_pal {
                let (start, centre) =
                    if mode.has_programmed_hsync(rules) { (mode.hsstrt, mode.hcenter) } else { (HSYNC.start, CENTRE) };
                return as_pal(mode.vsstrt, mode.vsstop, start, centre);
            }
            let edge = if self.long_field { mode.hcenter } else { mode.hsstrt };
            (mode.vsstrt, edge)..(mode.vsstop, edge)
        } else if mode.video() == Video::Pal || rules.ntsc_vsync_as_pal {
            as_pal(2, 5, HSYNC.start, CENTRE)
        } else {
            let edge = if self.long_field == rules.ntsc_long_field_syncs_late { CENTRE } else { HSYNC.start };
            (3, edge)..(6, edge)
        }
    }
}
