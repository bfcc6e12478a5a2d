//! Denise and Lisa: from the register bus to colours and collisions.
//!
//! Some writes show at or before the pixel of their own slot, so the picture is drawn one slot
//! behind the bus: the step for slot c draws X = 2c − 2 and 2c − 1.

mod collisions;
mod compose;
mod control;
mod ham;
mod intake;
mod palette;
mod planes;
mod playfield;
mod priority;
mod sprites;
mod timing;
mod window;

pub use collisions::meaning as collision_meaning;
pub use compose::{Layer, Pixel};
pub use control::Mode;
pub use playfield::FIELD_PLANES;

use super::delay::DelayLine;
use super::{Chips, Column, LineTrace, Quirk, Quirks, Read, Reg, Slot, TICKS_PER_SLOT, Watch};
use collisions::Collisions;
use control::Registers;
use intake::{Control, Effect, Intake};
use palette::Palette;
use planes::Planes;
use sprites::Sprites;
use timing::PIXEL;
use window::Window;

const SLOT: u16 = TICKS_PER_SLOT as u16;

/// The counters wrap at 512 lores pixels.
const ONE_PIXEL_BACK: u16 = 511 * PIXEL as u16;

#[derive(Clone, Debug)]
pub struct Lisa {
    chips: Chips,
    intake: Intake,
    /// Counts in ticks.
    pending: DelayLine<Effect>,
    /// The position of the sample being drawn.
    x: Column,
    /// What sprite positions and scroll delays are compared with: `x`, one lores pixel ago.
    compared_x: Column,
    /// Between register effects, nothing can change more often than every `grain` ticks.
    grain: u16,
    /// Draw every tick separately, whatever the grain could be.
    tick_by_tick: bool,
    registers: Registers,
    mode: Mode,
    window: Window,
    planes: Planes,
    sprites: Sprites,
    palette: Palette,
    collisions: Collisions,
    memory: compose::Memory,
}

impl Lisa {
    pub fn new(chips: Chips, quirks: Quirks) -> Self {
        let registers = Registers::default();
        Self {
            chips,
            intake: Intake::new(chips.denise, quirks),
            pending: DelayLine::default(),
            x: Column(0),
            compared_x: Column(0),
            grain: 1,
            tick_by_tick: false,
            registers,
            mode: Mode::decode(&registers, chips, quirks),
            window: Window::default(),
            planes: Planes::default(),
            sprites: Sprites::default(),
            palette: Palette::default(),
            collisions: Collisions::default(),
            memory: compose::Memory::default(),
        }
    }

    pub fn mode(&self) -> &Mode {
        &self.mode
    }

    pub fn color(&self, entry: u8) -> u32 {
        self.palette.get(entry)
    }

    /// Fills in a line's pixels and reads from its bus.
    pub fn draw_line(&mut self, line: &mut LineTrace, watch: &mut impl Watch) {
        line.reads.clear();
        line.pixels.resize(line.bus.len() * TICKS_PER_SLOT, 0);
        // A sample that only a register write or a comparator can change, and how long until the latter.
        let mut still: Option<(Pixel, u16)> = None;
        for (slot, (transfer, samples)) in (0..).map(Slot).zip(line.bus.iter().zip(line.pixels.as_chunks_mut().0)) {
            self.intake.accept(transfer, (line.row, slot), &mut self.pending, &mut line.reads);
            if self.pending.calm(SLOT) < SLOT || still.is_some_and(|(_, ticks)| ticks < SLOT) {
                still = None;
            } else if still.is_none() {
                still = self.stillness();
            }
            match &mut still {
                Some((pixel, ticks)) => {
                    watch.pixel(pixel, SLOT, self);
                    *samples = [pixel.sample(); TICKS_PER_SLOT];
                    *ticks -= SLOT;
                    self.advance(SLOT);
                }
                None => self.draw_slot(samples, &mut line.reads, watch),
            }
        }
    }

    /// Draws eight samples: effects fall due, comparators load the shifters, and those shift.
    #[inline]
    fn draw_slot(&mut self, samples: &mut [u32; TICKS_PER_SLOT], reads: &mut Vec<Read>, watch: &mut impl Watch) {
        let mut tick = 0;
        while tick < SLOT {
            while let Some(effect) = self.pending.take_due() {
                self.apply(effect, reads);
            }
            self.window.compare(self.x, &self.mode);
            self.sprites.compare(self.compared_x, &self.mode);
            self.planes.compare(self.compared_x, &self.mode);
            let ticks = self.pending.calm(self.grain - (tick & (self.grain - 1)));
            let pixel = self.compose(ticks);
            watch.pixel(&pixel, ticks, self);
            match &mut samples[usize::from(tick)..][..usize::from(ticks)] {
                whole @ [_, _, _, _] => whole.copy_from_slice(&[pixel.sample(); 4]),
                part => part.fill(pixel.sample()),
            }
            tick += ticks;
            self.advance(ticks);
            self.sprites.shift(self.compared_x, &self.mode);
            self.planes.shift(self.compared_x, &self.mode);
        }
    }

