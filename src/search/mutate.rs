//! Grades a set of scenes by how many mutants of a core they catch.
//!
//! A mutant is caught if `check` with a baseline of the unchanged core would fail it: a new or
//! changed mismatch, a crash, or a probe that it no longer passes.

use super::batch;
use super::course::{Course, Fate, Pair, Standing};
use super::fuzz::stream_for;
use super::mutants::{Mutation, Stock};
use crate::design::Chip;
use crate::design::variants::{Patch, Variant};
use crate::error::Result;
use crate::lockstep::{Bench, Designs, Options, Target, Worker};
use crate::pool;
use crate::scene::{Scene, Written};
use crate::sim::Profile;
use crate::stamp::{Shard, Stamp, is_mine};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

/// How mutants are dealt into simulators.
#[derive(Clone, Copy)]
struct Dealing {
    most_a_build: usize,
    keeps_costly_apart: bool,
}

/// For the opening scenes, where most are caught.
const FEW_BUILDS: Dealing = Dealing { most_a_build: 50, keeps_costly_apart: false };
/// Each mutant slows the simulator that holds it, so those that go on get smaller ones.
const FAST_RUNS: Dealing = Dealing { most_a_build: 10, keeps_costly_apart: true };
/// That pays if so many scenes are left.
const WORTH_A_BUILD: usize = 200;

