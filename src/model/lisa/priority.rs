//! Which sprite is in front, its colour, and whether a playfield hides it.

use super::Mode;
use super::playfield::{FIELD_PLANES, front_field};
use super::sprites::{SpritePixels, Sprites};
use crate::model::Quirk;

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
pub fn front_sprite(pixels: SpritePixels, sprites: &Sprites, mode: &Mode) -> Option<FrontSprite> {
    if pixels == SpritePixels::NONE {
        return None;
    }
    let pair =
        (if mode.has(Quirk::PriorityInversion) { pixels.0.ilog2() } else { pixels.0.trailing_zeros() } / 4) as u8;
    let (even, odd) = (pixels.of(usize::from(2 * pair)), pixels.of(usize::from(2 * pair + 1)));
    let [even_base, odd_base] = mode.sprite_bases;
    let attached = sprites.is_attached(pair.into(), mode);
    let (number, index) = match attached {
        true if mode.has(Quirk::AttachOrder) => (2 * pair, odd_base + 4 * even + odd),
        true => (2 * pair, odd_base + 4 * odd + even),
        false if even != 0 => (2 * pair, even_base + 4 * pair + even),
        false => (2 * pair + 1, odd_base + 4 * pair + odd),
    };
    Some(FrontSprite { number, attached, index })
}

/// A non-zero playfield pixel with code k hides pair p when p ≥ k. A single playfield uses PF2P.
#[inline]
pub fn is_hidden(sprite: FrontSprite, planes: u8, mode: &Mode) -> bool {
    let outranks = |field: usize| sprite.number / 2 >= mode.priorities[field];
    match mode.dual {
        false => planes != 0 && outranks(1),
        true if mode.has(Quirk::FrontFieldPriority) => front_field(planes, mode).is_some_and(outranks),
        true => (0..2).any(|field| planes & FIELD_PLANES[field] != 0 && outranks(field)),
    }
}
