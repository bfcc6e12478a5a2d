//! Bitplane registers, their holding stage, scrolling and shifters.

use super::Mode;
use super::playfield::FIELD_PLANES;
use crate::Column;
use crate::regs::bits;
use crate::rules::{DeniseRules, ScrollOrigin};

/// A shifter holds 64 pixels at most, and nothing beyond them.
const LENGTH: usize = 64;

/// Each bit of a byte in a byte of its own, leftmost first.
const SPREAD: [u64; 256] = {
    let mut table = [0; 256];
    let mut n = 0;
    while n < 8 * 256 {
        table[n / 8] |= (((n / 8) >> (7 - n % 8)) as u64 & 1) << (8 * (n % 8));
        n += 1;
    }
    table
};

/// The odd planes (1, 3, 5, 7) or the even ones, which scroll together.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Group {
    holding: [u64; 4],
    /// The holding stage has data that the shifters have not taken.
    pub(super) waiting: bool,
    /// The four shifters side by side: a byte a pixel, with each plane's bit in its place.
    pixels: [u8; LENGTH + 8],
    /// The pixels from `next` to `end` are still to come. The rest are zero or past.
    pub(super) next: usize,
    pub(super) end: usize,
    /// The scroll delay in ticks.
    pub(super) delay: u16,
    /// The tick, within a lores pixel, at which the shifters were loaded.
    pub(super) phase: u16,
}

impl Default for Group {
    fn default() -> Self {
        Self { holding: [0; 4], waiting: false, pixels: [0; LENGTH + 8], next: 0, end: 0, delay: 0, phase: 0 }
    }
}

impl Group {
    /// Planes beyond the depth are not loaded, and run out.
    fn load(&mut self, parity: usize, depth: u8) {
        let mut pixels = [0; LENGTH + 8];
        let mut end = self.end - self.next;
        let kept = FIELD_PLANES[parity] & !planes_up_to(depth);
        for (new, old) in pixels.iter_mut().zip(&self.pixels[self.next..self.end]) {
            *new = old & kept;
        }
        for (plane, data) in (parity..depth.into()).step_by(2).zip(self.holding) {
            let bytes = 8 - data.trailing_zeros() as usize / 8;
            for (eight, byte) in pixels.as_chunks_mut().0.iter_mut().zip(data.to_be_bytes()).take(bytes) {
                *eight = (u64::from_le_bytes(*eight) | SPREAD[usize::from(byte)] << plane).to_le_bytes();
            }
            end = end.max(8 * bytes);
        }
        self.pixels = pixels;
        self.next = 0;
        self.end = end;
        self.waiting = false;
    }
}

fn planes_up_to(depth: u8) -> u8 {
    ((1u16 << depth) - 1) as u8
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Planes {
    registers: [u64; 8],
    pub(super) groups: [Group; 2],
    pub(super) bplcon1: u16,
    /// The depth at the last BPL1DAT write, where the rules latch it.
    latched_depth: u8,
    /// How far the last BPL1DAT write was off the grid, where the rules follow that.
    skew: u16,
    /// The previous tick's output, where the playfield lags.
    pub(super) previous: u8,
}

impl Planes {
    /// Writing BPL1DAT copies every plane's register to the holding stage.
    #[inline]
    pub fn write(&mut self, plane: usize, data: u64, x: Column, mode: &Mode, rules: &DeniseRules) {
        self.registers[plane] = data;
        if plane == 0 {
            for (parity, group) in self.groups.iter_mut().enumerate() {
                group.holding = std::array::from_fn(|i| self.registers[2 * i + parity]);
                group.waiting = true;
            }
            self.skew = match rules.scroll_origin {
                ScrollOrigin::Counter => 0,
                ScrollOrigin::NearBpl1dat => x.0 % (16 * mode.fmode.planes.words()),
                ScrollOrigin::Bpl1dat => x.0,
            };
            self.set_delays();
        }
    }

    pub fn latch_depth(&mut self, mode: &Mode) {
        self.latched_depth = mode.depth;
    }

    pub fn write_scroll(&mut self, bplcon1: u16, rules: &DeniseRules) {
        self.bplcon1 = bplcon1;
        if !rules.latches_scroll {
            self.set_delays();
        }
    }

    fn set_delays(&mut self) {
        for (group, value) in self.groups.iter_mut().zip([self.bplcon1, self.bplcon1 >> 4]) {
            group.delay = bits(value, 11, 10) << 6 | bits(value, 3, 0) << 2 | bits(value, 9, 8);
        }
    }

    /// A group loads when the counter's low bits next equal its delay. As many bits count as one
    /// fetch takes to show.
    #[inline]
    pub fn compare(&mut self, x: Column, mode: &Mode, rules: &DeniseRules) {
        for (parity, group) in self.groups.iter_mut().enumerate().filter(|(_, group)| group.waiting) {
            let compared = 16 * mode.fmode.planes.words() * mode.resolution.ticks() - 1;
            if (x.0.wrapping_sub(self.skew).wrapping_add_signed(-mode.playfield_offset) ^ group.delay) & compared == 0 {
                group.load(parity, if rules.latches_depth { 8 } else { mode.depth });
                group.phase = x.tick();
            }
        }
    }

    /// The plane bits `ahead` pixels on, plane 1 lowest.
    #[inline]
    pub fn peek(&self, ahead: usize) -> u8 {
        let [odd, even] = &self.groups;
        odd.pixels[odd.next + ahead] | even.pixels[even.next + ahead]
    }

    /// The plane bits of this tick.
    #[inline]
    pub fn output(&mut self, mode: &Mode, rules: &DeniseRules) -> u8 {
        let mut value = self.peek(0);
        if rules.lores_lags {
            let previous = std::mem::replace(&mut self.previous, value);
            value = if mode.playfield_lags { previous } else { value };
        }
        if rules.latches_depth { value & planes_up_to(self.latched_depth) } else { value }
    }

    /// Shifts each group whose pixel ends as the counter reaches `x`.
    #[inline]
    pub fn shift(&mut self, x: Column, mode: &Mode) {
        for group in &mut self.groups {
            group.next +=
                usize::from((group.next < group.end) & ((x.0 ^ group.phase) & (mode.resolution.ticks() - 1) == 0));
        }
    }
}