/// A simulator, and the variants in it.
type Batch<'v> = (Bench, Vec<&'v Variant>);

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
    pub fn run(&self, stock: &Stock, scenes: Vec<Written>, jobs: usize, step: &(dyn Fn(&Mutant) + Sync)) -> Tally {
        let mut selection: Vec<String> = scenes.iter().map(|scene| Scene::from(scene.clone()).identity()).collect();
        selection.push(format!("{} {} {} {:?}", self.seed, self.count, self.random_scenes, stock.files));
        let course = Course::new(scenes, stream_for(self.bench, self.seed), self.random_scenes);
        let sample = stock.sample(self.seed, self.count).into_iter().enumerate();
        let sample: Vec<Mutation> = sample.filter(|&(n, _)| is_mine(self.shard, n)).map(|(_, one)| one).collect();

        // Takes a mutant further, and reports it if that decides its fate.
        let advance = |woven: &[Batch], original: &Worker, mutation: &Mutation, walk: &dyn Fn(Pair) -> Standing| {
            let target = stock.target(mutation.chip);
            let standing = match self.bench_of(mutation, target, woven) {
                None => Standing::Decided(Fate::Invalid, None),
                Some(Err(_)) => Standing::Decided(Fate::Caught, Some("the probe".into())),
                Some(Ok(bench)) => walk(Pair { original, mutant: &bench.brief_worker(), target }),
            };
            self.graded(mutation, &standing).iter().for_each(step);
            standing
        };
        let original = || self.bench.brief_worker();
        let mut woven = self.weave(stock, sample.iter(), FEW_BUILDS, &course, jobs);
        let opening = |worker: &mut Worker, one: &Mutation| advance(&woven, worker, one, &|pair| course.opening(pair));
        let (mut all, open): (Vec<_>, Vec<_>) = (sample.iter().zip(pool::map(jobs, &sample, original, opening)))
            .partition(|(_, standing)| matches!(standing, Standing::Decided(..)));

        if sample.len() > FAST_RUNS.most_a_build && course.scenes_after_opening() >= WORTH_A_BUILD {
            let survivors = open.iter().map(|&(mutation, _)| mutation);
            woven = std::thread::scope(|scope| {
                if jobs > 1 && !open.is_empty() {
                    scope.spawn(|| course.prepare());
                }
                self.weave(stock, survivors, FAST_RUNS, &course, jobs)
            });
        }
        let rest = |worker: &mut Worker, (mutation, so_far): &(&Mutation, Standing)| {
            advance(&woven, worker, mutation, &|pair| course.rest(pair, so_far))
        };
        all.extend(open.iter().map(|&(mutation, _)| mutation).zip(pool::map(jobs, &open, original, rest)));

        let mutants = all.iter().filter_map(|(mutation, standing)| self.graded(mutation, standing)).collect();
        let stamp = Stamp::of("mutate", self.bench, &selection, self.shard);
        Tally::merged(stamp.clone(), vec![Tally { stamp, possible: stock.len(), mutants }])
    }

    /// `None` while its fate is open.
    fn graded(&self, mutation: &Mutation, standing: &Standing) -> Option<Mutant> {
        let Standing::Decided(fate, scene) = standing.clone() else { return None };
        let Patch { file, line, column, from, to, .. } = mutation.patch.clone();
        let (source, patch) = (mutation.patch.source_line(), mutation.patch.unified(&self.bench.core.tree));
        Some(Mutant { file, line, column, from, to, source, fate, scene, patch })
    }

    /// `None` if it does not build, and an error if it fails the probe.
    fn bench_of(&self, mutation: &Mutation, target: Target, woven: &[Batch]) -> Option<Result<Bench>> {
        let is_own = |variant: &&Variant| std::ptr::eq(*variant, mutation.variant);
        match woven.iter().find_map(|(bench, held)| Some((bench, held.iter().position(is_own)?))) {
            Some((bench, at)) => Some(bench.with_choice(at as u16 + 1, &[target])),
            None => self.build_alone(&mutation.patch, target),
        }
    }

    /// Simulators that each hold many of the mutants. A chip gets none if it has no netlist, or has
    /// system tasks that a mutant could set off, or is to run without shortcuts.
    fn weave<'v>(
        &self,
        stock: &Stock,
        sample: impl Iterator<Item = &'v Mutation<'v>>,
        dealing: Dealing,
        course: &Course,
        jobs: usize,
    ) -> Vec<Batch<'v>> {
        let can_weave = |mutation: &&Mutation| {
            let netlist = self.bench.build(mutation.chip).and_then(|build| build.design.netlist());
            self.bench.options.profile == Profile::Fast && netlist.is_some_and(|netlist| !netlist.has_system_tasks)
        };
        let mut groups: BTreeMap<(Chip, bool), Vec<&Variant>> = BTreeMap::new();
        for &Mutation { chip, variant, .. } in sample.filter(can_weave) {
            let is_apart =
                dealing.keeps_costly_apart && batch::is_costly(self.bench, chip, stock.catalogue(chip), variant);
            groups.entry((chip, is_apart)).or_default().push(variant);
        }
        let mut batches: Vec<(Chip, Vec<&Variant>)> = Vec::new();
        for ((chip, _), variants) in groups {
            let dealt = batch::deal(self.bench, chip, stock.catalogue(chip), variants, dealing.most_a_build);
            batches.extend(dealt.into_iter().map(|batch| (chip, batch)));
        }
        let build = |original: &mut Worker, &(chip, ref variants): &(Chip, Vec<&'v Variant>)| {
            let target = stock.target(chip);
            let is_sound = |woven: &Bench| {
                let is_alike = |woven: Bench| course.starts_alike(Pair { original, mutant: &woven.worker(), target });
                woven.with_choice(0, &[target]).is_ok_and(is_alike)
            };
            batch::build(self.bench, chip, stock.catalogue(chip), variants, &is_sound, &|| false)
        };
        pool::map(jobs, &batches, || self.bench.brief_worker(), build).into_iter().flatten().collect()
    }

    fn build_alone(&self, patch: &Patch, target: Target) -> Option<Result<Bench>> {
        let (core, builder) = (self.bench.core.with_file(&patch.file, &patch.after), &self.bench.builder);
        let options = Options { targets: vec![target], ..self.bench.options.clone() };
        let builds = |designs: &Designs| designs.build(builder, options.profile).iter().flatten().all(Result::is_ok);
        let designs = Designs::new(&core, builder, &options.targets).ok().filter(builds)?;
        Some(Bench::from_designs(&core, builder, &options, &designs))
    }
}
