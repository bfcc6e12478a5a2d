//! The scenes as they fare under the constants that the core had before its fault.
//!
//! A fault may move a constant that the probe measures. Under the new one, the fix would seem to break every scene.

use super::Locator;
use super::goal::Goal;
use crate::bench::{Bench, Worker};
use crate::formats::{Alignment, Outcome};
use crate::gate::{self, Departure, Duty, Earlier, Observation, Status};
use crate::pool;
use crate::scene::{Body, Scene};
use crate::search::stream::is_settled;
use cosim::Target;
use cosim::compare::Comparator;
use cosim::judge::compare;
use model::Quirks;
use std::num::NonZeroU64;

pub struct Realigned {
    pub bench: Bench,
    /// They have a status and no diagnosis.
    pub outcomes: Vec<Outcome>,
    pub goal: Goal,
    /// What has moved, in words.
    pub changes: Vec<String>,
}

impl Locator<'_> {
    /// `None` if no earlier constants are known, or none has moved.
    pub(super) fn realigned(&self, goal: &Goal) -> Option<Realigned> {
        let target = goal.target;
        // What is sought by name may be older than the baseline or the revision.
        if goal.only.is_some() {
            return None;
        }
        let before = self.recorded_alignment.or_else(|| Some(self.earlier?.constants().get(&target)?.alignment))?;
        let (bench, changes) = self.bench.realigned(target, before)?;
        let judged = |worker: &mut Worker, scene: &Scene| {
            Some(Outcome::new(&scene.name, target, self.status_under(before, worker, target, scene)?, None))
        };
        let outcomes: Vec<Outcome> =
            pool::map(self.jobs, self.scenes, || bench.brief_worker(), judged).into_iter().flatten().collect();
        let failing = outcomes.iter().filter(|outcome| outcome.status == Status::Mismatch);
        let scenes = failing.map(|outcome| outcome.scene.clone()).collect();
        let goal = Goal { target, chip: goal.chip, scenes, others: goal.others, only: None };
        Some(Realigned { bench, outcomes, goal, changes })
    }

    /// `None` for a scene that does not run under `alignment`, or whose difference may be a disputed one.
    fn status_under(&self, alignment: Alignment, worker: &Worker, target: Target, scene: &Scene) -> Option<Status> {
        let Body::Written(written) = &scene.body else { return None };
        if worker.bench.unsupported_by(target, scene.needs()).is_some() {
            return None;
        }
        let run = worker.run(target, &written.stimulus).ok().filter(|run| Alignment::of(run.timing) == alignment)?;
        let Comparator { found, compared, .. } = compare(&run, Quirks::NONE).ok()?.0;
        let unexplained = |digest: u64| {
            Observation::Differed(Departure { quirks: Quirks::NONE, is_explained: false, digest, cut: None })
        };
        let observation = match found.first {
            None => Observation::Matched(NonZeroU64::new(compared.total())?),
            Some(_) => unexplained(found.digest),
        };
        let recorded = (self.recorded)(&scene.name, target);
        let earlier = recorded.map(|digest| Earlier { observation: unexplained(digest), is_newly_wrong: None });
        let duty = Duty::Compare(scene.chips());
        let status = gate::rule(duty, Some(&observation), earlier.as_ref(), &worker.bench.policy()).status;
        (status != Status::Mismatch || is_settled(&written.stimulus)).then_some(status)
    }
}
