//! Runs a request's scenes, and has the gate decide on them.

use super::answers::Answers;
use super::logic::Comparison;
use super::prepare::{accept_causes, bench_of_what_binds, reference};
use super::session::{Findings, Session};
use super::{Agenda, HeldAgainst, Monitor, Request, evidence};
use crate::bench::Bench;
use crate::diagnose::Checked;
use crate::formats::{Against, Baseline, Results, Stamp};
use crate::gate::{self, Earlier, Plan, Reference};
use crate::pool;
use crate::reference::Source;
use crate::report::html::Figures;
use crate::scene::{self, Scene};
use crate::stamp::is_mine;
use cosim::Target;
use hdl::error::Result;
use std::collections::BTreeSet;
use std::path::Path;

/// A run that has its verdicts, and is not yet reported.
pub struct Finished {
    pub results: Results,
    pub figures: Figures,
    pub bench: Bench,
    /// What it was held against.
    pub source: Option<Source>,
}

pub fn run(request: &Request, agenda: &Agenda, monitor: &dyn Monitor) -> Result<Finished> {
    let scenes = Vec::from_iter(request.own_scenes().into_iter().cloned());
    // Someone who watches sees the failures first. The verdict waits for the second reading.
    if agenda.is_watched
        && let Ok(bench) = bench_of_what_binds(request, None, &())
    {
        let finished = run_with(bench, request, &scenes, agenda, monitor)?;
        if finished.bench.is_confirmed(&scenes) {
            return Ok(finished);
        }
        monitor.header("a second reading of the RTL differs, so those results do not count\n");
    }
    run_with(bench_of_what_binds(request, Some(&scenes), monitor)?, request, &scenes, agenda, monitor)
}

fn run_with(
    mut bench: Bench,
    request: &Request,
    scenes: &[Scene],
    agenda: &Agenda,
    monitor: &dyn Monitor,
) -> Result<Finished> {
    monitor.header(&crate::report::header(&bench));
    let mut source = reference(&request.against, &bench, scenes, monitor)?;
    if matches!(request.against, HeldAgainst::NewWaivers) {
        accept_causes(request, &mut bench, monitor)?;
    }
    let (results, figures) = run_on(&bench, request, &mut source, agenda, monitor)?;
    Ok(Finished { results, figures, bench, source })
}

