//! Blanking, the horizontal window, and the border latch that BPL1DAT clears.

use super::PIXEL;
use crate::fields::WindowRegs;
use crate::rules::{DeniseRules, Zones};
use crate::{Chipset, Column, Reg, X};
use std::ops::RangeInclusive;

/// The first pixel after horizontal blanking.
pub const BLANKING_END: X = X(0x5c);

const COLOUR_BURST: RangeInclusive<X> = X(0x40)..=X(0x51);

/// The first pixel of horizontal blanking.
pub fn blanking_start(chipset: Chipset) -> X {
    X(if chipset.has_ecs() { 0x0f } else { 0x0e })
}

/// The border latch, as each of its three users sees it. Their delays may differ.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Latch {
    Sprites,
    Playfield,
    Blank,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Latches {
    All,
    One(Latch),
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Window {
    regs: WindowRegs,
    pub(super) start: Column,
    pub(super) stop: Column,
    /// A flip-flop: if its stop never matches, it stays open into later lines.
    open: bool,
    /// The same flip-flop, for a blanked border.
    open_for_blank: bool,
    open_for_sprites: bool,
    pub(super) open_for_bplam: bool,
    /// In the lores pixel before the window, and in the one after it.
    pub(super) at_left_edge: bool,
    pub(super) at_right_edge: bool,
    /// For each [`Latch`]: BPL1DAT has been written since blanking began.
    released: [bool; 3],
    horizontal_blank: bool,
    pub vertical_blank: bool,
}

impl Window {
    pub fn write(&mut self, reg: Reg, value: u16, rules: &DeniseRules) {
        self.regs.write(reg, value, rules.diwhigh_per_edge);
        let (start, stop) = self.regs.columns(rules.fine_window);
        self.start = start.moved(rules.window_edges[0]);
        self.stop = stop.moved(rules.window_edges[1]);
    }

    pub fn release(&mut self, latches: Latches, x: Column, rules: &DeniseRules) {
        match latches {
            _ if rules.deaf_in_burst && COLOUR_BURST.contains(&x.x()) => {}
            Latches::All => self.released = [true; 3],
            Latches::One(latch) => self.released[latch as usize] = true,
        }
    }

    #[inline]
    pub fn compare(&mut self, x: Column, rules: &DeniseRules) {
        let was_open = self.open;
        self.open = self.flip_flop(was_open, x, rules);
        self.open_for_blank = self.flip_flop(self.open_for_blank, Column(x.0 + rules.blank_lead), rules);
        (self.open_for_sprites, self.open_for_bplam) = if rules.has_own_edges() {
            (
                self.moved_flip_flop(self.open_for_sprites, x, rules.sprite_edges),
                self.moved_flip_flop(self.open_for_bplam, x, rules.bplam_edges),
            )
        } else {
            (self.open, self.open)
        };
        if x.tick() == 0 {
            self.at_left_edge = !self.open && self.flip_flop(false, Column(x.0 + PIXEL), rules);
            self.at_right_edge = was_open && !self.open;
        }
        if x == blanking_start(rules.chipset).column() {
            self.horizontal_blank = true;
            self.released = [false; 3];
        } else if x == BLANKING_END.column() {
            self.horizontal_blank = false;
        } else if rules.early_border.map(X::column) == Some(x) {
            self.released = [false; 3];
        }
    }

    /// The start pixel is inside the window, and the stop pixel outside.
    #[inline]
    fn flip_flop(&self, was_open: bool, x: Column, rules: &DeniseRules) -> bool {
        if x == self.stop { x == self.start && rules.empty_window_opens } else { x == self.start || was_open }
    }

    fn moved_flip_flop(&self, was_open: bool, x: Column, [start, stop]: [i16; 2]) -> bool {
        x != self.stop.moved(stop) && (was_open || x == self.start.moved(start))
    }

    /// The zones that the beam is in.
    #[inline]
    pub fn place(&self, latch: Latch) -> Zones {
        let released = self.released[latch as usize];
        let is_open = if matches!(latch, Latch::Sprites) { self.open_for_sprites } else { self.open };
        let zone = match (self.horizontal_blank || self.vertical_blank, is_open, released) {
            (true, _, _) => Zones::BLANKING,
            (false, true, true) => Zones::WINDOW,
            (false, true, false) => Zones::EMPTY_WINDOW,
            (false, false, false) => Zones::BORDER,
            (false, false, true) => {
                Zones::BORDER
                    | Zones::LEFT_EDGE.only_if(self.at_left_edge)
                    | Zones::RIGHT_EDGE.only_if(self.at_right_edge)
            }
        };
        zone | Zones::AFTER_BPL1DAT.only_if(released)
    }

    /// True where the output is black, whatever is drawn.
    #[inline]
    pub fn is_black(&self, x: Column, border_blank: bool, rules: &DeniseRules) -> bool {
        let is_inside = || {
            self.open_for_blank
                && self.released[Latch::Blank as usize]
                && !self.horizontal_blank
                && !self.vertical_blank
        };
        (border_blank && !is_inside()) || x.x().0.wrapping_sub(BLANKING_END.0) < rules.black_after_blanking
    }
}
