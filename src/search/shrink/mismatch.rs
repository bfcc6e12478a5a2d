//! Reduces a failing scene for as long as it keeps the same mismatch.

use super::like_model::LikeModel;
use super::{Symptom, smallest};
use crate::bench::Worker;
use crate::diagnose::Checked;
use crate::formats::Outcome;
use crate::gate::Status;
use crate::scene::draft::Draft;
use cosim::Target;
use cosim::compare::Difference;
use cosim::judge::first_difference;
use model::{Quirks, Row};
use std::mem::discriminant;

/// Failing in the same way as a scene has.
struct SameMismatch<'a> {
    worker: &'a Worker<'a>,
    target: Target,
    /// A smaller scene must keep these groups, and may keep the original's others.
    wanted: Vec<String>,
    /// How the smallest so far fails, and against which quirks its first difference is taken.
    outcome: Outcome,
    reference: Quirks,
    first: Option<Difference>,
}

/// Shrinks `draft`, which fails as `outcome` says. Gives the result and how that fails.
pub fn shrink(worker: &Worker, draft: Draft, outcome: &Outcome, wanted: Vec<String>) -> (Draft, Outcome) {
    let mut symptom = SameMismatch {
        worker,
        target: outcome.target,
        wanted,
        outcome: outcome.clone(),
        reference: Quirks::NONE,
        first: None,
    };
    symptom.judge(&draft);
    // Plain runs do most of the work, if the diagnosis then agrees with them.
    let like_model = LikeModel::of(worker, &symptom.outcome, symptom.reference, &symptom.wanted);
    if let Some(mut sooner) = like_model.filter(|_| symptom.outcome.status == Status::Mismatch)
        && sooner.is_in(&draft)
    {
        let small = smallest(draft.clone(), &mut sooner);
        if symptom.judge(&small) {
            return (small, symptom.outcome);
        }
    }
    log::info!("shrinking {} with a diagnosis at each step", outcome.scene);
    (smallest(draft, &mut symptom), symptom.outcome)
}

impl SameMismatch<'_> {
    fn judge(&mut self, draft: &Draft) -> bool {
        let Checked { outcome, basis, .. } = self.worker.check_target(
            &draft.scene(&self.outcome.scene),
            self.target,
            self.outcome.causes.iter().copied().collect(),
        );
        let groups = outcome.groups();
        let earlier = self.outcome.groups();
        let same = outcome.status == self.outcome.status
            && self.wanted.iter().all(|group| groups.contains(group))
            && groups.iter().all(|group| earlier.contains(group));
        if same {
            (self.reference, self.first) = basis.map_or((Quirks::NONE, None), |(_, verdict)| {
                (verdict.reference, verdict.shown.first.map(|first| first.2))
            });
            self.outcome = outcome;
        }
        same
    }
}

impl Symptom for SameMismatch<'_> {
    /// One plain run turns most down before the diagnosis is asked.
    fn is_in(&mut self, draft: &Draft) -> bool {
        let stimulus = draft.stimulus();
        let first = self
            .worker
            .run(self.target, &stimulus)
            .and_then(|run| first_difference(&run, self.reference))
            .map(|(comparator, _)| comparator.found.first);
        let is_alike = |found: &Difference| {
            !self.outcome.causes.is_empty()
                || self.first.is_some_and(|first| discriminant(&first) == discriminant(found))
        };
        first.map_or(self.outcome.status == Status::Error, |first| first.is_some_and(|first| is_alike(&first.2)))
            && self.judge(draft)
    }

    fn row(&self) -> Option<Row> {
        self.outcome.mismatch.as_ref().map(|mismatch| mismatch.row)
    }
}
