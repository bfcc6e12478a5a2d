//! Speed, and no rule: draws ticks together where nothing can tell them apart.
//!
//! A test holds all of this to drawing every tick on its own.

use super::intake::Effect;
use super::planes::Planes;
use super::sprites::{Sprites, each};
use super::window::{BLANKING_END, Window, blanking_start};
use super::{Denise, Mode, PIXEL, Pixel, PixelWatch};
use crate::regs::bits;
use crate::rules::DeniseRules;
use crate::{Column, TICKS_PER_SLOT};

const SLOT: u16 = TICKS_PER_SLOT as u16;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pace {
    /// Between register effects, nothing can change more often than every `grain` ticks.
    grain: u16,
    /// A sample that only a register write or a comparator can change, and the ticks until the latter.
    still: Option<(Pixel, u16)>,
    /// Draw every tick separately, whatever the grain could be.
    tick_by_tick: bool,
}

impl Default for Pace {
    fn default() -> Self {
        Self { grain: 1, still: None, tick_by_tick: false }
    }
}

impl Denise {
    /// Draws a slot's eight samples.
    #[inline]
    pub(super) fn draw_slot(&mut self, samples: &mut [u32; TICKS_PER_SLOT], watch: &mut (impl PixelWatch + ?Sized)) {
        if self.pending.calm(SLOT) < SLOT || self.pace.still.is_some_and(|(_, ticks)| ticks < SLOT) {
            self.pace.still = None;
        } else if self.pace.still.is_none() {
            self.pace.still = self.stillness();
        }
        let Some((pixel, ticks)) = self.pace.still else {
            return self.draw_grains(samples, watch);
        };
        watch.pixel(&pixel, SLOT, self);
        *samples = [pixel.sample(); TICKS_PER_SLOT];
        self.pace.still = Some((pixel, ticks - SLOT));
        self.count(SLOT);
    }

    #[inline]
    fn draw_grains(&mut self, samples: &mut [u32; TICKS_PER_SLOT], watch: &mut (impl PixelWatch + ?Sized)) {
        let mut tick = 0;
        while tick < SLOT {
            self.begin_tick();
            let ticks = self.pending.calm(self.pace.grain - (tick & (self.pace.grain - 1)));
            let pixel = self.compose(ticks);
            watch.pixel(&pixel, ticks, self);
            match &mut samples[usize::from(tick)..][..usize::from(ticks)] {
                whole @ [_, _, _, _] => whole.copy_from_slice(&[pixel.sample(); 4]),
                part => part.fill(pixel.sample()),
            }
            self.end_ticks(ticks);
            tick += ticks;
        }
    }

    /// With every shifter empty, the picture stands still until a comparator next matches.
    #[inline]
    fn stillness(&mut self) -> Option<(Pixel, u16)> {
        let is_busy = !self.planes.is_empty() || self.sprites.shifting != 0 || self.mode.pairing.is_some();
        if is_busy || self.pace.tick_by_tick {
            return None;
        }
        let ticks = self.window.calm(self.x, &self.rules).min(self.sprites.calm(self.compared_x));
        (ticks >= SLOT).then(|| (self.compose(PIXEL), ticks))
    }

    /// Chooses the grain anew if `effect` may have changed it: the largest of 4, 2 and 1 ticks that
    /// divides every pixel width and every fine position.
    #[inline]
    pub(super) fn note_change(&mut self, effect: Effect) {
        if matches!(effect, Effect::Control(..) | Effect::Window(..) | Effect::Scroll(_) | Effect::SpritePosition(..)) {
            let widths = self.mode.resolution.ticks() | self.mode.sprite_resolution.ticks();
            let offsets =
                self.window.fine_ticks(&self.rules) | self.sprites.fine_ticks() | self.planes.fine_ticks(&self.mode);
            self.pace.grain = 1 << (widths | offsets | u16::from(self.pace.tick_by_tick)).trailing_zeros();
        }
    }

    #[doc(hidden)]
    pub fn draw_tick_by_tick(&mut self) {
        self.pace.tick_by_tick = true;
    }
}

// Each `calm` is the ticks from `x` until something may next match. Each `fine_ticks` is the ticks
// within a lores pixel at which something may change, ORed together.

impl Window {
    fn calm(&self, x: Column, rules: &DeniseRules) -> u16 {
        if self.at_left_edge || self.at_right_edge || rules.has_own_edges() || rules.early_border.is_some() {
            return 0;
        }
        let black_end = Column(BLANKING_END.column().0 + PIXEL * rules.black_after_blanking);
        let fixed = [blanking_start(rules.chipset).column(), BLANKING_END.column(), black_end];
        let until = |edge: Column| edge.0.wrapping_sub(x.0) % 2048;
        // What happens at the window's start or stop begins up to a lores pixel before.
        let moving = [self.start, self.stop].map(|edge| until(edge).saturating_sub(PIXEL));
        fixed.map(until).into_iter().chain(moving).fold(u16::MAX, u16::min)
    }

    fn fine_ticks(&self, rules: &DeniseRules) -> u16 {
        self.start.tick() | self.stop.tick() | rules.blank_lead | u16::from(rules.has_own_edges())
    }
}

impl Sprites {
    /// With or without SSCAN2.
    fn calm(&self, x: Column) -> u16 {
        each(self.armed).map(|n| self.positions[n].wrapping_sub(x.0) % 1024).fold(u16::MAX, u16::min)
    }

    fn fine_ticks(&self) -> u16 {
        (0..8).fold(0, |all, n| all | self.positions[n] | self.sprites[n].phase) & 3
    }
}

impl Planes {
    /// True if nothing is waiting and every shifter has run empty.
    #[inline]
    fn is_empty(&self) -> bool {
        self.groups.iter().all(|group| !group.waiting && group.next == group.end) && self.previous == 0
    }

    fn fine_ticks(&self, mode: &Mode) -> u16 {
        let written = bits(self.bplcon1, 9, 8)
            | bits(self.bplcon1, 13, 12)
            | u16::from(mode.playfield_lags)
            | mode.playfield_offset as u16;
        self.groups.iter().fold(written, |all, group| all | group.delay | group.phase) & 3
    }
}
