//! The Copper: MOVE, WAIT, SKIP and jumps.
//!
//! It works in even slots. WAIT for slot `h` lets the next MOVE write in slot `h + 2`.

use super::Beam;
use crate::regs::bit;
use crate::rules::AgnusRules;
use crate::{ChipRam, Chipset, Line, Reg, Source, Transfer};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// Load the program counter from this location register, which takes a slot.
    Jump(usize),
    FirstWord,
    SecondWord,
    /// The slot that WAIT and SKIP pass before they compare.
    Pause,
    Compare,
    /// A first word, with which the SKIP before it makes its comparison.
    FirstWordAfterSkip,
    /// A MOVE named a protected register. Only a jump restarts the Copper.
    Halted,
}

#[derive(Clone, Debug)]
pub struct Copper {
    chipset: Chipset,
    reach: u32,
    skip_compares_at_fetch: bool,
    locations: [u32; 2],
    danger: bool,
    pc: u32,
    pub step: Step,
    words: [u16; 2],
    skipping: bool,
    /// The jump that is due is the one at the start of a field.
    is_restarting: bool,
    pub blitter_is_busy: bool,
}

impl Copper {
    pub fn new(rules: &AgnusRules) -> Self {
        Self {
            chipset: rules.chipset,
            reach: rules.reach,
            skip_compares_at_fetch: rules.skip_compares_at_fetch,
            locations: [0; 2],
            danger: false,
            pc: 0,
            step: Step::Halted,
            words: [0; 2],
            skipping: false,
            is_restarting: false,
            blitter_is_busy: false,
        }
    }

    pub fn write(&mut self, reg: Reg, value: u16, rules: &AgnusRules) {
        match reg {
            Reg::COPCON => self.danger = bit(value, 1),
            Reg::COPJMP1 => self.jump(0),
            Reg::COPJMP2 if self.step == Step::Jump(0) && rules.first_list_outranks_second => {}
            Reg::COPJMP2 => self.jump(1),
            _ => {
                let location = &mut self.locations[usize::from(reg >= Reg::COP2LCH)];
                *location = reg.half().write(*location, value) & self.reach;
            }
        }
    }

    fn jump(&mut self, list: usize) {
        self.step = Step::Jump(list);
        self.skipping = false;
        self.is_restarting = false;
    }

    pub fn restart(&mut self) {
        self.jump(0);
        self.is_restarting = true;
    }

    /// True if `reg` is one strobe, and the other's jump is still due.
    pub fn has_other_jump(&self, reg: Reg) -> bool {
        !self.is_restarting && matches!((reg, self.step), (Reg::COPJMP1, Step::Jump(1)) | (Reg::COPJMP2, Step::Jump(0)))
    }

    pub fn load_pending_jump(&mut self) {
        if let Step::Jump(list) = self.step {
            self.pc = self.locations[list];
            self.step = Step::FirstWord;
        }
    }

    pub fn waits_only_for_blitter(&self, beam: &Beam) -> bool {
        matches!(self.step, Step::Compare | Step::FirstWordAfterSkip)
            && !bit(self.words[1], 15)
            && self.is_past(beam.copper_position(4))
    }

    /// True if it is halted, or waits for a position that no slot of this line can reach.
    pub fn rests_in(&self, line: Line) -> bool {
        let is_waiting = self.step == Step::Compare && !bit(self.words[1], 0);
        self.step == Step::Halted || (is_waiting && !self.is_past(line.0 << 8 | 0xff))
    }

    /// Offers the Copper a slot that no other DMA wants.
    #[inline]
    pub fn step(&mut self, beam: &Beam, memory: &ChipRam, rules: &AgnusRules) -> Option<Transfer> {
        const SPARE: Transfer = Transfer::empty(Source::CopperSpare, Reg::NOOP);
        // A line of 227 slots breaks the rhythm of two: $E0 is lost, and $E1 stands in for it.
        let is_odd_line = beam.slots() % 2 == 1;
        match beam.slots() - beam.slot.0 {
            3 if is_odd_line => {
                let is_fetching = !matches!(self.step, Step::Pause | Step::Compare | Step::Halted);
                return (is_fetching && (rules.halt_takes_slot || !self.is_halting())).then_some(SPARE);
            }
            2 if is_odd_line => {}
            _ if beam.slot.0 % 2 == 1 => return None,
            _ => {}
        }
        match self.step {
            Step::Jump(_) => {
                self.load_pending_jump();
                return (self.is_restarting || rules.jump_takes_slot).then_some(SPARE);
            }
            Step::FirstWord | Step::FirstWordAfterSkip => {
                if self.step == Step::FirstWordAfterSkip && self.skip_compares_at_fetch {
                    self.skipping = self.reached(beam, 2);
                }
                self.step = Step::SecondWord;
                return Some(self.fetch(0, Reg::COPINS, memory));
            }
            Step::SecondWord => return self.second_word(memory).or(rules.halt_takes_slot.then_some(SPARE)),
            Step::Pause => self.step = Step::Compare,
            Step::Compare if bit(self.words[1], 0) => {
                (self.skipping, self.step) = (self.reached(beam, 4), Step::FirstWordAfterSkip)
            }
            Step::Compare if self.reached(beam, 2) => self.step = Step::FirstWord,
            Step::Compare | Step::Halted => {}
        }
        None
    }

    /// A MOVE's second word goes straight to its register. Only a MOVE can be skipped.
    fn second_word(&mut self, memory: &ChipRam) -> Option<Transfer> {
        let skipped = std::mem::take(&mut self.skipping);
        let target = Reg(self.words[0] & 0x1fe);
        let (step, reg) = if bit(self.words[0], 0) {
            (Step::Pause, Some(Reg::COPINS))
        } else if self.is_halting() {
            (Step::Halted, None)
        } else {
            (Step::FirstWord, Some(if skipped { Reg::COPINS } else { target }))
        };
        self.step = step;
        reg.map(|reg| self.fetch(1, reg, memory))
    }

    /// It has the first word of a MOVE that stops it.
    fn is_halting(&self) -> bool {
        self.step == Step::SecondWord && !bit(self.words[0], 0) && self.is_protected(Reg(self.words[0] & 0x1fe))
    }

    fn is_protected(&self, reg: Reg) -> bool {
        match (self.danger, self.chipset.has_ecs()) {
            (false, _) => reg.0 < 0x80,
            (true, false) => reg.0 < 0x40,
            (true, true) => false,
        }
    }

    fn fetch(&mut self, word: usize, reg: Reg, memory: &ChipRam) -> Transfer {
        let transfer = Transfer { source: Source::Copper, reg, address: self.pc, burst: memory.burst(self.pc) };
        self.words[word] = transfer.value();
        self.pc = (self.pc + 2) & self.reach;
        transfer
    }

    /// With bit 15 clear, the blitter must be idle too.
    fn reached(&self, beam: &Beam, ahead: u16) -> bool {
        let waits_for_blitter = self.blitter_is_busy && !bit(self.words[1], 15);
        self.is_past(beam.copper_position(ahead)) && !waits_for_blitter
    }

    /// The top bit of the line cannot be masked.
    fn is_past(&self, position: u16) -> bool {
        let mask = (self.words[1] | 0x8000) & !1;
        position & mask >= self.words[0] & mask
    }
}
