//! The address space, and the RAM in it. A program can reach nothing else.

use super::Computer;
use super::load::rom::{self, Rom};
use model::{ChipRam, Reg};

pub const FAST_START: u32 = 0x20_0000;
pub const SLOW_START: u32 = 0xc0_0000;

/// The OS stubs for the ROM keep their tables here, where no Amiga has RAM and no program looks.
pub const SYSTEM_START: u32 = 0xf0_0000;
pub const SYSTEM_BYTES: u32 = 0x2_0000;

const EXTENDED_ROM_START: u32 = 0xe0_0000;
const AUTOCONFIG_START: u32 = 0xe8_0000;
const ROM_START: u32 = 0xf8_0000;
pub const ADDRESS_MASK: u32 = 0xff_ffff;

/// RAM that DMA cannot reach.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bank {
    /// It is on the chip bus all the same.
    Slow,
    Fast,
    System,
}

/// What answers to an address.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Place {
    /// With the address that DMA knows it by.
    Chip(u32),
    /// With the index of the word.
    Ram(Bank, usize),
    Custom(Reg),
    Cias,
    /// With the address.
    Rom(u32),
    /// The fast RAM board's, with the offset.
    Autoconfig(u32),
    Nothing,
}

pub struct Memory {
    pub chip: ChipRam,
    chip_bytes: u32,
    banks: [Vec<u16>; 3],
    pub rom: Option<Rom>,
    /// The ROM hides chip RAM, as it does after a reset.
    pub has_overlay: bool,
    /// Fast RAM has been given its address.
    pub is_configured: bool,
    /// A hash of all that has changed, which is the same again whenever the contents are.
    pub digest: u64,
    /// How many writes have changed a word.
    pub changes: u64,
}

impl Memory {
    pub fn new(computer: &Computer) -> Self {
        let sizes = [computer.slow_bytes, computer.fast_bytes, SYSTEM_BYTES];
        Self {
            chip: ChipRam::default(),
            chip_bytes: computer.chip_bytes,
            banks: sizes.map(|bytes| vec![0; bytes as usize / 2]),
            rom: None,
            has_overlay: false,
            is_configured: true,
            digest: 0,
            changes: 0,
        }
    }

    /// The ROM takes the place of the OS stubs.
    pub fn insert(&mut self, rom: Rom) {
        self.rom = Some(rom);
        self.banks[Bank::System as usize].clear();
    }

    pub fn reset(&mut self) {
        self.has_overlay = true;
        self.is_configured = self.banks[Bank::Fast as usize].is_empty();
    }

    /// A nibble of what a Zorro II board of RAM says of itself. All but its first byte is inverted.
    fn autoconfig(&self, offset: u32) -> u16 {
        const FREE_RAM: u16 = 0xe;
        const MAKER: u32 = 0x16;
        let nibble = match offset {
            0 => FREE_RAM,
            2 => (self.banks[Bank::Fast as usize].len().ilog2() as u16 + 2) % 8,
            MAKER => !1,
            _ => !0,
        };
        nibble << 12
    }

    #[inline]
    pub fn place(&self, address: u32) -> Place {
        let address = address & ADDRESS_MASK & !1;
        let within = |bank: Bank, start: u32| {
            let index = (address - start) as usize / 2;
            if index < self.banks[bank as usize].len() { Place::Ram(bank, index) } else { Place::Nothing }
        };
        let register = Place::Custom(Reg(address as u16 & 0x1fe));
        match address {
            ..FAST_START if self.has_overlay => Place::Rom(ROM_START | address),
            ..FAST_START => Place::Chip(self.chip_address(address)),
            FAST_START..0xa0_0000 => within(Bank::Fast, FAST_START),
            0xa0_0000..SLOW_START => Place::Cias,
            // Where there is no slow RAM the registers repeat, by which a ROM finds its size.
            SLOW_START..0xd8_0000 if self.rom.is_some() && within(Bank::Slow, SLOW_START) == Place::Nothing => register,
            SLOW_START..0xdf_0000 => within(Bank::Slow, SLOW_START),
            0xdf_0000..EXTENDED_ROM_START => register,
            EXTENDED_ROM_START..AUTOCONFIG_START if self.rom.is_some() => Place::Rom(address),
            AUTOCONFIG_START..0xe9_0000 if !self.is_configured => Place::Autoconfig(address - AUTOCONFIG_START),
            EXTENDED_ROM_START..SYSTEM_START => Place::Nothing,
            SYSTEM_START..ROM_START => within(Bank::System, SYSTEM_START),
            ROM_START.. => Place::Rom(address),
        }
    }

    /// Less than 2 MiB of chip RAM repeats.
    #[inline]
    pub fn chip_address(&self, address: u32) -> u32 {
        address & (self.chip_bytes - 2)
    }

    /// Whatever is not memory reads as zero.
    #[inline]
    pub fn get(&self, place: Place) -> u16 {
        match place {
            Place::Chip(address) => self.chip.word(address),
            Place::Ram(bank, index) => self.banks[bank as usize][index],
            Place::Rom(address) => self
                .rom
                .as_ref()
                .map_or(0, |rom| rom::word(if address < ROM_START { &rom.extended } else { &rom.main }, address)),
            Place::Autoconfig(offset) => self.autoconfig(offset),
            _ => 0,
        }
    }

    /// Returns whether the word has changed.
    #[inline]
    pub fn set(&mut self, place: Place, word: u16) -> bool {
        let old = self.get(place);
        let key = match place {
            // The only place for its 8 MiB is the one that it has.
            Place::Autoconfig(0x48 | 0x4c) => {
                self.is_configured = true;
                return false;
            }
            _ if old == word => return false,
            Place::Chip(address) => {
                self.chip.store(address, &[word]);
                u64::from(address)
            }
            Place::Ram(bank, index) => {
                self.banks[bank as usize][index] = word;
                (bank as u64 + 1) << 32 | index as u64
            }
            _ => return false,
        };
        self.digest ^= scramble(key << 16 | u64::from(old)) ^ scramble(key << 16 | u64::from(word));
        self.changes += 1;
        true
    }

    /// A long word of RAM, read without the time that this takes.
    pub fn long(&self, address: u32) -> u32 {
        u32::from(self.get(self.place(address))) << 16 | u32::from(self.get(self.place(address.wrapping_add(2))))
    }

    /// Fills RAM from an even address on, before the program starts.
    pub fn load(&mut self, address: u32, bytes: &[u8]) {
        for (at, pair) in (address..).step_by(2).zip(bytes.chunks(2)) {
            let word = u16::from_be_bytes([pair[0], pair.get(1).copied().unwrap_or(0)]);
            self.set(self.place(at), word);
        }
    }
}

/// Completes "the program …".
pub fn missing_rom(address: u32) -> String {
    format!("uses the Kickstart ROM at ${:06x}, and none was given with --rom", address & ADDRESS_MASK)
}

/// Spreads every bit of a value over the whole result.
#[inline]
pub fn scramble(value: u64) -> u64 {
    let value = (value ^ value >> 31).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    (value ^ value >> 29).wrapping_mul(0xbf58_476d_1ce4_e5b9)
}
