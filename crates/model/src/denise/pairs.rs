//! ECS super-hires, which is too fast for the palette. Two pixels share one look-up.
//!
//! Within a lores pixel, pixel 0 goes with pixel 2, and 1 with 3 (an A500+, in vAmigaTS's shindex
//! and shspot). Pixels a and b reach entry a + 4b, or 16 more if they are a sprite's. Then a shows
//! the upper two bits of each gun and b the lower two, which the manual's encoding of the palette
//! undoes. So that it does, a sprite's pixel and a playfield's each pair with themselves.

use super::compose::Layer;
use super::{Denise, playfield};
use crate::Column;
use crate::rules::{Pairing, Zones};

/// A pixel's share of an entry.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Half {
    base: u8,
    value: u8,
}

/// What each tick of this lores pixel has shown.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Pairs([Half; 4]);

impl Half {
    fn of(layer: Layer) -> Self {
        match layer {
            Layer::Sprite(sprite) => Self { base: 16, value: sprite.index % 4 },
            Layer::Playfield(index) => Self { base: 0, value: index % 4 },
            Layer::Border | Layer::Blanking => Self::default(),
        }
    }
}

impl Denise {
    /// The colour of this tick, which shows `layer`, unless it is looked up alone.
    pub(super) fn paired(&mut self, pairing: Pairing, layer: Layer, place: Zones) -> Option<u32> {
        let tick = self.x.tick();
        let own = Half::of(layer);
        self.pairs.0[usize::from(tick)] = own;
        let is_first = tick & pairing.distance == 0;
        let partner = if is_first {
            Half::of(self.layer_ahead(pairing.distance, place))
        } else {
            self.pairs.0[usize::from(tick - pairing.distance)]
        };
        let other = if partner.base == own.base { partner.value } else { own.value };
        let (a, b) = if is_first { (own.value, other) } else { (other, own.value) };
        let rgb = self.palette.get(own.base + a + 4 * b);
        let upper = tick & pairing.half_ticks == 0;
        let two_bits = match layer {
            Layer::Sprite(_) if !self.rules.pairs_sprites => return None,
            Layer::Sprite(_) | Layer::Playfield(_) if upper => rgb >> 2,
            Layer::Sprite(_) | Layer::Playfield(_) => rgb,
            Layer::Border | Layer::Blanking if self.rules.pairs_border => rgb,
            Layer::Border | Layer::Blanking => return None,
        };
        Some((two_bits & 0x03_0303) * 0x55)
    }

    /// What will show `ticks` from now. The window cannot change within a lores pixel.
    fn layer_ahead(&self, ticks: u16, place: Zones) -> Layer {
        let planes = if place.meets(Zones::WINDOW) { self.planes.peek(ticks.into()) } else { 0 };
        let mut sprites = self.sprites.clone();
        for x in (1..=ticks).map(|tick| Column(self.compared_x.0 + tick)) {
            sprites.shift(x, &self.mode);
            sprites.compare(x, &self.mode);
        }
        match self.visible_sprite(sprites.pixels(), planes).filter(|_| place.meets(self.mode.sprites_in)) {
            Some(sprite) => Layer::Sprite(sprite),
            None => Layer::Playfield(playfield::index(planes, &self.mode, &self.rules)),
        }
    }
}
