//! One sample: what the border, the playfields and the sprites make of the shifters' outputs.

use super::priority::{FrontSprite, front_sprite, is_hidden};
use super::sprites::SpritePixels;
use super::window::Latch;
use super::{Denise, ham, playfield};
use crate::BLANKED;
use crate::rules::Zones;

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
    /// The colour that it would have without sprites.
    pub behind: u32,
    pub place: Zones,
}

impl Pixel {
    /// As [`Output::pixels`](crate::Output) has it.
    #[inline]
    pub fn sample(&self) -> u32 {
        self.rgb | if self.layer == Layer::Blanking { BLANKED } else { 0 }
    }
}

impl Denise {
    /// The sample that lasts for the next `ticks`.
    #[inline(always)]
    pub(super) fn compose(&mut self, ticks: u16) -> Pixel {
        let all_planes = self.planes.output(&self.mode, &self.rules);
        let all_sprites = self.sprites.pixels();
        let place = self.window.place(Latch::Sprites);
        let (mut layer, mut rgb) = self.background(all_planes);
        let behind = rgb;
        let planes = if matches!(layer, Layer::Playfield(_)) { all_planes } else { 0 };

        let sprites = if place.meets(self.mode.sprites_in) { all_sprites } else { SpritePixels::NONE };
        let covering = if place.meets(self.rules.planes_hide_sprites_in) { all_planes } else { 0 };
        if let Some(sprite) = self.visible_sprite(sprites, covering) {
            layer = Layer::Sprite(sprite);
            rgb = self.palette.sprite(sprite.index, &self.mode, &self.rules);
            if self.rules.ham_holds_sprites {
                self.hold = rgb;
            }
        }
        if let Some(pairing) = self.mode.pairing {
            rgb = self.paired(pairing, layer, place).unwrap_or(rgb);
        }
        if self.window.is_black(self.x, self.mode.border_blank, &self.rules) {
            rgb = 0;
        }

        let is_tested = (self.x.0 + ticks) & (self.rules.collision_step - 1) == 0;
        let hits = if is_tested { self.collide(place, all_planes, all_sprites) } else { 0 };
        self.collisions.gather(hits, &self.rules);
        Pixel { rgb, layer, planes, sprites, hits, behind, place }
    }

    /// What shows where no sprite does: the playfield, or the border in COLOR00.
    #[inline(always)]
    fn background(&mut self, planes: u8) -> (Layer, u32) {
        let mode = &self.mode;
        let rules = &self.rules;
        let place = self.window.place(Latch::Playfield);
        let has_bplam = self.window.open_for_bplam == place.meets(Zones::WINDOW | Zones::EMPTY_WINDOW);
        if place.meets(rules.playfield_in) {
            let index = playfield::index(planes, mode, rules) ^ if has_bplam { mode.bplam } else { 0 };
            self.hold = if mode.ham {
                ham::next(self.hold, planes, &self.palette, mode, rules)
            } else {
                self.palette.playfield(index, mode, rules)
            };
            return (Layer::Playfield(index), self.hold);
        }
        // Only where BPLAM's window is wider than the playfield's does it reach the border.
        let spills = !has_bplam && place.meets(Zones::BORDER) && place.meets(Zones::AFTER_BPL1DAT);
        let border = self.palette.get(if spills { mode.bplam } else { 0 });
        self.hold =
            if place.meets(rules.ham_in) { ham::next(self.hold, planes, &self.palette, mode, rules) } else { border };
        (if place.meets(Zones::BLANKING) { Layer::Blanking } else { Layer::Border }, border)
    }

    /// The sprite in front, unless these planes hide it.
    #[inline]
    pub(super) fn visible_sprite(&self, mut sprites: SpritePixels, planes: u8) -> Option<FrontSprite> {
        if self.mode.pairing.is_some() {
            sprites = sprites.first(self.rules.sprites_while_paired);
        }
        front_sprite(sprites, &self.sprites, &self.mode, &self.rules)
            .filter(|&sprite| !is_hidden(sprite, planes, &self.mode, &self.rules))
    }

    /// The CLXDAT bits that this sample sets. Sprites that show over the border meet plane value 0.
    #[inline]
    fn collide(&self, place: Zones, planes: u8, sprites: SpritePixels) -> u16 {
        let mode = &self.mode;
        let rules = &self.rules;
        let collisions = &self.collisions;
        let of_planes = if place.meets(rules.planes_collide_in) { collisions.of_planes(planes, rules) } else { 0 };
        let of_sprites = if sprites == SpritePixels::NONE {
            0
        } else if place.meets(mode.sprites_collide_in) {
            collisions.of_sprites(sprites, planes, mode, rules)
        } else if place.meets(mode.sprites_in | rules.sprites_meet_zero_in) {
            collisions.of_sprites(sprites, 0, mode, rules) & rules.zero_collision_bits
        } else {
            0
        };
        of_planes | of_sprites
    }
}
