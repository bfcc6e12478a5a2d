//! The pictures and waves of a run's failures.

use crate::bench::{Bench, Worker};
use crate::formats::{Mismatch, Outcome, Results};
use crate::gate::Key;
use crate::interrupt;
use crate::output::Kind;
use crate::pool;
use crate::report::files::{LAYOUT, ReportFiles, WAVES, sheet_name, write_extra};
use crate::report::html::Figures;
use crate::report::{sheet, waves};
use crate::scene::{Body, Recording, Scene};
use cosim::Crash;
use cosim::inspect::Comparison;
use hdl::error::{OnFile, Result};
use model::{Chip, Quirks};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// If a run has more failures, only one of each cause gets pictures and waves, unless all are asked for.
const FEW_FAILURES: usize = 12;

/// What it takes to see a mismatch again.
pub struct Grounds {
    pub recording: Recording,
    /// The quirks of the model that the mismatch is measured against.
    pub reference: Quirks,
}

pub fn write(
    files: &ReportFiles,
    bench: &Bench,
    results: &Results,
    grounds: &BTreeMap<Key, Grounds>,
    jobs: usize,
) -> Result<Figures> {
    let mut failures = Vec::from_iter(results.results.iter().filter(|outcome| files.folder_for(outcome).is_some()));
    if failures.len() > FEW_FAILURES && !files.has_every_failure {
        let examples =
            BTreeSet::from_iter(results.failing().filter_map(|group| results.example(group)).map(Outcome::key));
        failures.retain(|outcome| examples.contains(&outcome.key()));
    }
    if failures.is_empty() {
        return Ok(Figures::new());
    }
    let traced = bench.traced().inspect_err(|cause| log::warn!("no waves can be made: {cause}")).ok();
    let workers = || (bench.worker(), traced.as_ref().map(Bench::worker));
    let write_one = |(worker, traced): &mut (Worker, Option<Worker>), outcome: &&Outcome| {
        let Some(Grounds { recording, reference }) = grounds.get(&outcome.key()) else { return Ok(None) };
        let Ok(run) = worker.play(outcome.target, recording) else { return Ok(None) };
        let Some((comparison, figure)) = files.pictures(&run, outcome, *reference)? else { return Ok(None) };
        if let (Some(traced), Some(folder), Some(mismatch)) = (traced, files.folder_for(outcome), &outcome.mismatch) {
            write_waves(traced, &folder, recording, outcome, &comparison, mismatch)?;
        }
        Ok(Some((outcome.key(), figure)))
    };
    pool::map(jobs, &failures, workers, write_one).into_iter().filter_map(Result::transpose).collect()
}

/// A contact sheet for each program but a test's script.
pub fn write_sheets(files: &ReportFiles, scenes: &[&Scene], results: &Results, jobs: usize) -> Result<()> {
    let Some(out) = &files.out else { return Ok(()) };
    let write_one = |(): &mut (), scene: &&Scene| {
        let outcomes = results.results.iter().filter(|outcome| outcome.scene == scene.name);
        let notes = Vec::from_iter(outcomes.filter_map(|outcome| outcome.program.as_ref()));
        match &scene.body {
            Body::Program(program) if !notes.is_empty() && program.screenshot.is_none() && !interrupt::has_come() => {
                let path = out.join(sheet_name(&scene.name));
                write_extra(&path, Kind::Picture, sheet::png(program, &notes).or_cannot("write", &path)?)
            }
            _ => Ok(()),
        }
    };
    pool::map(jobs, scenes, || (), write_one).into_iter().collect()
}

fn write_waves(
    traced: &Worker,
    folder: &Path,
    recording: &Recording,
    outcome: &Outcome,
    comparison: &Comparison,
    mismatch: &Mismatch,
) -> Result<()> {
    let ports = |chip: Chip| {
        let bound = traced.bench.build(chip).into_iter().flat_map(|build| &build.design.binding.bound);
        bound.map(|bound| bound.port.clone()).collect()
    };
    match traced.play(outcome.target, recording).and_then(|run| waves::waves(&run, ports, comparison, mismatch)) {
        Ok((vcd, layout)) => {
            write_extra(&folder.join(WAVES.0), WAVES.1, vcd)?;
            write_extra(&folder.join(LAYOUT.0), LAYOUT.1, layout)
        }
        Err(Crash(cause)) => {
            log::warn!("no waves of {}: {cause}", outcome.scene);
            Ok(())
        }
    }
}
