//! Grades a set of scenes by how many mutants of a core they catch.
//!
//! A mutant is caught if `check` with a baseline of the unchanged core would fail it: a new or
//! changed mismatch, a crash, or a probe that it no longer passes.

use super::batch;
use super::fuzz::stream_for;
use super::mutants::{Mutation, Stock};
use super::stream::BATCH;
use crate::design::Chip;
use crate::design::variants::{Patch, Variant};
use crate::error::Result;
use crate::lockstep::judge::{compare, judge};
use crate::lockstep::{Bench, Designs, Options, Target, Worker};
use crate::model::Quirks;
use crate::pool;
use crate::scene::{Scene, Written, varied};
use crate::sim::Profile;
use crate::stamp::{Shard, Stamp, is_mine};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::OnceLock;

/// Mutants in one simulator. Each may have to run every scene, so it must stay fast.
const MUTANTS_A_BUILD: usize = 50;
/// So many scenes come first that are as unlike each other as can be.
const VARIED: usize = 60;
/// With no mutant chosen, such a simulator must do what the core does in this many scenes.
const SOUNDNESS_SCENES: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fate {
    Caught,
    /// No scene catches it, and a random one does: the scenes have a hole.
    Survived,
    /// Nothing tells it from the original. It may be equivalent.
    Indistinguishable,
    /// It changes only what is disputed or waived, or repairs a mismatch.
    Tolerated,
    /// It does not build, and does not count.
    Invalid,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Mutant {
    pub file: String,
    pub line: usize,
    pub column: usize,
    pub from: String,
    pub to: String,
    /// The line as it was.
    pub source: String,
    pub fate: Fate,
    /// The scene that tells it from the original.
    pub scene: Option<String>,
    /// The change, as `git apply` takes it.
    #[serde(default)]
    pub patch: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Tally {
    #[serde(flatten)]
    pub stamp: Stamp,
    /// How many mutants the files have, of which these are a sample.
    pub possible: usize,
    pub mutants: Vec<Mutant>,
}

impl Tally {
    pub fn merged(stamp: Stamp, parts: Vec<Self>) -> Self {
        let (possible, mut mutants): (usize, Vec<Mutant>) =
            (parts[0].possible, parts.into_iter().flat_map(|part| part.mutants).collect());
        mutants.sort_by(|a, b| {
            (&a.file, a.line, a.column, &a.from, &a.to).cmp(&(&b.file, b.line, b.column, &b.from, &b.to))
        });
        Self { stamp, possible, mutants }
    }
}

/// A scene with what the original does in it on each target, worked out when first needed.
struct Reference {
    scene: Written,
    digests: [OnceLock<Option<u64>>; 3],
}

impl Reference {
    fn digest(&self, original: &Worker, target: Target) -> Option<u64> {
        *self.digests[target as usize].get_or_init(|| digest(original, target, &self.scene))
    }
}

/// A hash of all that differs from the model; `None` for a crash.
fn digest(worker: &Worker, target: Target, scene: &Written) -> Option<u64> {
    worker
        .run(target, &scene.program)
        .and_then(|run| compare(&run, Quirks::NONE, false))
        .ok()
        .map(|(comparator, _)| comparator.found.digest)
}

pub struct Grader<'a> {
    pub bench: &'a Bench,
    pub seed: u64,
    pub count: usize,
    /// How many random scenes a survivor is tried with.
    pub random_scenes: usize,
    pub shard: Option<Shard>,
}

impl Grader<'_> {
    /// `step` hears of each mutant.
    pub fn run(&self, stock: &Stock, mut scenes: Vec<Written>, jobs: usize, step: &(dyn Fn(&Mutant) + Sync)) -> Tally {
        let mut selection: Vec<String> = scenes.iter().map(|scene| Scene::from(scene.clone()).identity()).collect();
        selection.push(format!("{} {} {} {:?}", self.seed, self.count, self.random_scenes, stock.files));
        // Short scenes with many sprites catch the most, soonest.
        scenes.sort_by_key(|scene| {
            (
                scene.program.frames,
                scene.program.lines.is_none(),
                std::cmp::Reverse(scene.program.memory.stretches().len()),
            )
        });
        let (short, long): (Vec<Written>, _) = scenes.into_iter().partition(|scene| scene.program.lines.is_some());
        let mut scenes = varied(short, |scene| &scene.name);
        // A mutant that gets further mostly runs them all. Scenes of one family share lines, which are then reused.
        scenes.get_mut(VARIED..).unwrap_or_default().sort_by(|a, b| a.name.cmp(&b.name));
        let scenes = scenes.into_iter().chain(long);
        let reference = |scene: Written| Reference { scene, digests: Default::default() };
        let chosen: Vec<Reference> = scenes.map(reference).collect();
        let (stream, random) = (stream_for(self.bench, self.seed), OnceLock::new());
        let make_random = || -> Vec<Reference> {
            let drafts =
                (0..self.random_scenes.div_ceil(BATCH)).flat_map(|batch| stream.batch(batch, self.random_scenes));
            drafts.map(|(index, draft)| reference(draft.written(&stream.name(index), ""))).collect()
        };
        let sample = stock.sample(self.seed, self.count).into_iter().enumerate();
        let sample: Vec<Mutation> = sample.filter(|&(n, _)| is_mine(self.shard, n)).map(|(_, one)| one).collect();
        let woven = self.weave(stock, &sample, &chosen, jobs);
        let grade = |original: &mut Worker, mutation: &Mutation| {
            let target = stock.target(mutation.chip);
            let is_own = |variant: &&Variant| std::ptr::eq(*variant, mutation.variant);
            let shared = woven.iter().find_map(|(bench, held)| Some((bench, held.iter().position(is_own)?)));
            let bench = match shared {
                Some((bench, at)) => Some(bench.with_choice(at as u16 + 1, &[target])),
                None => self.build_alone(&mutation.patch, target),
            };
            let (fate, scene) = match bench {
                None => (Fate::Invalid, None),
                Some(Err(_)) => (Fate::Caught, Some("the probe".into())),
                Some(Ok(bench)) => {
                    fate([original, &bench.brief_worker()], target, &chosen, || random.get_or_init(make_random))
                }
            };
            let Patch { file, line, column, from, to, .. } = mutation.patch.clone();
            let (source, patch) = (mutation.patch.source_line(), mutation.patch.unified(&self.bench.core.tree));
            let mutant = Mutant { file, line, column, from, to, source, fate, scene, patch };
            step(&mutant);
            mutant
        };
        let mutants = pool::map(jobs, &sample, || self.bench.brief_worker(), grade);
        let stamp = Stamp::of("mutate", self.bench, &selection, self.shard);
        Tally::merged(stamp.clone(), vec![Tally { stamp, possible: stock.len(), mutants }])
    }

    /// Simulators that each hold many of the mutants. A chip gets none if it has no netlist, or has
    /// system tasks that a mutant could set off, or is to run without shortcuts.
    fn weave<'v>(
        &self,
        stock: &Stock,
        sample: &[Mutation<'v>],
        scenes: &[Reference],
        jobs: usize,
    ) -> Vec<(Bench, Vec<&'v Variant>)> {
        let can_weave = |mutation: &&Mutation| {
            let netlist = self.bench.build(mutation.chip).and_then(|build| build.design.netlist());
            self.bench.options.profile == Profile::Fast && netlist.is_some_and(|netlist| !netlist.has_system_tasks)
        };
        let mut by_chip: BTreeMap<Chip, Vec<&Variant>> = BTreeMap::new();
        for mutation in sample.iter().filter(can_weave) {
            by_chip.entry(mutation.chip).or_default().push(mutation.variant);
        }
        let mut batches: Vec<(Chip, Vec<&Variant>)> = Vec::new();
        for (chip, variants) in by_chip {
            let dealt = batch::deal(self.bench, chip, stock.catalogue(chip), variants, MUTANTS_A_BUILD);
            batches.extend(dealt.into_iter().map(|batch| (chip, batch)));
        }
        let build = |original: &mut Worker, &(chip, ref variants): &(Chip, Vec<&'v Variant>)| {
            let target = stock.target(chip);
            let is_sound = |woven: &Bench| {
                let claimed =
                    scenes.iter().filter(|one| self.bench.unclaimed(target, one.scene.program.chips).is_none());
                woven.with_choice(0, &[target]).is_ok_and(|woven| {
                    claimed
                        .take(SOUNDNESS_SCENES)
                        .all(|one| digest(&woven.worker(), target, &one.scene) == one.digest(original, target))
                })
            };
            batch::build(self.bench, chip, stock.catalogue(chip), variants, &is_sound, &|| false)
        };
        pool::map(jobs, &batches, || self.bench.brief_worker(), build).into_iter().flatten().collect()
    }

    /// `None` if it does not build, and an error if it fails the probe.
    fn build_alone(&self, patch: &Patch, target: Target) -> Option<Result<Bench>> {
        let (core, builder) = (self.bench.core.with_file(&patch.file, &patch.after), &self.bench.builder);
        let options = Options { targets: vec![target], ..self.bench.options.clone() };
        let builds = |designs: &Designs| designs.build(builder, options.profile).iter().flatten().all(Result::is_ok);
        let designs = Designs::new(&core, builder, &options.targets).ok().filter(builds)?;
        Some(Bench::from_designs(&core, builder, &options, &designs))
    }
}

