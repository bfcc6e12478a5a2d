//! Hardware that the model does not have. A scene that uses it gets no verdict.

use crate::regs::bit;
use crate::{Chips, Reg, Video};

/// What the model lacks to follow this write, if anything.
#[inline]
pub fn unsupported_write(reg: Reg, value: u16, chips: Chips) -> Option<&'static str> {
    let ecs = chips.agnus.has_ecs();
    // HARDDIS, VARVBEN, LOLDIS, VARBEAMEN, DUAL and PAL; the other bits shape only the sync pins.
    const BEAM_TIMING: u16 = 0x58e0;
    let fixed_timing = if chips.video == Video::Pal { 0x0020 } else { 0 };
    match reg {
        Reg::BLTSIZE => Some("the blitter"),
        Reg::BLTSIZH if ecs => Some("the blitter"),
        Reg::DSKLEN if bit(value, 15) => Some("disk DMA"),
        Reg::VPOSW | Reg::VHPOSW => Some("writes to the beam counters"),
        Reg::BEAMCON0 if ecs && value & BEAM_TIMING != fixed_timing => Some("programmable beam timing"),
        Reg::BPLCON0 if bit(value, 1) => Some("external sync (ERSY)"),
        Reg::BPLCON0 if bit(value, 5) && chips.denise.is_aga() => Some("palette bypass (BYPASS)"),
        Reg::BPLCON0 if bit(value, 7) && ecs => Some("ultra-hires (UHRES)"),
        Reg::BPLCON3 if bit(value, 0) && chips.denise.has_ecs() => Some("programmable blanking (EXTBLKEN)"),
        _ if reg.is_strobe() => Some("strobes written by software"),
        _ => None,
    }
}

/// What the model lacks when a fetch run meets a refresh slot.
pub const FETCH_IN_REFRESH: &str = "bitplane fetches that run into the refresh slots";
