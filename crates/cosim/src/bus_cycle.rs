//! One bus slot as it crosses the pipe to or from a simulated chip. `bench/server.h` mirrors it.

use crate::golden::Store;
use model::agnus::{DiskDma, PaulaRequests};
use model::{Access, Reg, Source, Transfer};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct BusCycle {
    pub burst: u64,
    pub address: u32,
    pub reg: Reg,
    pub flags: u16,
}

impl BusCycle {
    pub const BYTES: usize = 16;
    pub const IDLE: Self = Self { burst: 0, address: 0, reg: Reg::NOOP, flags: 0 };

    /// The strobe pin is high in the first half of the slot, or in the second.
    pub const STROBE_EARLY: u16 = 1;
    pub const STROBE: u16 = 1 << 1;
    pub const HBLANK: u16 = 1 << 2;
    pub const VBLANK: u16 = 1 << 3;
    pub const DISPLAY_FETCH: u16 = 1 << 4;
    /// The register is read in the second half of the slot, or in the first. With both,
    /// one read is held through the slot.
    pub const READ: u16 = 1 << 5;
    pub const READ_EARLY: u16 = 1 << 6;
    pub const RESET: u16 = 1 << 7;
    /// Agnus took the slot for itself.
    pub const DMA: u16 = 1 << 8;
    /// From Agnus: the CPU had the slot. To Agnus: this is no slot, but an access to queue.
    pub const CPU: u16 = 1 << 9;
    /// A refresh slot, which the CPU must leave alone.
    pub const NO_CPU: u16 = 1 << 10;
    /// To Agnus's bench: this is no slot, but a word of chip RAM to change. From Agnus: DMA writes to chip RAM.
    pub const STORE: u16 = 1 << 11;

    /// From Agnus: the levels that the board gives Denise's blanking pins, in the first half of the slot and in the
    /// second. To Denise: the halves in which a pin is the opposite of what `HBLANK` or `VBLANK` says.
    pub const BOARD_HBLANK: u16 = 0b11 << 12;
    pub const BOARD_VBLANK: u16 = 0b11 << 14;

    /// To Denise: the bits of `address` that hold what the board's wiring gives its inputs without a role.
    pub const SIDE: u32 = 0xff00_0000;

    /// Agnus's reply has a word more for each slot, with its [`pins`](Self::pins).
    pub const REPLY_BYTES: usize = Self::BYTES + 4;

    /// A bit of [`pins`](Self::pins).
    pub const INTERRUPT: u8 = 1 << 6;

    /// A slot of Agnus's reply: as Agnus drives it, and as the board's wiring hands it to Denise.
    pub fn from_agnus(bytes: [u8; Self::REPLY_BYTES]) -> [Self; 2] {
        let packed = Self::from_bytes(std::array::from_fn(|at| bytes[at]));
        let [own, changed] = packed.reg.0.to_le_bytes().map(|byte| u16::from(byte) << 1);
        [
            Self { reg: Reg(own), address: packed.address & !Self::SIDE, ..packed }.with_pins(bytes[Self::BYTES]),
            Self { reg: Reg(own ^ changed), flags: packed.flags & !Self::STORE, ..packed },
        ]
    }

    /// Of a slot as Agnus drives it: HSYNC, VSYNC and CSYNC in its first half, the same in its second, and the blitter's
    /// interrupt. They take the place of the rest of the burst.
    pub fn pins(&self) -> u8 {
        self.burst as u8
    }

    pub fn with_pins(self, pins: u8) -> Self {
        Self { burst: u64::from(self.value()) << 48 | u64::from(pins), ..self }
    }

    /// To Agnus: a slot, in which Paula asks for this.
    pub fn asking(requests: PaulaRequests) -> Self {
        let disk = requests.disk.map_or(0, |direction| if direction == DiskDma::Write { 0b11 } else { 0b01 });
        Self { address: u32::from(requests.audio) | u32::from(requests.restart) << 4 | disk << 8, ..Self::IDLE }
    }

    pub const fn with(self, flags: u16) -> Self {
        Self { flags: self.flags | flags, ..self }
    }

    pub fn is(&self, flags: u16) -> bool {
        self.flags & flags != 0
    }

    pub fn value(&self) -> u16 {
        (self.burst >> 48) as u16
    }

    pub fn access(access: Access) -> Self {
        Self::from(&Transfer::cpu(access))
    }

    pub fn store(store: &Store) -> Self {
        Self { burst: u64::from(store.word) << 48, address: store.address, ..Self::IDLE.with(Self::STORE) }
    }

    /// Only what Denise's pins can carry, so that two slots which it cannot tell apart are equal.
    pub fn at_denise(self, has_fetch_pins: bool) -> Self {
        const WORD_IN_BURST: u32 = 0b110;
        let flags = self.flags & !(Self::DMA | Self::CPU | Self::STORE);
        if has_fetch_pins {
            Self { address: self.address & (WORD_IN_BURST | Self::SIDE), flags, ..self }
        } else {
            Self { address: self.address & Self::SIDE, flags: flags & !Self::DISPLAY_FETCH, ..self }
        }
    }

    pub fn to_bytes(self) -> [u8; Self::BYTES] {
        let high = u64::from(self.address) | u64::from(self.reg.0) << 32 | u64::from(self.flags) << 48;
        (u128::from(self.burst) | u128::from(high) << 64).to_le_bytes()
    }

    pub fn from_bytes(bytes: [u8; Self::BYTES]) -> Self {
        let all = u128::from_le_bytes(bytes);
        Self {
            burst: all as u64,
            address: (all >> 64) as u32,
            reg: Reg((all >> 96) as u16),
            flags: (all >> 112) as u16,
        }
    }
}

impl From<&Transfer> for BusCycle {
    #[inline]
    fn from(transfer: &Transfer) -> Self {
        let flags = match transfer.source {
            Source::Idle => 0,
            Source::Sprite(_) | Source::Plane(_) => Self::DMA | Self::DISPLAY_FETCH,
            Source::BlitterWrite => Self::DMA | Self::STORE,
            Source::Disk if transfer.reg == Reg::DSKDATR => Self::DMA | Self::STORE,
            Source::Refresh | Source::Copper | Source::CopperSpare => Self::DMA,
            Source::BlitterRead | Source::BlitterSpare | Source::Disk | Source::Audio { .. } => Self::DMA,
            Source::CpuWrite => Self::CPU,
            Source::CpuRead { held: false } => Self::CPU | Self::READ,
            Source::CpuRead { held: true } => Self::CPU | Self::READ | Self::READ_EARLY,
        };
        let address = if transfer.is_cpu() { 0 } else { transfer.address };
        Self { burst: transfer.burst, address, reg: transfer.reg, flags }
    }
}
