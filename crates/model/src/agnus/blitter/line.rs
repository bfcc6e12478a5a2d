//! The blitter's line mode. BLTAPT is the error term, and the two shift counts say which bit of a
//! word the dot is and which bit of the pattern it takes.

use super::{A, B, Blitter, C, Cycle, D};
use crate::regs::bit;
use crate::rules::AgnusRules;

/// Bits of BLTCON1.
const ONE_DOT_A_ROW: u32 = 1;
const ALWAYS_BACKWARDS: u32 = 2;
const SOMETIMES_BACKWARDS: u32 = 3;
const SOMETIMES_IS_VERTICAL: u32 = 4;
const ERROR_IS_NEGATIVE: u32 = 6;

/// One step of a shift count, in bits 15:12 of its register.
const ONE_SHIFT: u16 = 1 << 12;

impl Blitter {
    pub(super) fn line_fetched(&mut self, channel: usize, word: u16) {
        self.data[channel] = word;
        if channel == B {
            self.pointers[B] = self.pointers[B].wrapping_add_signed(self.modulos[B].into());
        }
    }

    /// Works out the dot whose word is in, and plans its write and the next dot's fetch.
    pub(super) fn next_dot(&mut self, is_first: bool, rules: &AgnusRules) {
        if is_first {
            self.row_has_dot = false;
        } else {
            self.draw_dot();
            self.take_step(rules);
            self.rows_left -= 1;
            if self.uses(B) {
                self.cycles.push_back(Cycle::Idle);
            }
            let keeps_slot = self.result.is_none() && self.uses(C) && rules.left_out_dot_keeps_slot;
            self.cycles.push_back(if keeps_slot { Cycle::Spare } else { Cycle::Write });
        }
        if self.rows_left > 0 {
            self.cycles.push_back(Cycle::Idle);
            if self.uses(B) {
                self.cycles.push_back(Cycle::Fetch(B));
            }
            self.cycles.extend([if self.uses(C) { Cycle::Fetch(C) } else { Cycle::Idle }, Cycle::Idle]);
        } else {
            self.cycles.extend([Cycle::Pause; 2]);
        }
    }

    /// It is channel C's enable that lets a dot be written.
    fn draw_dot(&mut self) {
        let dot = (self.data[A] & self.first_mask) >> (self.con0 >> 12);
        let pattern = if bit(self.data[B], (self.con1 >> 12).into()) { 0xffff } else { 0 };
        let word = self.minterms(dot, pattern, self.data[C]);
        self.note_result(word);
        let is_left_out = bit(self.con1, ONE_DOT_A_ROW) && self.row_has_dot;
        if self.uses(C) && !is_left_out {
            self.result = Some((self.pointers[D], word));
        }
        self.row_has_dot = true;
        self.con1 = self.con1.wrapping_sub(ONE_SHIFT);
    }

    fn take_step(&mut self, rules: &AgnusRules) {
        let is_negative = bit(self.con1, ERROR_IS_NEGATIVE);
        let minor_is_vertical = bit(self.con1, SOMETIMES_IS_VERTICAL);
        self.move_dot(!minor_is_vertical, bit(self.con1, ALWAYS_BACKWARDS));
        if !is_negative {
            self.move_dot(minor_is_vertical, bit(self.con1, SOMETIMES_BACKWARDS));
        }
        if self.uses(A) || !rules.line_error_needs_a {
            let change = self.modulos[if is_negative { B } else { A }];
            self.pointers[A] = self.pointers[A].wrapping_add_signed(change.into());
        }
        let sign = u16::from(bit(self.pointers[A] as u16, 15));
        self.con1 = self.con1 & !(1 << ERROR_IS_NEGATIVE) | sign << ERROR_IS_NEGATIVE;
        // Only the first dot goes to where BLTDPT was set.
        self.pointers[D] = self.pointers[C];
    }

    /// Backwards is up or left.
    fn move_dot(&mut self, is_vertical: bool, is_backwards: bool) {
        let bytes = if is_vertical {
            self.row_has_dot = false;
            i32::from(self.modulos[C])
        } else {
            let leaves_word;
            (self.con0, leaves_word) =
                if is_backwards { self.con0.overflowing_sub(ONE_SHIFT) } else { self.con0.overflowing_add(ONE_SHIFT) };
            if leaves_word { 2 } else { 0 }
        };
        self.pointers[C] = self.pointers[C].wrapping_add_signed(if is_backwards { -bytes } else { bytes });
    }
}
