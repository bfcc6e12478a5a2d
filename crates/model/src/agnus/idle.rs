//! Speed, and no rule: passes a line in which no DMA can happen, without asking each channel in each slot.
//!
//! A test holds this to running every slot on its own.

use super::{Agnus, Slot, Source, Transfer};

impl Agnus {
    /// Has the effect of [`Agnus::step`] on every slot of a line that the CPU does not want.
    /// Returns false, at the line's first slot, unless the line is sure to have nothing but refresh.
    #[doc(hidden)]
    pub fn pass_idle_line(&mut self, bus: &mut [Transfer]) -> bool {
        if !self.intake.pending.is_empty() || self.blitter.is_busy() || self.paula.requests.channels() != 0 {
            return false;
        }
        // It does no harm that `step` begins the line once more.
        self.begin_line();
        let copper_rests = !self.copper_enabled || self.copper.rests_in(self.beam.row.line);
        if !copper_rests || !self.planes.rests() || !self.sprites.rests() {
            return false;
        }
        self.sprites.pass_idle_line();
        for (slot, transfer) in (0..).map(Slot).zip(bus.iter_mut()) {
            self.beam.slot = slot;
            self.planes.decide(&self.beam, &self.rules);
            *transfer =
                self.beam.refresh(&self.rules).map_or(Transfer::IDLE, |reg| Transfer::empty(Source::Refresh, reg));
        }
        self.beam.slot = Slot(self.beam.slots());
        true
    }
}
