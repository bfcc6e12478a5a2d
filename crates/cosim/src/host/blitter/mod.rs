//! The blitter. It moves on in each slot that display DMA and the Copper leave it.
//!
//! The order of its cycles is that of the Hardware Reference Manual and its errata.

mod area;
mod line;

use super::memory::Memory;
use model::regs::{bit, bits};
use model::{Chipset, Reg};
use std::collections::VecDeque;

pub const REGISTERS: std::ops::RangeInclusive<Reg> = Reg::BLTCON0..=Reg::BLTADAT;

/// The channels, in the order of their registers.
const C: usize = 0;
const B: usize = 1;
const A: usize = 2;
const D: usize = 3;

/// What comes between the write of the size and the first word.
const START_UP: [Cycle; 3] = [Cycle::Pause, Cycle::Idle, Cycle::Idle];

/// What the blitter does with one slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Cycle {
    /// It passes whoever has the slot.
    Pause,
    /// It needs the slot to be free, and leaves it to the CPU.
    Idle,
    Fetch(usize),
    /// It writes the result that waits, if there is one.
    Write,
}

/// What has come of a slot.
#[derive(Default)]
pub struct Progress {
    pub stored: Option<(u32, u16)>,
    pub is_done: bool,
}

#[derive(Default)]
pub struct Blitter {
    con0: u16,
    con1: u16,
    first_mask: u16,
    last_mask: u16,
    pointers: [u32; 4],
    modulos: [i16; 4],
    /// For B, the word as it was given. `shifted_b` is what the logic sees.
    data: [u16; 3],
    shifted_b: u16,
    previous_a: u16,
    /// BLTSIZV, which waits for BLTSIZH.
    big_height: u16,
    width: u32,
    /// The word of the row that is in hand, and the rows that are left, with this one.
    column: u32,
    rows_left: u32,
    fill_carry: bool,
    /// In line mode: a dot has been drawn on this row.
    row_has_dot: bool,
    /// A result and its address, which wait for a `Write`.
    result: Option<(u32, u16)>,
    /// The cycles up to the next piece of work. There are none while the blitter is idle.
    cycles: VecDeque<Cycle>,
    is_starting: bool,
    pub is_zero: bool,
}

impl Blitter {
    #[inline]
    pub fn is_busy(&self) -> bool {
        !self.cycles.is_empty()
    }

    /// BBUSY falls before the last word of an area is written.
    pub fn shows_busy(&self) -> bool {
        self.is_busy() && self.rows_left > 0
    }

    /// The Copper goes on in the blit's last slot.
    #[inline]
    pub fn holds_copper(&self) -> bool {
        self.cycles.len() > 1 || self.rows_left > 0
    }

    #[inline]
    pub fn needs_free_slot(&self) -> bool {
        self.cycles.front() != Some(&Cycle::Pause)
    }

    /// True if its next cycle leaves no room for the CPU.
    #[inline]
    pub fn wants_bus(&self) -> bool {
        match self.cycles.front() {
            Some(Cycle::Fetch(_)) => true,
            Some(Cycle::Write) => self.result.is_some(),
            Some(Cycle::Pause | Cycle::Idle) | None => false,
        }
    }

    pub fn write(&mut self, reg: Reg, value: u16, chipset: Chipset) {
        let index = |first: Reg, stride: u16| usize::from((reg.0 - first.0) / stride);
        let or_whole = |count: u16, whole: u32| if count == 0 { whole } else { count.into() };
        match reg {
            Reg::BLTCON0 => self.con0 = value,
            Reg::BLTCON0L if chipset.has_ecs() => self.con0 = self.con0 & 0xff00 | value & 0xff,
            Reg::BLTCON1 => self.con1 = value,
            Reg::BLTAFWM => self.first_mask = value,
            Reg::BLTALWM => self.last_mask = value,
            Reg::BLTSIZE => self.start(or_whole(value & 0x3f, 64), or_whole(value >> 6, 1024)),
            Reg::BLTSIZV if chipset.has_ecs() => self.big_height = value & 0x7fff,
            Reg::BLTSIZH if chipset.has_ecs() => {
                self.start(or_whole(value & 0x7ff, 0x800), or_whole(self.big_height, 0x8000))
            }
            Reg::BLTBDAT => self.load_b(value),
            Reg::BLTCDAT | Reg::BLTADAT => self.data[index(Reg::BLTCDAT, 2)] = value,
            _ if (Reg::BLTCPTH..=Reg::BLTDPTL).contains(&reg) => {
                let pointer = &mut self.pointers[index(Reg::BLTCPTH, 4)];
                *pointer = reg.half().write(*pointer, value);
            }
            _ if (Reg::BLTCMOD..=Reg::BLTDMOD).contains(&reg) => {
                self.modulos[index(Reg::BLTCMOD, 2)] = value as i16 & !1
            }
            _ => {}
        }
    }

    fn start(&mut self, width: u32, height: u32) {
        self.width = width;
        self.column = 0;
        self.rows_left = height;
        self.result = None;
        self.is_zero = true;
        self.is_starting = true;
        self.cycles.clear();
        self.cycles.extend(START_UP);
    }

    fn uses(&self, channel: usize) -> bool {
        const USE_BITS: [u32; 4] = [9, 10, 11, 8];
        bit(self.con0, USE_BITS[channel])
    }

    fn draws_line(&self) -> bool {
        bit(self.con1, 0)
    }

    /// Each of the low eight bits of BLTCON0 lets one combination of the sources through.
    fn minterms(&self, a: u16, b: u16, c: u16) -> u16 {
        let pick = |term: u16, n: u32, source: u16| if bit(term, n) { source } else { !source };
        let chosen = (0..8).filter(|&term| bit(bits(self.con0, 7, 0), term.into()));
        chosen.fold(0, |result, term| result | pick(term, 2, a) & pick(term, 1, b) & pick(term, 0, c))
    }

    /// Goes through its next cycle.
    pub fn step(&mut self, memory: &Memory) -> Progress {
        let mut progress = Progress::default();
        match self.cycles.pop_front() {
            Some(Cycle::Fetch(channel)) => {
                let word = memory.chip.word(memory.chip_address(self.pointers[channel]));
                if self.draws_line() { self.line_fetched(channel, word) } else { self.area_fetched(channel, word) }
            }
            Some(Cycle::Write) => progress.stored = self.result.take(),
            Some(Cycle::Pause | Cycle::Idle) | None => {}
        }
        if self.cycles.is_empty() && self.rows_left > 0 {
            let is_first = std::mem::take(&mut self.is_starting);
            if self.draws_line() { self.next_dot(is_first) } else { self.next_word(is_first) }
        }
        progress.is_done = self.cycles.is_empty();
        progress
    }
}
