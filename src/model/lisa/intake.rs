//! Lisa's side of the bus: turns each transfer into effects, and queues them with their delays.

use super::Palette;
use super::timing::{Delays, PIXEL, at};
use crate::model::delay::DelayLine;
use crate::model::fields::Fmode;
use crate::model::regs::{bit, bits};
use crate::model::{Chipset, FetchMode, Quirk, Quirks, Read, Reg, Row, Slot, Source, SpriteReg, Transfer, X};

/// A control register, or the fields of one that share a delay.
#[derive(Clone, Copy, Debug)]
pub enum Control {
    Bplcon0,
    HalfBrite,
    Bplcon2,
    Bplcon3,
    BorderBlank,
    SpriteBanks,
    Bplam,
    Fmode,
}

#[derive(Clone, Copy, Debug)]
pub enum Effect {
    /// The picture's counter restarts.
    Restart(X),
    /// The comparators' counter, one pixel behind, restarts.
    RestartComparators(X),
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
    BorderEnd,
    LatchDepth,
    SpritePosition(u8, SpriteReg, u16),
    SpriteData(u8, SpriteReg, u64),
    Arm(u8),
    Clxcon(Reg, u16),
    ReadClxdat(Row, Slot),
}

/// The registers that steer how later transfers are understood. They act from the next slot on.
#[derive(Clone, Debug)]
pub struct Intake {
    chipset: Chipset,
    quirks: Quirks,
    delays: Delays,
    fmode: Fmode,
    bank: u8,
    loct: bool,
    rdram: bool,
    /// The palette as a read sees it.
    palette: Palette,
    /// The last word that crossed the bus.
    stale: u16,
    /// Ticks by which STRLONG has put this line's planes back, for [`Quirk::StrlongDelay`].
    lag: u16,
}

impl Intake {
    pub fn new(chipset: Chipset, quirks: Quirks) -> Self {
        let delays = Delays::new(chipset, quirks);
        Self {
            chipset,
            quirks,
            delays,
            fmode: Fmode::default(),
            bank: 0,
            loct: false,
            rdram: false,
            palette: Palette::default(),
            stale: 0,
            lag: 0,
        }
    }

    #[inline]
    pub fn accept(
        &mut self,
        transfer: &Transfer,
        (row, slot): (Row, Slot),
        queue: &mut DelayLine<Effect>,
        reads: &mut Vec<Read>,
    ) {
        let reg = transfer.reg;
        match transfer.source {
            Source::Idle | Source::CopperSpare => {}
            Source::Refresh => self.strobe(reg, queue),
            Source::CpuRead if reg == Reg::CLXDAT => {
                queue.after(self.delays.clxdat_read, Effect::ReadClxdat(row, slot))
            }
            Source::CpuRead => {
                let (value, defined) = self.read(reg);
                reads.push(Read { row, slot, reg, value, defined });
            }
            Source::Sprite(_) | Source::Plane(_) | Source::Copper | Source::CpuWrite => {
                if let Some(plane) = reg.as_plane_data() {
                    self.write_plane(plane, transfer, queue);
                } else if let Some((sprite, which)) = reg.as_sprite() {
                    self.write_sprite(sprite as u8, which, transfer, queue);
                } else {
                    self.write(reg, transfer.value(), queue);
                }
                self.stale = transfer.value();
            }
        }
    }

    /// A strobe comes two slots before X = 2. The OCS counter runs on through STREQU.
    fn strobe(&mut self, reg: Reg, queue: &mut DelayLine<Effect>) {
        if reg == Reg::STRLONG && self.quirks.has(Quirk::StrlongDelay) {
            self.lag = PIXEL as u16;
            queue.after(at(2 * PIXEL), Effect::HoldCounters);
        }
        if !reg.is_strobe() || reg == Reg::STRLONG {
            return;
        }
        self.lag = 0;
        let reaches = |x: X| (x.0 as i16 + 2) * PIXEL;
        if reg != Reg::STREQU || self.chipset.has_ecs() {
            let x = X(if self.quirks.has(Quirk::EarlyCounterRestart) { 0 } else { 2 });
            queue.after(at(reaches(x)), Effect::Restart(x));
            queue.after(at(reaches(x) + PIXEL), Effect::RestartComparators(x));
        }
        queue
            .after(at(reaches(super::window::blanking_start(self.chipset))), Effect::VerticalBlank(reg != Reg::STRHOR));
    }

    /// The value of a read, and which of its bits are defined. OCS leaves the bus floating.
    fn read(&self, reg: Reg) -> (u16, u16) {
        match (reg.as_color(), self.chipset) {
            (Some(index), _) if self.rdram => (self.palette.read(self.bank * 32 + index as u8, self.loct), 0x0fff),
            (None, Chipset::Ecs) if reg == Reg::DENISEID => (0xfc, 0xff),
            (None, Chipset::Aga) if reg == Reg::DENISEID => (0xf8, 0xff),
            _ => (0, 0),
        }
    }

