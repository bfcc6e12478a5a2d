//! Hardware that the model does not have. A scene that uses it gets no verdict.

use crate::regs::bit;
use crate::{Chips, Reg};

/// What the model lacks to follow this write, if anything.
#[inline]
pub fn unsupported_write(reg: Reg, value: u16, chips: Chips) -> Option<&'static str> {
    let ecs = chips.agnus.has_ecs();
    match reg {
        Reg::DSKLEN if bit(value, 15) => Some("Paula's side of disk DMA"),
        Reg::VHPOSW => Some(MOVED_BEAM),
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

pub const MOVED_BEAM: &str = "writes to the beam counters";
