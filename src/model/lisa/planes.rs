//! Bitplane registers, their holding stage, scrolling and shifters.

use super::Mode;
use super::playfield::FIELD_PLANES;
use crate::model::regs::bits;
use crate::model::{Column, Quirk, Resolution};

/// A shifter holds 64 pixels at most, and nothing beyond them.
const LENGTH: usize = 64;

/// Each bit of a byte in a byte of its own, leftmost first.
const SPREAD: [u64; 256] = {
    let (mut table, mut n) = ([0; 256], 0);
    while n < 8 * 256 {
        table[n / 8] |= (((n / 8) >> (7 - n % 8)) as u64 & 1) << (8 * (n % 8));
        n += 1;
    }
    table
};

/// The odd planes (1, 3, 5, 7) or the even ones, which scroll together.
#[derive(Clone, Copy, Debug)]
struct Group {
    holding: [u64; 4],
    /// The holding stage has data that the shifters have not taken.
    waiting: bool,
    /// The four shifters side by side: a byte a pixel, with each plane's bit in its place.
    pixels: [u8; LENGTH + 8],
    /// The pixels from `next` to `end` are still to come. The rest are zero or past.
    next: usize,
    end: usize,
    /// The scroll delay in ticks.
    delay: u16,
    /// The tick, within a lores pixel, at which the shifters were loaded.
    phase: u16,
}

impl Default for Group {
    fn default() -> Self {
        Self { holding: [0; 4], waiting: false, pixels: [0; LENGTH + 8], next: 0, end: 0, delay: 0, phase: 0 }
    }
}

impl Group {
    /// Planes beyond the depth are not loaded, and run out.
    fn load(&mut self, parity: usize, depth: u8) {
        let (mut pixels, mut end) = ([0; LENGTH + 8], self.end - self.next);
        let kept = FIELD_PLANES[parity] & !planes_up_to(depth);
        pixels.iter_mut().zip(&self.pixels[self.next..self.end]).for_each(|(new, old)| *new = old & kept);
        for (plane, data) in (parity..depth.into()).step_by(2).zip(self.holding) {
            let bytes = 8 - data.trailing_zeros() as usize / 8;
            for (eight, byte) in pixels.as_chunks_mut().0.iter_mut().zip(data.to_be_bytes()).take(bytes) {
                *eight = (u64::from_le_bytes(*eight) | SPREAD[usize::from(byte)] << plane).to_le_bytes();
            }
            end = end.max(8 * bytes);
        }
        (self.pixels, self.next, self.end, self.waiting) = (pixels, 0, end, false);
    }
}

fn planes_up_to(depth: u8) -> u8 {
    ((1u16 << depth) - 1) as u8
}

#[derive(Clone, Debug, Default)]
pub struct Planes {
    registers: [u64; 8],
    groups: [Group; 2],
    bplcon1: u16,
    /// The depth at the last BPL1DAT write, for [`Quirk::LatchedDepth`].
    latched_depth: u8,
    /// How far the last BPL1DAT write was off the grid, for [`Quirk::CoarsePlaneLoad`].
    skew: u16,
    /// The previous tick's output, for [`Quirk::AgaPlayfieldOffset`].
    lagging: u8,
}

impl Planes {
    /// Writing BPL1DAT copies every plane's register to the holding stage.
    #[inline]
    pub fn write(&mut self, plane: usize, data: u64, x: Column, mode: &Mode) {
        self.registers[plane] = data;
        if plane == 0 {
            for (parity, group) in self.groups.iter_mut().enumerate() {
                group.holding = std::array::from_fn(|i| self.registers[2 * i + parity]);
                group.waiting = true;
            }
            self.skew = if mode.has(Quirk::CoarsePlaneLoad) { x.0 % (16 * mode.fmode.planes.words()) } else { 0 };
            self.set_delays();
        }
    }

    pub fn latch_depth(&mut self, mode: &Mode) {
        self.latched_depth = mode.depth;
    }

    pub fn write_scroll(&mut self, bplcon1: u16, mode: &Mode) {
        self.bplcon1 = bplcon1;
        if !mode.has(Quirk::LatchedScroll) {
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
    pub fn compare(&mut self, x: Column, mode: &Mode) {
        for (parity, group) in self.groups.iter_mut().enumerate().filter(|(_, group)| group.waiting) {
            let compared = 16 * mode.fmode.planes.words() * mode.resolution.ticks() - 1;
            if (x.0.wrapping_sub(self.skew) ^ group.delay) & compared == 0 {
                group.load(parity, if mode.has(Quirk::LatchedDepth) { 8 } else { mode.depth });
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
    pub fn output(&mut self, mode: &Mode) -> u8 {
        let mut value = self.peek(0);
        if mode.has(Quirk::AgaPlayfieldOffset) {
            let previous = std::mem::replace(&mut self.lagging, value);
            value = if lags(mode) { previous } else { value };
        }
        if mode.has(Quirk::LatchedDepth) { value & planes_up_to(self.latched_depth) } else { value }
    }

    /// Shifts each group whose pixel ends as the counter reaches `x`.
    #[inline]
    pub fn shift(&mut self, x: Column, mode: &Mode) {
        for group in &mut self.groups {
            group.next +=
                usize::from((group.next < group.end) & ((x.0 ^ group.phase) & (mode.resolution.ticks() - 1) == 0));
        }
    }

    /// True if nothing is waiting and every shifter has run empty.
    #[inline]
    pub fn is_empty(&self) -> bool {
        self.groups.iter().all(|group| !group.waiting && group.next == group.end) && self.lagging == 0
    }

    /// The ticks within a lores pixel at which a plane may change, ORed together.
    pub fn fine_ticks(&self, mode: &Mode) -> u16 {
        let written = bits(self.bplcon1, 9, 8) | bits(self.bplcon1, 13, 12);
        self.groups.iter().fold(written | u16::from(lags(mode)), |all, group| all | group.delay | group.phase) & 3
    }
}

#[inline]
fn lags(mode: &Mode) -> bool {
    mode.has(Quirk::AgaPlayfieldOffset) && mode.chipset.is_aga() && mode.resolution == Resolution::Lores
}
