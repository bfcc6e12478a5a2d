//! The free memory that AllocMem hands out.

use crate::host::Computer;
use crate::host::memory::{FAST_START, SLOW_START};
use std::ops::Range;

/// Exec's flags for kinds of memory. Slow RAM counts as fast.
pub const PUBLIC: u32 = 1;
pub const CHIP: u32 = 1 << 1;
pub const FAST: u32 = 1 << 2;

/// Where Kickstart 1.3 has the boot block. It uses the chip RAM below for itself.
const FIRST_FREE_CHIP: u32 = 0x1558;

pub const MEMORY_HEADER_BYTES: u32 = 32;

const GRANULE: u32 = 8;

/// What is freed beyond this many pieces is lost, so that no program can make the search slow.
const MAX_PIECES: usize = 1024;

#[derive(Default)]
pub struct Heap {
    /// By address.
    free: Vec<Range<u32>>,
}

pub fn kind_of(address: u32) -> u32 {
    if address < FAST_START { CHIP } else { FAST }
}

impl Heap {
    pub fn new(computer: &Computer) -> Self {
        let chip = FIRST_FREE_CHIP..computer.chip_bytes;
        let fast = FAST_START + MEMORY_HEADER_BYTES..FAST_START + computer.fast_bytes;
        let slow = SLOW_START + MEMORY_HEADER_BYTES..SLOW_START + computer.slow_bytes;
        Self { free: [chip, fast, slow].into_iter().filter(|piece| !piece.is_empty()).collect() }
    }

    /// The free pieces of the kind that `flags` ask for.
    pub fn pieces(&self, flags: u32) -> impl Iterator<Item = &Range<u32>> {
        let wanted = flags & (CHIP | FAST);
        self.free.iter().filter(move |piece| wanted & !kind_of(piece.start) == 0)
    }

    /// Takes slow RAM first, as an A500 would, and chip RAM last.
    pub fn allocate(&mut self, bytes: u32, flags: u32) -> Option<u32> {
        let large_enough = self.pieces(flags).filter(|piece| piece.len() >= bytes as usize);
        let start =
            large_enough.map(|piece| piece.start).min_by_key(|&start| (start < SLOW_START, start < FAST_START))?;
        self.allocate_at(start, bytes)
    }

    pub fn allocate_at(&mut self, address: u32, bytes: u32) -> Option<u32> {
        let taken = whole_granules(address, bytes)?;
        let index = self.free.iter().position(|piece| piece.start <= taken.start && taken.end <= piece.end)?;
        let around = [self.free[index].start..taken.start, taken.end..self.free[index].end];
        let has_room = self.free.len() < MAX_PIECES;
        self.free
            .splice(index..=index, around.into_iter().skip(usize::from(!has_room)).filter(|piece| !piece.is_empty()));
        Some(taken.start)
    }

    pub fn free(&mut self, address: u32, bytes: u32) {
        let Some(freed) = whole_granules(address, bytes).filter(|_| self.free.len() < MAX_PIECES) else { return };
        self.free.insert(self.free.partition_point(|piece| piece.start < freed.start), freed);
        self.free.dedup_by(|next, piece| {
            let joins = next.start <= piece.end && kind_of(next.start) == kind_of(piece.start);
            if joins {
                piece.end = piece.end.max(next.end);
            }
            joins
        });
    }
}

fn whole_granules(address: u32, bytes: u32) -> Option<Range<u32>> {
    let end = address.checked_add(bytes)?.checked_next_multiple_of(GRANULE)?;
    (bytes > 0 && end <= 1 << 24).then_some(address - address % GRANULE..end)
}
