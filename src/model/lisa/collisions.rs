//! CLXCON, CLXCON2 and CLXDAT.

use super::Mode;
use super::playfield::FIELD_PLANES;
use super::sprites::SpritePixels;
use crate::model::regs::{bit, bits};
use crate::model::{Quirk, Reg};

/// The sprite pairs of CLXDAT bits 9 to 14.
const PAIRS: [(usize, usize); 6] = [(0, 1), (0, 2), (0, 3), (1, 2), (1, 3), (2, 3)];

/// A CLXDAT bit in words.
pub fn meaning(bit: usize) -> String {
    let pair = |p: usize| format!("sprites {}/{}", 2 * p, 2 * p + 1);
    match bit {
        0 => "odd planes against even planes".into(),
        1..=4 => format!("odd planes against {}", pair(bit - 1)),
        5..=8 => format!("even planes against {}", pair(bit - 5)),
        9..=14 => format!("{} against {}", pair(PAIRS[bit - 9].0), pair(PAIRS[bit - 9].1)),
        _ => "the unused bit, which reads 1".into(),
    }
}

#[derive(Clone, Debug, Default)]
pub struct Collisions {
    /// Which pairs count their odd sprite too. The even one always counts.
    odd_sprites: u16,
    enabled_planes: u8,
    match_values: u8,
    /// Bits stay set until CLXDAT is read.
    pub gathered: u16,
}

impl Collisions {
    /// Any CLXCON write also zeroes CLXCON2.
    pub fn write(&mut self, reg: Reg, value: u16) {
        if reg == Reg::CLXCON {
            self.odd_sprites = bits(value, 15, 12);
            self.enabled_planes = bits(value, 11, 6) as u8;
            self.match_values = bits(value, 5, 0) as u8;
        } else {
            self.enabled_planes = self.enabled_planes & 0x3f | (bits(value, 7, 6) as u8) << 6;
            self.match_values = self.match_values & 0x3f | (bits(value, 1, 0) as u8) << 6;
        }
    }

    #[inline]
    pub fn gather(&mut self, hits: u16, mode: &Mode) {
        self.gathered = if mode.has(Quirk::ClxdatForgets) { hits } else { self.gathered | hits };
    }

    /// The bits that one pixel sets. Priority and attachment play no part.
    #[inline]
    pub fn test(&self, planes: u8, sprites: SpritePixels, mode: &Mode) -> u16 {
        let differing = (planes ^ self.match_values) & self.enabled_planes;
        let any_matches = |field: u8| mode.has(Quirk::AnyPlaneMatches) && !differing & field & 0x3f != 0;
        let [odd, even] = FIELD_PLANES.map(|field| differing & field == 0 || any_matches(field));
        let mut hits = u16::from(odd && even);
        if sprites != SpritePixels::NONE {
            let is_present =
                |p: usize| sprites.of(2 * p) != 0 || (sprites.of(2 * p + 1) != 0 && bit(self.odd_sprites, p as u32));
            let present = (0..4).fold(0, |all, p| all | u16::from(is_present(p)) << p);
            // In a single playfield the odd planes count only where the even ones match as well.
            hits |= if odd && (mode.dual || even || mode.has(Quirk::OddPlanesAlone)) { present << 1 } else { 0 };
            hits |= if even { present << 5 } else { 0 };
            hits |= (9..).zip(PAIRS).fold(0, |all, (n, (a, b))| all | (present >> a & present >> b & 1) << n);
        }
        hits
    }
}
