//! Both chips on one bus.

use crate::{Access, Agnus, Answer, ChipRam, Chips, Denise, Output, Quirks, Row, Slot, TICKS_PER_SLOT, Transfer};

/// Agnus and Denise on one bus.
#[derive(Clone, Debug)]
pub struct Machine {
    agnus: Agnus,
    denise: Denise,
}

/// What happened in one colour clock.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Cycle<'a> {
    /// The beam's frame and line.
    pub row: Row,
    /// The beam's place in that line.
    pub slot: Slot,
    /// Who had the bus, and what crossed it.
    pub transfer: Transfer,
    /// As [`Output::pixels`]. Those of slot c are X = 2c − 2 and 2c − 1.
    pub pixels: [u32; TICKS_PER_SLOT],
    /// As [`Output::answers`].
    pub answers: &'a [Answer],
    /// As [`Agnus::unsupported`].
    pub unsupported: Option<&'static str>,
}

impl Machine {
    /// The chips at power-on, with the beam at line 0 of frame 0 and all DMA off.
    pub fn new(chips: Chips) -> Self {
        Self::with_quirks(chips, Quirks::NONE)
    }

    /// Chips that depart from the hardware in these ways.
    pub fn with_quirks(chips: Chips, quirks: Quirks) -> Self {
        Self { agnus: Agnus::with_quirks(chips, quirks), denise: Denise::with_quirks(chips, quirks) }
    }

    /// Runs one colour clock. `cpu` is made only if no DMA takes the slot, which [`Transfer::is_cpu`] tells.
    pub fn step(&mut self, ram: &mut ChipRam, cpu: Option<Access>) -> Cycle<'_> {
        let transfer = self.agnus.step(ram, cpu);
        if let Some((address, word)) = transfer.store() {
            ram.store(address, &[word]);
        }
        let (row, slot) = self.agnus.position();
        let Output { pixels, answers } = self.denise.step(&transfer);
        Cycle { row, slot, transfer, pixels, answers, unsupported: self.agnus.unsupported(&transfer) }
    }

    /// Agnus, to look at its sprite channels.
    pub fn agnus(&self) -> &Agnus {
        &self.agnus
    }

    /// Denise, to look at its palette.
    pub fn denise(&self) -> &Denise {
        &self.denise
    }
}