    fn write(&mut self, reg: Reg, value: u16, queue: &mut DelayLine<Effect>) {
        let (delays, aga) = (&self.delays, self.chipset.is_aga());
        let mut control = |delay: u16, control: Control| queue.after(delay, Effect::Control(control, value));
        match reg {
            Reg::BPLCON0 => {
                control(delays.mode, Control::Bplcon0);
                control(delays.half_brite, Control::HalfBrite);
            }
            Reg::BPLCON2 => {
                self.rdram = aga && bit(value, 8);
                control(delays.mode, Control::Bplcon2);
            }
            Reg::BPLCON3 => {
                (self.bank, self.loct) = if aga { (bits(value, 15, 13) as u8, bit(value, 9)) } else { (0, false) };
                control(delays.bplcon3, Control::Bplcon3);
                control(delays.border_blank, Control::BorderBlank);
            }
            Reg::BPLCON4 if aga => {
                control(delays.sprite_banks, Control::SpriteBanks);
                control(delays.bplam, Control::Bplam);
            }
            Reg::FMODE if aga => {
                self.fmode = Fmode::decode(value);
                control(delays.fmode, Control::Fmode);
            }
            Reg::BPLCON1 => queue.after(delays.scroll, Effect::Scroll(if aga { value } else { value & 0xff })),
            Reg::DIWSTRT | Reg::DIWSTOP => queue.after(delays.window, Effect::Window(reg, value)),
            Reg::DIWHIGH if self.chipset.has_ecs() => queue.after(delays.diwhigh, Effect::Window(reg, value)),
            Reg::CLXCON => queue.after(delays.clxcon, Effect::Clxcon(reg, value)),
            Reg::CLXCON2 if aga => queue.after(delays.clxcon, Effect::Clxcon(reg, value)),
            _ => {
                if let Some(index) = reg.as_color().filter(|_| !self.rdram) {
                    let entry = self.bank * 32 + index as u8;
                    queue
                        .after(delays.color, Effect::Color { entry, rgb: self.palette.write(entry, value, self.loct) });
                }
            }
        }
    }

    #[inline]
    fn write_plane(&self, plane: usize, transfer: &Transfer, queue: &mut DelayLine<Effect>) {
        let mode = self.fmode.planes;
        let data = match mode {
            FetchMode::Word => transfer.burst,
            _ if transfer.is_display_fetch() => self.fetched(transfer, mode),
            _ => self.written(transfer, mode),
        };
        queue.after(self.delays.plane_data + self.lag, Effect::PlaneData(plane as u8, leading(data, mode)));
        if plane == 0 {
            queue.after(self.delays.border_end + self.lag, Effect::BorderEnd);
            if self.quirks.has(Quirk::LatchedDepth) {
                queue.after(at(0), Effect::LatchDepth);
            }
        }
    }

    fn write_sprite(&self, sprite: u8, reg: SpriteReg, transfer: &Transfer, queue: &mut DelayLine<Effect>) {
        if matches!(reg, SpriteReg::Pos | SpriteReg::Ctl) {
            return queue.after(self.delays.sprite_position, Effect::SpritePosition(sprite, reg, transfer.value()));
        }
        let mode = if self.quirks.has(Quirk::FmodeIgnored) { FetchMode::Word } else { self.fmode.sprites };
        // Every write replaces all 64 bits of the buffer.
        let mut data = match mode {
            FetchMode::Word => u64::from(transfer.value()) * 0x0001_0000_0001_0000,
            _ if transfer.is_display_fetch() => self.fetched(transfer, mode),
            _ => self.written(transfer, mode),
        };
        if self.quirks.has(Quirk::UngatedSpriteShifter) || self.quirks.has(Quirk::FmodeIgnored) {
            data = leading(data, mode);
        }
        queue.after(self.delays.sprite_data, Effect::SpriteData(sprite, reg, data));
        if reg == SpriteReg::Data {
            queue.after(self.delays.sprite_arm, Effect::Arm(sprite));
        }
    }

    fn fetched(&self, transfer: &Transfer, mode: FetchMode) -> u64 {
        match mode {
            _ if !self.quirks.has(Quirk::BurstFetch) => transfer.fetched(mode),
            FetchMode::Quad => transfer.burst,
            _ => (transfer.burst >> 32) * 0x0000_0001_0000_0001,
        }
    }

    /// A Copper or CPU write in a wide mode repeats its word. In page mode the first of the four
    /// is whatever the bus carried before (WinUAE).
    fn written(&self, transfer: &Transfer, mode: FetchMode) -> u64 {
        if self.quirks.has(Quirk::ManualWideUnrepeated) {
            return leading(transfer.burst, mode);
        }
        let stale = if self.quirks.has(Quirk::StaleWordInverted) { !self.stale } else { self.stale };
        let first = if mode == FetchMode::Wide { transfer.value() } else { stale };
        u64::from(first) << 48 | (u64::from(transfer.value()) * 0x0001_0001_0001)
    }
}

/// The words of `data` that a fetch of this width covers.
fn leading(data: u64, mode: FetchMode) -> u64 {
    data & u64::MAX << (64 - 16 * mode.words())
}
