//! Grades a set of scenes by how many mutants of a core they kill.
//!
//! A mutant is killed if `check` with a baseline of the unchanged core would fail it: a new or
//! changed mismatch, a crash, or a probe that it no longer passes.

mod builds;
mod fate;
mod order;
mod population;
mod test_scene;
#[cfg(test)]
mod tests;

pub use population::Population;

use super::fuzz::stream_for;
use crate::bench::Bench;
use crate::formats::{Grades, MutantResult, Shard, Stamp};
use crate::pool;
use crate::scene::{Scene, Written};
use crate::stamp::is_mine;
use builds::Builds;
use cosim::Target;
use cosim::golden::first_unsupported;
use fate::Fate;
use hdl::error::{Error, Result};
use hdl::mutants::{Catalogue, Patch};
use model::Chip;
use order::TestOrder;
use population::Sampled;
use std::collections::BTreeMap;
use std::time::Duration;

/// So many mutants share a simulator.
const IN_A_BUILD: usize = 40;

impl Grades {
    pub fn merged(stamp: Stamp, parts: Vec<Self>) -> Self {
        let scenes = parts[0].scenes.clone();
        let (possible, mut mutants): (usize, Vec<MutantResult>) =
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
    /// For a scene that shows a mutant which nothing else has settled.
    pub search_time: Duration,
    pub shard: Option<Shard>,
}

impl Grader<'_> {
    /// How many of the scenes each mutated chip runs. A grade needs one at least, and none whose verdict is missing.
    fn planned(&self, population: &Population, scenes: &[Written]) -> Result<BTreeMap<Chip, usize>> {
        let mut counts = BTreeMap::new();
        for (chip, target, _) in population.chips() {
            let mut count = 0;
            for Written { name, stimulus, .. } in scenes {
                if let Some(doubt) = self.bench.doubt(target, stimulus.chips) {
                    return Err(Error::untestable(doubt));
                } else if let Some(unsupported) = first_unsupported(stimulus) {
                    return Err(Error::input(format!("{name}: {unsupported}")));
                }
                count += usize::from(self.bench.unsupported_by(target, stimulus.needs()).is_none());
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
        population: &Population,
        scenes: Vec<Written>,
        jobs: usize,
        step: &(dyn Fn(&MutantResult) + Sync),
    ) -> Result<Grades> {
        let planned = self.planned(population, &scenes)?;
        let mut selection: Vec<String> = scenes.iter().map(|scene| Scene::from(scene.clone()).identity()).collect();
        selection.push(format!("{} {} {} {:?}", self.seed, self.count, self.random_scenes, population.files));
        let order = TestOrder::new(scenes, stream_for(self.bench, self.seed), self.random_scenes);
        let sample = population.sample(self.seed, self.count).into_iter().enumerate();
        let sample: Vec<Sampled> = sample.filter(|&(n, _)| is_mine(self.shard, n)).map(|(_, one)| one).collect();

        let result = |sampled: &Sampled, Fate { detection, scene, offered }: Fate| {
            let Patch { file, line, column, from, to, .. } = sampled.patch.clone();
            let source = sampled.patch.source_line();
            let patch = self.bench.core.unified(&sampled.patch);
            let about = format!("Tells {} from a mutant of {file}:{line}.", sampled.chip.name());
            let offered = offered.zip(scene.as_ref()).map(|(draft, name)| draft.to_json(name, &about));
            MutantResult { file, line, column, from, to, source, fate: detection, scene, offered, patch }
        };
        // While one chip waits for a build, the other can use the idle cores.
        let pool = &pool::Shared::new(jobs);
        let grade = |(): &mut (), &(chip, target, catalogue): &(Chip, Target, &Catalogue)| {
            let builds = Builds { original: self.bench, chip, target, catalogue, order: &order, pool };
            let own = Vec::from_iter(sample.iter().filter(|one| one.chip == chip));
            let schemata = builds.build_schemata(own.iter().map(|one| one.mutant).collect(), IN_A_BUILD);
            let graded = |(): &mut (), one: &&Sampled| {
                Ok(result(one, builds.fate(one, &schemata, self.search_time)?)).inspect(step)
            };
            pool.map(&own, || (), graded)
        };
        let each = pool::map(jobs, &Vec::from_iter(population.chips()), || (), grade);
        let mutants = each.into_iter().flatten().collect::<Result<_>>()?;
        let stamp = Stamp::of("mutate", self.bench, &selection, self.shard);
        Ok(Grades::merged(stamp.clone(), vec![Grades { stamp, possible: population.len(), scenes: planned, mutants }]))
    }
}
