//! What `benches/ratios` needs from inside a bench. It is not part of the API.

use crate::search::mutate::Population;
use crate::{Bench, Scene, Target};
use cosim::Crash;
use cosim::dut::Dut;
use cosim::golden::Stimulus;
use hdl::design::Design;
use hdl::error::{Error, Result};
use hdl::mutants::Patch;
use hdl::project::tree::Tree;
use model::Chip;
use std::sync::Arc;

/// The chips that a target runs, Denise first. `None` if the bench lacks that target.
pub fn designs(bench: &Bench, target: Target) -> Option<Vec<&Design>> {
    bench.targets.contains_key(&target).then(|| bench.designs().filter(|design| target.runs(design.chip)).collect())
}

/// The core's files.
pub fn tree(bench: &Bench) -> &Tree {
    &bench.core.tree
}

/// A scene's stimulus, or those of a program's clips.
pub fn stimuli(scene: &Scene) -> Result<Vec<Arc<Stimulus>>> {
    Ok(scene.written_out(&|_| {})?.into_iter().map(|written| written.stimulus).collect())
}

/// Lends new simulators, which know no line from an earlier run.
pub fn with_dut<T>(
    bench: &Bench,
    target: Target,
    stimulus: &Stimulus,
    work: impl FnOnce(&dyn Dut) -> Result<T, Crash>,
) -> Result<T> {
    bench.worker().run(target, stimulus).and_then(|run| work(&run)).map_err(|Crash(cause)| Error::untestable(cause))
}

/// Those of a seeded sample of mutants that change Denise.
pub fn mutants_of_denise(bench: &Bench, seed: u64, count: usize) -> Result<Vec<Patch>> {
    let population = Population::of(bench, &[])?;
    let sample = population.sample(seed, count).into_iter();
    Ok(sample.filter(|mutant| mutant.chip == Chip::Denise).map(|mutant| mutant.patch).collect())
}
