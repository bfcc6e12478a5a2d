//! What the chips did during one line.

use super::stimulus::{CLEARING_LINE, CLXDAT_SLOT};
use super::{Parts, Pins, Request, Store};
use model::agnus::PaulaRequests;
use model::denise::PixelWatch;
use model::{Answer, Column, Denise, Line, Output, Reg, Row, Slot, TICKS_PER_SLOT, Transfer};

/// Denise's picture trails the bus by a slot, and a row begins at X = 2. So the first two slots'
/// samples of a line finish the row before.
const LATE_SAMPLES: usize = 2 * TICKS_PER_SLOT;

/// What a register read returned.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Read {
    pub row: Row,
    pub slot: Slot,
    pub reg: Reg,
    pub value: u16,
    /// The bits that the chip defines.
    pub defined: u16,
}

impl Read {
    /// The frame whose collisions a CLXDAT read returns. The first of a frame closes the one before.
    pub fn gathered_in(&self) -> i32 {
        let line = if self.row.frame == 0 { CLEARING_LINE } else { Line(0) };
        self.row.frame - i32::from((self.row.line, self.slot) <= (line, CLXDAT_SLOT))
    }
}

/// Everything that happened during one line of the bus.
#[derive(Clone, Debug, Default)]
pub struct LineTrace {
    pub row: Row,
    /// The row before, and how many slots it had.
    pub before: (Row, u16),
    /// True on the lines of vertical blanking.
    pub vertical_blank: bool,
    /// True for the stub of a line that ends a run.
    pub tail: bool,
    pub requests: Vec<Request>,
    /// The changes to chip RAM, each with the slot of this line before which it was made.
    pub stores: Vec<Store>,
    /// One a slot.
    pub bus: Vec<Transfer>,
    /// One a slot, or none if the scene judges no pin.
    pub pins: Vec<Pins>,
    pub paula: PaulaRequests,
    pub parts: Parts,
    /// 24-bit colours, eight a slot, with [`model::BLANKED`] set in blanking.
    pub pixels: Vec<u32>,
    pub reads: Vec<Read>,
}

impl LineTrace {
    /// Fills in the pixels and the reads from the bus.
    pub fn draw(&mut self, denise: &mut Denise) {
        self.reads.clear();
        self.pixels.truncate(self.bus.len() * TICKS_PER_SLOT);
        self.draw_from(Slot(0), denise);
    }

    /// Draws from slot `first` to the end of as much of the bus as there is.
    pub fn draw_from(&mut self, first: Slot, denise: &mut Denise) {
        self.draw_slots(first, denise, Denise::step);
    }

    pub fn draw_watched(&mut self, denise: &mut Denise, watch: &mut dyn PixelWatch) {
        self.reads.clear();
        self.pixels.truncate(self.bus.len() * TICKS_PER_SLOT);
        self.draw_slots(Slot(0), denise, |denise, transfer| denise.step_watched(transfer, watch));
    }

    fn draw_slots(
        &mut self,
        first: Slot,
        denise: &mut Denise,
        mut step: impl for<'a> FnMut(&'a mut Denise, &Transfer) -> Output<'a>,
    ) {
        self.pixels.resize(self.pixels.len().max(self.bus.len() * TICKS_PER_SLOT), 0);
        let slots = (0u16..).zip(self.bus.iter().zip(self.pixels.as_chunks_mut().0));
        for (slot, (transfer, samples)) in slots.skip(first.0.into()) {
            let Output { pixels, answers } = step(denise, transfer);
            *samples = pixels;
            for &Answer { reg, value, defined, slots_ago } in answers {
                let (row, slot) = match slot.checked_sub(slots_ago) {
                    Some(slot) => (self.row, slot),
                    None => (self.before.0, (self.before.1 + slot).saturating_sub(slots_ago)),
                };
                self.reads.push(Read { row, slot: Slot(slot), reg, value, defined });
            }
        }
    }

    /// Where in the picture sample `index` lies.
    pub fn place(&self, index: usize) -> (Row, Column) {
        match self.before {
            (row, slots) if index < LATE_SAMPLES => (row, Column(8 * (slots - 1) + index as u16)),
            _ => (self.row, Column(index as u16 - 8)),
        }
    }

    /// The first sample that belongs to the scene and not to its preamble.
    pub fn first_sample(&self) -> usize {
        match (self.row.frame, self.before.0.frame) {
            (..0, _) => self.pixels.len(),
            // The preamble's last row is visible up to the blanking of this one.
            (_, ..0) => 8 * TICKS_PER_SLOT + 4,
            _ => 0,
        }
    }
}
