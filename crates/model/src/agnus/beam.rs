//! The beam counters.

use super::BeamMode;
use crate::regs::bit;
use crate::rules::AgnusRules;
use crate::unsupported::MOVED_BEAM;
use crate::{Line, Reg, Row, Slot, Video};

/// Which NTSC lines have 228 slots, counting from line 0 of frame 0. PAL lines all have 227.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize), serde(rename_all = "lowercase"))]
pub enum LongLines {
    #[default]
    Odd,
    Even,
}

impl std::fmt::Display for LongLines {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(if *self == Self::Odd { "odd" } else { "even" })
    }
}

#[derive(Clone, Debug)]
pub struct Beam {
    pub row: Row,
    pub slot: Slot,
    pub video: Video,
    /// BPLCON0 LACE: fields alternate between long and short.
    pub lace: bool,
    pub long_field: bool,
    /// It can make every second line long.
    has_long_lines: bool,
    long_line: bool,
    pub mode: BeamMode,
    /// Slots in this line.
    slots: u16,
}

impl Beam {
    /// A beam at the start of `row`, which is in a long field: frame 0, or the one before it.
    pub fn new(video: Video, long_lines: Option<LongLines>, row: Row) -> Self {
        let alternating = long_lines.is_some() && video == Video::Ntsc;
        let lines_from_frame_0 = if row.frame < 0 { video.lines() - row.line.0 } else { row.line.0 };
        let odd = lines_from_frame_0 % 2 == 1;
        let long_line = alternating && odd == (long_lines == Some(LongLines::Odd));
        let has_long_lines = long_lines.is_some();
        let mode = BeamMode::of(video);
        let slots = mode.slots() + u16::from(long_line);
        Self { row, slot: Slot(0), video, lace: false, long_field: true, has_long_lines, long_line, mode, slots }
    }

    /// Slots in this line.
    #[inline]
    pub fn slots(&self) -> u16 {
        self.slots
    }

    pub fn is_long_line(&self) -> bool {
        self.long_line
    }

    /// A write to BEAMCON0 or a register that it governs. One that the model cannot follow is ignored, with the reason.
    pub(super) fn program(&mut self, reg: Reg, value: u16) -> Option<&'static str> {
        const SHORTEST_LINE: u16 = 0x40;
        /// No source gives these registers' delays, so a write must come so many slots before it matters.
        const MARGIN: u16 = 12;
        let mode = self.mode.with(reg, value);
        let slots = mode.slots() + u16::from(self.long_line);
        let is_too_late = slots != self.slots && self.slot.0 + MARGIN > slots.min(self.slots);
        let is_overrun = mode.last_short_line() != self.mode.last_short_line()
            && self.row.line >= mode.last_short_line().min(self.mode.last_short_line());
        if slots < SHORTEST_LINE || is_too_late || is_overrun || mode.doubt().is_some() {
            return mode
                .doubt()
                .or(Some("a change of the beam's totals just as they are reached, or very short lines"));
        }
        self.mode = mode;
        self.slots = slots;
        None
    }

    /// VPOSW chooses the field. The model follows it only where it changes nothing else.
    pub(super) fn choose_field(&mut self, vposw: u16) -> Option<&'static str> {
        let is_near_the_end = self.row.line >= self.mode.last_short_line();
        // A field that has come this far can no longer be made short.
        self.long_field = bit(vposw, 15) || self.row.line > self.mode.last_short_line();
        let moves = vposw & 1 != self.row.line.0 >> 8 || self.mode.alternates() || is_near_the_end;
        moves.then_some(MOVED_BEAM)
    }

    /// The slot that comes `ahead` slots after this one, in this line or the next.
    #[inline]
    pub fn slot_ahead(&self, ahead: u16) -> Slot {
        let slot = self.slot.0 + ahead;
        Slot(slot.checked_sub(self.slots()).unwrap_or(slot))
    }

    /// The last line of this field.
    pub fn last_line(&self) -> Line {
        Line(self.mode.last_short_line().0 + u16::from(self.long_field))
    }

    pub fn following_line(&self) -> Line {
        Line(if self.row.line == self.last_line() { 0 } else { self.row.line.0 + 1 })
    }

    pub fn next_line(&mut self) {
        self.slot = Slot(0);
        self.long_line = !self.long_line && self.has_long_lines && self.mode.alternates();
        self.slots = self.mode.slots() + u16::from(self.long_line);
        self.row.line = self.following_line();
        if self.row.line == Line(0) {
            self.row.frame += 1;
            self.long_field ^= self.lace;
        }
    }

    /// If this is a refresh slot, the register address that it carries. The first of the four is
    /// the last slot of a line, and announces the next line to Denise.
    #[inline]
    pub fn refresh(&self, rules: &AgnusRules) -> Option<Reg> {
        match self.slot.0 {
            1 if self.long_line => Some(Reg::STRLONG),
            1 | 3 | 5 => Some(Reg::NOOP),
            slot if slot == self.slots() - 1 => Some(match self.following_line() {
                line if line <= self.last_equalised_line(rules) => Reg::STREQU,
                line if line <= self.last_blanked_line(rules) => Reg::STRVBL,
                _ => Reg::STRHOR,
            }),
            _ => None,
        }
    }

    pub(super) fn last_blanked_line(&self, rules: &AgnusRules) -> Line {
        self.mode.last_blanked_line(rules).unwrap_or(self.mode.video().reset_line())
    }

    fn last_equalised_line(&self, rules: &AgnusRules) -> Line {
        match self.mode.video() {
            _ if !rules.chipset.has_ecs() => Line(8),
            Video::Pal => Line(7 + u16::from(self.long_field)),
            Video::Ntsc => Line(9),
        }
    }

    /// The line on which every sprite channel fetches its control words.
    pub fn reset_line(&self, rules: &AgnusRules) -> Line {
        let fixed = if self.mode.video() == self.video { rules.reset_line } else { self.mode.video().reset_line() };
        self.mode.last_blanked_line(rules).unwrap_or(fixed)
    }

    /// The position `ahead` slots on, as the Copper compares it: eight bits of line, eight of slot.
    /// Its horizontal count wraps two slots before the line number changes.
    pub fn copper_position(&self, ahead: u16) -> u16 {
        let (line, slot) = match (self.slot.0 + ahead).checked_sub(self.slots()) {
            None => (self.row.line, self.slot.0 + ahead),
            Some(wrapped @ ..2) => (self.row.line, wrapped),
            Some(wrapped) => (self.following_line(), wrapped),
        };
        line.0 << 8 | slot
    }
}
