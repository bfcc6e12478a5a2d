//! The colour table, half-brite, and the paired look-up of ECS super-hires.

use super::Mode;
use crate::model::Quirk;

/// 256 entries of 24 bits. Before AGA only 32 exist, and both nibbles of a gun are the same.
#[derive(Clone, Debug)]
pub struct Palette([u32; 256]);

impl Default for Palette {
    fn default() -> Self {
        Self([0; 256])
    }
}

impl Palette {
    /// Returns the new colour. Without LOCT a write sets both nibbles of each gun, with it the low ones.
    pub fn write(&mut self, entry: u8, value: u16, loct: bool) -> u32 {
        let value = u32::from(value);
        let nibbles = (value & 0xf00) << 8 | (value & 0xf0) << 4 | value & 0xf;
        let rgb = nibbles | if loct { self.get(entry) & 0xf0_f0f0 } else { nibbles << 4 };
        self.set(entry, rgb);
        rgb
    }

    /// The nibbles that a write with this LOCT would set.
    pub fn read(&self, entry: u8, loct: bool) -> u16 {
        let nibbles = self.get(entry) >> if loct { 0 } else { 4 };
        (nibbles >> 8 & 0xf00 | nibbles >> 4 & 0xf0 | nibbles & 0xf) as u16
    }

    pub fn set(&mut self, entry: u8, rgb: u32) {
        self.0[usize::from(entry)] = rgb;
    }

    #[inline]
    pub fn get(&self, entry: u8) -> u32 {
        self.0[usize::from(entry)]
    }

    /// The colour of a playfield index, to which BPLAM has been applied.
    #[inline]
    pub fn playfield(&self, index: u8, mode: &Mode) -> u32 {
        match mode.half_brite {
            true if mode.has(Quirk::EhbBeforeXor) => self.half_brite(index, (index ^ mode.bplam) & 0x20 != 0, mode),
            true => self.half_brite(index, index & 0x20 != 0, mode),
            false => {
                self.get(if mode.chipset.is_aga() || mode.has(Quirk::Plane6Unmasked) { index } else { index % 32 })
            }
        }
    }

    #[inline]
    pub fn sprite(&self, index: u8, mode: &Mode) -> u32 {
        if mode.half_brite && mode.has(Quirk::EhbSprites) {
            return self.half_brite(index % 32, index & 0x20 != 0, mode);
        }
        self.get(index)
    }

    /// Halving works on 8-bit guns on AGA and on 4-bit guns before.
    fn half_brite(&self, index: u8, halved: bool, mode: &Mode) -> u32 {
        match halved {
            true if mode.chipset.is_aga() => self.get(index % 32) >> 1 & 0x7f_7f7f,
            true => self.get(index % 32) >> 1 & 0x77_7777,
            false => self.get(if mode.has(Quirk::EhbFoldsIndex) { index % 32 } else { index }),
        }
    }

    /// Two super-hires pixels share an ECS entry: the first shows each gun's upper two bits, the
    /// second its lower two.
    pub fn paired(&self, [first, second]: [u8; 2], sprite: bool) -> [u32; 2] {
        let rgb = self.get(first % 4 + 4 * (second % 4) + 16 * u8::from(sprite));
        [rgb >> 2, rgb].map(|bits| (bits & 0x03_0303) * 0x55)
    }
}
