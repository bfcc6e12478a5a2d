//! Grades a set of scenes by how many mutants of a core they catch.
//!
//! A mutant is caught if `check` with a baseline of the unchanged core would fail it: a new or
//! changed mismatch, a crash, or a probe that it no longer passes.

use super::fuzz::stream_for;
use super::mutants::{Mutation, mutations};
use super::stream::BATCH;
use crate::design::Chip;
use crate::design::tree::file_name;
use crate::error::{Error, Result};
use crate::lockstep::judge::compare;
use crate::lockstep::{Bench, Options, Plan, Target, Worker};
use crate::model::Quirks;
use crate::pool;
use crate::report::stamp::{Shard, Stamp, is_mine};
use crate::scene::random::Dice;
use crate::scene::{Scene, Written};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;
use std::sync::{Arc, OnceLock};

/// A file whose name has one of these is about sprites, priority or collisions.
const TOPICS: [&str; 4] = ["spr", "prio", "collision", "clx"];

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
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Grade {
    #[serde(flatten)]
    pub stamp: Stamp,
    /// How many mutants the files have, of which these are a sample.
    pub possible: usize,
    pub mutants: Vec<Mutant>,
}

impl Grade {
    pub fn merged(stamp: Stamp, parts: Vec<Self>) -> Self {
        let (possible, mut mutants): (usize, Vec<Mutant>) =
            (parts[0].possible, parts.into_iter().flat_map(|part| part.mutants).collect());
        mutants.sort_by(|a, b| (&a.file, a.line, a.column).cmp(&(&b.file, b.line, b.column)));
        Self { stamp, possible, mutants }
    }
}

pub struct Site {
    target: Target,
    path: String,
    text: Arc<str>,
    mutation: Mutation,
}

/// Every mutation of the files that `patterns` pick, or else of those on [`TOPICS`].
pub fn sites(bench: &Bench, patterns: &[glob::Pattern]) -> Result<Vec<Site>> {
    let (mut all, mut seen) = (Vec::new(), BTreeSet::new());
    let is_wanted = |path: &str| match patterns {
        [] => TOPICS.iter().any(|topic| file_name(path).to_lowercase().contains(topic)),
        _ => patterns.iter().any(|pattern| pattern.matches(path) || pattern.matches(file_name(path))),
    };
    for (chip, build) in Chip::ALL.into_iter().filter_map(|chip| Some((chip, bench.build(chip)?))) {
        let Some(&target) = bench.targets.keys().find(|target| target.runs(chip)) else { continue };
        for source in build.design.sources.iter().filter(|source| !source.path.is_empty() && is_wanted(&source.path)) {
            let (text, lines) = (&source.text, build.design.lines_in_force(&source.path));
            let found = if seen.insert(&source.path) { mutations(text, &lines) } else { Vec::new() };
            all.extend(found.into_iter().map(|mutation| Site {
                target,
                path: source.path.clone(),
                text: text.clone(),
                mutation,
            }));
        }
    }
    if all.is_empty() {
        Err(Error::input(
            "no source file of the core has a name about sprites, priority or collisions, or matches --file",
        ))
    } else {
        Ok(all)
    }
}

/// A scene with what the original does in it on each target, worked out when first needed.
struct Witness {
    scene: Written,
    digests: [OnceLock<Option<u64>>; 3],
}

/// A hash of all that differs from the model; `None` for a crash.
fn digest(worker: &Worker, target: Target, scene: &Written) -> Option<u64> {
    worker
        .run(target, &scene.program)
        .and_then(|run| compare(&run, Quirks::NONE, false))
        .ok()
        .map(|(comparator, _)| comparator.found.digest)
}

pub struct Trial<'a> {
    pub bench: &'a Bench,
    pub seed: u64,
    pub count: usize,
    /// How many random scenes a survivor is tried with.
    pub random_scenes: usize,
    pub shard: Option<Shard>,
}

