//! Which quirks a core would have to accept, and which it accepts in vain.

use crate::bench::{Bench, Worker};
use crate::formats::Outcome;
use crate::policy::Waivers;
use crate::pool;
use crate::scene::{Body, Scene, Written};
use cosim::dut::Dut;
use cosim::golden::Stimulus;
use cosim::judge::can_tell_apart;
use model::{Chips, Chipset, Quirk, Quirks, Video};
use std::collections::{BTreeMap, BTreeSet};

/// A cause is tried on another chipset in at most so many of the scenes that show it.
const EXAMPLES: usize = 3;

/// True if the core shows a cause when a scene runs on this chipset in place of its own.
fn shows_on(worker: &Worker, scene: &Scene, cause: Quirk, chipset: Chipset) -> bool {
    let Body::Written(written) = &scene.body else { return false };
    let stimulus =
        Stimulus { chips: Chips::new(chipset, written.stimulus.chips.video), ..Stimulus::clone(&written.stimulus) };
    let moved = Scene::from(Written { stimulus: stimulus.into(), ..written.clone() });
    worker.check(&moved).iter().any(|checked| checked.outcome.causes.contains(&cause))
}

/// Every named cause that fails a scene, on the chipsets on which the core shows it. `step` hears of each scene.
pub fn needed(bench: &Bench, scenes: &[Scene], jobs: usize, step: &(dyn Fn() + Sync)) -> Waivers {
    let causes_in = |worker: &mut Worker, scene: &Scene| {
        step();
        worker.check(scene).into_iter().flat_map(|checked| checked.outcome.causes).collect::<Quirks>()
    };
    let mut examples: BTreeMap<Quirk, Vec<&Scene>> = BTreeMap::new();
    for (scene, causes) in scenes.iter().zip(pool::map(jobs, scenes, || bench.brief_worker(), causes_in)) {
        for cause in causes.iter() {
            examples.entry(cause).or_default().push(scene);
        }
    }
    let chipsets_for = |worker: &mut Worker, (cause, scenes): &(Quirk, Vec<&Scene>)| {
        let is_needed = |&chipset: &Chipset| {
            scenes.iter().any(|scene| Waivers::chipset_of(*cause, scene.chips()) == chipset)
                // Where a quirk changes nothing, a waiver of it hides nothing.
                || !Video::ALL.iter().any(|&video| cause.concerns(Chips::new(chipset, video)))
                || scenes.iter().take(EXAMPLES).any(|scene| shows_on(worker, scene, *cause, chipset))
        };
        (*cause, Vec::from_iter(Chipset::ALL.into_iter().filter(is_needed)))
    };
    let mut waivers = Waivers::default();
    for (cause, chipsets) in pool::map(jobs, &Vec::from_iter(examples), || bench.brief_worker(), chipsets_for) {
        waivers.add(cause, &chipsets);
    }
    waivers
}

/// The accepted quirks that the core does not show, though a scene that it passed would show them.
pub fn unneeded(bench: &Bench, scenes: &[Scene], outcomes: &[Outcome]) -> BTreeSet<Quirk> {
    let used: Quirks = outcomes.iter().flat_map(|outcome| outcome.allowed.iter().copied()).collect();
    let scenes: BTreeMap<&str, &Scene> = scenes.iter().map(|scene| (scene.name(), scene)).collect();
    let waivers = bench.policy().waivers;
    let worker = bench.worker();
    let would_show = |&quirk: &Quirk| {
        outcomes.iter().any(|outcome| {
            let Some(Body::Written(scene)) = scenes.get(outcome.scene.as_str()).map(|scene| &scene.body) else {
                return false;
            };
            let is_judged =
                (outcome.status.is_success() || !outcome.causes.is_empty()) && outcome.target.could_have(quirk);
            let others = outcome.named_quirks();
            is_judged
                && waivers.on(scene.stimulus.chips).has(quirk)
                && worker.run(outcome.target, &scene.stimulus).is_ok_and(|run| {
                    can_tell_apart([others, others.toggled(quirk)].map(|set| run.model(set)), run.chips())
                })
        })
    };
    waivers.anywhere().without(used).iter().filter(would_show).collect()
}
