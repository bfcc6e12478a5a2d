//! Sprite buffers, position comparators and shifters.

use super::Mode;
use crate::model::regs::{bit, bits};
use crate::model::{Chipset, Column, FetchMode, Quirk, Resolution, SpriteReg};

/// The two-bit pixels of all eight sprites, sprite 0 lowest.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct SpritePixels(pub u16);

impl SpritePixels {
    pub const NONE: Self = Self(0);

    pub fn of(self, sprite: usize) -> u8 {
        (self.0 >> (2 * sprite) & 3) as u8
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Sprite {
    pos: u16,
    ctl: u16,
    /// DATA (colour bit 0) and DATB (colour bit 1).
    buffers: [u64; 2],
    shifters: [u64; 2],
    /// The tick, within a lores pixel, at which the shifters were loaded.
    phase: u16,
}

impl Sprite {
    /// HSTART in ticks. AGA has both fine bits; ECS has the 70 ns one, in super-hires only.
    fn position(&self, mode: &Mode) -> u16 {
        let fine = match mode.chipset {
            _ if mode.has(Quirk::CoarseSpritePosition) => 0,
            Chipset::Aga => 3,
            Chipset::Ecs if mode.resolution == Resolution::Shres || mode.has(Quirk::EcsFinePosition) => 2,
            _ => 0,
        };
        let late = if mode.has(Quirk::LateSprites) { 4 } else { 0 };
        8 * bits(self.pos, 7, 0) + 4 * bits(self.ctl, 0, 0) + (bits(self.ctl, 4, 3) & fine) + late
    }
}

#[derive(Clone, Debug, Default)]
pub struct Sprites {
    sprites: [Sprite; 8],
    /// Each sprite's position, decoded for the current mode.
    positions: [u16; 8],
    /// One bit a sprite. Arming lasts across lines and fields.
    armed: u8,
    /// Sprites whose shifters are not yet empty.
    shifting: u8,
    /// Sprites whose old position matched in the tick in which a new one arrived.
    matched: u8,
    /// Sprites whose new position comes too late for this tick.
    missed: u8,
}

/// The numbers of the bits that are set.
fn each(mut set: u8) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let next = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        next
    })
}

impl Sprites {
    /// Any CTL write disarms. The old position is still tested in this tick.
    pub fn write_position(&mut self, index: usize, reg: SpriteReg, value: u16, x: Column, mode: &Mode) {
        self.matched |= self.matching(x, mode) & 1 << index;
        let sprite = &mut self.sprites[index];
        if reg == SpriteReg::Pos {
            sprite.pos = value;
        } else {
            sprite.ctl = value;
            self.armed &= !(1 << index);
        }
        self.positions[index] = sprite.position(mode);
        self.missed |= u8::from(mode.has(Quirk::LatePosition)) << index;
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
            (sprite.shifters, sprite.phase) = (sprite.buffers, x.tick());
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
            let linked = mode.fmode.sprites == FetchMode::Quad || mode.has(Quirk::UngatedSpriteShifter);
            let sprite = &mut self.sprites[n];
            if (x.0 ^ sprite.phase) & (mode.sprite_resolution.ticks() - 1) == 0 {
                sprite.shifters = sprite.shifters.map(|bits| bits << 1 & !(u64::from(!linked) << 32));
                self.shifting &= !(u8::from(sprite.shifters == [0; 2]) << n);
            }
        }
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.shifting == 0
    }

    /// Ticks from `x` until an armed sprite may next match, with or without SSCAN2.
    pub fn calm(&self, x: Column) -> u16 {
        each(self.armed).map(|n| self.positions[n].wrapping_sub(x.0) % 1024).fold(u16::MAX, u16::min)
    }

    /// ATT is a live bit of the odd sprite, whether or not that sprite is armed.
    pub fn is_attached(&self, pair: usize, mode: &Mode) -> bool {
        let even_counts = mode.has(if mode.chipset.is_aga() { Quirk::EvenAttachAga } else { Quirk::EvenAttach });
        bit(self.sprites[2 * pair + 1].ctl, 7) || (even_counts && bit(self.sprites[2 * pair].ctl, 7))
    }

    /// The ticks within a lores pixel at which a sprite may change, ORed together.
    pub fn fine_ticks(&self) -> u16 {
        (0..8).fold(0, |all, n| all | self.positions[n] | self.sprites[n].phase) & 3
    }
}
