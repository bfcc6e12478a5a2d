//! The simulators that mutants run in.

use super::course::Course;
use super::reference::Pair;
use super::stock::{Mutation, Stock};
use crate::design::variants::{Patch, Variant};
use crate::design::{Chip, Weaving};
use crate::error::Result;
use crate::lockstep::{Bench, Designs, Options, Target, Worker};
use crate::pool;
use crate::search::batch;
use crate::sim::{Profile, passes_outputs_on};
use std::collections::BTreeMap;

/// How mutants are dealt into simulators.
#[derive(Clone, Copy)]
pub struct Dealing {
    pub most_a_build: usize,
    keeps_costly_apart: bool,
}

/// For the opening scenes, where most are caught.
pub const FEW_BUILDS: Dealing = Dealing { most_a_build: 50, keeps_costly_apart: false };
/// Each mutant slows the simulator that holds it, so those that have far to go get smaller ones.
pub const FAST_RUNS: Dealing = Dealing { most_a_build: 10, keeps_costly_apart: true };

/// A simulator, and the variants in it.
pub type Batch<'v> = (Bench, Vec<&'v Variant>);

pub struct Builds<'a> {
    pub original: &'a Bench,
    pub stock: &'a Stock<'a>,
    pub course: &'a Course,
    pub jobs: usize,
}

impl Builds<'_> {
    /// Not if the chip has no netlist, or has system tasks that a mutant could set off, or is to run without shortcuts.
    fn can_weave(&self, chip: Chip) -> bool {
        let netlist = self.original.build(chip).and_then(|build| build.design.netlist());
        self.original.options.profile == Profile::Fast && netlist.is_some_and(|netlist| !netlist.has_system_tasks)
    }

    /// True if it may slow a simulator for all that share it.
    pub fn is_costly(&self, &Mutation { chip, variant, .. }: &Mutation) -> bool {
        batch::is_costly(self.original, chip, self.stock.catalogue(chip), variant)
    }

    /// Simulators that each hold many of the mutants.
    pub fn weave<'v>(&self, mutations: &[&'v Mutation<'v>], dealing: Dealing) -> Vec<Batch<'v>> {
        let Self { original, stock, course, jobs } = *self;
        let mut groups: BTreeMap<(Chip, bool), Vec<&Variant>> = BTreeMap::new();
        for mutation in mutations.iter().filter(|one| self.can_weave(one.chip)) {
            let is_apart = dealing.keeps_costly_apart && self.is_costly(mutation);
            groups.entry((mutation.chip, is_apart)).or_default().push(mutation.variant);
        }
        let mut batches: Vec<(Chip, Vec<&Variant>)> = Vec::new();
        for ((chip, _), variants) in groups {
            let dealt = batch::deal(original, chip, stock.catalogue(chip), variants, dealing.most_a_build);
            batches.extend(dealt.into_iter().map(|batch| (chip, batch)));
        }
        let build = |worker: &mut Worker, &(chip, ref variants): &(Chip, Vec<&'v Variant>)| {
            let target = stock.target(chip);
            let is_alike =
                |woven: Bench| course.starts_alike(Pair { original: worker, mutant: &woven.worker(), target });
            let is_sound = |woven: &Bench| woven.with_choice(0, &[target]).is_ok_and(is_alike);
            batch::build(original, chip, stock.catalogue(chip), variants, &is_sound, &|| false)
        };
        pool::map(jobs, &batches, || original.brief_worker(), build).into_iter().flatten().collect()
    }

    /// `None` if it does not build, and an error if it fails the probe.
    pub fn bench_of(&self, mutation: &Mutation, woven: &[Batch]) -> Option<Result<Bench>> {
        let target = self.stock.target(mutation.chip);
        let is_own = |variant: &&Variant| std::ptr::eq(*variant, mutation.variant);
        match woven.iter().find_map(|(bench, held)| Some((bench, held.iter().position(is_own)?))) {
            Some((bench, at)) => Some(bench.with_choice(at as u16 + 1, &[target])),
            None => self.alone(&mutation.patch, target),
        }
    }

    fn alone(&self, patch: &Patch, target: Target) -> Option<Result<Bench>> {
        let (core, builder) = (self.original.core.with_file(&patch.file, &patch.after), &self.original.builder);
        let options = Options { targets: vec![target], ..self.original.options.clone() };
        let builds = |designs: &Designs| designs.build(builder, options.profile).iter().flatten().all(Result::is_ok);
        let designs = Designs::new(&core, builder, &options.targets).ok().filter(builds)?;
        Some(Bench::from_designs(&core, builder, &options, &designs))
    }

    /// From random values, no two builds start alike.
    pub fn can_watch(&self, chip: Chip) -> bool {
        self.can_weave(chip)
            && self.original.options.power_on_seed.is_none()
            && self.original.build(chip).is_some_and(|build| passes_outputs_on(&build.design))
    }

    /// A simulator that watches these variants, if their effects can be followed through the netlist.
    pub fn watching(&self, chip: Chip, variants: &[&Variant]) -> Option<Bench> {
        batch::woven(self.original, chip, self.stock.catalogue(chip), variants, Weaving::Watched).ok()
    }
}
