//! Denise and Lisa: from the register bus to colours and collisions.
//!
//! Some writes show at or before the pixel of their own slot, so the picture is drawn one slot
//! behind the bus: the step for slot c draws X = 2c − 2 and 2c − 1.

mod collisions;
mod compose;
mod control;
mod fill;
mod ham;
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
pub use playfield::FIELD_PLANES;

use crate::delay::DelayLine;
use crate::rules::{DeniseRules, Rules};
use crate::{Chips, Column, Quirks, Reg, TICKS_PER_SLOT, Transfer};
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

/// Marks a pixel that lies in blanking.
pub const BLANKED: u32 = 1 << 24;

/// What Denise gives in one colour clock.
#[derive(Clone, Copy, Debug)]
pub struct Output<'a> {
    /// A $RRGGBB colour for each 35 ns tick, with [`BLANKED`] set in blanking. They trail the bus by one slot.
    pub pixels: [u32; TICKS_PER_SLOT],
    /// The reads that are answered now. Without quirks, that is the slot's own, if it has one.
    pub answers: &'a [Answer],
}

/// What a register read returns.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Answer {
    /// The register that was read.
    pub reg: Reg,
    /// Its value.
    pub value: u16,
    /// The bits of that which the chip drives.
    pub defined: u16,
    /// How many slots ago the read was on the bus.
    pub slots_ago: u16,
}

/// Looks on while Denise draws. `()` sees nothing and costs nothing.
pub trait PixelWatch {
    /// Called for each stretch of `ticks` equal samples.
    fn pixel(&mut self, _pixel: &Pixel, _ticks: u16, _lisa: &Denise) {}
}

impl PixelWatch for () {}

/// Denise or Lisa: from the register bus to colours and collisions.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Denise {
    rules: DeniseRules,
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
    answers: Vec<Answer>,
}

impl Denise {
    /// The chip at power-on. It learns where the beam is from the first strobe.
    pub fn new(chips: Chips) -> Self {
        Self::with_quirks(chips, Quirks::NONE)
    }

    /// A chip that departs from the hardware in these ways.
    pub fn with_quirks(chips: Chips, quirks: Quirks) -> Self {
        let rules = Rules::of(chips, quirks).denise;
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
            answers: Vec::new(),
        }
    }

    #[doc(hidden)]
    pub fn mode(&self) -> &Mode {
        &self.mode
    }

    /// A palette entry, as $RRGGBB.
    pub fn color(&self, entry: u8) -> u32 {
        self.palette.get(entry)
    }

    /// Runs one colour clock. Give it every slot, the idle ones too, and each line's strobe in that line's last slot,
    /// as a [`Source::Refresh`](crate::Source::Refresh) with the strobe's address.
    #[inline]
    pub fn step(&mut self, transfer: &Transfer) -> Output<'_> {
        self.run_slot(transfer, &mut ())
    }

    /// Like [`step`](Self::step), and shows `watch` how each pixel comes about.
    #[doc(hidden)]
    pub fn step_watched(&mut self, transfer: &Transfer, watch: &mut dyn PixelWatch) -> Output<'_> {
        self.run_slot(transfer, watch)
    }

    #[inline(always)]
    fn run_slot(&mut self, transfer: &Transfer, watch: &mut (impl PixelWatch + ?Sized)) -> Output<'_> {
        let mut pixels = [0; TICKS_PER_SLOT];
        self.answers.clear();
        self.intake.accept(transfer, &self.rules, &mut self.pending, &mut self.answers);
        self.draw_slot(&mut pixels, watch);
        Output { pixels, answers: &self.answers }
    }

    /// How a tick begins: writes fall due, and the comparators load the shifters.
    #[inline(always)]
    fn begin_tick(&mut self) {
        while let Some(effect) = self.pending.take_due() {
            self.apply(effect);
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
    fn apply(&mut self, effect: Effect) {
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
            Effect::ReadClxdat { slots_ago, held } => {
                let value = self.collisions.read(held, rules);
                self.answers.push(Answer { reg: Reg::CLXDAT, value, defined: 0xffff, slots_ago });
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
