//! What the stimulus needs to know of a chip's ports.

use model::Chip;

/// How transfers reach Denise. `docs/cores.md` has the timing of both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// Address and data come together, and the strobe is a pin.
    Minimig,
    /// RGA is a slot ahead of the data, and strobes are addresses.
    Pins,
}

#[derive(Clone, Copy, Debug)]
pub struct Pinout {
    pub chip: Chip,
    pub convention: Convention,
    /// It can tell a DMA fetch from a write, or one word of a burst from another.
    pub has_fetch_pins: bool,
    /// What it drives while it is not addressed does not matter.
    pub is_read_bus_muxed: bool,
    /// Of Agnus: the board's wiring gives Denise all its blanking, so the bench adds none.
    pub gives_all_blanking: bool,
}
