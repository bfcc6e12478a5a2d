//! Units of time and place. A slot (280 ns) is two lores pixels, and a lores pixel four ticks.

use std::fmt;

/// Ticks of 35 ns in one bus slot.
pub const TICKS_PER_SLOT: usize = 8;

/// A raster line, counted from the start of the field.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Line(pub u16);

/// A bus slot of a line, numbered as in the Hardware Reference Manual (sprite 0 owns $15).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Slot(pub u16);

/// A lores pixel, numbered so that DIWSTRT $81 opens the window at $81.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct X(pub u16);

/// A horizontal position in ticks: 4·X plus the tick within that pixel.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Column(pub u16);

impl X {
    /// The pixel's first tick.
    pub const fn column(self) -> Column {
        Column(self.0 * 4)
    }
}

impl Column {
    /// The lores pixel that this tick is in.
    pub fn x(self) -> X {
        X(self.0 / 4)
    }

    /// The tick within the lores pixel, 0 to 3.
    pub fn tick(self) -> u16 {
        self.0 % 4
    }

    /// The slot during which Denise's counter has this value.
    pub fn slot(self) -> Slot {
        Slot(self.0 / 8)
    }

    /// So many ticks further right.
    pub fn moved(self, ticks: i16) -> Self {
        Self(self.0.saturating_add_signed(ticks))
    }

    /// Counts on, wrapping as Denise's nine-bit counter does.
    pub fn advance(&mut self, ticks: u16) {
        self.0 = (self.0 + ticks) % 2048;
    }
}

/// One line of a run.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
pub struct Row {
    /// The field, from 0.
    pub frame: i32,
    /// The line of that field.
    pub line: Line,
}

impl fmt::Display for Line {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}", self.0)
    }
}

impl fmt::Display for Slot {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "slot ${:02x}", self.0)
    }
}

impl fmt::Display for X {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "X ${:03x}", self.0)
    }
}

impl fmt::Display for Row {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "frame {}, {}", self.frame, self.line)
    }
}
