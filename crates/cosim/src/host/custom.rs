//! The registers at $dff000: which of them reach Agnus and Denise, and the host's side of the rest.

use super::board::Board;
use super::interrupts::{Request, set_or_clear};
use super::{audio, blitter};
use model::regs::bit;
use model::{Access, Chipset, Line, Reg, Video};

/// VHPOSR shows the beam this many slots ahead of the slot in which it is read.
const BEAM_LEAD: u16 = 5;

/// The bits of DMACON that concern the display: set or clear, all DMA, planes, Copper and sprites.
const DISPLAY_DMA: u16 = 0x83a0;

const WORD_SYNC: u32 = 10;

impl Board {
    /// The access that the model and the core get for one of the CPU's. The host keeps the blitter,
    /// Paula and their DMA to itself, so that a core's own stay idle.
    pub fn for_display_chips(&self, reg: Reg, value: Option<u16>) -> Option<Access> {
        let Some(value) = value else {
            return match reg {
                Reg::COPJMP1 | Reg::COPJMP2 => Some(Access::write(reg, 0)),
                Reg::CLXDAT | Reg::DENISEID => Some(Access::read(reg)),
                _ if reg.as_color().is_some() && self.computer.chips.denise.is_aga() => Some(Access::read(reg)),
                _ => None,
            };
        };
        let is_theirs = match reg {
            Reg::DMACON => return Some(Access::write(reg, value & DISPLAY_DMA)),
            Reg::VPOSW => self.moves_beam(value),
            Reg::VHPOSW | Reg::COPCON => true,
            Reg::COPINS => false,
            _ => reg.is_strobe() || (Reg::COP1LCH..=Reg::CLXCON).contains(&reg) || reg >= audio::REGISTERS.end,
        };
        is_theirs.then_some(Access::write(reg, value))
    }

    /// Many programs write VPOSW only to choose the long field.
    fn moves_beam(&self, vposw: u16) -> bool {
        vposw & 1 != self.agnus.beam.row.line.0 >> 8
    }

    /// The host's part in a write by the CPU or the Copper.
    #[inline]
    pub fn write_register(&mut self, reg: Reg, value: u16) {
        match reg {
            Reg::DMACON => {
                self.dmacon = set_or_clear(self.dmacon, value) & 0x7ff;
                self.audio.follow(self.dmacon, self.now);
            }
            Reg::INTENA => self.interrupts.write_intena(value, self.now),
            Reg::INTREQ => self.interrupts.write_intreq(value, self.now),
            Reg::ADKCON => self.adkcon = set_or_clear(self.adkcon, value),
            Reg::SERDAT => self.interrupts.raise(Request::SERIAL_SENT, self.now),
            Reg::VPOSW => self.agnus.beam.long_field = bit(value, 15) || self.is_on_long_fields_last_line(),
            Reg::DSKPTH | Reg::DSKPTL => self.floppy.pointer = reg.half().write(self.floppy.pointer, value),
            Reg::DSKSYNC => self.floppy.sync = value,
            Reg::DSKLEN => {
                if let Err(trouble) = self.floppy.write_dsklen(value, bit(self.adkcon, WORD_SYNC)) {
                    self.give_up(trouble);
                }
            }
            _ if blitter::REGISTERS.contains(&reg) => self.blitter.write(reg, value, self.computer.chips.agnus),
            _ if audio::REGISTERS.contains(&reg) => self.audio.write(reg, value, self.now),
            _ => {}
        }
    }

    /// A field that has come this far can no longer be made short.
    fn is_on_long_fields_last_line(&self) -> bool {
        self.agnus.beam.row.line.0 == self.computer.chips.video.lines() - 1
    }

    /// What the CPU reads in the slot that has just run. No key, button or joystick is ever pressed.
    pub fn read_register(&mut self, reg: Reg) -> u16 {
        match reg {
            Reg::DMACONR => {
                self.dmacon | u16::from(self.blitter.shows_busy()) << 14 | u16::from(self.blitter.is_zero) << 13
            }
            Reg::VPOSR => self.vposr(),
            Reg::VHPOSR => {
                let (line, slot) = self.shown_position();
                line.0 << 8 | slot
            }
            Reg::ADKCONR => self.adkcon,
            Reg::INTENAR => self.interrupts.enabled,
            Reg::INTREQR => self.interrupts.requested,
            Reg::POTGOR => 0x5500,
            // The serial port has nothing left to send, and its input line is idle.
            Reg::SERDATR => 0x3800,
            Reg::JOY0DAT | Reg::JOY1DAT | Reg::POT0DAT | Reg::POT1DAT | Reg::DSKBYTR => 0,
            Reg::COPJMP1 | Reg::COPJMP2 => 0xffff,
            _ if self.for_display_chips(reg, None).is_some() => match self.denise_answer() {
                Some(read) if read.defined != 0 => read.value,
                _ => 0xffff,
            },
            _ => 0xffff,
        }
    }

    /// The line and slot that VPOSR and VHPOSR show. The line changes two slots after the count wraps.
    fn shown_position(&self) -> (Line, u16) {
        let beam = &self.agnus.beam;
        // The beam is already in the slot after the read.
        let slot = beam.slot_ahead(BEAM_LEAD - 1);
        let has_wrapped = slot < beam.slot && slot.0 >= 2;
        (if has_wrapped { beam.following_line() } else { beam.row.line }, slot.0)
    }

    fn vposr(&self) -> u16 {
        let beam = &self.agnus.beam;
        let chips = self.computer.chips;
        let revision: u16 = match chips.agnus {
            Chipset::Ocs => 0x00,
            Chipset::Ecs => 0x20,
            Chipset::Aga => 0x23,
        };
        let id = revision | if chips.video == Video::Ntsc { 0x10 } else { 0 };
        let is_long_line = chips.agnus.has_ecs() && beam.slots() == 228;
        u16::from(beam.long_field) << 15 | id << 8 | u16::from(is_long_line) << 7 | self.shown_position().0.0 >> 8
    }
}
