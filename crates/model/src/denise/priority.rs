//! Which sprite is in front, its colour, and whether a playfield hides it.

use super::Mode;
use super::playfield::{FIELD_PLANES, front_field};
use super::sprites::{SpritePixels, Sprites};
use crate::rules::DeniseRules;

/// The sprite pixel that is in front of the other sprites.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct FrontSprite {
    /// For an attached pair, the even sprite.
    pub number: u8,
    pub attached: bool,
    /// The palette entry.
    pub index: u8,
}

/// The lowest-numbered pair wins, and within an unattached pair the even sprite.
#[inline]
pub fn front_sprite(pixels: SpritePixels, sprites: &Sprites, mode: &Mode, rules: &DeniseRules) -> Option<FrontSprite> {
    if pixels == SpritePixels::NONE {
        return None;
    }
    let winning_bit = if rules.lowest_pair_in_front { pixels.0.trailing_zeros() } else { pixels.0.ilog2() };
    let pair = (winning_bit / 4) as u8;
    let even = pixels.of(usize::from(2 * pair));
    let odd = pixels.of(usize::from(2 * pair + 1));
    let [even_base, odd_base] = mode.sprite_bases;
    let attached = sprites.is_attached(pair.into(), rules);
    let (number, index) = match attached {
        true if rules.odd_sprite_is_high => (2 * pair, odd_base + 4 * odd + even),
        true => (2 * pair, odd_base + 4 * even + odd),
        false if even != 0 => (2 * pair, even_base + 4 * pair + even),
        false => (2 * pair + 1, odd_base + 4 * pair + odd),
    };
    Some(FrontSprite { number, attached, index })
}

/// A non-zero playfield pixel with code k hides pair p when p ≥ k. A single playfield uses PF2P.
#[inline]
pub fn is_hidden(sprite: FrontSprite, planes: u8, mode: &Mode, rules: &DeniseRules) -> bool {
    let outranks = |field: usize| sprite.number / 2 >= mode.priorities[field];
    match mode.dual {
        false => planes != 0 && outranks(1),
        true if rules.rear_field_hides => (0..2).any(|field| planes & FIELD_PLANES[field] != 0 && outranks(field)),
        true => front_field(planes, mode).is_some_and(outranks),
    }
}
