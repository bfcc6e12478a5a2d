//! The registers at $dff000: which of them reach Agnus and Denise, and the host's side of the rest.

use super::audio;
use super::board::Board;
use super::input::Control;
use super::interrupts::{Request, set_or_clear};
use model::regs::bit;
use model::{Access, Reg};

const WORD_SYNC: u32 = 10;

impl Board {
    /// What the model gets for one of the CPU's accesses to a register.
    pub fn for_agnus_and_denise(&self, reg: Reg, value: Option<u16>) -> Access {
        match (reg, value) {
            (Reg::COPJMP1 | Reg::COPJMP2, None) => Access::write(reg, 0),
            (_, None) if reg.is_read_from_agnus() || self.is_answered_by_denise(reg) => Access::read(reg),
            (Reg::COPINS, _) | (_, None) => Access::ELSEWHERE,
            (_, Some(value)) => Access::write(reg, value),
        }
    }

    fn is_answered_by_denise(&self, reg: Reg) -> bool {
        matches!(reg, Reg::CLXDAT | Reg::DENISEID) || (reg.as_color().is_some() && self.computer.chips.denise.is_aga())
    }

    /// The host's part in a write by the CPU or the Copper.
    #[inline]
    pub fn write_register(&mut self, reg: Reg, value: u16) {
        match reg {
            Reg::DMACON => self.audio.follow(self.agnus.dmacon(), self.now),
            Reg::INTENA => self.interrupts.write_intena(value, self.now),
            Reg::INTREQ => self.interrupts.write_intreq(value, self.now),
            Reg::ADKCON => self.adkcon = set_or_clear(self.adkcon, value),
            Reg::SERDAT => self.interrupts.raise(Request::SERIAL_SENT, self.now),
            Reg::DSKPTH | Reg::DSKPTL => self.floppy.pointer = reg.half().write(self.floppy.pointer, value),
            Reg::DSKSYNC => self.floppy.sync = value,
            Reg::DSKLEN => {
                if let Err(trouble) = self.floppy.write_dsklen(value, bit(self.adkcon, WORD_SYNC)) {
                    self.give_up(trouble);
                }
            }
            _ if audio::REGISTERS.contains(&reg) => self.audio.write(reg, value, self.now),
            _ => {}
        }
    }

    /// What the CPU reads in the slot that has just run. Neither mouse nor joystick moves.
    pub fn read_register(&mut self, reg: Reg) -> u16 {
        match reg {
            Reg::DMACONR | Reg::VPOSR | Reg::VHPOSR => self.transfer.value(),
            Reg::ADKCONR => self.adkcon,
            Reg::INTENAR => self.interrupts.enabled,
            Reg::INTREQR => {
                self.survey.awaits_time |= self.audio.coming() & !self.interrupts.requested != 0;
                self.interrupts.requested
            }
            Reg::POTGOR => {
                self.survey.polls_input = true;
                0x5500 & !(u16::from(self.input.is_held(Control::RightButton, self.frame())) << 10)
            }
            // The serial port has nothing left to send, and its input line is idle.
            Reg::SERDATR => 0x3800,
            Reg::JOY0DAT | Reg::JOY1DAT | Reg::POT0DAT | Reg::POT1DAT | Reg::DSKBYTR => 0,
            _ if self.is_answered_by_denise(reg) => match self.denise_answer() {
                Some(read) if read.defined != 0 => read.value,
                _ => 0xffff,
            },
            _ => 0xffff,
        }
    }
}
