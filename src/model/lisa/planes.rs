//! Bitplane registers, their holding stage, scrolling and shifters.

use super::Mode;
use crate::model::regs::bits;
use crate::model::{Column, Quirk, Resolution};

/// The odd planes (1, 3, 5, 7) or the even ones, which scroll together.
#[derive(Clone, Copy, Debug, Default)]
struct Group {
    holding: [u64; 4],
    /// The holding stage has data that the shifters have not taken.
    waiting: bool,
    shifters: [u64; 4],
    /// The scroll delay in ticks.
    delay: u16,
    /// The tick, within a lores pixel, at which the shifters were loaded.
    phase: u16,
}

#[derive(Clone, Debug, Default)]
pub struct Planes {
    registers: [u64; 8],
    groups: [Group; 2],
    bplcon1: u16,
    /// False once nothing is waiting and every shifter has run empty.
    busy: bool,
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
            self.busy = true;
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
    /// fetch takes to show. Planes beyond the depth are not loaded, and run out.
    #[inline]
    pub fn compare(&mut self, x: Column, mode: &Mode) {
        let compared = 16 * mode.fmode.planes.words() * mode.resolution.ticks() - 1;
        for (parity, group) in self.groups.iter_mut().enumerate() {
            if group.waiting && (x.0.wrapping_sub(self.skew) ^ group.delay) & compared == 0 {
                let depth = if mode.has(Quirk::LatchedDepth) { 8 } else { usize::from(mode.depth) };
                let loaded = (depth + 1 - parity) / 2;
                group.shifters = std::array::from_fn(|i| if i < loaded { group.holding[i] } else { group.shifters[i] });
                (group.waiting, group.phase) = (false, x.tick());
            }
        }
    }

    /// The plane bits `ahead` pixels on, plane 1 lowest.
    #[inline]
    pub fn peek(&self, ahead: u32) -> u8 {
        let [odd, even] = &self.groups;
        let top = |shifter: u64| (shifter << ahead >> 63) as u8;
        (0..4).fold(0, |all, i| all | (top(odd.shifters[i]) | top(even.shifters[i]) << 1) << (2 * i))
    }

    /// The plane bits of this tick.
    #[inline]
    pub fn output(&mut self, mode: &Mode) -> u8 {
        let mut value = if self.busy { self.peek(0) } else { 0 };
        if lags(mode) {
            std::mem::swap(&mut value, &mut self.lagging);
        }
        if mode.has(Quirk::LatchedDepth) {
            value &= ((1u16 << self.latched_depth) - 1) as u8;
        }
        value
    }

    /// Shifts each group whose pixel ends as the counter reaches `x`.
    #[inline]
    pub fn shift(&mut self, x: Column, mode: &Mode) {
        if !self.busy {
            return;
        }
        let mut left = 0;
        for group in &mut self.groups {
            let ends = (x.0 ^ group.phase) & (mode.resolution.ticks() - 1) == 0;
            group.shifters = group.shifters.map(|bits| bits << u32::from(ends));
            left |= group.shifters.iter().fold(u64::from(group.waiting), |all, bits| all | bits);
        }
        self.busy = left != 0;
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
