//! Nothing outside Agnus marks slot 0. So each family of slots is measured, and most of them make the grid.

use crate::BusCycle;
use model::Reg;
use serde::{Deserialize, Serialize};

/// The families that vote. Of two grids with as many votes, the earlier family's counts.
pub const FAMILIES: [&str; 4] = ["the Copper", "bitplanes", "sprites", "refresh"];

/// The half slot in which the chip decides on HSYNC. No source says how much later the pin follows.
const HSYNC_START: i16 = 28;
const LONGEST_SYNC_DELAY: i16 = 3;

const LINE: isize = 227;

/// How the parts of an Agnus stand to its grid. It forgives only the CPU's timing and a short delay of sync.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grid {
    /// It takes the CPU's access in the slot that grants it, and not in the first half of the next.
    pub has_cpu_in_slot: bool,
    /// By how many slots each family is late.
    pub offsets: [i16; 4],
    /// The half slot of a line in which HSYNC begins.
    pub hsync: Option<i16>,
    /// How far VHPOSR's H is ahead of the slot that reads it, and the H at which its V changes.
    pub read_back: Option<(i16, u16)>,
}

impl Grid {
    /// Ticks from the start of HSYNC to the output of X $081, where the standard window opens.
    pub fn picture_after_sync(&self, latency: u16) -> Option<i32> {
        Some(4 * (0x81 - i32::from(self.hsync?)) + i32::from(latency))
    }

    /// The half slots by which its sync is sooner than the latest that is forgiven.
    pub fn sync_slack(&self) -> u32 {
        let delay = self.hsync.map_or(0, |start| start - HSYNC_START);
        (LONGEST_SYNC_DELAY - delay.clamp(0, LONGEST_SYNC_DELAY)) as u32
    }
}

/// The lead that most families have, and each one's distance from it.
pub(super) fn vote(leads: [Option<usize>; 4]) -> (usize, [i16; 4]) {
    let votes = |lead: &usize| leads.iter().filter(|other| **other == Some(*lead)).count();
    let lead = leads.into_iter().flatten().rev().max_by_key(votes).unwrap_or(0);
    (lead, leads.map(|own| own.map_or(0, |own| (own as isize - lead as isize).clamp(-999, 999) as i16)))
}

/// The time of slot 0 by the four refresh slots around it, if they are within a few slots of `guess`.
pub(super) fn line_start_by_refresh(bus: &[BusCycle], guess: usize) -> Option<usize> {
    let is_refresh = |time: usize| {
        bus.get(time).is_some_and(|cycle| cycle.is(BusCycle::DMA) && (cycle.reg == Reg::NOOP || cycle.reg.is_strobe()))
    };
    let fits = |&start: &usize| {
        [-3, -1, 1, 3, 5, 7].map(|slot| is_refresh(start.saturating_add_signed(slot)))
            == [false, true, true, true, true, false]
    };
    (guess.saturating_sub(4)..guess + 5).find(fits)
}

pub(super) fn hsync(bus: &[BusCycle], line_start: usize) -> Option<i16> {
    let halves = Vec::from_iter(
        bus.iter().skip(line_start).take(LINE as usize).flat_map(|cycle| [cycle.pins() & 1, cycle.pins() >> 3 & 1]),
    );
    halves.windows(2).position(|pair| pair == [0, 1]).map(|before| before as i16 + 1)
}

/// From slots in which VHPOSR was read whenever the bus was free. `first_slot` is the place of the first in a PAL line.
pub(super) fn read_back(bus: &[BusCycle], first_slot: isize) -> Option<(i16, u16)> {
    let reads = Vec::from_iter(
        (first_slot..)
            .zip(bus)
            .filter(|(_, cycle)| cycle.is(BusCycle::READ))
            .map(|(slot, cycle)| (slot, cycle.value())),
    );
    let &(slot, word) = reads.first()?;
    let lead = ((word & 0xff) as isize - slot + LINE / 2).rem_euclid(LINE) - LINE / 2;
    let change = reads.iter().find(|(_, later)| later >> 8 != word >> 8)?;
    Some((lead as i16, change.1 & 0xff))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_majority_makes_the_grid() {
        assert_eq!(vote([Some(9), Some(7), Some(7), Some(7)]), (7, [2, 0, 0, 0]));
        assert_eq!(vote([Some(9), Some(7), None, None]), (9, [0, -2, 0, 0]));
    }
}
