//! Looks for the quirks with which the model does exactly what the core did.

use super::compare::{Comparator, mix};
use super::trial::{Expected, Seen, Tape, Trial};
use crate::model::{Chips, LineTrace, Quirk, Quirks};
use crate::sim::Wire;

/// At most this many quirks are changed together to get past one line.
const TOGETHER: u32 = 3;
/// Quirks that change the failing line are combined among the first this many.
const RELEVANT: usize = 10;
/// Steps after which the search gives up.
const STEPS: u32 = 24;

pub struct Search<'a, T> {
    pub trial: &'a T,
    pub tape: &'a Tape,
    /// Quirks that fail no core. Of two explanations, the one that needs fewer others is taken.
    pub allowed: Quirks,
}

/// Further is better, and the end of the tape is best.
const END: u32 = u32::MAX;

fn digest(line: &LineTrace) -> u64 {
    let bus = line.bus.iter().map(|transfer| u64::from(transfer.reg.0) << 32 | u64::from(transfer.address));
    bus.chain(line.pixels.iter().map(|&pixel| pixel.into()))
        .chain(line.reads.iter().map(|read| read.value.into()))
        .fold(0, mix)
}

impl<T: Trial> Search<'_, T> {
    fn comparator(&self) -> Comparator {
        Comparator::new(self.trial.chips().rgb_mask())
    }

    /// The ordinal of the first line that the model with these quirks gets wrong.
    fn reach(&self, quirks: Quirks) -> u32 {
        let (mut comparator, mut reach) = (self.comparator(), END);
        self.tape.play(self.trial.model(quirks), |ordinal, line, seen| {
            if !comparator.line(line, seen, &[]) {
                reach = ordinal;
            }
            reach == END
        });
        reach
    }

    fn line_digest(&self, quirks: Quirks, wanted: u32) -> u64 {
        let mut found = 0;
        self.tape.play(self.trial.model(quirks), |ordinal, line, _| {
            if ordinal == wanted {
                found = digest(line);
            }
            ordinal < wanted
        });
        found
    }

    /// The quirks that reproduce most of the tape, from `start`, and whether that is all of it.
    /// No quirk in a whole explanation can be left out.
    pub fn explain(&self, start: Quirks) -> (Quirks, bool) {
        let (reach, quirks) = self.extend(start, self.reach(start), &mut { STEPS });
        if reach != END {
            return (quirks, false);
        }
        let candidates = quirks.without(self.allowed).iter().chain(quirks.within(self.allowed).iter());
        (
            candidates.fold(
                quirks,
                |kept, quirk| if self.reach(kept.toggled(quirk)) == END { kept.toggled(quirk) } else { kept },
            ),
            true,
        )
    }

    /// Tries the fewest changes that get past the failing line, best first.
    fn extend(&self, quirks: Quirks, failing: u32, steps: &mut u32) -> (u32, Quirks) {
        let mut best = (failing, quirks);
        if failing == END || *steps == 0 {
            return best;
        }
        *steps -= 1;
        let unchanged = self.line_digest(quirks, failing);
        let candidates = self.trial.target().quirks().iter();
        let relevant: Vec<Quirk> = candidates
            .filter(|&quirk| self.line_digest(quirks.toggled(quirk), failing) != unchanged)
            .take(RELEVANT)
            .collect();
        for size in 1..=TOGETHER {
            let with = |picks: u32| {
                (0..)
                    .zip(&relevant)
                    .filter(|(n, _)| picks >> n & 1 != 0)
                    .fold(quirks, |set, (_, &quirk)| set.toggled(quirk))
            };
            let subsets = (0..1u32 << relevant.len()).filter(|picks| picks.count_ones() == size).map(with);
            let mut better: Vec<(u32, Quirks)> =
                subsets.map(|set| (self.reach(set), set)).filter(|&(reach, _)| reach > failing).collect();
            better.sort_by_key(|&(reach, set)| (std::cmp::Reverse(reach), set.without(self.allowed).iter().count()));
            for (reach, set) in better {
                let found = self.extend(set, reach, steps);
                if found.0 == END {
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
            comparator.line(line, seen, &[]) || comparator.found.total() <= limit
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

/// True if two variants of the model differ in anything that a run compares.
pub fn can_tell_apart(models: [impl Expected; 2], chips: Chips) -> bool {
    let mut models = models.map(|model| (model, LineTrace::default()));
    let mut comparator = Comparator::new(chips.rgb_mask());
    while models.iter_mut().all(|(model, line)| model.run_line(line, &mut ())) {
        let [(_, line), (_, other)] = &models;
        let reads = other.reads.iter().map(|read| (read.reg, read.value)).collect();
        if !comparator.line(
            line,
            &Seen { pixels: other.pixels.as_slice().into(), bus: other.bus.iter().map(Wire::from).collect(), reads },
            &[],
        ) {
            return true;
        }
    }
    false
}
