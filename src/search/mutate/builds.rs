//! The simulators that the mutants of one chip run in.

use super::order::TestOrder;
use super::population::Sampled;
use super::test_scene::Pair;
use crate::bench::{Bench, Designs, Options};
use crate::pool;
use crate::search::batch;
use cosim::Target;
use hdl::error::Result;
use hdl::mutants::{Catalogue, Mutant, Patch};
use hdl::simulator::Profile;
use model::Chip;

/// A simulator, and the mutants in it.
pub type Batch<'v> = (Bench, Vec<&'v Mutant>);

/// The size at which `count` things make the fewest parts of up to `most`, all about equal.
fn even_size(count: usize, most: usize) -> usize {
    count.div_ceil(count.div_ceil(most).max(1)).max(1)
}

pub struct Builds<'a> {
    pub original: &'a Bench,
    pub chip: Chip,
    /// The one that the chip's mutants are graded on.
    pub target: Target,
    pub catalogue: &'a Catalogue<'a>,
    pub order: &'a TestOrder,
    pub pool: &'a pool::Shared,
}

impl Builds<'_> {
    /// Not if the chip has no netlist, or has system tasks that a mutant could set off, or is to run without shortcuts.
    fn can_build_schemata(&self) -> bool {
        let netlist = self.original.build(self.chip).and_then(|build| build.design.netlist());
        self.original.options.profile == Profile::Fast && netlist.is_some_and(|netlist| !netlist.has_system_tasks)
    }

    /// Whether a mutant schema does what the original does, with no mutant in force.
    fn is_sound(&self, schema: &Bench) -> bool {
        let Self { original, target, order, .. } = *self;
        schema.with_choice(0, &[target]).is_ok_and(|schema| {
            order.starts_alike(Pair { original: &original.brief_worker(), mutant: &schema.worker(), target })
        })
    }

    /// Simulators that each hold up to `most` of the mutants.
    pub fn build_schemata<'v>(&self, mutants: Vec<&'v Mutant>, most: usize) -> Vec<Batch<'v>> {
        let Self { original, chip, catalogue, pool, .. } = *self;
        if !self.can_build_schemata() {
            return Vec::new();
        }
        let needs_several = mutants.len() > most;
        let is_apart = |one: &&Mutant| needs_several && batch::is_costly(original, chip, catalogue, one);
        let (costly, others): (Vec<&Mutant>, _) = mutants.into_iter().partition(is_apart);
        let deal = |group: Vec<&'v Mutant>| {
            let size = even_size(group.len(), most);
            batch::deal(original, chip, catalogue, group, size)
        };
        let batches: Vec<Vec<&Mutant>> = [others, costly].into_iter().flat_map(deal).collect();
        let is_sound = |schema: &Bench| self.is_sound(schema);
        let build = |(): &mut (), mutants: &Vec<&'v Mutant>| {
            batch::build(original, chip, catalogue, mutants, &is_sound, &|| false)
        };
        pool.map(&batches, || (), build).into_iter().flatten().collect()
    }

    /// `None` if no batch holds it, and an error if it fails the probe.
    fn among(&self, mutant: &Mutant, schema: &[Batch]) -> Option<Result<Bench>> {
        let is_own = |held: &&Mutant| std::ptr::eq(*held, mutant);
        let (bench, at) = schema.iter().find_map(|(bench, held)| Some((bench, held.iter().position(is_own)?)))?;
        Some(bench.with_choice(at as u16 + 1, &[self.target]))
    }

    /// `None` if it does not build, and an error if it fails the probe.
    pub fn bench_of(&self, sampled: &Sampled, schema: &[Batch]) -> Option<Result<Bench>> {
        self.among(sampled.mutant, schema).or_else(|| self.alone(&sampled.patch))
    }

    /// The chip with a mutant in its text. `None` if that is not valid.
    pub fn designs_with(&self, patch: &Patch) -> Option<Designs> {
        let core = self.original.core.with_file(&patch.file, &patch.after);
        let designs = Designs::new(&core, &self.original.builder, &[self.target]);
        designs.inspect_err(|cause| log::info!("a mutant is invalid: {cause}")).ok()
    }

    fn alone(&self, patch: &Patch) -> Option<Result<Bench>> {
        let builder = &self.original.builder;
        let options = Options { targets: vec![self.target], ..self.original.options.clone() };
        let builds = |designs: &Designs| designs.build(builder, options.profile).iter().flatten().all(Result::is_ok);
        log::debug!("building the mutant at {}:{} alone", patch.file, patch.line);
        let designs = self.designs_with(patch).filter(builds)?;
        Some(Bench::from_designs(&self.original.core.with_file(&patch.file, &patch.after), builder, &options, &designs))
    }
}
