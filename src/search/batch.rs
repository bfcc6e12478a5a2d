//! One simulator that holds many mutants of a chip.

use crate::bench::{Bench, Designs, Options};
use hdl::error::{Error, Result};
use hdl::mutants::{Catalogue, Mutant};
use hdl::simulator::Profile;
use model::Chip;

/// A batch that does not build is split this many times, and then given up.
const SPLITS: usize = 3;

/// True if a simulator that holds this mutant may lose its best shortcuts, for all its mutants. A latch costs it
/// those, and so does a change to the 7 MHz enable.
pub fn is_costly(original: &Bench, chip: Chip, catalogue: &Catalogue, mutant: &Mutant) -> bool {
    let enable = original.build(chip).and_then(|build| build.design.binding.of_role("clk7_en"));
    enable.is_some_and(|enable| catalogue.reads(mutant.site, &enable.port)) || catalogue.may_latch(mutant)
}

/// Deals mutants into batches of at most `size` that run fast. A batch that changes few modules leaves the
/// others as they were, and the costly mutants stay together.
pub fn deal<'v>(
    original: &Bench,
    chip: Chip,
    catalogue: &Catalogue,
    mut mutants: Vec<&'v Mutant>,
    size: usize,
) -> Vec<Vec<&'v Mutant>> {
    mutants.sort_by_cached_key(|one| (is_costly(original, chip, catalogue, one), one.place()));
    mutants.chunks(size.max(1)).map(<[_]>::to_vec).collect()
}

/// Benches that are not calibrated, each with its mutants in the order of their choices, from 1.
/// Mutants that keep a batch from building, or from being `sound`, are left out with their neighbours.
pub fn build<'v>(
    original: &Bench,
    chip: Chip,
    catalogue: &Catalogue,
    mutants: &[&'v Mutant],
    is_sound: &dyn Fn(&Bench) -> bool,
    is_stopped: &dyn Fn() -> bool,
) -> Vec<(Bench, Vec<&'v Mutant>)> {
    let mut waiting = vec![(mutants.to_vec(), 0)];
    let mut built = Vec::new();
    while let Some((mut batch, splits)) = waiting.pop()
        && !is_stopped()
    {
        let cause = match schema(original, chip, catalogue, &batch) {
            _ if batch.is_empty() => continue,
            Ok(bench) if is_sound(&bench) => {
                built.push((bench, batch));
                continue;
            }
            Ok(_) => String::new(),
            Err(cause) => cause.to_string(),
        };
        let count = batch.len();
        log::info!("a schema of {count} mutants does not build, or is not like the original: {cause}");
        batch.retain(|mutant| {
            let (file, mut lines) = catalogue.lines(mutant.site);
            !lines.any(|line| cause.contains(&format!("{file}:{line}:")))
        });
        if batch.len() < count {
            waiting.push((batch, splits));
        } else if splits < SPLITS && count > 1 {
            batch.sort_by_key(|mutant| mutant.site);
            waiting.extend([(batch.split_off(count / 2), splits + 1), (batch, splits + 1)]);
        }
    }
    built
}

/// One bench with all of `mutants`, not calibrated.
fn schema(original: &Bench, chip: Chip, catalogue: &Catalogue, mutants: &[&Mutant]) -> Result<Bench> {
    let build = original.build(chip).ok_or_else(|| Error::untestable(format!("{} is not built", chip.name())))?;
    let design = build.design.with_schema(catalogue.schema(mutants), &original.builder.tools)?;
    let options = Options { profile: Profile::Fast, ..original.options.clone() };
    let designs = original.designs().filter(|other| other.chip != chip).chain([&design]);
    let designs = Designs::of(designs, vec![cosim::Target::alone(chip)]);
    Bench::built(&original.core, &original.builder, &options, &designs).without_problems()
}
