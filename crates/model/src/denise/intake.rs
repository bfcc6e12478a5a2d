//! Denise's side of the bus: turns each transfer into effects, and queues them with their delays.

use super::control::Control;
use super::fill::{filled, leading};
use super::window::{Latch, Latches, blanking_start};
use super::{Answer, PIXEL, Palette};
use crate::delay::DelayLine;
use crate::fields::{FetchMode, Fmode};
use crate::regs::{bit, bits};
use crate::rules::{Delay, DeniseRules, pixels};
use crate::{Chipset, Reg, Source, SpriteReg, TICKS_PER_SLOT, Transfer, X};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// The picture's counter restarts.
    Restart,
    /// The comparators' counter, one pixel behind, restarts.
    RestartComparators,
    /// Both counters lose one lores pixel.
    HoldCounters,
    VerticalBlank(bool),
    Control(Control, u16),
    Color {
        entry: u8,
        rgb: u32,
    },
    Window(Reg, u16),
    Scroll(u16),
    PlaneData(u8, u64),
    Release(Latches),
    LatchDepth,
    SpritePosition(u8, SpriteReg, u16),
    SpriteData(u8, SpriteReg, u64),
    Arm(u8),
    Clxcon(Reg, u16),
    ReadClxdat {
        slots_ago: u16,
        held: bool,
    },
}

type Queue = DelayLine<Effect>;

/// The registers that steer how later transfers are understood. They act from the next slot on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Intake {
    fmode: u16,
    bank: u8,
    loct: bool,
    rdram: bool,
    /// The palette as a read sees it.
    palette: Palette,
    /// The last word that crossed the bus.
    stale: u16,
    /// Ticks for which STRLONG has held the counter on this line. The planes wait as long.
    held_ticks: u16,
    playfield_offset: i16,
}

impl Intake {
    #[inline]
    pub fn accept(&mut self, transfer: &Transfer, rules: &DeniseRules, queue: &mut Queue, answers: &mut Vec<Answer>) {
        let reg = transfer.reg;
        match transfer.source {
            Source::Idle | Source::CopperSpare | Source::Disk | Source::Audio { .. } => {}
            Source::BlitterRead | Source::BlitterWrite | Source::BlitterSpare => {}
            Source::Refresh => self.strobe(reg, rules, queue),
            Source::CpuRead { held } if reg == Reg::CLXDAT => {
                let ticks = rules.delays.clxdat_read.for_picture();
                queue.after(ticks, Effect::ReadClxdat { slots_ago: ticks / TICKS_PER_SLOT as u16, held });
            }
            Source::CpuRead { .. } => {
                let (value, defined) = self.read(reg, rules.chipset);
                answers.push(Answer { reg, value, defined, slots_ago: 0 });
            }
            Source::Sprite(_) | Source::Plane(_) | Source::Copper | Source::CpuWrite => {
                if let Some(plane) = reg.as_plane_data() {
                    self.write_plane(plane, transfer, rules, queue);
                } else if let Some((sprite, which)) = reg.as_sprite() {
                    self.write_sprite(sprite as u8, which, transfer, rules, queue);
                } else {
                    self.write(reg, rules.ignored_bits.heard(reg, transfer.value()), rules, queue);
                }
                self.stale = transfer.value();
            }
        }
    }

    /// A strobe comes in the slot of X = −2. The OCS counter runs on through STREQU.
    fn strobe(&mut self, reg: Reg, rules: &DeniseRules, queue: &mut Queue) {
        if reg == Reg::STRLONG && rules.strlong_holds {
            self.held_ticks = PIXEL;
            queue.after(pixels(2.0).for_picture(), Effect::HoldCounters);
        }
        if !reg.is_strobe() || reg == Reg::STRLONG {
            return;
        }
        self.held_ticks = 0;
        let reaches = |x: X| pixels(f32::from(x.0 + 2));
        if reg != Reg::STREQU || rules.chipset.has_ecs() {
            queue.after(reaches(rules.restart).for_picture(), Effect::Restart);
            queue.after(reaches(rules.restart).for_comparators(), Effect::RestartComparators);
        }
        queue.after(reaches(blanking_start(rules.chipset)).for_picture(), Effect::VerticalBlank(reg != Reg::STRHOR));
    }

    /// The value of a read, and which of its bits are defined. OCS leaves the bus floating.
    fn read(&self, reg: Reg, chipset: Chipset) -> (u16, u16) {
        match (reg.as_color(), chipset) {
            (Some(index), _) if self.rdram => (self.palette.read(self.bank * 32 + index as u8, self.loct), 0x0fff),
            (None, Chipset::Ecs) if reg == Reg::DENISEID => (0xfc, 0xff),
            (None, Chipset::Aga) if reg == Reg::DENISEID => (0xf8, 0xff),
            _ => (0, 0),
        }
    }

