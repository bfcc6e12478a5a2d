//! The colour table, and half-brite.

use super::Mode;
use crate::rules::{DeniseRules, Plane6};

const PLANE_6: u8 = 0x20;

/// 256 entries of 24 bits. Before AGA only 32 exist, and both nibbles of a gun are the same.
#[derive(Clone, Debug, PartialEq, Eq)]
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
    pub fn playfield(&self, index: u8, mode: &Mode, rules: &DeniseRules) -> u32 {
        let tested = if rules.half_brite_bit_before_bplam { index ^ mode.bplam } else { index };
        match mode.plane_6 {
            Plane6::Halves if tested & PLANE_6 != 0 => self.halved(index, mode),
            Plane6::Halves if rules.half_brite_folds => self.get(index % 32),
            Plane6::Halves | Plane6::Selects => self.get(index),
            Plane6::Ignored => self.get(index % 32),
        }
    }

    #[inline]
    pub fn sprite(&self, index: u8, mode: &Mode, rules: &DeniseRules) -> u32 {
        match rules.half_brite_on_sprites && mode.plane_6 == Plane6::Halves {
            true if index & PLANE_6 != 0 => self.halved(index, mode),
            true => self.get(index % 32),
            false => self.get(index),
        }
    }

    /// Halving works on 8-bit guns on AGA and on 4-bit guns before.
    fn halved(&self, index: u8, mode: &Mode) -> u32 {
        self.get(index % 32) >> 1 & if mode.chipset.is_aga() { 0x7f_7f7f } else { 0x77_7777 }
    }
}
