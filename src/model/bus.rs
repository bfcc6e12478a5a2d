//! The chip bus: one transfer a slot.

use super::{Reg, Slot};

/// Who uses a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    Idle,
    /// Memory refresh. The first refresh slot carries the line's strobe as its address.
    Refresh,
    /// A sprite channel, 0 to 7.
    Sprite(u8),
    /// A bitplane, 0 to 7.
    Plane(u8),
    Copper,
    /// A slot that the Copper takes but gets nothing from. Whether it shows a fetch is unspecified.
    CopperSpare,
    CpuWrite,
    CpuRead {
        held: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    pub source: Source,
    pub reg: Reg,
    /// The chip RAM address of a fetch.
    pub address: u32,
    /// The word on the bus in bits 63:48. After a fetch, the rest of its aligned 8-byte block
    /// follows, wrapping around as a memory burst does.
    pub burst: u64,
}

impl Transfer {
    pub const IDLE: Self = Self::empty(Source::Idle, Reg::NOOP);

    /// A transfer that moves no data.
    pub const fn empty(source: Source, reg: Reg) -> Self {
        Self { source, reg, address: 0, burst: 0 }
    }

    pub fn cpu(access: Access) -> Self {
        match access.value {
            Some(value) => Self { burst: u64::from(value) << 48, ..Self::empty(Source::CpuWrite, access.reg) },
            None => Self::empty(Source::CpuRead { held: access.held }, access.reg),
        }
    }

    pub fn value(&self) -> u16 {
        (self.burst >> 48) as u16
    }

    /// True for sprite and bitplane DMA, the only transfers that FMODE widens.
    pub fn is_display_fetch(&self) -> bool {
        matches!(self.source, Source::Sprite(_) | Source::Plane(_))
    }

    /// True if the word comes from chip RAM.
    pub fn is_fetch(&self) -> bool {
        self.is_display_fetch() || self.source == Source::Copper
    }

    /// True if a word is written to a register.
    pub fn is_write(&self) -> bool {
        self.is_fetch() || self.source == Source::CpuWrite
    }
}

/// A register access that stands in for the CPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    pub reg: Reg,
    /// What is written; `None` for a read.
    pub value: Option<u16>,
    /// On the Minimig bus, a read's address stands for both 7 MHz cycles of its slot, not only the second.
    pub held: bool,
}

impl Access {
    pub const fn write(reg: Reg, value: u16) -> Self {
        Self { reg, value: Some(value), held: false }
    }

    pub const fn read(reg: Reg) -> Self {
        Self { reg, value: None, held: false }
    }
}

/// An access that wants the bus from `slot` on. It gets the first free slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Request {
    pub slot: Slot,
    pub access: Access,
}
