//! Looks for the quirks with which the model does exactly what the core did.

use super::attempts::{Attempt, Place, Reach};
use super::compare::{Comparator, Difference, mix};
use super::sides::{Expected, Recorded, Repeatable, Seen};
use crate::model::{Chips, Home, LineTrace, Quirk, Quirks};
use crate::sim::Wire;
use std::cmp::Reverse;
use std::collections::BTreeSet;

/// An explanation may have this many fitted values. With more, anything could be explained.
const GUESSES: usize = 3;
/// More than two are combined only among the first this many that change the failing line.
const RELEVANT: usize = 12;
/// Steps after which the search gives up.
const STEPS: usize = 48;
/// Only so many of them may start from a fitted value. Some value nearly always gets a little further, and
/// leads nowhere.
const GUESSED_STEPS: usize = 5;

/// The ways of getting past one difference, cheapest first.
enum Round {
    Singles,
    Pairs,
    Triples,
    /// A quirk that changes the failing line, with one that does so only beside it.
    HiddenPartners,
}

pub struct Search<'a, T> {
    pub run: &'a T,
    pub recorded: &'a Recorded,
    /// The quirks that may be tried.
    pub candidates: Quirks,
    /// Quirks that fail no core. Of two explanations, the one that needs fewer others is taken.
    pub allowed: Quirks,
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

impl<T: Repeatable> Search<'_, T> {
    fn comparator(&self) -> Comparator {
        Comparator::new(self.run.chips().rgb_mask())
    }

    fn attempt(&self, quirks: Quirks) -> Attempt {
        self.recorded.attempts.get_or_make(quirks, || self.run_model(quirks))
    }

    fn run_model(&self, quirks: Quirks) -> Attempt {
        let (mut comparator, mut found) = (self.comparator(), (Reach::End, 0));
        self.recorded.play(self.run.model(quirks), |ordinal, line, seen| {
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

    /// The quirks that reproduce most of the record, from `start`, and whether that is all of it.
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
        let guessed_steps = visited.iter().filter(|&&set| self.guesses(set) > 0).count();
        let is_spent = visited.len() == STEPS || (self.guesses(quirks) > 0 && guessed_steps == GUESSED_STEPS);
        if own.0 == Reach::End || is_spent || !visited.insert(quirks) {
            return best;
        }
        // A line's bus is compared first. Only Agnus can mend that, and only Denise the rest.
        let bystander = if matches!(own.0, Reach::Until(_, Place::Slot(_))) { Home::Denise } else { Home::Agnus };
        let candidates: Vec<Quirk> = self.candidates.iter().filter(|quirk| quirk.home() != bystander).collect();
        if let Some(whole) = self.one_step_explanation(&candidates, quirks) {
            return (Reach::End, whole);
        }
        let singles = self.relevant(&candidates, quirks, own);
        let named: Vec<Quirk> =
            singles.iter().map(|&(quirk, _)| quirk).filter(|&quirk| !self.is_guess(quirk)).collect();
        let few = &named[..named.len().min(RELEVANT)];
        let with_reach = |sets: Vec<Quirks>| sets.into_iter().map(|set| (self.reach(set), set)).collect();
        for round in [Round::Singles, Round::Pairs, Round::Triples, Round::HiddenPartners] {
            let mut better: Vec<(Reach, Quirks)> = match round {
                Round::Singles => singles.iter().map(|&(quirk, reach)| (reach, quirks.toggled(quirk))).collect(),
                Round::Pairs => with_reach(toggles(quirks, &named, 2)),
                Round::Triples => with_reach(toggles(quirks, few, 3)),
                Round::HiddenPartners if best.0 > own.0 => break,
                Round::HiddenPartners => {
                    let hidden = candidates.iter().filter(|&&quirk| !named.contains(&quirk) && !self.is_guess(quirk));
                    let pairs = hidden.flat_map(|&partner| few.iter().map(move |&quirk| (quirk, partner)));
                    with_reach(pairs.map(|(quirk, partner)| quirks.toggled(quirk).toggled(partner)).collect())
                }
            };
            better.retain(|&(reach, set)| reach > own.0 && self.guesses(set) <= GUESSES);
            better.sort_by_key(|&(reach, set)| (Reverse(reach), self.cost(set)));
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

    /// The cheapest change of one named quirk that reproduces the whole record. The dearer ones need no run then.
    fn one_step_explanation(&self, candidates: &[Quirk], quirks: Quirks) -> Option<Quirks> {
        let named = candidates.iter().filter(|&&quirk| !self.is_guess(quirk) || quirks.has(quirk));
        let mut sets: Vec<Quirks> = named.map(|&quirk| quirks.toggled(quirk)).collect();
        sets.sort_by_cached_key(|&set| self.cost(set));
        sets.into_iter().find(|&set| self.guesses(set) <= GUESSES && self.reach(set) == Reach::End)
    }

    /// Of two explanations, the one that costs less is taken.
    fn cost(&self, quirks: Quirks) -> (usize, usize) {
        (self.guesses(quirks), quirks.without(self.allowed).iter().count())
    }

    /// A fitted value that nobody has accepted.
    fn is_guess(&self, quirk: Quirk) -> bool {
        quirk.parameter().is_some() && !self.allowed.has(quirk)
    }

    fn guesses(&self, quirks: Quirks) -> usize {
        quirks.iter().filter(|&quirk| self.is_guess(quirk)).count()
    }

    /// The candidates that change the failing line, each with how far it gets. A parameter's values
    /// are tried only if one of its extremes does.
    fn relevant(&self, candidates: &[Quirk], quirks: Quirks, own: Attempt) -> Vec<(Quirk, Reach)> {
        let changes = |&quirk: &Quirk| {
            let other = self.attempt(quirks.toggled(quirk));
            (other != own).then_some((quirk, other.0))
        };
        let parameters = candidates.chunk_by(|a, b| a.parameter().is_some() && a.parameter() == b.parameter());
        let matters = |values: &&[Quirk]| match values {
            [least, _, .., most] => changes(least).or_else(|| changes(most)).is_some(),
            _ => true,
        };
        parameters.filter(matters).flatten().filter_map(changes).collect()
    }

    /// How much of the record the model with these quirks gets wrong, counted up to `limit`.
    fn errors(&self, quirks: Quirks, limit: u64) -> u64 {
        let mut comparator = self.comparator();
        self.recorded.play(self.run.model(quirks), |_, line, seen| {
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
