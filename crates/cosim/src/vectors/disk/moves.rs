//! Turns a frame's timed writes into Copper moves, since no program can time a CPU to the slot on every machine.

use crate::golden::{Expected, LineTrace, ModelRun, Stimulus};
use model::{Line, Reg, Source};

/// A MOVE writes so many slots after the one before it, or after the slot that a WAIT names.
const AFTER_MOVE: u16 = 4;
const AFTER_WAIT: u16 = 2;
/// A WAIT between two MOVEs holds the second up for at least this long.
const SHORTEST_WAIT: u16 = 12;
const LAST_SLOT: u16 = 0xe2;

/// The Copper writes only in even slots.
#[derive(Clone, Copy)]
pub enum Rounding {
    Sooner,
    Later,
}

/// A list that makes the CPU's writes and those of the frame's own list.
pub fn copper_list(frame: &Stimulus, rounding: Rounding) -> Vec<u16> {
    let mut list = Vec::new();
    let mut last = (Line(0), 0);
    let mut model = ModelRun::bus_only(frame);
    let mut line = LineTrace::default();
    while model.run_line(&mut line) && !line.tail {
        let number = line.row.line;
        if number == Line(256) && line.row.frame >= 0 && last < (Line(255), 0xdc) {
            list.extend([0xffdf, 0xfffe]);
        }
        for (slot, transfer) in (0u16..).zip(&line.bus).filter(|_| line.row.frame >= 0) {
            let steers = (Reg::COP1LCH..=Reg::COPINS).contains(&transfer.reg) || transfer.reg == Reg::COPCON;
            if !matches!(transfer.source, Source::Copper | Source::CpuWrite) || steers {
                continue;
            }
            let slot = match rounding {
                Rounding::Sooner => slot & !1,
                Rounding::Later => slot.next_multiple_of(2),
            };
            let gap = if number == last.0 { slot.saturating_sub(last.1) } else { u16::MAX };
            if gap >= SHORTEST_WAIT {
                list.extend([number.0 << 8 | slot.min(LAST_SLOT).saturating_sub(AFTER_WAIT) | 1, 0xfffe]);
            } else if gap >= 2 * AFTER_MOVE {
                list.extend([Reg::NOOP.0, 0]);
            }
            list.extend([transfer.reg.0, transfer.value()]);
            last = (number, slot);
        }
    }
    list.extend([0xffff, 0xfffe]);
    list
}
