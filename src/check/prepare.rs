//! What comes before the first scene: the bench, the reference and the waivers.

use super::{HeldAgainst, Monitor, Request, Setup};
use crate::bench::{self, Bench, Designs};
use crate::cores::accept;
use crate::cores::config::{self, Config};
use crate::diagnose::waivers;
use crate::reference::{Source, at_fork_point};
use crate::report::{self, probe};
use crate::scene::Scene;
use cosim::Target;
use hdl::design::Design;
use hdl::error::{Error, Result};
use hdl::simulator::Builder;
use model::Chip;
use std::path::{Path, PathBuf};

/// The core, built and calibrated. A chip that is there and cannot be tested is an error.
pub fn whole_bench(setup: &Setup) -> Result<Bench> {
    let bench = prepare(setup, Some(&[]), None, &())?;
    refuse_problems(&bench, |_| false)?;
    bench.whole()
}

/// Like [`whole_bench`], but the run goes on without a chip whose ports cannot be bound, and without the pair if only
/// that fails.
pub fn bench_of_what_binds(request: &Request, confirmed_on: Option<&[Scene]>, monitor: &dyn Monitor) -> Result<Bench> {
    let bench = prepare(&request.setup, confirmed_on, request.files.out.as_deref(), monitor)?;
    let is_spared =
        |target: Target| bench.problem_of_the_pair().is_some() || bench.unbound.iter().any(|&chip| target.runs(chip));
    refuse_problems(&bench, is_spared)?;
    Ok(bench)
}

/// What a chip that cannot be tested does on the probe goes into `out`.
fn prepare(setup: &Setup, confirmed_on: Option<&[Scene]>, out: Option<&Path>, monitor: &dyn Monitor) -> Result<Bench> {
    let Setup { core, options, builds_quickly, keep } = setup;
    let builder = Builder { builds_quickly: *builds_quickly, ..Builder::new()? };
    let designs = builder.beside_the_runtime(options.profile, || Designs::new(core, &builder, &options.targets))?;
    let bench = match confirmed_on {
        Some(scenes) => Bench::confirmed(core, &builder, options, &designs, scenes),
        None => Bench::from_designs(core, &builder, options, &designs),
    };

    let show_probe = |designs: &[&Design], target: Target| {
        let Some(out) = out else { return };
        let subject = if target == Target::Chipset { "pair" } else { "chip" };
        match probe::write(core, &builder, designs, target, out) {
            Ok(folder) => monitor.note(&format!("what the {subject} did on the probe is in {}", folder.display())),
            // A chip that does not even build has nothing to show, and its own error says why.
            Err(cause) => log::debug!("no picture of the {subject} on the probe: {cause}"),
        }
    };
    for chip in Chip::ALL {
        let Some(planned) = &designs.by_chip[chip] else { continue };
        let running = bench.as_ref().ok().and_then(|bench| bench.build(chip)).map(|build| &build.design);
        let design = running.or(planned.as_ref().ok());
        if let (Some(folder), Some(design)) = (keep, design)
            && let Ok(build) = builder.build(design, options.profile)
        {
            bench::keep(&build, &folder.join(chip.key()))?;
        }
        if out.is_none() || bench.as_ref().is_ok_and(|bench| bench.targets.keys().any(|target| target.runs(chip))) {
            continue;
        }
        if let Some(design) = design {
            show_probe(&[design], Target::alone(chip));
        } else if designs.unbound.contains(&chip)
            && let Some(design) = core.sources()?.partly_bound(&builder.tools, chip)
        {
            show_probe(&[&design], Target::alone(chip));
        }
    }
    if let Ok(bench) = &bench
        && bench.problem_of_the_pair().is_some()
    {
        show_probe(&Vec::from_iter(bench.designs()), Target::Chipset);
    }
    bench
}

fn refuse_problems(bench: &Bench, is_spared: impl Fn(Target) -> bool) -> Result<()> {
    let problem = bench.problems.iter().find(|&&(target, _)| !is_spared(target));
    let (Some((_, cause)), Some(other)) = (problem, bench.targets.keys().next()) else { return Ok(()) };
    let way_out = match bench.problem_of_the_pair() {
        Some(_) => "each chip can be checked alone, with --target denise --target agnus".into(),
        None => format!("the other chip can be checked alone, with --target {other}"),
    };
    Err(Error::untestable(format!("{cause}\nnote: {way_out}")))
}

/// What the run is held against. A revision is built now.
pub fn reference(
    against: &HeldAgainst,
    bench: &Bench,
    scenes: &[Scene],
    monitor: &dyn Monitor,
) -> Result<Option<Source>> {
    let (revision, project) = match against {
        HeldAgainst::Revision { name, project } => (name, project),
        HeldAgainst::Baseline(baseline) | HeldAgainst::UpdatedBaseline { old: baseline, .. } => {
            return Ok(Some(Source::Baseline(baseline.clone())));
        }
        HeldAgainst::Nothing | HeldAgainst::NewWaivers => return Ok(None),
    };
    let (commit, old) = at_fork_point(bench, revision, project.clone(), scenes)?;
    let is_lent = old.core.config.rtl.file.is_some() && old.core.config.rtl.file == bench.core.config.rtl.file;
    let config = if is_lent { ", which has no configuration and gets today's" } else { "" };
    monitor
        .header(&report::printable(&format!("against {}, the merge base with {revision}{config}\n", commit.short())));
    Ok(Some(Source::Revision { commit, bench: old.into() }))
}

/// Writes every named cause that fails a scene into the configuration, and lets the bench accept them.
pub fn accept_causes(request: &Request, bench: &mut Bench, monitor: &dyn Monitor) -> Result<()> {
    let folder = bench.core.tree.folder.as_ref().ok_or_else(|| Error::input("--accept needs the folder of a core"))?;
    let file = bench.core.config.rtl.file.as_ref().map_or_else(|| folder.join(config::FILE_NAME), PathBuf::from);
    monitor.begin(request.scenes.len());
    let needed = waivers::needed(bench, &request.scenes, request.jobs, &|| monitor.scene_done(None));
    monitor.end();
    let causes = needed.anywhere().iter().count();
    if causes > 0 {
        accept::add(&file, &needed)?;
        bench.core.config.accept = Config::load(&file)?.accept;
        monitor.header(&report::printable(&format!(
            "accepted {} in {}\n",
            report::count(causes, "cause"),
            file.display()
        )));
    }
    Ok(())
}
