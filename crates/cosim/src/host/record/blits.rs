//! The blits of a clip. Each is kept in two forms: as the accesses that make a blitter do it, and as its results.
//!
//! It can run only if it lies within the clip, the sources agree on it, and the blitter of a run has the registers that
//! the host's had. Otherwise its results reach chip RAM as stores.

use super::stale::Stale;
use super::{Place, timed};
use crate::golden::{Registers, Store, Timed};
use model::agnus::Agnus;
use model::{Access, Reg, Slot};

/// The last slot that every line has.
const LAST_SLOT: Slot = Slot(226);

pub fn is_start(reg: Reg) -> bool {
    matches!(reg, Reg::BLTSIZE | Reg::BLTSIZH)
}

/// The time from the write of a size until the blitter is idle again.
#[derive(Default)]
pub struct Blit {
    pub can_run: bool,
    /// Each with the slot from which the CPU wanted the bus, and the one that it got.
    accesses: Vec<(Access, [Place; 2])>,
    waiting_since: Option<Place>,
    pub stores: Vec<Store>,
    /// Where the Copper's MOVEs to the size are among its fetches.
    pub copper_starts: Vec<usize>,
    changes: Stale,
}

impl Blit {
    pub fn cpu_waits(&mut self, place: Place) {
        self.waiting_since.get_or_insert(place);
    }

    pub fn cpu_gets(&mut self, access: Access, place: Place) {
        self.accesses.push((access, [self.waiting_since.take().unwrap_or(place), place]));
    }

    /// Every access, from when the CPU wanted the bus. The blitter then yields the same slots as the host's did.
    pub fn contest(&self) -> impl Iterator<Item = Timed> {
        self.accesses.iter().map(|&(access, [(row, slot), _])| timed(access, (row, slot.min(LAST_SLOT))))
    }

    /// The accesses that matter with the blitter idle.
    pub fn beside_stores(&self) -> impl Iterator<Item = Timed> {
        let kept = self.accesses.iter().filter(|(access, _)| *access != Access::ELSEWHERE && !is_start(access.reg));
        kept.map(|&(access, [_, granted])| timed(access, granted))
    }
}

#[derive(Default)]
pub struct BlitLog {
    pub current: Option<Blit>,
    /// Against the last writes, and so against the next clip's preamble.
    changed: Stale,
    /// Against a blitter that has run through this clip.
    stale: Stale,
}

impl BlitLog {
    /// After a write to the blitter, which `registers` and `agnus` have had.
    pub fn follow_write(&mut self, reg: Reg, registers: &Registers, agnus: &Agnus) {
        let [con0, con1] = [Reg::BLTCON0, Reg::BLTCON1].map(|reg| registers.get(reg));
        self.changed.write(reg, con1);
        self.stale.write(reg, con1);
        if is_start(reg) && agnus.is_blitting() {
            let blit = self.current.get_or_insert_with(|| Blit { can_run: true, ..Blit::default() });
            blit.can_run &= !self.stale.spoils(con0, con1);
            blit.changes = blit.changes.and(Stale::after(con0, con1));
        }
        if let Some(blit) = &mut self.current
            && agnus.doubts_blitter_write
        {
            blit.can_run = false;
            blit.changes = Stale::after_any();
        }
    }

    /// Once the blitter is idle: the blit that has just ended, if any.
    #[inline]
    pub fn end(&mut self) -> Option<Blit> {
        let blit = self.current.take()?;
        self.changed = self.changed.and(blit.changes);
        if blit.can_run {
            self.stale.start();
        } else {
            self.stale = self.stale.and(blit.changes);
        }
        Some(blit)
    }

    /// Between two clips: the part so far of a blit that is under way. Neither part can run.
    pub fn cut(&mut self) -> Option<Blit> {
        self.stale = self.changed.and(Stale::INSIDE_B);
        let blit = self.current.as_mut()?;
        let rest = Blit { changes: blit.changes, ..Blit::default() };
        Some(Blit { can_run: false, ..std::mem::replace(blit, rest) })
    }
}