/// The request's scenes on a bench that is ready.
pub fn run_on(
    bench: &Bench,
    request: &Request,
    source: &mut Option<Source>,
    agenda: &Agenda,
    monitor: &dyn Monitor,
) -> Result<(Results, Figures)> {
    let mut scenes = request.own_scenes();
    agenda.sort(&mut scenes);
    let targets = planned_targets(bench, source.as_ref());
    let old = source.as_ref().and_then(Source::bench);
    let mut logic = old.map(|old| Comparison::new(old, bench, request.jobs)).transpose()?;
    // The suite need not run where nothing can have changed. Scenes that are named still do.
    let is_only_the_suite =
        scene::has_the_suite(&request.scenes) && request.scenes.iter().all(|scene| scene.path.is_none());
    let is_proved = |target: &Target| is_only_the_suite && logic.as_ref().is_some_and(|logic| logic.is_proved(*target));
    let targets = BTreeSet::from_iter(targets.into_iter().filter(|target| !is_proved(target)));
    if targets.is_empty() {
        scenes.clear();
    }
    let baseline_to_update = match &request.against {
        HeldAgainst::UpdatedBaseline { path, .. } => Some(path),
        _ => None,
    };
    let answers = if request.recalls_answers { Answers::of(bench, &targets, &scenes)? } else { Answers::default() };
    let session = Session {
        agenda,
        answers: &answers,
        bench,
        targets: &targets,
        source: if baseline_to_update.is_some() { None } else { source.as_ref() },
        monitor,
    };
    let mut findings = run_scenes(&session, &scenes, request.jobs)?;
    // The answers only save time, so a full disk is no reason to lose the verdict.
    if let Err(cause) = answers.keep(bench) {
        log::info!("the answers are not kept: {cause}");
    }
    let mut found = Vec::new();
    if let Some(logic) = &mut logic {
        logic.see(&findings.checked, &findings.reference);
        found = logic.hunt(request)?;
        findings.extend(run_scenes(&session, &Vec::from_iter(&found), request.jobs)?);
    }
    scenes.extend(&found);
    let mut plan = Plan::new(bench, &scenes, &targets, request.shard.is_some());
    plan.extent.is_proved_same = logic.is_some() && targets.is_empty();
    let mut changes = Against { strict: bench.options.strict, ..Against::default() };
    if let Some(logic) = logic {
        logic.add_to(&mut changes);
    }
    plan.extent.has_forbidden_change = changes.has_forbidden_change();
    let Findings { checked, mut reference, grounds } = findings;
    if let (Some(Source::Baseline(baseline)), Some(path)) = (source.as_mut(), baseline_to_update) {
        reference = update(baseline, path, bench, &checked)?;
    }

    let observations = Checked::observations(&checked);
    let decision = gate::decide(&plan, &observations, &reference, &bench.policy());
    let identity = source.as_ref().map(Source::identity);
    let selection: Vec<String> = request.scenes.iter().map(Scene::identity).chain(identity.clone()).collect();
    let stamp = Stamp {
        targets: Vec::from_iter(targets),
        reference: identity,
        ..Stamp::of("check", bench, &selection, request.shard)
    };
    let mut results = Results::new(stamp, checked, &decision).of_bench(bench, &request.scenes);
    if let Some(source) = source {
        let mut against = changes.with_trends(source, bench, &decision);
        against.add_causes(bench, &plan, &observations, &reference);
        results.against = Some(against);
        if let Some(baseline) = source.baseline() {
            results.unneeded_baseline = baseline.unneeded(&results.results);
        }
    }
    evidence::write_sheets(&request.files, &scenes, &results, request.jobs)?;
    let figures = evidence::write(&request.files, bench, &results, &grounds, request.jobs)?;
    Ok((results, figures))
}

impl Request {
    /// Those that fall to its shard.
    pub(crate) fn own_scenes(&self) -> Vec<&Scene> {
        let numbered = self.scenes.iter().enumerate();
        numbered.filter(|&(number, _)| is_mine(self.shard, number)).map(|(_, scene)| scene).collect()
    }
}

/// The core's targets and the reference's, apart from those that the request leaves out.
fn planned_targets(bench: &Bench, source: Option<&Source>) -> BTreeSet<Target> {
    let wanted = &bench.options.targets;
    let mut targets = source.map(Source::targets).unwrap_or_default();
    targets.retain(|target| wanted.is_empty() || wanted.contains(target));
    targets.extend(bench.targets.keys());
    targets
}

fn run_scenes(session: &Session, scenes: &[&Scene], jobs: usize) -> Result<Findings> {
    let workers = || (session.bench.worker(), session.source.and_then(Source::bench).map(Bench::brief_worker));
    if scenes.is_empty() {
        return Ok(Findings::default());
    }
    session.monitor.begin(scenes.len());
    let each = pool::map(jobs, scenes, workers, |(new, old), scene| session.check(new, old.as_ref(), scene));
    session.monitor.end();
    let mut all = Findings::default();
    for found in each {
        all.extend(found?);
    }
    Ok(all)
}

/// Records the run in the baseline, and gives what that then holds of it.
fn update(baseline: &mut Baseline, path: &Path, bench: &Bench, checked: &[Checked]) -> Result<Reference> {
    baseline.update(bench, checked.iter().map(|checked| &checked.outcome));
    baseline.save(path)?;
    let earlier = |checked: &Checked| {
        let key = checked.outcome.key();
        let observation = baseline.observation(&key)?;
        Some((key, Earlier { observation, is_newly_wrong: None }))
    };
    Ok(checked.iter().filter_map(earlier).collect())
}
