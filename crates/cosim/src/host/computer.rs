//! The machine that a program runs on.

use model::{Chips, Chipset, Video};

pub const KIB: u32 = 1 << 10;
pub const MIB: u32 = 1 << 20;

/// The most that fits between $c00000 and the clock, and in the Zorro II space.
pub const MAX_SLOW_BYTES: u32 = 1792 * KIB;
pub const MAX_FAST_BYTES: u32 = 8 * MIB;

/// Every processor has a 24-bit address bus.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Processor {
    M68000,
    M68010,
    /// At 14 MHz, with its cache on.
    M68020,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Computer {
    pub chips: Chips,
    pub processor: Processor,
    /// A power of two.
    pub chip_bytes: u32,
    pub slow_bytes: u32,
    pub fast_bytes: u32,
}

impl Computer {
    /// An A500, an A500+ or an A1200, each with fast RAM.
    pub fn usual(chipset: Chipset, video: Video) -> Self {
        let (processor, chip_bytes, slow_bytes) = match chipset {
            Chipset::Ocs => (Processor::M68000, 512 * KIB, 512 * KIB),
            Chipset::Ecs => (Processor::M68000, 2 * MIB, 512 * KIB),
            Chipset::Aga => (Processor::M68020, 2 * MIB, 0),
        };
        Self { chips: Chips::new(chipset, video), processor, chip_bytes, slow_bytes, fast_bytes: MAX_FAST_BYTES }
    }
}
