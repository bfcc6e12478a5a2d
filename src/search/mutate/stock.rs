//! The mutants that a core's files have, and a seeded sample of them.

use crate::bench::Bench;
use crate::scene::random::Rng;
use cosim::Target;
use hdl::error::{Error, Result};
use hdl::mutants::{Catalogue, LIKELY, Patch, SiteId, Slip, Variant};
use hdl::project::tree::file_name;
use model::Chip;
use std::collections::{BTreeMap, BTreeSet};

pub struct Mutation<'a> {
    pub chip: Chip,
    pub variant: &'a Variant,
    pub patch: Patch,
}

pub struct Stock<'a> {
    chips: BTreeMap<Chip, (Target, Catalogue<'a>, Vec<Variant>)>,
    pub files: BTreeSet<&'a str>,
}

impl<'a> Stock<'a> {
    /// Every likely slip in the files that `patterns` pick, or in all if there are none.
    pub fn of(bench: &'a Bench, patterns: &[glob::Pattern]) -> Result<Self> {
        let mut stock = Self { chips: BTreeMap::new(), files: BTreeSet::new() };
        let matches = |path: &str| patterns.iter().any(|glob| glob.matches(path) || glob.matches(file_name(path)));
        for (chip, build) in Chip::ALL.into_iter().filter_map(|chip| Some((chip, bench.build(chip)?))) {
            let Some(&target) = bench.targets.keys().find(|target| target.runs(chip)) else { continue };
            let catalogue = Catalogue::of(&build.design);
            let file = |site: SiteId| catalogue.lines(site).0;
            let is_wanted = |path: &str| !stock.files.contains(path) && (patterns.is_empty() || matches(path));
            let sites: Vec<SiteId> = catalogue.sites().filter(|&site| is_wanted(file(site))).collect();
            stock.files.extend(sites.iter().map(|&site| file(site)));
            let variants = catalogue.variants(&sites, |slip, oddness| LIKELY.contains(&oddness) || slip == Slip::Later);
            stock.chips.insert(chip, (target, catalogue, variants));
        }
        if stock.len() == 0 {
            return Err(Error::input("no Verilog file of the core has anything to mutate, and matches --file"));
        }
        Ok(stock)
    }

    pub fn len(&self) -> usize {
        self.chips.values().map(|(.., variants)| variants.len()).sum()
    }

    /// Each chip that runs, with the target that it is graded on.
    pub fn chips(&self) -> impl Iterator<Item = (Chip, Target, &Catalogue<'a>)> {
        self.chips.iter().map(|(&chip, (target, catalogue, _))| (chip, *target, catalogue))
    }

    /// Takes from each kind of slip in turn, so that a kind with many places does not crowd out the others.
    pub fn sample(&self, seed: u64, count: usize) -> Vec<Mutation<'_>> {
        let mut kinds: BTreeMap<Slip, Vec<(Chip, &Variant)>> = BTreeMap::new();
        for (&chip, (.., variants)) in &self.chips {
            variants.iter().for_each(|variant| kinds.entry(variant.slip).or_default().push((chip, variant)));
        }
        let (mut rng, mut sample) = (Rng::new(seed, 0), Vec::new());
        while sample.len() < count && !kinds.is_empty() {
            for left in kinds.values_mut() {
                let (chip, variant) = left.swap_remove(rng.below(left.len()));
                sample.extend(self.chips[&chip].1.patch(variant).map(|patch| Mutation { chip, variant, patch }));
            }
            kinds.retain(|_, left| !left.is_empty());
        }
        sample.truncate(count);
        sample
    }
}