    #[inline]
    fn advance(&mut self, ticks: u16) {
        self.pending.advance(ticks);
        self.x.advance(ticks);
        self.compared_x.advance(ticks);
    }

    /// With every shifter empty, the picture stands still until a comparator next matches.
    #[inline]
    fn stillness(&mut self) -> Option<(Pixel, u16)> {
        if !self.planes.is_empty()
            || !self.sprites.is_empty()
            || !self.memory.is_settled()
            || self.mode.paired
            || self.tick_by_tick
        {
            return None;
        }
        let ticks = self.window.calm(self.x, &self.mode).min(self.sprites.calm(self.compared_x));
        (ticks >= SLOT).then(|| (self.compose(PIXEL as u16), ticks))
    }

    #[inline]
    fn apply(&mut self, effect: Effect, reads: &mut Vec<Read>) {
        match effect {
            Effect::Restart(x) => self.x = x.column(),
            Effect::RestartComparators(x) => self.compared_x = x.column(),
            Effect::HoldCounters => {
                self.x.advance(ONE_PIXEL_BACK);
                self.compared_x.advance(ONE_PIXEL_BACK);
            }
            Effect::VerticalBlank(blanked) => self.window.vertical_blank = blanked,
            Effect::Color { entry, rgb } => self.palette.set(entry, rgb),
            Effect::PlaneData(plane, data) => self.planes.write(plane.into(), data, self.compared_x, &self.mode),
            Effect::BorderEnd => self.window.end_border(self.x, &self.mode),
            Effect::LatchDepth => self.planes.latch_depth(&self.mode),
            Effect::SpriteData(sprite, reg, data) => self.sprites.write_data(sprite.into(), reg, data),
            Effect::Arm(sprite) => self.sprites.arm(sprite.into()),
            Effect::Clxcon(reg, value) => self.collisions.write(reg, value),
            Effect::ReadClxdat(row, slot) => {
                let unused = u16::from(!self.mode.has(Quirk::ClxdatBit15Clear)) << 15;
                let value = std::mem::take(&mut self.collisions.gathered) | unused;
                reads.push(Read { row, slot, reg: Reg::CLXDAT, value, defined: 0xffff });
            }
            Effect::Control(control, value) => self.write_control(control, value),
            Effect::Window(reg, value) => self.window.write(reg, value, &self.mode),
            Effect::Scroll(value) => self.planes.write_scroll(value, &self.mode),
            Effect::SpritePosition(sprite, reg, value) => {
                self.sprites.write_position(sprite.into(), reg, value, self.compared_x, &self.mode);
            }
        }
        if matches!(effect, Effect::Control(..) | Effect::Window(..) | Effect::Scroll(_) | Effect::SpritePosition(..)) {
            self.choose_grain();
        }
    }

    fn write_control(&mut self, control: Control, value: u16) {
        let registers = &mut self.registers;
        *match control {
            Control::Bplcon0 => &mut registers.bplcon0,
            Control::HalfBrite => &mut registers.bplcon0_half_brite,
            Control::Bplcon2 => &mut registers.bplcon2,
            Control::Bplcon3 => &mut registers.bplcon3,
            Control::BorderBlank => &mut registers.bplcon3_border_blank,
            Control::SpriteBanks => &mut registers.bplcon4_banks,
            Control::Bplam => &mut registers.bplcon4_bplam,
            Control::Fmode => &mut registers.fmode,
        } = value;
        self.mode = Mode::decode(registers, self.chips, self.mode.quirks);
        self.sprites.mode_changed(&self.mode);
    }

    /// The largest of 4, 2 and 1 ticks that divides every pixel width and every fine position.
    fn choose_grain(&mut self) {
        let widths = self.mode.resolution.ticks() | self.mode.sprite_resolution.ticks() | u16::from(self.tick_by_tick);
        let offsets = self.window.fine_ticks() | self.sprites.fine_ticks() | self.planes.fine_ticks(&self.mode);
        self.grain = 1 << (widths | offsets).trailing_zeros();
    }

    /// Gives up drawing equal samples together, for the test that this shortcut changes nothing.
    #[cfg(test)]
    pub fn draw_tick_by_tick(&mut self) {
        self.tick_by_tick = true;
    }
}
