//! The chip bus: one transfer a slot.

use crate::Reg;

/// Who uses a slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// Nobody.
    Idle,
    /// Memory refresh. The first refresh slot carries the line's strobe as its address.
    Refresh,
    /// A sprite channel, 0 to 7.
    Sprite(u8),
    /// A bitplane, 0 to 7.
    Plane(u8),
    /// A fetch of the Copper's. The second word of a MOVE has its register's address.
    Copper,
    /// A slot that the Copper takes but gets nothing from. Whether it shows a fetch is unspecified.
    CopperSpare,
    /// The blitter fetches for channel A, B or C, which the register tells.
    BlitterRead,
    /// The blitter writes a word, which whoever steps Agnus must store.
    BlitterWrite,
    /// A slot that the blitter takes, and moves nothing in.
    BlitterSpare,
    /// Disk DMA, whose direction the register tells. The data is Paula's.
    Disk,
    /// An audio channel, which the register tells.
    Audio {
        /// Its pointer has been loaded, so that the address is defined.
        has_address: bool,
    },
    /// The CPU writes a register.
    CpuWrite,
    /// The CPU reads a register.
    CpuRead {
        /// As [`Access::held`].
        held: bool,
    },
}

/// What crosses the bus in one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// Who uses the slot.
    pub source: Source,
    /// The address on the register bus.
    pub reg: Reg,
    /// The chip RAM address of DMA. If the CPU reads Agnus, the bits of the word that the sources agree on.
    pub address: u32,
    /// The word on the bus in bits 63:48. After a fetch, the rest of its aligned 8-byte block
    /// follows, wrapping around as a memory burst does.
    pub burst: u64,
}

impl Transfer {
    /// A slot that nobody uses.
    pub const IDLE: Self = Self::empty(Source::Idle, Reg::NOOP);

    /// A transfer that moves no data.
    pub const fn empty(source: Source, reg: Reg) -> Self {
        Self { source, reg, address: 0, burst: 0 }
    }

    /// A transfer of one word.
    pub fn word(source: Source, reg: Reg, address: u32, word: u16) -> Self {
        Self { source, reg, address, burst: u64::from(word) << 48 }
    }

    /// The address and the word, if chip RAM changes.
    #[inline]
    pub fn store(&self) -> Option<(u32, u16)> {
        (self.source == Source::BlitterWrite).then(|| (self.address, self.value()))
    }

    /// True if Agnus keeps the CPU out of the slot.
    pub fn is_dma(&self) -> bool {
        self.source != Source::Idle && !self.is_cpu()
    }

    /// The CPU's access, once it has the bus.
    #[inline]
    pub fn cpu(access: Access) -> Self {
        match access.value {
            Some(value) => Self { burst: u64::from(value) << 48, ..Self::empty(Source::CpuWrite, access.reg) },
            None => Self::empty(Source::CpuRead { held: access.held }, access.reg),
        }
    }

    /// The word on the data bus.
    #[inline]
    pub fn value(&self) -> u16 {
        (self.burst >> 48) as u16
    }

    /// True for sprite and bitplane DMA, the only transfers that FMODE widens.
    #[inline]
    pub fn is_display_fetch(&self) -> bool {
        matches!(self.source, Source::Sprite(_) | Source::Plane(_))
    }

    /// True if the CPU had the slot.
    #[inline]
    pub fn is_cpu(&self) -> bool {
        matches!(self.source, Source::CpuWrite | Source::CpuRead { .. })
    }

    /// True if the word comes from chip RAM.
    #[inline]
    pub fn is_fetch(&self) -> bool {
        self.is_display_fetch() || self.source == Source::Copper
    }

    /// True if a word is written to a register.
    #[inline]
    pub fn is_write(&self) -> bool {
        self.is_fetch() || self.source == Source::CpuWrite
    }
}

/// A register access that stands in for the CPU.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Access {
    /// The register.
    pub reg: Reg,
    /// What is written; `None` for a read.
    pub value: Option<u16>,
    /// On the Minimig bus, a read's address stands for both 7 MHz cycles of its slot, not only the second.
    pub held: bool,
}

impl Access {
    /// A write of a word.
    pub const fn write(reg: Reg, value: u16) -> Self {
        Self { reg, value: Some(value), held: false }
    }

    /// An access to chip RAM, or to a register of another chip: it only needs a slot.
    pub const ELSEWHERE: Self = Self::read(Reg::NOOP);

    /// A read.
    pub const fn read(reg: Reg) -> Self {
        Self { reg, value: None, held: false }
    }
}
