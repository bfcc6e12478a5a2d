//! The blitter. It moves on in each slot that other DMA leaves it.
//!
//! The order of its cycles is that of the Hardware Reference Manual and its errata.

mod area;
mod line;

use crate::regs::{bit, bits};
use crate::rules::AgnusRules;
use crate::{ChipRam, Reg, Source, Transfer};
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
    /// It takes the bus, and moves nothing.
    Spare,
}

/// After the last step of the last word or dot come so many cycles, of which the last may write.
const WIND_DOWN: usize = 2;

#[derive(Clone, Debug, Default)]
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
    /// A line has run since B was loaded. The sources differ on what that leaves in `shifted_b`.
    is_b_spoiled: bool,
    previous_a: u16,
    previous_b: u16,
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
    /// BZERO, once there has been a blit.
    is_zero: Option<bool>,
}

impl Blitter {
    #[inline]
    pub fn is_busy(&self) -> bool {
        !self.cycles.is_empty()
    }

    /// BBUSY falls with the last step of the last word or dot, before that word is written.
    pub fn shows_busy(&self) -> bool {
        self.rows_left > 0 || self.cycles.len() > WIND_DOWN
    }

    /// The write of the size is at most two slots old.
    pub fn has_just_started(&self) -> bool {
        self.is_starting && self.cycles.len() + 2 >= START_UP.len()
    }

    /// `None` while it may still change, and before the first blit.
    pub fn is_zero(&self) -> Option<bool> {
        if self.is_busy() { None } else { self.is_zero }
    }

    /// The Copper goes on in the blit's last slot.
    #[inline]
    pub fn holds_copper(&self) -> bool {
        self.cycles.len() > 1 || self.rows_left > 0
    }

    /// What the sources leave open about this write, before it is made.
    pub fn doubt(&self, reg: Reg, value: u16, rules: &AgnusRules) -> Option<&'static str> {
        let is_ecs = rules.chipset.has_ecs();
        let width = match reg {
            _ if self.shows_busy() || self.result.is_some() => return Some("a write to the blitter during a blit"),
            Reg::BLTSIZE => value & 0x3f,
            Reg::BLTSIZH if is_ecs => value & 0x7ff,
            _ => return None,
        };
        if self.draws_line() && (self.uses(B) || width != 2) {
            Some("a line with channel B, or with a width other than 2")
        } else if !self.draws_line() && self.is_b_spoiled && !self.uses(B) && self.minterms_need_b() {
            Some("a blit that uses what a line has left of B's data")
        } else {
            (is_ecs && bit(self.con1, 7)).then_some("a blit without output (DOFF)")
        }
    }

    pub fn write(&mut self, reg: Reg, value: u16, rules: &AgnusRules) {
        let chipset = rules.chipset;
        let index = |first: Reg, stride: u16| usize::from((reg.0 - first.0) / stride);
        let or_whole = |count: u16, whole: u32| if count == 0 { whole } else { count.into() };
        match reg {
            Reg::BLTCON0 => self.con0 = value,
            Reg::BLTCON0L if chipset.has_ecs() => self.con0 = self.con0 & 0xff00 | value & 0xff,
            Reg::BLTCON1 => self.con1 = value,
            Reg::BLTAFWM => self.first_mask = value,
            Reg::BLTALWM => self.last_mask = value,
            Reg::BLTSIZE => self.start(or_whole(value & 0x3f, 64), or_whole(value >> 6, 1024), rules),
            Reg::BLTSIZV if chipset.has_ecs() => self.big_height = value & 0x7fff,
            Reg::BLTSIZH if chipset.has_ecs() => {
                self.start(or_whole(value & 0x7ff, 0x800), or_whole(self.big_height, 0x8000), rules)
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

    fn start(&mut self, width: u32, height: u32, rules: &AgnusRules) {
        self.previous_a = 0;
        if rules.start_clears_b {
            self.previous_b = 0;
        }
        self.width = width;
        self.column = 0;
        self.rows_left = height;
        self.result = None;
        // The sources differ on whether an area blit without any channel has results.
        self.is_zero = (self.draws_line() || [A, B, C, D].iter().any(|&channel| self.uses(channel))).then_some(true);
        self.is_starting = true;
        self.is_b_spoiled |= self.draws_line();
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

    fn minterms_need_b(&self) -> bool {
        (self.con0 ^ self.con0 >> 2) & 0x33 != 0
    }

    fn note_result(&mut self, word: u16) {
        self.is_zero = self.is_zero.map(|is_zero| is_zero && word == 0);
    }

    /// Passes a slot. Gives its transfer if it takes the bus, which it does only if the slot `is_free`.
    pub fn step(&mut self, is_free: bool, memory: &ChipRam, rules: &AgnusRules) -> Option<Transfer> {
        let cycle = self.cycles.pop_front_if(|cycle| is_free || *cycle == Cycle::Pause)?;
        let transfer = match cycle {
            Cycle::Fetch(channel) => {
                let address = self.pointers[channel] & rules.reach;
                let word = memory.word(address);
                if self.draws_line() {
                    self.line_fetched(channel, word)
                } else {
                    self.area_fetched(channel, word)
                }
                Some(Transfer::word(Source::BlitterRead, Reg::BLTCDAT.plus(channel as u16), address, word))
            }
            Cycle::Write => self
                .result
                .take()
                .map(|(address, word)| Transfer::word(Source::BlitterWrite, Reg::BLTDDAT, address & rules.reach, word)),
            Cycle::Spare => Some(Transfer::empty(Source::BlitterSpare, Reg::NOOP)),
            Cycle::Pause | Cycle::Idle => None,
        };
        if self.cycles.is_empty() && self.rows_left > 0 {
            let is_first = std::mem::take(&mut self.is_starting);
            if self.draws_line() { self.next_dot(is_first, rules) } else { self.next_word(is_first, rules) }
        }
        if self.cycles.is_empty() && !rules.start_clears_b {
            self.previous_b = 0;
        }
        transfer
    }
}
