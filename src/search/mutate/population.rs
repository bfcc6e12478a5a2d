//! The mutants that a core's files have, and a seeded sample of them.

use crate::bench::Bench;
use crate::scene::random::Rng;
use cosim::Target;
use hdl::error::{Error, Result};
use hdl::mutants::{Catalogue, LIKELY, Mutant, Mutator, Patch, SiteId};
use hdl::project::tree::file_name;
use model::Chip;
use std::collections::{BTreeMap, BTreeSet};

pub struct Sampled<'a> {
    pub chip: Chip,
    pub mutant: &'a Mutant,
    pub patch: Patch,
}

pub struct Population<'a> {
    chips: BTreeMap<Chip, (Target, Catalogue<'a>, Vec<Mutant>)>,
    pub files: BTreeSet<&'a str>,
}

impl<'a> Population<'a> {
    /// Every likely mutation in the files that `patterns` pick, or in all if there are none.
    pub fn of(bench: &'a Bench, patterns: &[glob::Pattern]) -> Result<Self> {
        let mut population = Self { chips: BTreeMap::new(), files: BTreeSet::new() };
        let matches = |path: &str| patterns.iter().any(|glob| glob.matches(path) || glob.matches(file_name(path)));
        for (chip, build) in Chip::ALL.into_iter().filter_map(|chip| Some((chip, bench.build(chip)?))) {
            let Some(&target) = bench.targets.keys().find(|target| target.runs(chip)) else { continue };
            let catalogue = Catalogue::of(&build.design);
            let file = |site: SiteId| catalogue.lines(site).0;
            let is_wanted = |path: &str| !population.files.contains(path) && (patterns.is_empty() || matches(path));
            let sites: Vec<SiteId> = catalogue.sites().filter(|&site| is_wanted(file(site))).collect();
            population.files.extend(sites.iter().map(|&site| file(site)));
            let mutants = catalogue
                .mutants(&sites, |mutator, prior_rank| LIKELY.contains(&prior_rank) || mutator == Mutator::Later);
            population.chips.insert(chip, (target, catalogue, mutants));
        }
        if population.len() == 0 {
            return Err(Error::input("no Verilog file of the core has anything to mutate, and matches --file"));
        }
        Ok(population)
    }

    pub fn len(&self) -> usize {
        self.chips.values().map(|(.., mutants)| mutants.len()).sum()
    }

    /// Each chip that runs, with the target that it is graded on.
    pub fn chips(&self) -> impl Iterator<Item = (Chip, Target, &Catalogue<'a>)> {
        self.chips.iter().map(|(&chip, (target, catalogue, _))| (chip, *target, catalogue))
    }

    /// Takes from each mutator in turn, so that a kind with many places does not crowd out the others.
    pub fn sample(&self, seed: u64, count: usize) -> Vec<Sampled<'_>> {
        let mut kinds: BTreeMap<Mutator, Vec<(Chip, &Mutant)>> = BTreeMap::new();
        for (&chip, (.., mutants)) in &self.chips {
            for mutant in mutants.iter() {
                kinds.entry(mutant.mutator).or_default().push((chip, mutant));
            }
        }
        let mut rng = Rng::new(seed, 0);
        let mut sample = Vec::new();
        while sample.len() < count && !kinds.is_empty() {
            for left in kinds.values_mut() {
                let (chip, mutant) = left.swap_remove(rng.below(left.len()));
                sample.extend(self.chips[&chip].1.patch(mutant).map(|patch| Sampled { chip, mutant, patch }));
            }
            kinds.retain(|_, left| !left.is_empty());
        }
        sample.truncate(count);
        sample
    }
}
