//! Paula's audio channels, as far as a program can notice them: by their interrupts, to the line.

use super::interrupts::{Interrupts, Request};
use model::Reg;
use model::regs::bit;

pub const REGISTERS: std::ops::Range<Reg> = Reg(0x0a0)..Reg(0x0e0);

/// Offsets among a channel's 16 bytes of registers.
pub const LENGTH: u16 = 4;
pub const PERIOD: u16 = 6;
const DATA: u16 = 10;

#[derive(Clone, Copy, Default)]
struct Channel {
    length: u16,
    period: u16,
    has_dma: bool,
    /// The slot in which it next asks for more.
    runs_out: Option<u64>,
}

impl Channel {
    /// A word is two samples. A length or period of 0 stands for 65,536.
    fn slots_to_play(&self, words: u16) -> u64 {
        let whole = |count: u16| u64::from(count.wrapping_sub(1)) + 1;
        2 * whole(words) * whole(self.period)
    }
}

#[derive(Default)]
pub struct Audio([Channel; 4]);

impl Audio {
    pub fn write(&mut self, reg: Reg, value: u16, now: u64) {
        let offset = reg.0 - REGISTERS.start.0;
        let channel = &mut self.0[usize::from(offset / 16)];
        match offset % 16 {
            LENGTH => channel.length = value,
            PERIOD => channel.period = value,
            DATA if !channel.has_dma => channel.runs_out = Some(now + channel.slots_to_play(1)),
            _ => {}
        }
    }

    /// A channel interrupts as it starts, and whenever it starts over.
    pub fn follow(&mut self, dmacon: u16, now: u64) {
        for (number, channel) in (0..).zip(&mut self.0) {
            let has_dma = bit(dmacon, 9) && bit(dmacon, number);
            if has_dma != channel.has_dma {
                channel.has_dma = has_dma;
                channel.runs_out = has_dma.then_some(now);
            }
        }
    }

    /// A bit of INTREQ for each channel that will interrupt.
    pub fn coming(&self) -> u16 {
        let playing = self.0.iter().enumerate().filter(|(_, channel)| channel.runs_out.is_some());
        playing.fold(0, |all, (number, _)| all | Request::audio(number).mask())
    }

    pub fn end_line(&mut self, interrupts: &mut Interrupts, now: u64) {
        for (number, channel) in self.0.iter_mut().enumerate() {
            if let Some(then) = channel.runs_out.filter(|&then| then <= now) {
                interrupts.raise(Request::audio(number), now);
                channel.runs_out = channel.has_dma.then(|| now.max(then + channel.slots_to_play(channel.length)));
            }
        }
    }
}
