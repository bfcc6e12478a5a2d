//! Looks for the quirks with which the model does exactly what the core did.

use super::compare::{Comparator, Difference, mix};
use super::trial::{Expected, Seen, Tape, Trial};
use crate::model::{Chips, Home, LineTrace, Quirk, Quirks};
use crate::sim::Wire;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// At most this many quirks are changed together to get past one difference.
const TOGETHER: usize = 3;
/// More than two are combined only among the first this many that change the failing line.
const RELEVANT: usize = 12;
/// Steps after which the search gives up.
const STEPS: usize = 48;

pub struct Search<'a, T> {
    pub trial: &'a T,
    pub tape: &'a Tape,
    /// The quirks that may be tried.
    pub candidates: Quirks,
    /// Quirks that fail no core. Of two explanations, the one that needs fewer others is taken.
    pub allowed: Quirks,
}

/// Where the model first gets the tape wrong. Further is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Reach {
    /// The line's ordinal in the run, and the place in the order in which a line is compared.
    Until(u32, Place),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Place {
    Slot(u16),
    Sample(usize),
    Read(u16),
}

fn digest(line: &LineTrace) -> u64 {
    let bus = line.bus.iter().map(|transfer| u64::from(transfer.reg.0) << 32 | u64::from(transfer.address));
    bus.chain(line.pixels.iter().map(|&pixel| pixel.into()))
        .chain(line.reads.iter().map(|read| read.value.into()))
        .fold(0, mix)
}

/// Every way of toggling `count` of `choices` in `quirks`.
fn toggles(quirks: Quirks, choices: &[Quirk], count: usize) -> Vec<Quirks> {
    if count == 0 {
        return vec![quirks];
    }
    let with_first = |(n, &first): (usize, &Quirk)| toggles(quirks.toggled(first), &choices[n + 1..], count - 1);
    choices.iter().enumerate().flat_map(with_first).collect()
}

impl<T: Trial> Search<'_, T> {
    fn comparator(&self) -> Comparator {
        Comparator::new(self.trial.chips().rgb_mask())
    }

    /// How far the model with these quirks gets, and a hash of the line that it fails on.
    fn attempt(&self, quirks: Quirks) -> (Reach, u64) {
        let (mut comparator, mut found) = (self.comparator(), (Reach::End, 0));
        self.tape.play(self.trial.model(quirks), |ordinal, line, seen| {
            comparator.line(line, seen);
            let Some((_, _, difference)) = comparator.found.first else { return true };
            let place = match difference {
                Difference::Transfer { slot, .. } | Difference::LineLength { slot } => Place::Slot(slot.0),
                Difference::Pixel { index, .. } => Place::Sample(index),
                Difference::Read { expected, .. } => Place::Read(expected.slot.0),
            };
            found = (Reach::Until(ordinal, place), digest(line));
            false
        });
        found
    }

    fn reach(&self, quirks: Quirks) -> Reach {
        self.attempt(quirks).0
    }

    /// The quirks that reproduce most of the tape, from `start`, and whether that is all of it.
    /// No quirk in a whole explanation can be left out.
    pub fn explain(&self, start: Quirks) -> (Quirks, bool) {
        let (reach, mut quirks) = self.extend(start, &mut BTreeSet::new());
        if reach != Reach::End {
            return (quirks, false);
        }
        let worst_first: Vec<Quirk> =
            quirks.without(self.allowed).iter().chain(quirks.within(self.allowed).iter()).collect();
        for quirk in worst_first {
            let fewer = quirks.without(quirk.into());
            if self.reach(fewer) == Reach::End {
                quirks = fewer;
            }
        }
        (quirks, true)
    }

    /// Tries the fewest changes that get past the first difference, best first.
    fn extend(&self, quirks: Quirks, visited: &mut BTreeSet<Quirks>) -> (Reach, Quirks) {
        let own = self.attempt(quirks);
        let mut best = (own.0, quirks);
        if own.0 == Reach::End || visited.len() == STEPS || !visited.insert(quirks) {
            return best;
        }
        // A line's bus is compared first. Only Agnus can mend that, and only Denise the rest.
        let bystander = if matches!(own.0, Reach::Until(_, Place::Slot(_))) { Home::Denise } else { Home::Agnus };
        let candidates = self.candidates.iter().filter(|quirk| quirk.home() != bystander);
        let attempts = candidates.map(|quirk| (quirk, self.attempt(quirks.toggled(quirk))));
        let (relevant, singles): (Vec<Quirk>, Vec<Reach>) =
            attempts.filter(|&(_, other)| other != own).map(|(quirk, (reach, _))| (quirk, reach)).unzip();
        for count in 1..=TOGETHER {
            let choices = if count > 2 { &relevant[..relevant.len().min(RELEVANT)] } else { &relevant };
            let sets = toggles(quirks, choices, count);
            let reaches = if count == 1 { singles.clone() } else { sets.iter().map(|&set| self.reach(set)).collect() };
            let mut better: Vec<(Reach, Quirks)> =
                reaches.into_iter().zip(sets).filter(|&(reach, _)| reach > own.0).collect();
            better.sort_by_key(|&(reach, set)| (Reverse(reach), set.without(self.allowed).iter().count()));
            for (_, set) in better {
                let found = self.extend(set, visited);
                if found.0 == Reach::End {
                    return found;
                } else if found.0 > best.0 {
                    best = found;
                }
            }
        }
        best
    }

    /// How much of the tape the model with these quirks gets wrong, counted up to `limit`.
    fn errors(&self, quirks: Quirks, limit: u64) -> u64 {
        let mut comparator = self.comparator();
        self.tape.play(self.trial.model(quirks), |_, line, seen| {
            comparator.line(line, seen) || comparator.found.total() <= limit
        });
        comparator.found.total()
    }

    /// Where nothing reproduces the core: `start`, with each of `choices` on only if that brings
    /// the model closer.
    pub fn closest(&self, start: Quirks, choices: Quirks) -> Quirks {
        let mut best = (self.errors(start, u64::MAX), start);
        for quirk in choices.iter() {
            let errors = self.errors(best.1.toggled(quirk), best.0);
            if errors < best.0 || (errors == best.0 && best.1.has(quirk)) {
                best = (errors, best.1.toggled(quirk));
            }
        }
        best.1
    }
}

/// What a core would be seen to do that did exactly this.
pub fn as_seen(line: &LineTrace) -> Seen<'_> {
    Seen {
        pixels: line.pixels.as_slice().into(),
        bus: line.bus.iter().map(Wire::from).collect(),
        reads: line.reads.iter().map(|read| (read.reg, read.value)).collect(),
    }
}

/// True if two variants of the model differ in anything that a run compares.
pub fn can_tell_apart(models: [impl Expected; 2], chips: Chips) -> bool {
    let mut models = models.map(|model| (model, LineTrace::default()));
    let mut comparator = Comparator::new(chips.rgb_mask());
    while models.iter_mut().all(|(model, line)| model.run_line(line, &mut ())) {
        let [(_, line), (_, other)] = &models;
        if line.bus.len() != other.bus.len() || !comparator.line(line, &as_seen(other)) {
            return true;
        }
    }
    false
}
