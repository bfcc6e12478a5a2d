//! Builds the user's files with one patch, as `check` would, and runs every scene on that.

use super::Locator;
use super::goal::Goal;
use crate::bench::{Bench, Designs, Options, Worker};
use crate::gate::Status;
use crate::pool;
use crate::reference::hold;
use crate::scene::{Body, Scene};
use cosim::judge::compare;
use hdl::mutants::Patch;
use model::Quirks;
use std::sync::OnceLock;

pub enum Tried<'a> {
    /// With how many scenes were run.
    Fixes(usize),
    FailsIn(&'a Scene),
    DoesNotRun,
}

impl Locator<'_> {
    pub(super) fn verify(&self, goal: &Goal, patch: &Patch) -> Tried<'_> {
        let core = self.bench.core.with_file(&patch.file, &patch.after);
        let options = Options { targets: vec![goal.target], ..self.bench.options.clone() };
        let builder = self.bench.builder.quick();
        let designs = Designs::new(&core, &builder, &options.targets);
        let Ok(patched) =
            designs.and_then(|designs| Bench::from_designs(&core, &builder, &options, &designs)?.without_problems())
        else {
            return Tried::DoesNotRun;
        };
        let mut scenes: Vec<&Scene> =
            self.scenes.iter().filter(|scene| patched.unsupported_by(goal.target, scene.needs()).is_none()).collect();
        scenes.sort_by_key(|scene| !goal.scenes.contains(&scene.name));
        let failure = OnceLock::new();
        let workers = || [self.bench.brief_worker(), patched.brief_worker()];
        pool::map(self.jobs, &scenes, workers, |[old, new], &scene| {
            if failure.get().is_none() && ((self.is_stopped)() || !self.is_fine([old, new], goal, scene)) {
                let _ = failure.set(scene);
            }
        });
        failure.get().map_or(Tried::Fixes(scenes.len()), |&scene| Tried::FailsIn(scene))
    }

    /// True if the patched core meets the goal in a scene, or does no worse in one that is not the goal's.
    fn is_fine(&self, [old, new]: [&Worker; 2], goal: &Goal, scene: &Scene) -> bool {
        let before = self.outcome(&scene.name, goal.target).filter(|_| !goal.scenes.contains(&scene.name));
        if let (Body::Written(written), Some(before)) = (&scene.body, before)
            && let Ok((compared, _)) =
                new.run(goal.target, &written.stimulus).and_then(|run| compare(&run, Quirks::NONE))
            && (compared.found.first.is_none() || Some(compared.found.digest) == before.digest())
        {
            return true;
        }
        let mut checked = new.check_target(scene, goal.target, goal.others);
        let after = checked.outcome.clone();
        let mut is_no_worse_than = |old: &Worker| {
            let Some(before) = old.check_target(scene, goal.target, goal.others).observation else { return false };
            hold(Some(old.bench), before, new, scene, &mut checked).1.status.is_success()
        };
        if goal.is_met_by(&after) || after.status == Status::Unsupported {
            return true;
        }
        // A cause that is sought by name may be in the baseline or the revision too.
        let is_recorded = after.digest().is_some() && after.digest() == (self.recorded)(&scene.name, goal.target);
        let is_known = goal.only.is_none()
            && (is_recorded || self.earlier.is_some_and(|earlier| is_no_worse_than(&earlier.brief_worker())));
        is_known || (before.is_some_and(|before| before.status != Status::Known) && is_no_worse_than(old))
    }
}
