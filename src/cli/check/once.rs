//! One run of `check`, from its flags to its results.

use super::Args;
use super::adopt::{accept_causes, next_commands, reference};
use super::agenda::Agenda;
use super::coverage::print_coverage;
use super::session::{Findings, Session};
use crate::cli::console::{self, Progress};
use crate::design::Design;
use crate::diagnose::Checked;
use crate::error::{Error, Result};
use crate::gate::{self, Earlier, Plan, Reference};
use crate::input;
use crate::lockstep::{Bench, Target};
use crate::output::Kind;
use crate::pool;
use crate::reference::{Against, Baseline, Source};
use crate::report::html::Figures;
use crate::report::results::Results;
use crate::scene::Scene;
use crate::stamp::{Stamp, is_mine};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// A run that has its verdicts, and is not yet reported.
pub struct Finished {
    pub results: Results,
    pub figures: Figures,
    pub scenes: Vec<Scene>,
    pub bench: Bench,
    /// What it was held against.
    pub source: Option<Source>,
}

pub fn once(args: &Args, agenda: &Agenda) -> Result<u8> {
    let Finished { results, figures, bench, .. } = finish(args, agenda, Vec::new())?;
    args.report.publish(&results, &figures, &next_commands(args, &bench, &results))
}

/// `outputs` are the files that the caller will write besides the report.
pub fn finish(args: &Args, agenda: &Agenda, mut outputs: Vec<(PathBuf, Kind)>) -> Result<Finished> {
    // The inputs are opened before any old output goes, and their errors come after, so that none is left.
    let (all, core) = (args.scenes.select(), args.core.open());
    let baseline = args.baseline.as_ref().map(|path| Baseline::load(path, args.update_baseline)).transpose();
    if let Some(path) = args.baseline.as_ref().filter(|path| !input::was_read(path)) {
        outputs.push((path.clone(), Kind::Baseline));
    }
    args.report.claim(outputs)?;
    args.report.remove_evidence()?;
    let (all, baseline) = (all?, baseline?);

    let mut bench = args.core.bench_of_what_binds(&core?, args.report.out.as_deref(), args.watch)?;
    console::print(crate::report::header(&bench));
    let mut source = reference(args, &bench, baseline)?;
    if args.accept {
        accept_causes(args, &mut bench, &all)?;
    }
    let shard = args.shard.shard;
    let mut scenes: Vec<&Scene> =
        all.iter().enumerate().filter(|&(n, _)| is_mine(shard, n)).map(|(_, one)| one).collect();
    agenda.sort(&mut scenes);
    let targets = planned_targets(&bench, source.as_ref());
    let plan = Plan::new(&bench, &scenes, &targets, shard.is_some());

    let session = Session {
        args,
        agenda,
        bench: &bench,
        targets: &targets,
        source: source.as_ref().filter(|_| !args.update_baseline),
        traced: OnceLock::new(),
        progress: Progress::new(scenes.len()),
    };
    let Findings { checked, mut reference, figures } = run(session, &scenes)?;
    if let (Some(Source::Baseline(baseline)), Some(path), true) = (&mut source, &args.baseline, args.update_baseline) {
        reference = update(baseline, path, &bench, &checked)?;
    }

    let observations = Checked::observations(&checked);
    let decision = gate::decide(&plan, &observations, &reference, &bench.policy());
    let identity = source.as_ref().map(Source::identity);
    let selection: Vec<String> = all.iter().map(Scene::identity).chain(identity.clone()).collect();
    let stamp = Stamp {
        targets: Vec::from_iter(targets),
        reference: identity,
        ..Stamp::of("check", &bench, &selection, shard)
    };
    let mut results = Results::new(stamp, checked, &decision).of_bench(&bench, &all);
    if let Some(source) = &source {
        let mut against = Against::new(source, &bench, &decision);
        against.add_causes(&bench, &plan, &observations, &reference);
        results.against = Some(against);
        results.unneeded_baseline =
            source.baseline().map(|baseline| baseline.unneeded(&results.results)).unwrap_or_default();
    }
    if args.coverage {
        print_coverage(&scenes, args.core.run.jobs());
    }
    Ok(Finished { results, figures, scenes: all, bench, source })
}

/// The core's targets and the reference's, apart from those that the flags leave out.
fn planned_targets(bench: &Bench, source: Option<&Source>) -> BTreeSet<Target> {
    let wanted = &bench.options.targets;
    let mut targets = source.map(Source::targets).unwrap_or_default();
    targets.retain(|target| wanted.is_empty() || wanted.contains(target));
    targets.extend(bench.targets.keys());
    targets
}

fn run(session: Session, scenes: &[&Scene]) -> Result<Findings> {
    let workers = || (session.bench.worker(), session.source.and_then(Source::bench).map(Bench::brief_worker));
    let jobs = session.args.core.run.jobs();
    let mut all = Findings::default();
    for found in pool::map(jobs, scenes, workers, |(new, old), scene| session.check(new, old.as_ref(), scene)) {
        let Findings { checked, reference, figures } = found?;
        all.checked.extend(checked);
        all.reference.extend(reference);
        all.figures.extend(figures);
    }
    Ok(all)
}

/// Records the run in the baseline, and gives what that then holds of it.
fn update(baseline: &mut Baseline, path: &Path, bench: &Bench, checked: &[Checked]) -> Result<Reference> {
    if let Some(cause) = bench.designs().find_map(Design::failed_synthesis) {
        return Err(Error::untestable(cause));
    }
    baseline.update(bench, checked.iter().map(|checked| &checked.outcome));
    baseline.save(path)?;
    let earlier = |checked: &Checked| {
        let key = checked.outcome.key();
        let observation = baseline.observation(&key)?;
        Some((key, Earlier { observation, is_newly_wrong: None }))
    };
    Ok(checked.iter().filter_map(earlier).collect())
}
