//! The beam counters.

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
    alternating: bool,
    long_line: bool,
}

impl Beam {
    /// A beam at the start of `row`, which is in a long field: frame 0, or the one before it.
    pub fn new(video: Video, long_lines: Option<LongLines>, row: Row) -> Self {
        let alternating = long_lines.is_some();
        let lines_from_frame_0 = if row.frame < 0 { video.lines() - row.line.0 } else { row.line.0 };
        let odd = lines_from_frame_0 % 2 == 1;
        let long_line = alternating && odd == (long_lines == Some(LongLines::Odd));
        Self { row, slot: Slot(0), video, lace: false, long_field: true, alternating, long_line }
    }

    /// Slots in this line.
    #[inline]
    pub fn slots(&self) -> u16 {
        227 + u16::from(self.long_line)
    }

    /// The slot that comes `ahead` slots after this one, in this line or the next.
    #[inline]
    pub fn slot_ahead(&self, ahead: u16) -> Slot {
        let slot = self.slot.0 + ahead;
        Slot(slot.checked_sub(self.slots()).unwrap_or(slot))
    }

    /// The last line of this field.
    pub fn last_line(&self) -> Line {
        Line(self.video.lines() - 2 + u16::from(self.long_field))
    }

    pub fn following_line(&self) -> Line {
        Line(if self.row.line == self.last_line() { 0 } else { self.row.line.0 + 1 })
    }

    pub fn next_line(&mut self) {
        self.slot = Slot(0);
        self.long_line ^= self.alternating;
        self.row.line = self.following_line();
        if self.row.line == Line(0) {
            self.row.frame += 1;
            self.long_field ^= self.lace;
        }
    }

    /// If this is a refresh slot, the register address that it carries. The first of the four is
    /// the last slot of a line, and announces the next line to Denise.
    #[inline]
    pub fn refresh(&self) -> Option<Reg> {
        match self.slot.0 {
            1 if self.long_line => Some(Reg::STRLONG),
            1 | 3 | 5 => Some(Reg::NOOP),
            slot if slot == self.slots() - 1 => Some(match self.following_line() {
                Line(..9) => Reg::STREQU,
                line if line <= self.video.reset_line() => Reg::STRVBL,
                _ => Reg::STRHOR,
            }),
            _ => None,
        }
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
