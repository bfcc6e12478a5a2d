//! Builds the user's files with one patch, as `check` would, and runs every scene on that.

use super::Locator;
use super::goal::Goal;
use crate::design::variants::Patch;
use crate::diagnose::Outcome;
use crate::lockstep::judge::compare;
use crate::lockstep::{Bench, Options, Status, Worker};
use crate::model::Quirks;
use crate::pool;
use crate::scene::{Body, Scene};
use crate::search::against::{Trend, trend};
use std::sync::OnceLock;

pub enum Tried<'a> {
    /// With how many scenes were run.
    Mends(usize),
    FailsIn(&'a Scene),
    DoesNotRun,
}

impl Locator<'_> {
    pub(super) fn verify(&self, goal: &Goal, patch: &Patch) -> Tried<'_> {
        let core = self.bench.core.with_file(&patch.file, &patch.after);
        let options = Options { targets: vec![goal.target], ..self.bench.options.clone() };
        let Ok(patched) =
            Bench::prepare(&core, &self.bench.builder.hasty(), &options).and_then(Bench::without_problems)
        else {
            return Tried::DoesNotRun;
        };
        let mut scenes: Vec<&Scene> =
            self.scenes.iter().filter(|scene| patched.unclaimed(goal.target, scene.chips()).is_none()).collect();
        scenes.sort_by_key(|scene| !goal.scenes.contains(&scene.name));
        let failure = OnceLock::new();
        let workers = || [self.bench.brief_worker(), patched.brief_worker()];
        pool::map(self.jobs, &scenes, workers, |[old, new], &scene| {
            if failure.get().is_none() && ((self.is_stopped)() || !self.is_fine([old, new], goal, scene)) {
                let _ = failure.set(scene);
            }
        });
        failure.get().map_or(Tried::Mends(scenes.len()), |&scene| Tried::FailsIn(scene))
    }

    /// True if the patched core meets the goal in a scene, or does no worse in one that is not the goal's.
    fn is_fine(&self, [old, new]: [&Worker; 2], goal: &Goal, scene: &Scene) -> bool {
        let before = self.outcome(&scene.name, goal.target).filter(|_| !goal.scenes.contains(&scene.name));
        if let (Body::Written(written), Some(before)) = (&scene.body, before)
            && let Ok((compared, _)) =
                new.run(goal.target, &written.program).and_then(|run| compare(&run, Quirks::NONE, false))
            && (compared.found.first.is_none() || Some(compared.found.digest) == before.digest())
        {
            return true;
        }
        let after = new.check_target(scene, goal.target, goal.others).outcome;
        let is_no_worse = |workers: [&Worker; 2], before: &Outcome| {
            let status = if before.status == Status::Known { Status::Mismatch } else { before.status };
            trend(workers, scene, [&Outcome { status, ..before.clone() }, &after]) != Trend::Worse
        };
        let is_as_at_revision = |earlier: &Bench| {
            let worker = earlier.brief_worker();
            is_no_worse([&worker, new], &worker.check_target(scene, goal.target, goal.others).outcome)
        };
        // A cause that is sought by name may be in the baseline too.
        let is_known = || {
            (after.digest().is_some() && after.digest() == (self.recorded)(&scene.name, goal.target))
                || self.earlier.is_some_and(is_as_at_revision)
        };
        goal.is_met_by(&after)
            || after.status == Status::Unsupported
            || (goal.only.is_none() && is_known())
            || before.is_some_and(|before| before.status != Status::Known && is_no_worse([old, new], before))
    }
}
