//! Denise and Lisa: from the register bus to colours and collisions.
//!
//! Some writes show at or before the pixel of their own slot, so the picture is drawn one slot
//! behind the bus: the step for slot c draws X = 2c − 2 and 2c − 1.

mod collisions;
mod compose;
mod control;
mod fill;
mod ham;
mod idle;
mod intake;
mod pairs;
mod palette;
mod planes;
mod playfield;
mod priority;
mod quiet;
mod sprites;
mod window;

pub use collisions::meaning as collision_meaning;
pub use compose::{Layer, Pixel};
pub use control::Mode;
pub use idle::IdleLine;
pub use playfield::FIELD_PLANES;

use super::delay::DelayLine;
use super::rules::LisaRules;
use super::{Column, LineTrace, Read, Reg, Row, Slot, TICKS_PER_SLOT, Transfer};
use collisions::Collisions;
use control::Registers;
use intake::{Effect, Intake};
use pairs::Pairs;
use palette::Palette;
use planes::Planes;
use quiet::Pace;
use sprites::Sprites;
use window::Window;

/// One lores pixel, in ticks.
const PIXEL: u16 = 4;

/// The counters wrap at 512 lores pixels.
const ONE_PIXEL_BACK: u16 = 511 * PIXEL;

/// Looks on while Lisa draws. `()` sees nothing and costs nothing.
pub trait PixelWatch {
    /// Called for each stretch of `ticks` equal samples.
    fn pixel(&mut self, _pixel: &Pixel, _ticks: u16, _lisa: &Lisa) {}
}

impl PixelWatch for () {}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lisa {
    rules: LisaRules,
    intake: Intake,
    /// Counts in ticks.
    pending: DelayLine<Effect>,
    /// The position of the sample being drawn.
    x: Column,
    /// What sprite positions and scroll delays are compared with: `x`, one lores pixel ago.
    compared_x: Column,
    registers: Registers,
    mode: Mode,
    window: Window,
    planes: Planes,
    sprites: Sprites,
    palette: Palette,
    /// The last playfield colour, which HAM modifies. It goes on changing under sprites.
    hold: u32,
    pairs: Pairs,
    collisions: Collisions,
    pace: Pace,
}

impl Lisa {
    pub fn new(rules: LisaRules) -> Self {
        let registers = Registers::default();
        Self {
            rules,
            intake: Intake::default(),
            pending: DelayLine::default(),
            x: Column(0),
            compared_x: Column(0),
            registers,
            mode: Mode::decode(&registers, &rules),
            window: Window::default(),
            planes: Planes::default(),
            sprites: Sprites::default(),
            palette: Palette::default(),
            hold: 0,
            pairs: Pairs::default(),
            collisions: Collisions::default(),
            pace: Pace::default(),
        }
    }

    pub fn mode(&self) -> &Mode {
        &self.mode
    }

    pub fn color(&self, entry: u8) -> u32 {
        self.palette.get(entry)
    }

    /// Fills in a line's pixels and reads from its bus.
    pub fn draw_line(&mut self, line: &mut LineTrace, watch: &mut impl PixelWatch) {
        line.reads.clear();
        line.pixels.resize(line.bus.len() * TICKS_PER_SLOT, 0);
        self.draw_from(Slot(0), line, watch);
    }

    /// Draws from slot `first` to the end of as much of a line's bus as there is.
    pub fn draw_from(&mut self, first: Slot, line: &mut LineTrace, watch: &mut impl PixelWatch) {
        line.pixels.resize(line.pixels.len().max(line.bus.len() * TICKS_PER_SLOT), 0);
        let slots = (0..).map(Slot).zip(line.bus.iter().zip(line.pixels.as_chunks_mut().0));
        for (slot, (transfer, samples)) in slots.skip(first.0.into()) {
            self.intake.accept(transfer, (line.row, slot), &self.rules, &mut self.pending, &mut line.reads);
            self.draw_slot(samples, &mut line.reads, watch);
        }
    }

    /// What a read in the next slot will return. CLXDAT is taken a little after its slot, so a copy
    /// of the chip draws on until then.
    pub fn answer(&self, read: Transfer, row: Row) -> Option<Read> {
        let mut ahead = LineTrace { row, bus: vec![Transfer::IDLE; 4], ..LineTrace::default() };
        ahead.bus[0] = read;
        self.clone().draw_line(&mut ahead, &mut ());
        ahead.reads.into_iter().rfind(|answer| answer.reg == read.reg)
    }

    /// How a tick begins: writes fall due, and the comparators load the shifters.
    #[inline(always)]
    fn begin_tick(&mut self, reads: &mut Vec<Read>) {
        while let Some(effect) = self.pending.take_due() {
            self.apply(effect, reads);
            self.note_change(effect);
        }
        self.window.compare(self.x, &self.rules);
        self.sprites.compare(self.compared_x, &self.mode);
        self.planes.compare(self.compared_x, &self.mode, &self.rules);
    }

    /// How a sample that lasts for `ticks` ends: the counters move on, and the shifters shift.
    #[inline(always)]
    fn end_ticks(&mut self, ticks: u16) {
        self.count(ticks);
        self.sprites.shift(self.compared_x, &self.mode);
        self.planes.shift(self.compared_x, &self.mode);
    }

    #[inline]
    fn count(&mut self, ticks: u16) {
        self.pending.advance(ticks);
        self.x.advance(ticks);
        self.compared_x.advance(ticks);
    }

    #[inline]
    fn apply(&mut self, effect: Effect, reads: &mut Vec<Read>) {
        let rules = &self.rules;
        match effect {
            Effect::Restart => self.x = rules.restart.column(),
            Effect::RestartComparators => self.compared_x = rules.restart.column(),
            Effect::HoldCounters => {
                self.x.advance(ONE_PIXEL_BACK);
                self.compared_x.advance(ONE_PIXEL_BACK);
            }
            Effect::VerticalBlank(blanked) => self.window.vertical_blank = blanked,
            Effect::Color { entry, rgb } => self.palette.set(entry, rgb),
            Effect::PlaneData(plane, data) => self.planes.write(plane.into(), data, self.compared_x, &self.mode, rules),
            Effect::Release(latches) => self.window.release(latches, self.x, rules),
            Effect::LatchDepth => self.planes.latch_depth(&self.mode),
            Effect::SpriteData(sprite, reg, data) => self.sprites.write_data(sprite.into(), reg, data),
            Effect::Arm(sprite) => self.sprites.arm(sprite.into()),
            Effect::Clxcon(reg, value) => self.collisions.write(reg, value),
            Effect::ReadClxdat { row, slot, held } => {
                let value = self.collisions.read(held, rules);
                reads.push(Read { row, slot, reg: Reg::CLXDAT, value, defined: 0xffff });
            }
            Effect::Control(control, value) => {
                self.registers.write(control, value);
                self.mode = Mode::decode(&self.registers, rules);
                self.sprites.mode_changed(&self.mode);
            }
            Effect::Window(reg, value) => self.window.write(reg, value, rules),
            Effect::Scroll(value) => self.planes.write_scroll(value, rules),
            Effect::SpritePosition(sprite, reg, value) => {
                self.sprites.write_position(sprite.into(), reg, value, self.compared_x, &self.mode, rules);
            }
        }
    }
}