impl Trial<'_> {
    /// `step` hears of each mutant.
    pub fn run(&self, sites: &[Site], mut scenes: Vec<Written>, jobs: usize, step: &(dyn Fn(&Mutant) + Sync)) -> Grade {
        let mut selection: Vec<String> = scenes.iter().map(|scene| Scene::from(scene.clone()).identity()).collect();
        selection.push(format!(
            "{} {} {} {:?}",
            self.seed,
            self.count,
            self.random_scenes,
            sites.iter().map(|site| &site.path).collect::<BTreeSet<_>>()
        ));
        // Short scenes with many sprites catch the most, soonest.
        scenes.sort_by_key(|scene| {
            (
                scene.program.frames,
                scene.program.lines.is_none(),
                std::cmp::Reverse(scene.program.memory.stretches().len()),
            )
        });
        let witness = |scene: Written| Witness { scene, digests: Default::default() };
        let chosen: Vec<Witness> = scenes.into_iter().map(witness).collect();
        let (stream, random) = (stream_for(self.bench, self.seed), OnceLock::new());
        let make_random = || -> Vec<Witness> {
            let drafts =
                (0..self.random_scenes.div_ceil(BATCH)).flat_map(|batch| stream.batch(batch, self.random_scenes));
            drafts.map(|(index, draft)| witness(draft.written(&stream.name(index), ""))).collect()
        };
        let (mut dice, mut left): (Dice, Vec<&Site>) = (Dice::new(self.seed, 0), sites.iter().collect());
        let sample = (0..self.count.min(sites.len())).map(|n| (n, left.swap_remove(dice.below(left.len()))));
        let sample: Vec<&Site> = sample.filter(|&(n, _)| is_mine(self.shard, n)).map(|(_, site)| site).collect();
        let mutants = pool::map(
            jobs,
            &sample,
            || self.bench.brief_worker(),
            |original, site| {
                let (fate, scene) = self.fate(original, site, &chosen, || random.get_or_init(make_random));
                let (span, text) = (&site.mutation.span, &site.text);
                let line_start = text[..span.start].rfind('\n').map_or(0, |at| at + 1);
                let (line, column) = (text[..span.start].matches('\n').count() + 1, span.start - line_start + 1);
                let source = text[line_start..]
                    .lines()
                    .next()
                    .unwrap_or_default()
                    .split_whitespace()
                    .collect::<Vec<_>>()
                    .join(" ");
                let mutant = Mutant {
                    file: site.path.clone(),
                    line,
                    column,
                    from: text[span.clone()].into(),
                    to: site.mutation.replacement.clone(),
                    source,
                    fate,
                    scene,
                };
                step(&mutant);
                mutant
            },
        );
        let stamp = Stamp::of("mutate", self.bench, &selection, self.shard);
        Grade::merged(stamp.clone(), vec![Grade { stamp, possible: sites.len(), mutants }])
    }

    fn fate<'w>(
        &self,
        original: &Worker,
        site: &Site,
        chosen: &[Witness],
        random: impl FnOnce() -> &'w Vec<Witness>,
    ) -> (Fate, Option<String>) {
        let (core, builder, target) =
            (self.bench.core.with_file(&site.path, &site.mutation.apply(&site.text)), &self.bench.builder, site.target);
        let options = Options { targets: vec![target], ..self.bench.options.clone() };
        let builds = |plan: &Plan| plan.build(builder, options.profile).iter().flatten().all(Result::is_ok);
        let Some(plan) = Plan::new(&core, builder, &options.targets).ok().filter(builds) else {
            return (Fate::Invalid, None);
        };
        let Ok(bench) = Bench::from_plan(&core, builder, &options, &plan) else {
            return (Fate::Caught, Some("the probe".into()));
        };
        let (mutant, mut tolerated) = (bench.brief_worker(), None);
        let mut catcher = |witnesses: &[Witness]| {
            let catches = |Witness { scene, digests }: &&Witness| {
                let differs = bench.unclaimed(target, scene.program.chips).is_none()
                    && digest(&mutant, target, scene)
                        != *digests[target as usize].get_or_init(|| digest(original, target, scene));
                tolerated = tolerated.take().or(differs.then(|| scene.name.clone()));
                differs && mutant.check_target(&scene.clone().into(), target, Quirks::NONE).outcome.status.is_failure()
            };
            witnesses.iter().find(catches).map(|witness| witness.scene.name.clone())
        };
        let found =
            catcher(chosen).map(|scene| (Fate::Caught, scene)).or_else(|| Some((Fate::Survived, catcher(random())?)));
        found
            .or(tolerated.map(|scene| (Fate::Tolerated, scene)))
            .map_or((Fate::Indistinguishable, None), |(fate, scene)| (fate, Some(scene)))
    }
}
