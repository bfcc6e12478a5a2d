//! Which quirks a core would have to accept, and which it accepts in vain.

use super::Outcome;
use crate::lockstep::sides::Repeatable;
use crate::lockstep::{Bench, Worker, can_tell_apart};
use crate::model::{Quirk, Quirks, Standing};
use crate::pool;
use crate::scene::{Body, Scene};
use std::collections::BTreeSet;

/// Every named cause that fails a scene. `step` hears of each scene.
pub fn needed(bench: &Bench, scenes: &[Scene], jobs: usize, step: &(dyn Fn() + Sync)) -> Quirks {
    let causes_in = |worker: &mut Worker, scene: &Scene| {
        step();
        worker.check(scene).into_iter().flat_map(|checked| checked.outcome.causes).collect::<Quirks>()
    };
    pool::map(jobs, scenes, || bench.brief_worker(), causes_in).into_iter().fold(Quirks::NONE, Quirks::union)
}

/// The accepted quirks that the core does not show, though a scene that it passed would show them.
pub fn unneeded(bench: &Bench, scenes: &[&Scene], outcomes: &[Vec<Outcome>]) -> BTreeSet<Quirk> {
    let used: Quirks = outcomes.iter().flatten().flat_map(|outcome| outcome.allowed.iter().copied()).collect();
    let worker = bench.worker();
    let would_show = |&quirk: &Quirk| {
        let mut judged = scenes
            .iter()
            .zip(outcomes)
            .flat_map(|(scene, outcomes)| outcomes.iter().map(move |outcome| (scene, outcome)));
        judged.any(|(scene, outcome)| {
            let Body::Written(scene) = &scene.body else { return false };
            let is_judged =
                (outcome.status.is_success() || !outcome.causes.is_empty()) && outcome.target.could_have(quirk);
            let others = outcome.named_quirks();
            is_judged
                && worker.run(outcome.target, &scene.program).is_ok_and(|run| {
                    can_tell_apart([others, others.toggled(quirk)].map(|set| run.model(set)), run.chips())
                })
        })
    };
    let is_unneeded = |quirk: &Quirk| quirk.standing() == Standing::Retired || would_show(quirk);
    bench.core.config.accept.without(used).iter().filter(is_unneeded).collect()
}
