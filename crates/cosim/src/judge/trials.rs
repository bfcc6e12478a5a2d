//! Runs the model with one set of quirks after another against a record of the core.

use super::Recorded;
use super::attempts::{Attempt, Place, Reach};
use crate::compare::{Comparator, Difference, Differences, mix};
use crate::dut::{Dut, DutTrace, as_dut_trace};
use crate::golden::{KeptLines, LineTrace};
use model::{Home, Quirk, Quirks};
use std::cell::RefCell;

/// The lines of a longer run are not kept: two frames.
const MOST_KEPT: usize = 640;

pub struct Trials<'a> {
    run: &'a dyn Dut,
    recorded: &'a Recorded,
    /// The last quirks that could change the bus, and the lines that they make.
    kept: RefCell<Option<(Quirks, KeptLines<'a>)>>,
}

fn digest(line: &LineTrace) -> u64 {
    let bus = line.bus.iter().map(|transfer| u64::from(transfer.reg.0) << 32 | u64::from(transfer.address));
    bus.chain(line.pixels.iter().map(|&pixel| pixel.into()))
        .chain(line.reads.iter().map(|read| read.value.into()))
        .fold(0, mix)
}

/// Deals quirks into groups in which none is the rival of another.
fn without_rivals(quirks: &[Quirk]) -> Vec<Vec<Quirk>> {
    let mut groups: Vec<Quirks> = Vec::new();
    for &quirk in quirks {
        let rivals = quirk.rivals();
        match groups.iter_mut().find(|group| group.within(rivals).is_empty()) {
            Some(group) => *group = group.union(quirk.into()),
            None => groups.push(quirk.into()),
        }
    }
    groups.into_iter().map(|group| group.iter().collect()).collect()
}

/// Those of `choices` whose toggling in `quirks` makes a difference. Many are tried in one run, so one can be
/// missed that another happens to hide.
pub fn sifted(quirks: Quirks, choices: &[Quirk], differs: impl Fn(Quirks) -> bool) -> Vec<Quirk> {
    let mut waiting = without_rivals(choices);
    let mut found = Vec::new();
    while let Some(mut group) = waiting.pop() {
        if !differs(group.iter().fold(quirks, |set, &quirk| set.toggled(quirk))) {
            continue;
        }
        match group[..] {
            [only] => found.push(only),
            _ => waiting.extend([group.split_off(group.len() / 2), group]),
        }
    }
    found.sort();
    found
}

impl<'a> Trials<'a> {
    pub fn new(run: &'a dyn Dut, recorded: &'a Recorded) -> Self {
        Self { run, recorded, kept: RefCell::default() }
    }

    /// Like [`Recorded::play`]. Most trials differ only in Denise, so they share one run of Agnus.
    fn play(&self, quirks: Quirks, mut visit: impl FnMut(u32, &LineTrace, &DutTrace) -> bool) {
        let of_bus: Quirks = quirks.iter().filter(|quirk| quirk.home() != Home::Denise).collect();
        let record = self.recorded.whole_run().filter(|lines| lines.len() <= MOST_KEPT && of_bus != quirks);
        let Some((record, mut model_run)) = record.and_then(|record| Some((record, self.run.model_run(quirks)?)))
        else {
            return self.recorded.play(&mut *self.run.model(quirks), visit);
        };
        let mut kept = self.kept.borrow_mut();
        kept.take_if(|(key, _)| *key != of_bus);
        let (_, lines) = kept.get_or_insert_with(|| (of_bus, KeptLines::of(model_run.clone())));
        for (ordinal, observed) in record.enumerate() {
            if !lines.drawn_by(&mut model_run, ordinal).is_some_and(|line| visit(ordinal as u32, line, observed)) {
                return;
            }
        }
    }

    fn comparator(&self) -> Comparator {
        Comparator::new(self.run.chips().rgb_mask())
    }

    pub fn attempt(&self, quirks: Quirks) -> Attempt {
        self.recorded.attempts.get_or_make(quirks, || self.run_model(quirks))
    }

    pub fn reach(&self, quirks: Quirks) -> Reach {
        self.attempt(quirks).reach
    }

    fn run_model(&self, quirks: Quirks) -> Attempt {
        let mut comparator = self.comparator();
        let mut found = Attempt { reach: Reach::End, line: 0, wrong: 0 };
        self.play(quirks, |ordinal, line, observed| {
            comparator.line(line, observed);
            let Some((_, _, difference)) = comparator.found.first else { return true };
            let place = match difference {
                Difference::Transfer { slot, .. } | Difference::LineLength { slot } | Difference::Pin { slot, .. } => {
                    Place::Slot(slot.0)
                }
                Difference::Pixel { index, .. } => Place::Sample(index),
                Difference::Read { expected, .. } => Place::Read(expected.slot.0),
                Difference::Stray(stray) => Place::Slot(stray.slot.0),
            };
            found =
                Attempt { reach: Reach::Until(ordinal, place), line: digest(line), wrong: comparator.found.total() };
            false
        });
        found
    }

    /// What the model with these quirks gets wrong of the record, counted up to `limit`.
    fn errors(&self, quirks: Quirks, limit: u64) -> Differences {
        let mut comparator = self.comparator();
        self.play(quirks, |_, line, observed| comparator.line(line, observed) || comparator.found.total() <= limit);
        comparator.found
    }

    /// Where nothing reproduces the core: `start`, with each of `choices` on only if that brings
    /// the model closer.
    pub fn closest(&self, start: Quirks, choices: Quirks) -> Quirks {
        let own = self.errors(start, u64::MAX);
        let off = Vec::from_iter(choices.without(start).iter());
        let effective = sifted(start, &off, |set| self.errors(set, own.total()).digest != own.digest);
        let mut best = (own.total(), start);
        for quirk in choices.within(start.union(effective.into_iter().collect())).iter() {
            let errors = self.errors(best.1.toggled(quirk), best.0).total();
            if errors < best.0 || (errors == best.0 && best.1.has(quirk)) {
                best = (errors, best.1.toggled(quirk));
            }
        }
        best.1
    }
}

/// What the model with these quirks gets wrong of the record.
pub fn errors(run: &dyn Dut, recorded: &Recorded, quirks: Quirks) -> Differences {
    Trials::new(run, recorded).errors(quirks, u64::MAX)
}

/// Where on the record two models differ.
pub fn changes(run: &dyn Dut, recorded: &Recorded, [first, second]: [Quirks; 2]) -> Differences {
    let mut other = run.model(second);
    let mut other_line = LineTrace::default();
    let mut next = 0;
    let mut comparator = Comparator::new(run.chips().rgb_mask());
    recorded.play(&mut *run.model(first), |ordinal, line, observed| {
        let is_reached = (next..=ordinal).all(|_| other.run_line(&mut other_line));
        next = ordinal + 1;
        let mut theirs = as_dut_trace(&other_line);
        if observed.bus.is_empty() {
            theirs.bus = Default::default();
        }
        comparator.line(line, &theirs);
        is_reached
    });
    comparator.found
}
