//! Sprite buffers, position comparators and shifters.

use super::Mode;
use crate::regs::{bit, bits};
use crate::rules::DeniseRules;
use crate::{Column, SpriteReg};

/// The two-bit pixels of all eight sprites, sprite 0 lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SpritePixels(pub u16);

impl SpritePixels {
    pub const NONE: Self = Self(0);

    pub fn of(self, sprite: usize) -> u8 {
        (self.0 >> (2 * sprite) & 3) as u8
    }

    /// One bit for each sprite that has a pixel.
    pub fn present(self) -> u8 {
        (0..8).fold(0, |set, sprite| set | u8::from(self.of(sprite) != 0) << sprite)
    }

    /// The pixels of the first `count` sprites alone.
    pub fn first(self, count: u16) -> Self {
        Self(self.0 & u16::MAX >> (16 - 2 * count))
    }
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sprite {
    pos: u16,
    ctl: u16,
    /// DATA (colour bit 0) and DATB (colour bit 1).
    buffers: [u64; 2],
    shifters: [u64; 2],
    /// The tick, within a lores pixel, at which the shifters were loaded.
    pub(super) phase: u16,
}

impl Sprite {
    /// HSTART in ticks. AGA has both fine bits; ECS has the 70 ns one, in super-hires only.
    fn position(&self, mode: &Mode) -> u16 {
        let fine = bits(self.ctl, 4, 3) & mode.fine_position;
        (8 * bits(self.pos, 7, 0) + 4 * bits(self.ctl, 0, 0) + fine).wrapping_add_signed(mode.sprite_offset)
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Sprites {
    pub(super) sprites: [Sprite; 8],
    /// Each sprite's position, decoded for the current mode.
    pub(super) positions: [u16; 8],
    /// One bit a sprite. Arming lasts across lines and fields.
    pub(super) armed: u8,
    /// Sprites whose shifters are not yet empty.
    pub(super) shifting: u8,
    /// Sprites whose old position matched in the tick in which a new one arrived.
    matched: u8,
    /// Sprites whose new position comes too late for this tick.
    missed: u8,
}

/// The numbers of the bits that are set.
pub(super) fn each(mut set: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let next = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        next
    })
}

impl Sprites {
    /// Any CTL write disarms. The old position is still tested in this tick.
    pub fn write_position(
        &mut self,
        index: usize,
        reg: SpriteReg,
        value: u16,
        x: Column,
        mode: &Mode,
        rules: &DeniseRules,
    ) {
        self.matched |= self.matching(x, mode) & 1 << index;
        let sprite = &mut self.sprites[index];
        if reg == SpriteReg::Pos {
            sprite.pos = value;
        } else {
            sprite.ctl = value;
            self.armed &= !(1 << index);
        }
        self.positions[index] = sprite.position(mode);
        self.missed |= u8::from(!rules.matches_on_arrival) << index;
    }

    pub fn write_data(&mut self, index: usize, reg: SpriteReg, data: u64) {
        self.sprites[index].buffers[usize::from(reg == SpriteReg::Datb)] = data;
    }

    pub fn arm(&mut self, index: usize) {
        self.armed |= 1 << index;
    }

    pub fn mode_changed(&mut self, mode: &Mode) {
        self.positions = self.sprites.map(|sprite| sprite.position(mode));
    }

    /// SSCAN2 takes bit 8 out of the compare, for all eight sprites.
    #[inline]
    fn matching(&self, x: Column, mode: &Mode) -> u8 {
        let compared = if mode.fmode.sscan2 { 0x3ff } else { 0x7ff };
        each(self.armed).fold(0, |set, n| set | u8::from((self.positions[n] ^ x.0) & compared == 0) << n)
    }

    /// A match copies the buffers to the shifters, cutting short whatever they held.
    #[inline]
    pub fn compare(&mut self, x: Column, mode: &Mode) {
        if self.armed | self.matched | self.missed == 0 {
            return;
        }
        let loading = self.matching(x, mode) & !std::mem::take(&mut self.missed) | std::mem::take(&mut self.matched);
        for n in each(loading) {
            let sprite = &mut self.sprites[n];
            sprite.shifters = sprite.buffers;
            sprite.phase = x.tick();
        }
        self.shifting |= loading;
    }

    #[inline]
    pub fn pixels(&self) -> SpritePixels {
        SpritePixels(each(self.shifting).fold(0, |all, n| {
            let [low, high] = self.sprites[n].shifters;
            all | ((high >> 63 << 1 | low >> 63) as u16) << (2 * n)
        }))
    }

    /// Shifts each sprite whose pixel ends as the counter reaches `x`. The back 32 bits feed the
    /// front only while FMODE selects 64 pixels.
    #[inline]
    pub fn shift(&mut self, x: Column, mode: &Mode) {
        for n in each(self.shifting) {
            let sprite = &mut self.sprites[n];
            if (x.0 ^ sprite.phase) & (mode.sprite_resolution.ticks() - 1) == 0 {
                sprite.shifters = sprite.shifters.map(|bits| bits << 1 & !(u64::from(!mode.halves_linked) << 32));
                self.shifting &= !(u8::from(sprite.shifters == [0; 2]) << n);
            }
        }
    }

    /// ATT is a live bit of the odd sprite, whether or not that sprite is armed.
    pub fn is_attached(&self, pair: usize, rules: &DeniseRules) -> bool {
        bit(self.sprites[2 * pair + 1].ctl, 7) || (rules.even_sprite_attaches && bit(self.sprites[2 * pair].ctl, 7))
    }
}
