//! What all wrong transfers of a run have in common.

use super::{Claim, Fetcher, widened};
use crate::BusCycle;
use crate::compare::same_transfer;
use crate::golden::LineTrace;
use model::{Line, Reg};
use std::collections::BTreeSet;

/// Fetches are tried this many slots to either side.
const FURTHEST: i16 = 8;

const FETCHERS: [Fetcher; 2] = [Fetcher::Sprite, Fetcher::Bitplane];

pub struct TransferSurvey {
    lines: Option<[Line; 2]>,
    /// For each fetcher: the distances at which the core has made all its fetches so far, and
    /// whether every wrong slot has one of them.
    moves: [Vec<i16>; 2],
    only: [bool; 2],
    sprites: u8,
    /// By how much addresses are off, while all registers are right.
    distances: Option<BTreeSet<i64>>,
}

fn fetches_for(fetcher: Fetcher, reg: Reg) -> bool {
    match fetcher {
        Fetcher::Sprite => reg.as_sprite().is_some(),
        Fetcher::Bitplane => reg.as_plane_data().is_some(),
    }
}

fn is_fetch(fetcher: Fetcher, cycle: &BusCycle) -> bool {
    cycle.is(BusCycle::DMA) && fetches_for(fetcher, cycle.reg)
}

/// Each fetch of a line, with its slot moved by `distance`.
fn fetches(fetcher: Fetcher, bus: &[BusCycle], distance: i16) -> impl Iterator<Item = (i16, Reg, u32)> {
    let own = (0..).zip(bus).filter(move |(_, cycle)| is_fetch(fetcher, cycle));
    own.map(move |(slot, cycle): (i16, _)| (slot + distance, cycle.reg, cycle.address))
}

impl TransferSurvey {
    pub fn new() -> Self {
        let moves = FETCHERS.map(|_| (-FURTHEST..=FURTHEST).collect());
        Self { lines: None, moves, only: [true; 2], sprites: 0, distances: Some(BTreeSet::new()) }
    }

    pub fn add(&mut self, line: &LineTrace, actual: &[BusCycle]) {
        if line.row.frame < 0 || line.tail {
            return;
        }
        let expected: Vec<BusCycle> = line.bus.iter().map(BusCycle::from).collect();
        for (fetcher, moves) in FETCHERS.into_iter().zip(&mut self.moves) {
            moves.retain(|&distance| fetches(fetcher, &expected, distance).eq(fetches(fetcher, actual, 0)));
        }
        for slot in (0..expected.len().min(actual.len())).filter(|&slot| !same_transfer(&line.bus[slot], &actual[slot]))
        {
            let sides = [expected[slot], actual[slot]];
            self.lines = widened(self.lines, line.row.line);
            for (fetcher, only) in FETCHERS.into_iter().zip(&mut self.only) {
                *only &= sides.iter().any(|side| is_fetch(fetcher, side));
            }
            for (sprite, _) in sides.iter().filter_map(|side| side.reg.as_sprite()) {
                self.sprites |= 1 << sprite;
            }
            match &mut self.distances {
                Some(distances) if sides[0].reg == sides[1].reg && sides.iter().all(|side| side.is(BusCycle::DMA)) => {
                    if distances.len() < 2 {
                        distances.insert(i64::from(sides[1].address) - i64::from(sides[0].address));
                    }
                }
                _ => self.distances = None,
            }
        }
    }

    pub fn claims(&self) -> Vec<Claim> {
        let Some(lines) = self.lines else { return Vec::new() };
        let moved = FETCHERS.into_iter().zip(&self.moves).filter_map(|(fetcher, moves)| match moves[..] {
            [distance] if distance != 0 => Some(Claim::FetchesMoved(fetcher, distance)),
            _ => None,
        });
        let addresses =
            self.distances.as_ref().map(|all| Claim::AddressesOff(all.first().copied().filter(|_| all.len() == 1)));
        let only = match self.only {
            [true, _] if self.sprites != u8::MAX => Some(Claim::OnlyFetchesOfSprites(self.sprites)),
            [true, _] => Some(Claim::OnlyFetches(Fetcher::Sprite)),
            [_, true] => Some(Claim::OnlyFetches(Fetcher::Bitplane)),
            _ => None,
        };
        moved.chain(addresses).chain(only).take(2).chain([Claim::TransfersWithin(lines)]).collect()
    }
}
