//! The blitter's area mode: shifts, masks, minterms and fill.

use super::{A, B, Blitter, C, Cycle, D};
use crate::regs::bit;
use crate::rules::AgnusRules;

/// Bits of BLTCON1.
const DESCENDING: u32 = 1;
const CARRY_IN: u32 = 2;
const INCLUSIVE_FILL: u32 = 3;
const EXCLUSIVE_FILL: u32 = 4;

impl Blitter {
    fn fills(&self) -> bool {
        bit(self.con1, INCLUSIVE_FILL) || bit(self.con1, EXCLUSIVE_FILL)
    }

    fn is_last_column(&self) -> bool {
        self.column + 1 == self.width
    }

    /// The bits that leave a word come into the next: rightwards, or leftwards when descending.
    fn shifted(&self, previous: u16, word: u16, control: u16) -> u16 {
        let previous = u32::from(previous);
        let word = u32::from(word);
        let shift = control >> 12;
        if bit(self.con1, DESCENDING) {
            ((word << 16 | previous) >> (16 - shift)) as u16
        } else {
            ((previous << 16 | word) >> shift) as u16
        }
    }

    /// B is shifted as it is loaded, also by the CPU.
    pub(super) fn load_b(&mut self, word: u16) {
        self.shifted_b = self.shifted(self.previous_b, word, self.con1);
        self.previous_b = word;
        self.data[B] = word;
        self.is_b_spoiled = false;
    }

    fn advance(&mut self, channel: usize) {
        let distance = 2 + if self.is_last_column() { i32::from(self.modulos[channel]) } else { 0 };
        let signed = if bit(self.con1, DESCENDING) { -distance } else { distance };
        self.pointers[channel] = self.pointers[channel].wrapping_add_signed(signed);
    }

    pub(super) fn area_fetched(&mut self, channel: usize, word: u16) {
        match channel {
            B => self.load_b(word),
            _ => self.data[channel] = word,
        }
        self.advance(channel);
    }

    /// Works out the word whose sources are in, and plans the cycles of the next. A word is
    /// written among the next one's cycles.
    pub(super) fn next_word(&mut self, is_first: bool, rules: &AgnusRules) {
        if !is_first {
            self.combine();
        }
        if self.rows_left == 0 {
            self.cycles.extend([Cycle::Pause, if self.uses(D) { Cycle::Write } else { Cycle::Pause }]);
            return;
        }
        self.cycles.push_back(if self.uses(A) { Cycle::Fetch(A) } else { Cycle::Idle });
        if self.uses(B) {
            self.cycles.push_back(Cycle::Fetch(B));
        }
        let rest: &[Cycle] = match (self.uses(C), self.uses(D)) {
            (true, true) => &[Cycle::Fetch(C), Cycle::Write],
            (true, false) => &[Cycle::Fetch(C)],
            (false, true) if self.fills() && rules.fill_idles_first => &[Cycle::Idle, Cycle::Write],
            (false, true) if self.fills() => &[Cycle::Write, Cycle::Idle],
            (false, true) => &[Cycle::Write],
            (false, false) => &[Cycle::Idle],
        };
        self.cycles.extend(rest);
    }

    fn combine(&mut self) {
        let mut a = self.data[A];
        if self.column == 0 {
            a &= self.first_mask;
            self.fill_carry = bit(self.con1, CARRY_IN);
        }
        if self.is_last_column() {
            a &= self.last_mask;
        }
        let mut word = self.minterms(self.shifted(self.previous_a, a, self.con0), self.shifted_b, self.data[C]);
        self.previous_a = a;
        if self.fills() {
            word = self.filled(word);
        }
        self.note_result(word);
        if self.uses(D) {
            self.result = Some((self.pointers[D], word));
            self.advance(D);
        }
        self.rows_left -= u32::from(self.is_last_column());
        self.column = (self.column + 1) % self.width;
    }

    /// From the right, each set bit switches the fill. An exclusive fill drops the bit that ends it.
    fn filled(&mut self, word: u16) -> u16 {
        let mut result = 0;
        for n in 0..16 {
            let is_edge = bit(word, n);
            self.fill_carry ^= is_edge;
            result |= u16::from(self.fill_carry || (is_edge && !bit(self.con1, EXCLUSIVE_FILL))) << n;
        }
        result
    }
}
