//! Agnus's sync and interrupt pins, as they are compared.

use super::{Part, Parts};
use model::{Agnus, Line};

/// In the order of their bits.
pub const SYNC_PINS: [&str; 3] = ["HSYNC", "VSYNC", "CSYNC"];

const SETTLED_LINE: Line = Line(9);

/// What the model expects in one slot.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Pins {
    /// A bit for each sync signal that was active a slot ago. The core's are delayed to match.
    pub sync: u8,
    /// Those that count. One that has just changed does not, which allows each edge half a slot either way.
    pub judged: u8,
    /// BBUSY has fallen, and the interrupt is judged.
    pub ends_blit: bool,
}

/// What the slots before have left.
#[derive(Clone, Default)]
pub(super) struct PinHistory {
    /// The levels and the defined signals of the last two slots, the older first.
    sync: [(u8, u8); 2],
    was_busy: bool,
    has_settled: bool,
}

impl PinHistory {
    /// After each slot.
    pub fn next(&mut self, agnus: &Agnus, parts: Parts) -> Pins {
        let sync = agnus.sync();
        let levels =
            u8::from(sync.horizontal) | u8::from(sync.vertical) << 1 | u8::from(sync.composite == Some(true)) << 2;
        let has_composite = parts.has(Part::CompositeSync) && sync.composite.is_some();
        let defined = if parts.has(Part::Sync) { 0b11 } else { 0 } | u8::from(has_composite) << 2;
        // Nothing resets a core's VSYNC, so it may be active from power-on until the first field's has ended.
        self.has_settled |= agnus.position().0.line == SETTLED_LINE;
        let defined = if self.has_settled { defined } else { 0 };
        let [older, last] = self.sync;
        self.sync = [last, (levels, defined)];
        let was_busy = std::mem::replace(&mut self.was_busy, agnus.shows_blitter_busy());
        Pins {
            sync: last.0,
            judged: last.1 & older.1 & !(last.0 ^ older.0),
            ends_blit: was_busy && !self.was_busy && parts.has(Part::Interrupt),
        }
    }
}
