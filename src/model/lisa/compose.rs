//! One sample: what the border, the playfields and the sprites make of the shifters' outputs.

use super::priority::{FrontSprite, front_sprite, is_hidden};
use super::sprites::SpritePixels;
use super::window::{BLANKING_END, LATE_BLANKING_END};
use super::{Lisa, ham, playfield};
use crate::model::{BLANKED, Quirk};

/// What a sample shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    Blanking,
    Border,
    /// A playfield, with its colour index.
    Playfield(u8),
    Sprite(FrontSprite),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Pixel {
    pub rgb: u32,
    pub layer: Layer,
    /// The plane bits, where the playfield is on show.
    pub planes: u8,
    /// Every sprite's pixel, where sprites are on show, even if it lost to another or to a playfield.
    pub sprites: SpritePixels,
    /// The CLXDAT bits that this sample sets.
    pub hits: u16,
}

impl Pixel {
    /// As [`LineTrace::pixels`](crate::model::LineTrace) has it.
    #[inline]
    pub fn sample(&self) -> u32 {
        self.rgb | if self.layer == Layer::Blanking { BLANKED } else { 0 }
    }
}

/// What the compositor remembers of the samples before.
#[derive(Clone, Debug, Default)]
pub struct Memory {
    /// The last playfield colour, which HAM modifies. It goes on changing under sprites.
    hold: u32,
    /// The sprites of the previous sample, if that was in the border.
    border_sprites: SpritePixels,
    /// The previous lores pixel ended inside the window.
    was_inside: bool,
    /// The colour of the second pixel of an ECS super-hires pair.
    second_of_pair: u32,
}

impl Memory {
    /// True if no sprite of the samples before can still collide.
    #[inline]
    pub fn is_settled(&self) -> bool {
        self.border_sprites == SpritePixels::NONE
    }
}

impl Lisa {
    /// The sample that lasts for the next `ticks`.
    #[inline(always)]
    pub(super) fn compose(&mut self, ticks: u16) -> Pixel {
        let mode = &self.mode;
        let ends_pixel = self.x.tick() + ticks == 4;
        let (raw_planes, raw_sprites) = (self.planes.output(mode), self.sprites.pixels());
        let blanked = self.window.is_blanked();
        let inside = self.window.open & self.window.released & !blanked;
        let playfield_shows =
            inside || (mode.has(Quirk::PlayfieldBeforeBpl1dat) && self.window.open && !blanked && !mode.border_blank);
        let a1000_edge = self.chips.a1000 && self.memory.was_inside && !mode.has(Quirk::A1000EdgeIgnored);
        let sprites_show = inside || (!blanked && (a1000_edge || (mode.border_sprites && !mode.border_blank)));
        let planes = if playfield_shows { raw_planes } else { 0 };
        let sprites = if sprites_show { raw_sprites } else { SpritePixels::NONE };

        let (mut layer, mut rgb) = if playfield_shows {
            let index = playfield::index(planes, mode) ^ mode.bplam;
            let rgb = if mode.ham {
                ham::next(self.memory.hold, planes, &self.palette, mode)
            } else {
                self.palette.playfield(index, mode)
            };
            self.memory.hold = rgb;
            (Layer::Playfield(index), rgb)
        } else {
            self.memory.hold = match mode.has(Quirk::HamUnderBorder) {
                true => ham::next(self.memory.hold, raw_planes, &self.palette, mode),
                false => self.palette.get(0),
            };
            (
                if blanked { Layer::Blanking } else { Layer::Border },
                if mode.border_blank { 0 } else { self.palette.get(0) },
            )
        };
        let covering = if mode.has(Quirk::BorderPlanesHideSprites) { raw_planes } else { planes };
        if let Some(sprite) = self.visible_sprite(sprites, covering) {
            (layer, rgb) = (Layer::Sprite(sprite), self.palette.sprite(sprite.index, mode));
        }
        if mode.paired && inside {
            rgb = self.pair_up(layer, sprites);
        }
        if self.mode.has(Quirk::LateBlanking) && (BLANKING_END..LATE_BLANKING_END).contains(&self.x.x()) {
            rgb = 0;
        }

        let sampled = ends_pixel || !self.mode.has(Quirk::LoresCollisions);
        let hits = if sampled { self.collide(inside, raw_planes, raw_sprites, sprites) } else { 0 };
        self.collisions.gather(hits, &self.mode);
        self.memory.border_sprites = if inside || blanked { SpritePixels::NONE } else { raw_sprites };
        if ends_pixel {
            self.memory.was_inside = inside;
        }
        Pixel { rgb, layer, planes, sprites, hits }
    }

    /// ECS super-hires does not show sprites 4 to 7.
    #[inline]
    fn visible_sprite(&self, mut sprites: SpritePixels, planes: u8) -> Option<FrontSprite> {
        if self.mode.paired {
            sprites.0 &= 0xff;
        }
        front_sprite(sprites, &self.sprites, &self.mode).filter(|&sprite| !is_hidden(sprite, planes, &self.mode))
    }

    /// The first pixel of a pair looks both up. A sprite pixel is as wide as the pair.
    fn pair_up(&mut self, first: Layer, sprites: SpritePixels) -> u32 {
        if self.x.0 % 2 == 1 {
            return self.memory.second_of_pair;
        }
        let planes = self.planes.peek(1);
        let second = self
            .visible_sprite(sprites, planes)
            .map_or(Layer::Playfield(playfield::index(planes, &self.mode)), Layer::Sprite);
        let indices = [first, second].map(|layer| match layer {
            Layer::Sprite(FrontSprite { index, .. }) | Layer::Playfield(index) => index,
            Layer::Blanking | Layer::Border => 0,
        });
        let [first, second] =
            self.palette.paired(indices, [first, second].iter().any(|layer| matches!(layer, Layer::Sprite(_))));
        self.memory.second_of_pair = second;
        first
    }

    /// Only what is on show collides. In the border that is against plane value 0, and never bit 0.
    #[inline]
    fn collide(&self, inside: bool, raw_planes: u8, raw_sprites: SpritePixels, shown: SpritePixels) -> u16 {
        let mode = &self.mode;
        let test = |planes: u8, sprites: SpritePixels| self.collisions.test(planes, sprites, mode);
        let under_border = mode.has(Quirk::BorderCollisions);
        if inside {
            // Before AGA, the last border pixel before the window opens collides too.
            let edge = self.memory.border_sprites != SpritePixels::NONE && !mode.chipset.is_aga() && !under_border;
            return test(raw_planes, raw_sprites) | if edge { test(0, self.memory.border_sprites) & !1 } else { 0 };
        }
        let mut hits = 0;
        if under_border && (self.window.released || mode.border_sprites) {
            hits = test(raw_planes, raw_sprites) & !1;
        } else if shown != SpritePixels::NONE {
            hits = test(0, shown) & !1;
        }
        if mode.has(Quirk::BorderPlaneCollisions) {
            hits |= test(raw_planes, SpritePixels::NONE);
        }
        hits
    }
}
