//! A failure's symptom that needs no search for causes: the model with the core's quirks is known.

use super::Symptom;
use crate::bench::Worker;
use crate::diagnose::describe::describe;
use crate::formats::{Mismatch, Outcome};
use crate::scene::draft::Draft;
use cosim::Target;
use cosim::compare::Differences;
use cosim::judge::{Verdict, first_difference};
use model::{Quirk, Quirks, Row};

enum Wanted {
    /// The model needs each of these to be like the core.
    Causes(Vec<Quirk>),
    /// The core differs from the model in this.
    Subject(String),
}

pub struct LikeModel<'a> {
    worker: &'a Worker<'a>,
    target: Target,
    quirks: Quirks,
    wanted: Wanted,
    row: Option<Row>,
}

impl<'a> LikeModel<'a> {
    /// `reference` is the closest model of an unexplained failure, and `groups` are those to keep.
    pub fn of(worker: &'a Worker<'a>, failure: &Outcome, reference: Quirks, groups: &[String]) -> Option<Self> {
        let target = failure.target;
        let (quirks, wanted) = match failure.exact_quirks() {
            Some(quirks) => {
                (quirks, Wanted::Causes(groups.iter().map(|name| Quirk::named(name)).collect::<Option<_>>()?))
            }
            // A smaller scene must not slip to another fault that the core has.
            None => (
                reference.iter().fold(worker.shown_quirks(target), Quirks::with),
                Wanted::Subject(failure.mismatch.as_ref()?.subject.clone()),
            ),
        };
        Some(Self { worker, target, quirks, wanted, row: None })
    }

    fn mismatch(&self, draft: &Draft) -> Option<Mismatch> {
        let stimulus = draft.stimulus();
        let run = self.worker.run(self.target, &stimulus).ok()?;
        let differences = |quirks: Quirks| {
            let (comparator, unsupported) = first_difference(&run, quirks).ok()?;
            unsupported.is_none().then_some(comparator.found)
        };
        let described = |reference: Quirks, shown: Differences| {
            describe(&run, &Verdict { reference, shown, ..Verdict::without_difference() })
        };
        let without = |&cause: &Quirk| {
            let others = self.quirks.without(cause.into());
            described(others, differences(others)?)
        };
        match &self.wanted {
            Wanted::Causes(causes) => {
                let first = causes.iter().map(without).collect::<Option<Vec<_>>>()?.into_iter().next();
                first.filter(|_| differences(self.quirks).is_some_and(|found| found.first.is_none()))
            }
            Wanted::Subject(subject) => {
                described(self.quirks, differences(self.quirks)?).filter(|mismatch| mismatch.subject == *subject)
            }
        }
    }
}

impl Symptom for LikeModel<'_> {
    fn is_in(&mut self, draft: &Draft) -> bool {
        self.mismatch(draft).inspect(|mismatch| self.row = Some(mismatch.row)).is_some()
    }

    fn row(&self) -> Option<Row> {
        self.row
    }
}
