//! Blanking, the horizontal window, and the border latch that BPL1DAT clears.

use super::Mode;
use crate::model::fields::WindowRegs;
use crate::model::{Chipset, Column, Quirk, Reg, X};

/// The first pixel after horizontal blanking.
pub const BLANKING_END: X = X(0x5c);

/// The same under [`Quirk::LateBlanking`].
pub const LATE_BLANKING_END: X = X(0x5e);

/// The first pixel of horizontal blanking.
pub fn blanking_start(chipset: Chipset) -> X {
    X(if chipset.has_ecs() { 0x0f } else { 0x0e })
}

#[derive(Clone, Debug, Default)]
pub struct Window {
    regs: WindowRegs,
    start: Column,
    stop: Column,
    /// A flip-flop: if its stop never matches, it stays open into later lines.
    pub open: bool,
    /// Set as blanking begins, and cleared by a BPL1DAT write from any source.
    pub released: bool,
    horizontal_blank: bool,
    pub vertical_blank: bool,
}

impl Window {
    pub fn write(&mut self, reg: Reg, value: u16, mode: &Mode) {
        self.regs.write(reg, value, mode.has(Quirk::DiwhighPerEdge));
        (self.start, self.stop) = self.regs.columns(mode.chipset.is_aga() && !mode.has(Quirk::CoarseWindow));
    }

    /// The OCS Denise ignores BPL1DAT during the colour burst.
    pub fn end_border(&mut self, x: Column, mode: &Mode) {
        let in_burst = (X(0x40)..=X(0x51)).contains(&x.x());
        self.released |= !in_burst || mode.chipset.has_ecs() || mode.has(Quirk::BurstIgnored);
    }

    /// The start pixel is inside the window, and the stop pixel outside.
    #[inline]
    pub fn compare(&mut self, x: Column, mode: &Mode) {
        if x == self.stop {
            self.open = x == self.start && mode.has(Quirk::EmptyWindowOpens);
        } else if x == self.start {
            self.open = true;
        }
        if x == blanking_start(mode.chipset).column() {
            (self.horizontal_blank, self.released) = (true, false);
        } else if x == BLANKING_END.column() {
            self.horizontal_blank = false;
        }
    }

    /// Ticks from `x` until anything here next matches.
    pub fn calm(&self, x: Column, mode: &Mode) -> u16 {
        let edges = [blanking_start(mode.chipset), BLANKING_END, LATE_BLANKING_END].map(X::column);
        [self.start, self.stop]
            .into_iter()
            .chain(edges)
            .map(|edge| edge.0.wrapping_sub(x.0) % 2048)
            .fold(u16::MAX, u16::min)
    }

    #[inline]
    pub fn is_blanked(&self) -> bool {
        self.horizontal_blank | self.vertical_blank
    }

    /// The ticks within a lores pixel at which the window may change, ORed together.
    pub fn fine_ticks(&self) -> u16 {
        self.start.tick() | self.stop.tick()
    }
}
