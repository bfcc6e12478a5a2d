//! The first signal inside a chip that differs between two revisions.

use super::excerpt::Excerpt;
use crate::bench::{Bench, Designs, Options};
use crate::formats::Divergence;
use cosim::Crash;
use cosim::waves::ChipWaves;
use hdl::error::{Error, Result};
use hdl::mutants::Catalogue;
use hdl::simulator::Profile;
use model::{Chip, Slot, TICKS_PER_SLOT};
use std::collections::BTreeSet;

/// Runs the excerpt on a traced build of the chip. Both revisions get its timing, and so the same inputs.
fn record(bench: &Bench, chip: Chip, excerpt: &Excerpt) -> Result<ChipWaves> {
    let (target, stimulus, timing) = excerpt.stage();
    let designs = Designs::of(bench.designs().filter(|design| target.runs(design.chip)), vec![target]);
    let options = Options { profile: Profile::Traced, ..bench.options.clone() };
    let traced = Bench::from_designs(&bench.core, &bench.builder, &options, &designs)?;
    let worker = traced.worker();
    let all = worker.run_timed(target, stimulus, timing).with_simulators(|mut chips| chips.record(excerpt.lines()));
    let all = all.map_err(|Crash(cause)| Error::untestable(cause))?;
    all.into_iter().find(|waves| waves.chip == chip).ok_or_else(|| Error::untestable("the chip does not run"))
}

/// `None` if either revision gives no waves, or no signal that both have differs.
pub fn find(
    benches: [&Bench; 2],
    chip: Chip,
    excerpt: &Excerpt,
    (catalogue, new_lines): (&Catalogue, &BTreeSet<(String, usize)>),
) -> Option<Divergence> {
    let recorded = crate::pool::map(2, &benches, || (), |(), bench| record(bench, chip, excerpt));
    let recorded: Result<Vec<ChipWaves>> = recorded.into_iter().collect();
    let waves = recorded.inspect_err(|cause| log::debug!("no signals to compare: {cause}")).ok()?;
    let (time, names) = waves[1].first_difference(&waves[0])?;

    // Of those that differ together, the source is on a new line, or reads none of the others.
    let places = |name: &String| {
        let drivers = catalogue.drivers(name).into_iter().map(|(site, reads)| {
            let (file, lines) = catalogue.lines(site);
            let new_line = lines.clone().find(|&line| new_lines.contains(&(file.into(), line)));
            let follows = reads.iter().any(|read| read != name && names.contains(read));
            ((new_line.is_none(), follows), file, new_line.unwrap_or(*lines.start()))
        });
        drivers.min_by_key(|&(rank, ..)| rank)
    };
    let (signal, place) = names
        .iter()
        .map(|name| (name, places(name)))
        .min_by_key(|(_, place)| (place.is_none(), place.map(|(rank, ..)| rank)))?;
    let mut slot = time as usize / TICKS_PER_SLOT;
    let line =
        excerpt.lines().iter().find(|line| slot.checked_sub(line.bus.len()).map(|later| slot = later).is_none())?;
    Some(Divergence {
        scene: excerpt.scene.clone(),
        signal: signal.clone(),
        others: names.len() - 1,
        before: waves[0].value(signal, time)?,
        after: waves[1].value(signal, time)?,
        beam: line.row,
        slot: Slot(slot as u16),
        tick: (time as usize % TICKS_PER_SLOT) as u16,
        file: place.map(|(_, file, _)| file.into()),
        line: place.map(|(.., line)| line),
    })
}
