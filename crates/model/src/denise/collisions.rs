//! CLXCON, CLXCON2 and CLXDAT.

use super::Mode;
use super::playfield::FIELD_PLANES;
use super::sprites::SpritePixels;
use crate::Reg;
use crate::regs::{bit, bits};
use crate::rules::DeniseRules;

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

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Collisions {
    /// Which pairs count their odd sprite too. The even one always counts.
    odd_sprites: u16,
    enabled_planes: u8,
    match_values: u8,
    /// Bits stay set until CLXDAT is read.
    gathered: u16,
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
    pub fn gather(&mut self, hits: u16, rules: &DeniseRules) {
        self.gathered = self.gathered & rules.clxdat_keeps | hits;
    }

    /// A read clears the bits. It is `held` if its address stands for the whole slot.
    pub fn read(&mut self, held: bool, rules: &DeniseRules) -> u16 {
        let gathered = std::mem::take(&mut self.gathered);
        rules.clxdat_ones | if held && !rules.clears_after_read { 0 } else { gathered }
    }

    /// Whether the odd planes match, and whether the even ones do. Planes that are not enabled always do.
    #[inline]
    fn matches(&self, planes: u8, rules: &DeniseRules) -> [bool; 2] {
        let differing = (planes ^ self.match_values) & self.enabled_planes;
        let one_matches = |field: u8| !differing & field & 0x3f != 0;
        FIELD_PLANES.map(|field| differing & field == 0 || (rules.any_plane_matches && one_matches(field)))
    }

    /// Bit 0.
    #[inline]
    pub fn of_planes(&self, planes: u8, rules: &DeniseRules) -> u16 {
        u16::from(self.matches(planes, rules) == [true, true])
    }

    /// Bits 1 to 14. Priority and attachment play no part.
    pub fn of_sprites(&self, sprites: SpritePixels, planes: u8, mode: &Mode, rules: &DeniseRules) -> u16 {
        let is_present = |pair: usize| {
            sprites.of(2 * pair) != 0 || (sprites.of(2 * pair + 1) != 0 && bit(self.odd_sprites, pair as u32))
        };
        let present = (0..4).fold(0, |all, pair| all | u16::from(is_present(pair)) << pair);
        let [odd, even] = self.matches(planes, rules);
        let mut hits = 0;
        if odd && (even || mode.dual || !rules.odd_planes_need_even) {
            hits |= present << 1;
        }
        if even {
            hits |= present << 5;
        }
        for (number, (a, b)) in (9..).zip(PAIRS) {
            hits |= (present >> a & present >> b & 1) << number;
        }
        hits
    }
}
