//! BEAMCON0 and the registers that it brings into force, from ECS on.

use crate::regs::bit;
use crate::rules::AgnusRules;
use crate::{Line, Reg, Video};

/// Bits of BEAMCON0.
const HARDDIS: u32 = 14;
const VARVBEN: u32 = 12;
const LOLDIS: u32 = 11;
const VARVSYEN: u32 = 9;
const VARHSYEN: u32 = 8;
const VARBEAMEN: u32 = 7;
const DUAL: u32 = 6;
const PAL: u32 = 5;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct BeamMode {
    beamcon0: u16,
    htotal: u16,
    vtotal: u16,
    vbstrt: u16,
    vbstop: u16,
    pub(super) hsstrt: u16,
    pub(super) hsstop: u16,
    pub(super) hcenter: u16,
    pub(super) vsstrt: u16,
    pub(super) vsstop: u16,
}

impl BeamMode {
    /// As a reset leaves it.
    pub fn of(video: Video) -> Self {
        Self { beamcon0: u16::from(video == Video::Pal) << PAL, ..Self::default() }
    }

    pub(super) fn has_register(reg: Reg) -> bool {
        (Reg::HTOTAL..=Reg::VBSTOP).contains(&reg) || (Reg::BEAMCON0..=Reg::HCENTER).contains(&reg)
    }

    pub(super) fn with(mut self, reg: Reg, value: u16) -> Self {
        let slot = value & 0xff;
        let line = value & 0x7ff;
        match reg {
            Reg::BEAMCON0 => self.beamcon0 = value,
            Reg::HTOTAL => self.htotal = slot,
            Reg::HSSTRT => self.hsstrt = slot,
            Reg::HSSTOP => self.hsstop = slot,
            Reg::HCENTER => self.hcenter = slot,
            Reg::VTOTAL => self.vtotal = line,
            Reg::VSSTRT => self.vsstrt = line,
            Reg::VSSTOP => self.vsstop = line,
            Reg::VBSTRT => self.vbstrt = line,
            Reg::VBSTOP => self.vbstop = line,
            _ => {}
        }
        self
    }

    pub(super) fn doubt(&self) -> Option<&'static str> {
        if bit(self.beamcon0, DUAL) {
            Some("the beam's DUAL mode")
        } else {
            (bit(self.beamcon0, VARVBEN) && self.vbstrt != 0)
                .then_some("vertical blanking that does not start on line 0")
        }
    }

    /// True if the lines, the fields or their blanking are not those of this standard.
    pub fn departs_from(&self, video: Video) -> bool {
        let own = Self::of(video);
        self.video() != video
            || self.alternates() != own.alternates()
            || bit(self.beamcon0, VARBEAMEN)
            || bit(self.beamcon0, VARVBEN)
    }

    /// True if BEAMCON0 has no bit but PAL.
    pub fn is_fixed(&self) -> bool {
        self.beamcon0 & !(1 << PAL) == 0
    }

    pub(super) fn video(&self) -> Video {
        if bit(self.beamcon0, PAL) { Video::Pal } else { Video::Ntsc }
    }

    /// Of a line that is not long.
    pub(super) fn slots(&self) -> u16 {
        if bit(self.beamcon0, VARBEAMEN) { self.htotal + 1 } else { 227 }
    }

    pub(super) fn alternates(&self) -> bool {
        !bit(self.beamcon0, PAL) && !bit(self.beamcon0, LOLDIS)
    }

    /// The last line of a short field.
    pub(super) fn last_short_line(&self) -> Line {
        Line(if bit(self.beamcon0, VARBEAMEN) { self.vtotal } else { self.video().lines() - 2 })
    }

    fn is_enabled(&self, enable: u32, rules: &AgnusRules) -> bool {
        bit(self.beamcon0, enable) && (bit(self.beamcon0, VARBEAMEN) || !rules.programming_needs_varbeamen)
    }

    /// `None` if that is fixed.
    pub(super) fn last_blanked_line(&self, rules: &AgnusRules) -> Option<Line> {
        self.is_enabled(VARVBEN, rules).then_some(Line(self.vbstop))
    }

    pub(super) fn has_programmed_hsync(&self, rules: &AgnusRules) -> bool {
        self.is_enabled(VARHSYEN, rules)
    }

    pub(super) fn has_programmed_vsync(&self, rules: &AgnusRules) -> bool {
        self.is_enabled(VARVSYEN, rules)
    }

    /// Bitplanes may be fetched before slot $18 and after $d8.
    #[inline]
    pub(super) fn lifts_fetch_limits(&self) -> bool {
        self.beamcon0 & (1 << HARDDIS | 1 << VARBEAMEN) != 0
    }

    /// The end of a field leaves the vertical window open.
    pub(super) fn lifts_vertical_limit(&self) -> bool {
        self.lifts_fetch_limits() || bit(self.beamcon0, VARVBEN)
    }
}
