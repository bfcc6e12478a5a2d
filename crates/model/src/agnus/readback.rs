//! What the CPU reads from Agnus: DMACONR, VPOSR and VHPOSR.

use super::Agnus;
use crate::{Chipset, Line, Reg, Video};

/// The line that is shown changes when the slot that is shown reaches this.
const LINE_CHANGES_AT: u16 = 2;

const BBUSY: u16 = 1 << 14;
const BZERO: u16 = 1 << 13;
const LOF: u16 = 1 << 15;
const LOL: u16 = 1 << 7;

impl Agnus {
    /// The word of a read in the slot that is running, and the bits of it on which the sources agree.
    pub(super) fn read(&self, reg: Reg) -> (u16, u16) {
        match reg {
            Reg::DMACONR => self.dmaconr(),
            Reg::VPOSR => self.vposr(),
            _ => {
                let (line, slot) = self.shown_position();
                (line.0 << 8 | slot, 0xffff)
            }
        }
    }

    fn dmaconr(&self) -> (u16, u16) {
        let blitter = &self.blitter;
        let mut word = self.intake.dmacon & self.rules.dmaconr_bits;
        let mut open = 0;
        if blitter.shows_busy() {
            word |= BBUSY;
        }
        // One source has AGA's BBUSY last until the final write.
        let is_ending = blitter.is_busy() && !blitter.shows_busy() && self.chips.agnus.is_aga();
        if blitter.has_just_started() || is_ending {
            open |= BBUSY;
        }
        match blitter.is_zero() {
            Some(true) => word |= BZERO,
            Some(false) => {}
            None => open |= BZERO,
        }
        (word, !open)
    }

    fn shown_position(&self) -> (Line, u16) {
        let slot = self.beam.slot_ahead(self.rules.beam_lead);
        let has_changed = slot < self.beam.slot && slot.0 >= LINE_CHANGES_AT;
        (if has_changed { self.beam.following_line() } else { self.beam.row.line }, slot.0)
    }

    fn vposr(&self) -> (u16, u16) {
        let beam = &self.beam;
        let (line, slot) = self.shown_position();
        let is_ntsc = self.chips.video == Video::Ntsc;
        let (number, mut defined): (u16, u16) = match self.chips.agnus {
            Chipset::Ocs if is_ntsc => (0x00, LOF | 0x2001),
            Chipset::Ocs => (0x00, LOF | 0x3001),
            Chipset::Ecs => (0x20, LOF | LOL | 0x3007),
            Chipset::Aga => (0x23, LOF | LOL | 0x3007),
        };
        // The sources differ on the slot in which these two change.
        if slot <= self.rules.beam_lead + 1 {
            defined &= !(LOF | LOL);
        }
        let is_long_line = self.chips.agnus.has_ecs() && beam.is_long_line();
        let word =
            u16::from(beam.long_field) << 15 | number << 8 | u16::from(is_ntsc) << 12 | u16::from(is_long_line) << 7;
        (word | line.0 >> 8, defined)
    }
}