/// What becomes of a mutant, and the scene that decides it.
fn fate<'w>(
    [original, mutant]: [&Worker; 2],
    target: Target,
    chosen: &[Reference],
    random: impl FnOnce() -> &'w Vec<Reference>,
) -> (Fate, Option<String>) {
    let mut tolerated = None;
    let mut catcher = |references: &[Reference]| {
        let catches = |reference: &&Reference| {
            let scene = &reference.scene;
            let is_claimed = mutant.bench.unclaimed(target, scene.program.chips).is_none();
            if !is_claimed || digest(mutant, target, scene) == reference.digest(original, target) {
                return false;
            }
            tolerated.get_or_insert_with(|| scene.name.clone());
            let verdict =
                mutant.run(target, &scene.program).and_then(|run| judge(&run, mutant.bench.allowance(), Quirks::NONE));
            verdict.map_or(true, |verdict| verdict.status.is_failure())
        };
        references.iter().find(catches).map(|reference| reference.scene.name.clone())
    };
    if let Some(scene) = catcher(chosen) {
        return (Fate::Caught, Some(scene));
    }
    match catcher(random()) {
        Some(scene) => (Fate::Survived, Some(scene)),
        None if tolerated.is_some() => (Fate::Tolerated, tolerated),
        None => (Fate::Indistinguishable, None),
    }
}
