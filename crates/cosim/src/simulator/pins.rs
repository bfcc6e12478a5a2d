//! What Denise's pins carry.

use crate::golden::LineTrace;
use crate::{BusCycle, Convention, Timing};
use model::{Chips, Reg, Source, TICKS_PER_SLOT};

/// The tick of a line at which the model's horizontal blanking has begun on every chipset: X = $0f.
const BLANKING_TICK: u16 = 4 * 0x0f;

/// Makes what Denise's pins carry out of a bus.
#[derive(Clone, Debug)]
pub struct PinDriver {
    pub(super) convention: Convention,
    pub(super) timing: Timing,
    restarts_on_strequ: bool,
    /// The slot of the next line that gets the strobe.
    strobe_due: Option<usize>,
    was_blanked: bool,
}

impl PinDriver {
    pub fn new(convention: Convention, timing: Timing, chips: Chips) -> Self {
        Self { convention, timing, restarts_on_strequ: chips.denise.has_ecs(), strobe_due: None, was_blanked: false }
    }

    /// Adds the model's bus for one line.
    pub fn add_model_bus(&mut self, line: &LineTrace, cycles: &mut Vec<BusCycle>) {
        let first = cycles.len();
        cycles.extend(line.bus.iter().map(BusCycle::from));
        let cycles = &mut cycles[first..];
        if self.convention == Convention::Minimig {
            let strobe = line
                .bus
                .last()
                .map(|last| last.reg)
                .filter(|reg| reg.is_strobe() && (*reg != Reg::STREQU || self.restarts_on_strequ));
            let next = strobe.map(|_| cycles.len().saturating_add_signed(self.timing.strobe.into()));
            let due = std::mem::replace(&mut self.strobe_due, next.and_then(|at| at.checked_sub(cycles.len())));
            for at in due.into_iter().chain(next) {
                if let Some(cycle) = cycles.get_mut(at) {
                    cycle.flags |= BusCycle::STROBE;
                }
            }
            for at in [1, cycles.len() - 1].into_iter().filter(|&at| line.bus[at].source == Source::Refresh) {
                cycles[at].reg = Reg::NOOP;
            }
        }
        self.blank(line, cycles);
    }

    /// Makes Denise's pins follow the levels of the board's wiring, alone or on top of the bench's own blanking.
    pub fn follow_board(cycles: &mut [BusCycle], is_alone: bool) {
        for cycle in cycles {
            for (own, board) in [(BusCycle::HBLANK, BusCycle::BOARD_HBLANK), (BusCycle::VBLANK, BusCycle::BOARD_VBLANK)]
            {
                if cycle.is(own) {
                    cycle.flags = if is_alone { cycle.flags ^ board } else { cycle.flags & !board };
                }
            }
        }
    }

    /// Blanking is not compared, so the bench supplies it: a short pulse that resets the core's
    /// border latch, placed where it hides nothing even if the core blanks its output undelayed.
    pub fn blank(&mut self, line: &LineTrace, cycles: &mut [BusCycle]) {
        let start = usize::from(BLANKING_TICK + self.timing.latency).div_ceil(TICKS_PER_SLOT);
        cycles[start].flags |= BusCycle::HBLANK;
        let (before, after) = cycles.split_at_mut(start);
        for (stretch, blanked) in [(before, self.was_blanked), (after, line.vertical_blank)] {
            if blanked {
                for cycle in stretch.iter_mut() {
                    cycle.flags |= BusCycle::VBLANK;
                }
            }
        }
        self.was_blanked = line.vertical_blank;
    }
}
