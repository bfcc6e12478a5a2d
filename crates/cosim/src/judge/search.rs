//! Looks for the quirks with which the model does exactly what the core did.

use super::attempts::{Attempt, Place, Reach};
use super::trials::{Trials, sifted};
use crate::compare::Comparator;
use crate::dut::as_dut_trace;
use crate::golden::{Expected, LineTrace};
use model::{Chips, Home, Quirk, Quirks};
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

pub struct Search<'a> {
    pub trials: Trials<'a>,
    /// The quirks that may be tried.
    pub candidates: Quirks,
    /// Quirks that fail no core. Of two explanations, the one that needs fewer others is taken.
    pub allowed: Quirks,
}

/// Every way of toggling `count` of `choices` in `quirks`.
fn toggles(quirks: Quirks, choices: &[Quirk], count: usize) -> Vec<Quirks> {
    if count == 0 {
        return vec![quirks];
    }
    let with_first = |(n, &first): (usize, &Quirk)| toggles(quirks.toggled(first), &choices[n + 1..], count - 1);
    choices.iter().enumerate().flat_map(with_first).collect()
}

impl Search<'_> {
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
            if self.trials.reach(fewer) == Reach::End {
                quirks = fewer;
            }
        }
        (quirks, true)
    }

    /// Tries the fewest changes that get past the first difference, best first.
    fn extend(&self, quirks: Quirks, visited: &mut BTreeSet<Quirks>) -> (Reach, Quirks) {
        let own = self.trials.attempt(quirks);
        let mut best = (own.reach, quirks);
        let guessed_steps = visited.iter().filter(|&&set| self.guesses(set) > 0).count();
        let is_spent = visited.len() == STEPS || (self.guesses(quirks) > 0 && guessed_steps == GUESSED_STEPS);
        if own.reach == Reach::End || is_spent || !visited.insert(quirks) {
            return best;
        }
        // A line's bus is compared first. Only Agnus can fix that, and only Denise the rest.
        let bystander = if matches!(own.reach, Reach::Until(_, Place::Slot(_))) { Home::Denise } else { Home::Agnus };
        let mut candidates: Vec<Quirk> = self.candidates.iter().filter(|quirk| quirk.home() != bystander).collect();
        if self.guesses(quirks) > 0 {
            let (fitted, named): (Vec<Quirk>, _) = candidates.into_iter().partition(|&quirk| self.is_guess(quirk));
            candidates = [self.sift(quirks, &named), fitted].concat();
        }
        if let Some(whole) = self.one_step_explanation(&candidates, quirks) {
            return (Reach::End, whole);
        }
        let singles = self.relevant(&candidates, quirks, own);
        let named = singles.iter().filter(|&&(quirk, _)| !self.is_guess(quirk));
        let (named, reaches): (Vec<Quirk>, Vec<Reach>) = named.copied().unzip();
        // A quirk that spoils what is right so far is seldom part of the answer.
        let is_likely = |at: usize| self.decides_verdict() || reaches[at] >= own.reach || quirks.has(named[at]);
        let few: Vec<Quirk> = (0..named.len()).filter(|&at| is_likely(at)).map(|at| named[at]).take(RELEVANT).collect();
        let with_reach = |sets: Vec<Quirks>| sets.into_iter().map(|set| (self.trials.reach(set), set)).collect();
        for round in [Round::Singles, Round::Pairs, Round::Triples, Round::HiddenPartners] {
            let mut better: Vec<(Reach, Quirks)> = match round {
                Round::Singles => singles.iter().map(|&(quirk, reach)| (reach, quirks.toggled(quirk))).collect(),
                Round::Pairs => {
                    let all =
                        (0..named.len()).flat_map(|first| (first + 1..named.len()).map(move |other| (first, other)));
                    // Two that spoil the same place may cancel there.
                    let likely = all.filter(|&(a, b)| is_likely(a) || is_likely(b) || reaches[a] == reaches[b]);
                    with_reach(likely.map(|(a, b)| quirks.toggled(named[a]).toggled(named[b])).collect())
                }
                Round::Triples => with_reach(toggles(quirks, &few, 3)),
                Round::HiddenPartners if best.0 > own.reach => break,
                Round::HiddenPartners => {
                    let mut hidden = candidates.clone();
                    hidden.retain(|&quirk| !named.contains(&quirk) && !self.is_guess(quirk));
                    let with_partners = |&quirk: &Quirk| {
                        let first = quirks.toggled(quirk);
                        self.sift(first, &hidden).into_iter().map(move |partner| first.toggled(partner))
                    };
                    // A quirk may draw the missing thing too far left, until its partner moves it.
                    let is_near = |&at: &usize| is_likely(at) || reaches[at].line() == own.reach.line();
                    let near = (0..named.len()).filter(is_near).map(|at| &named[at]).take(RELEVANT);
                    with_reach(near.flat_map(with_partners).collect())
                }
            };
            better.retain(|&(reach, set)| reach > own.reach && self.guesses(set) <= GUESSES);
            better.retain(|&(_, set)| self.decides_verdict() || self.trials.attempt(set).gains_on(own));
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

    /// Only the search among the allowed quirks can let a core off. Any other just names causes, so it may
    /// pass over what is unlikely.
    fn decides_verdict(&self) -> bool {
        self.candidates.without(self.allowed).is_empty()
    }

    /// Those of `choices` that may change the attempt with `quirks`, where few do.
    fn sift(&self, quirks: Quirks, choices: &[Quirk]) -> Vec<Quirk> {
        let own = self.trials.attempt(quirks);
        // Of the quirks that change a read, many hide what the others do.
        if self.decides_verdict() || matches!(own.reach, Reach::Until(_, Place::Read(_))) {
            return choices.into();
        }
        sifted(quirks, choices, |set| self.trials.attempt(set) != own)
    }

    /// The cheapest change of one named quirk that reproduces the whole record. The dearer ones need no run then.
    fn one_step_explanation(&self, candidates: &[Quirk], quirks: Quirks) -> Option<Quirks> {
        let named = candidates.iter().filter(|&&quirk| !self.is_guess(quirk) || quirks.has(quirk));
        let mut sets: Vec<Quirks> = named.map(|&quirk| quirks.toggled(quirk)).collect();
        sets.sort_by_cached_key(|&set| self.cost(set));
        sets.into_iter().find(|&set| self.guesses(set) <= GUESSES && self.trials.reach(set) == Reach::End)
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
            let other = self.trials.attempt(quirks.toggled(quirk));
            (other != own).then_some((quirk, other.reach))
        };
        let parameters = candidates.chunk_by(|a, b| a.parameter().is_some() && a.parameter() == b.parameter());
        let matters = |values: &&[Quirk]| match values {
            [least, _, .., most] => changes(least).or_else(|| changes(most)).is_some(),
            _ => true,
        };
        parameters.filter(matters).flatten().filter_map(changes).collect()
    }
}

/// True if two variants of the model differ in anything that a run compares.
pub fn can_tell_apart(models: [Box<dyn Expected + '_>; 2], chips: Chips) -> bool {
    let mut models = models.map(|model| (model, LineTrace::default()));
    let mut comparator = Comparator::new(chips.rgb_mask());
    while models.iter_mut().all(|(model, line)| model.run_line(line)) {
        let [(_, line), (_, other)] = &models;
        if line.bus.len() != other.bus.len() || !comparator.line(line, &as_dut_trace(other)) {
            return true;
        }
    }
    false
}
