//! Grades a set of scenes by how many mutants of a core they catch.
//!
//! A mutant is caught if `check` with a baseline of the unchanged core would fail it: a new or
//! changed mismatch, a crash, or a probe that it no longer passes.

mod builds;
mod course;
mod field;
mod reference;
mod screen;
mod stock;
#[cfg(test)]
mod tests;

pub use stock::Stock;

use super::fuzz::stream_for;
use crate::bench::Bench;
use crate::pool;
use crate::scene::{Scene, Written};
use crate::stamp::{Shard, Stamp, is_mine};
use builds::Builds;
use cosim::Target;
use cosim::golden::first_unsupported;
use course::Course;
use field::Field;
use hdl::error::{Error, Result};
use hdl::mutants::{Catalogue, Patch};
use model::Chip;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};
use stock::Mutation;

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
    /// How many of the chosen scenes each mutated chip can run.
    #[serde(default)]
    pub scenes: BTreeMap<Chip, usize>,
    pub mutants: Vec<Mutant>,
}

impl Tally {
    pub fn merged(stamp: Stamp, parts: Vec<Self>) -> Self {
        let scenes = parts[0].scenes.clone();
        let (possible, mut mutants): (usize, Vec<Mutant>) =
            (parts[0].possible, parts.into_iter().flat_map(|part| part.mutants).collect());
        mutants.sort_by(|a, b| {
            (&a.file, a.line, a.column, &a.from, &a.to, &a.patch)
                .cmp(&(&b.file, b.line, b.column, &b.from, &b.to, &b.patch))
        });
        Self { stamp, possible, scenes, mutants }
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
    /// How many of the scenes each mutated chip runs. A grade needs one at least, and none whose verdict is missing.
    fn planned(&self, stock: &Stock, scenes: &[Written]) -> Result<BTreeMap<Chip, usize>> {
        let mut counts = BTreeMap::new();
        for (chip, target, _) in stock.chips() {
            let mut count = 0;
            for Written { name, program, .. } in scenes {
                if let Some(doubt) = self.bench.doubt(target, program.chips) {
                    return Err(Error::untestable(doubt));
                } else if let Some(unsupported) = first_unsupported(program) {
                    return Err(Error::input(format!("{name}: {unsupported}")));
                }
                count += usize::from(self.bench.unclaimed(target, program.chips).is_none());
            }
            if count == 0 {
                let cause = format!("{} claims none of these scenes' chips, so they get no grade", chip.name());
                return Err(Error::untestable(cause));
            }
            counts.insert(chip, count);
        }
        Ok(counts)
    }

    /// `step` hears of each mutant.
    pub fn run(
        &self,
        stock: &Stock,
        scenes: Vec<Written>,
        jobs: usize,
        step: &(dyn Fn(&Mutant) + Sync),
    ) -> Result<Tally> {
        let planned = self.planned(stock, &scenes)?;
        let mut selection: Vec<String> = scenes.iter().map(|scene| Scene::from(scene.clone()).identity()).collect();
        selection.push(format!("{} {} {} {:?}", self.seed, self.count, self.random_scenes, stock.files));
        let course = Course::new(scenes, stream_for(self.bench, self.seed), self.random_scenes);
        let sample = stock.sample(self.seed, self.count).into_iter().enumerate();
        let sample: Vec<Mutation> = sample.filter(|&(n, _)| is_mine(self.shard, n)).map(|(_, one)| one).collect();

        let mutants = Mutex::new(Vec::new());
        let report = |mutation: &Mutation, fate: Fate, scene: Option<String>| {
            let Patch { file, line, column, from, to, .. } = mutation.patch.clone();
            let (source, patch) = (mutation.patch.source_line(), self.bench.core.unified(&mutation.patch));
            let mutant = Mutant { file, line, column, from, to, source, fate, scene, patch };
            step(&mutant);
            mutants.lock().unwrap_or_else(PoisonError::into_inner).push(mutant);
        };
        // While one chip waits for a build, the other can use the idle cores.
        let pool = &pool::Shared::new(jobs);
        let grade = |(): &mut (), &(chip, target, catalogue): &(Chip, Target, &Catalogue)| {
            let builds = Builds { original: self.bench, chip, target, catalogue, course: &course, pool };
            Field { builds, report: &report }.run(&Vec::from_iter(sample.iter().filter(|one| one.chip == chip)));
        };
        pool::map(jobs, &Vec::from_iter(stock.chips()), || (), grade);

        let mutants = mutants.into_inner().unwrap_or_else(PoisonError::into_inner);
        let stamp = Stamp::of("mutate", self.bench, &selection, self.shard);
        Ok(Tally::merged(stamp.clone(), vec![Tally { stamp, possible: stock.len(), scenes: planned, mutants }]))
    }
}