    fn write(&mut self, reg: Reg, value: u16, rules: &DeniseRules, queue: &mut Queue) {
        let delays = &rules.delays;
        let aga = rules.chipset.is_aga();
        let mut show = |delay: Delay, effect: Effect| queue.after(delay.for_picture(), effect);
        match reg {
            Reg::BPLCON0 => {
                self.playfield_offset = rules.playfield_offset(value);
                show(delays.bplcon0, Effect::Control(Control::Bplcon0, value));
                show(delays.half_brite, Effect::Control(Control::HalfBrite, value));
            }
            Reg::BPLCON1 => {
                queue.after(delays.bplcon1.for_comparators(), Effect::Scroll(if aga { value } else { value & 0xff }))
            }
            Reg::BPLCON2 => {
                self.rdram = aga && bit(value, 8);
                show(delays.bplcon2, Effect::Control(Control::Bplcon2, value));
                show(delays.killehb, Effect::Control(Control::Killehb, value));
            }
            Reg::BPLCON3 => {
                (self.bank, self.loct) = if aga { (bits(value, 15, 13) as u8, bit(value, 9)) } else { (0, false) };
                show(delays.bplcon3, Effect::Control(Control::Bplcon3, value));
                show(delays.border_blank, Effect::Control(Control::BorderBlank, value));
            }
            Reg::BPLCON4 if aga => {
                show(delays.sprite_banks, Effect::Control(Control::SpriteBanks, value));
                show(delays.bplam, Effect::Control(Control::Bplam, value));
            }
            Reg::FMODE if aga => {
                self.fmode = value;
                show(delays.fmode, Effect::Control(Control::Fmode, value));
            }
            Reg::DIWSTRT | Reg::DIWSTOP => show(delays.window, Effect::Window(reg, value)),
            Reg::DIWHIGH if rules.chipset.has_ecs() => show(delays.diwhigh, Effect::Window(reg, value)),
            Reg::CLXCON => show(delays.clxcon, Effect::Clxcon(reg, value)),
            Reg::CLXCON2 if aga => show(delays.clxcon, Effect::Clxcon(reg, value)),
            _ => {
                if let Some(index) = reg.as_color()
                    && !self.rdram
                {
                    let entry = self.bank * 32 + index as u8;
                    show(delays.color, Effect::Color { entry, rgb: self.palette.write(entry, value, self.loct) });
                }
            }
        }
    }

    #[inline]
    fn write_plane(&self, plane: usize, transfer: &Transfer, rules: &DeniseRules, queue: &mut Queue) {
        let delays = &rules.delays;
        let mode = Fmode::decode(self.fmode).planes;
        let data = match mode {
            FetchMode::Word => transfer.burst,
            _ if transfer.is_display_fetch() => filled(rules.plane_fetch[mode as usize], transfer, self.stale),
            _ => filled(rules.manual_write[mode as usize], transfer, self.stale),
        };
        let mut after = |ticks: u16, effect: Effect| queue.after(ticks + self.held_ticks, effect);
        let arrival = delays.plane_data.later_by(self.playfield_offset);
        after(arrival.for_comparators(), Effect::PlaneData(plane as u8, leading(data, mode)));
        if plane != 0 {
            return;
        }
        if delays.sprite_release == delays.playfield_release && delays.sprite_release == delays.blank_release {
            after(delays.sprite_release.for_picture(), Effect::Release(Latches::All));
        } else {
            after(delays.sprite_release.for_picture(), Effect::Release(Latches::One(Latch::Sprites)));
            after(delays.playfield_release.for_picture(), Effect::Release(Latches::One(Latch::Playfield)));
            after(delays.blank_release.for_picture(), Effect::Release(Latches::One(Latch::Blank)));
        }
        if rules.latches_depth {
            queue.after(pixels(0.0).for_picture(), Effect::LatchDepth);
        }
    }

    fn write_sprite(&self, sprite: u8, reg: SpriteReg, transfer: &Transfer, rules: &DeniseRules, queue: &mut Queue) {
        let delays = &rules.delays;
        if matches!(reg, SpriteReg::Pos | SpriteReg::Ctl) {
            let effect = Effect::SpritePosition(sprite, reg, transfer.value());
            return queue.after(delays.sprite_position.for_comparators(), effect);
        }
        let mode = Fmode::decode(self.fmode & rules.sprite_width_bits).sprites;
        let fills = if transfer.is_display_fetch() { rules.sprite_fetch } else { rules.manual_write };
        let whole = filled(fills[mode as usize], transfer, self.stale);
        let data = if rules.keeps_whole_fill { whole } else { leading(whole, mode) };
        // A shifter that loads late sees data that comes as much later.
        let delay = delays.sprite_data.minus(rules.shifter_load);
        queue.after(delay.for_comparators(), Effect::SpriteData(sprite, reg, data));
        if reg == SpriteReg::Data {
            queue.after(delays.sprite_arm.for_comparators(), Effect::Arm(sprite));
        }
    }
}
