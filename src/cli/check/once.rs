//! One run of `check`, from its flags to its results.

use super::Args;
use super::adopt::{accept_causes, bench_at, next_commands};
use super::agenda::Agenda;
use super::coverage::print_coverage;
use crate::cli::console::{self, Progress};
use crate::design::{Chip, Design};
use crate::diagnose::{Mismatch, Outcome, waivers};
use crate::error::{Error, Result};
use crate::lockstep::{Bench, Status, Target, Worker};
use crate::model::Program;
use crate::report::baseline::Baseline;
use crate::report::evidence::Evidence;
use crate::report::html::Figures;
use crate::report::results::{Calibration, Results, worst};
use crate::report::{self, printable, terminal, waves};
use crate::scene::Scene;
use crate::search::against::{self, Against};
use crate::sim::{Crash, Profile};
use crate::stamp::{Stamp, is_mine};
use crate::{output, pool};
use std::path::Path;
use std::sync::OnceLock;

/// A run that has its verdicts, and is not yet reported.
pub struct Finished {
    pub results: Results,
    pub figures: Figures,
    pub scenes: Vec<Scene>,
    pub bench: Bench,
    /// The revision that the core was held against.
    pub earlier: Option<Bench>,
    pub baseline: Option<Baseline>,
}

pub fn once(args: &Args, agenda: &Agenda) -> Result<u8> {
    let Finished { results, figures, .. } = finish(args, agenda)?;
    args.report.publish(&results, &figures, &next_commands(args, &results))
}

pub fn finish(args: &Args, agenda: &Agenda) -> Result<Finished> {
    args.report.retire_with_evidence()?;
    let all = args.scenes.select()?;
    let inputs = all.iter().flat_map(Scene::files).chain(args.core.core.as_deref());
    output::must_be_apart(args.report.files().chain(args.baseline.as_deref()), inputs)?;
    let mut baseline = args.baseline.as_ref().map(|path| Baseline::load(path, args.update_baseline)).transpose()?;
    let mut bench = args.core.bench_of_what_binds(args.report.out.as_deref(), args.watch)?;
    console::print(crate::report::header(&bench));
    let earlier = args.against.as_ref().map(|revision| bench_at(args, &bench, revision)).transpose()?;
    if args.accept {
        accept_causes(args, &mut bench, &all)?;
    }

    let mut scenes: Vec<&Scene> =
        all.iter().enumerate().filter(|&(n, _)| is_mine(args.shard.shard, n)).map(|(_, scene)| scene).collect();
    agenda.sort(&mut scenes);
    let session = Session {
        args,
        agenda,
        bench: &bench,
        baseline: baseline.as_ref(),
        traced: OnceLock::new(),
        progress: Progress::new(scenes.len()),
    };
    let workers = || (bench.worker(), earlier.as_ref().map(|(_, old)| old.brief_worker()));
    let checked =
        pool::map(args.core.run.jobs(), &scenes, workers, |(new, old), scene| session.check(new, old.as_ref(), scene));
    drop(session);
    let (outcomes, figures, trends): (Vec<Vec<Outcome>>, Vec<Figures>, Vec<Option<Against>>) =
        checked.into_iter().collect::<Result<_>>()?;

    let selection: Vec<String> = all.iter().map(Scene::identity).collect();
    let mut results = Results::new(Stamp::of("check", &bench, &selection, args.shard.shard), outcomes.concat());
    let pictured = bench.targets.iter().filter(|(target, _)| target.runs(Chip::Denise));
    results.calibration.extend(pictured.map(|(&target, timing)| {
        (
            target,
            Calibration {
                latency_ticks: timing.latency,
                strobe_slot: timing.strobe,
                early_blanking_ticks: timing.early_blanking,
            },
        )
    }));
    results.agnus_strobe_slot = bench.targets.get(&Target::Agnus).and_then(|timing| timing.agnus_strobe);
    results.notes.extend(bench.designs().filter_map(Design::missing_guarantee));
    for (&chip, (_, cause)) in bench.unbound.iter().zip(&bench.problems) {
        let other = bench.targets.keys().next().map_or("", |target| target.name());
        results.unchecked.insert(chip, format!("{cause}; --target {other} checks the other chip alone"));
    }
    // Denise draws the probe with the model's Agnus, so it is the core's Agnus that is left in doubt.
    results.unchecked.extend(bench.problem_of_the_pair().map(|cause| (Chip::Agnus, cause.to_string())));
    results.sum_up();
    results.unneeded_waivers = waivers::unneeded(&bench, &scenes, &outcomes);
    if let (Some(baseline), Some(path)) = (&mut baseline, &args.baseline) {
        if args.update_baseline {
            baseline.update(&bench, &results.results);
            output::write_json(path, baseline)?;
        }
        baseline.apply(&mut results);
    }
    let start = earlier.as_ref().map(|(commit, _)| Against { revision: commit.id.clone(), ..Against::default() });
    results.against = trends.into_iter().fold(start, Against::joined);
    results.group_unexplained(&all);
    if args.coverage {
        print_coverage(&scenes, args.core.run.jobs());
    }
    let (figures, earlier) = (figures.into_iter().flatten().collect(), earlier.map(|(_, bench)| bench));
    Ok(Finished { results, figures, scenes: all, bench, earlier, baseline })
}

/// The command that runs one scene on one target again.
pub fn reproduce(bench: &Bench, scene: &str, flags: Vec<String>, target: Target) -> String {
    let mut arguments = vec!["check".to_string()];
    arguments.extend(bench.core.arguments.iter().cloned());
    arguments.extend(["--target".into(), target.name().into()]);
    if scene.starts_with('-') {
        arguments.push(format!("--scene={scene}"));
    } else {
        arguments.extend(["--scene".into(), scene.into()]);
    }
    arguments.extend(flags);
    arguments.extend(bench.options.power_on_seed.map(|seed| format!("--random-init={seed}")));
    arguments.extend((bench.options.profile == Profile::Plain).then(|| "--plain".into()));
    arguments.extend(bench.options.strict.then(|| "--strict".into()));
    report::command(arguments.iter().map(String::as_str))
}

struct Session<'a> {
    args: &'a Args,
    agenda: &'a Agenda,
    bench: &'a Bench,
    baseline: Option<&'a Baseline>,
    /// The same core able to record waves, built when the first failure needs it.
    traced: OnceLock<Result<Bench>>,
    progress: Progress,
}

impl Session<'_> {
    /// `old` runs the revision that the core is held against.
    fn check(
        &self,
        worker: &Worker,
        old: Option<&Worker>,
        scene: &Scene,
    ) -> Result<(Vec<Outcome>, Figures, Option<Against>)> {
        if self.agenda.is_outdated() {
            return Err(Error::input("a source was saved during the run"));
        }
        let all = worker.check_watched(scene, &self.progress.of_frames(&scene.name));
        let (mut outcomes, grounds): (Vec<Outcome>, Vec<_>) =
            all.into_iter().map(|checked| (checked.outcome, checked.grounds)).unzip();
        let trends = old.map(|old| against::compare([old, worker], scene, &mut outcomes));
        let mut figures = Figures::new();
        for (outcome, grounds) in outcomes.iter_mut().zip(grounds) {
            if !matches!(outcome.status, Status::Pass | Status::Skipped) {
                outcome.reproduce = Some(reproduce(self.bench, &scene.argument(), scene.flags(), outcome.target));
            }
            if let (Some(folder), Some((program, verdict)), Some(mismatch)) =
                (self.args.report.folder_for(outcome), grounds, &outcome.mismatch)
                && let Ok(run) = worker.run(outcome.target, &program)
                && let Some((evidence, figure)) = self.args.report.pictures(&run, outcome, &verdict)?
            {
                figures.insert((scene.name.clone(), outcome.target), figure);
                self.write_waves(&folder, &program, outcome, &evidence, mismatch)?;
            }
        }
        let is_known = |outcome: &Outcome| self.baseline.is_some_and(|baseline| baseline.knows(outcome));
        let status =
            worst(outcomes.iter().map(|outcome| if is_known(outcome) { Status::Known } else { outcome.status }));
        self.agenda.record(scene, status);
        let line = format!("{} {}", terminal::styled(status, format!("{:8}", status.name())), printable(&scene.name));
        self.progress.step(self.args.report.verbose || (self.args.watch && status.is_failure()), line);
        Ok((outcomes, figures, trends))
    }

    fn write_waves(
        &self,
        folder: &Path,
        program: &Program,
        outcome: &Outcome,
        evidence: &Evidence,
        mismatch: &Mismatch,
    ) -> Result<()> {
        let traced = self.traced.get_or_init(|| self.bench.traced());
        let ports = |chip: Chip| {
            self.bench
                .build(chip)
                .iter()
                .flat_map(|build| &build.design.binding.bound)
                .map(|bound| bound.port.clone())
                .collect()
        };
        let record =
            |bench: &Bench| waves::waves(&bench.worker().run(outcome.target, program)?, ports, evidence, mismatch);
        match traced.as_ref().map_err(|cause| Crash(cause.to_string())).and_then(record) {
            Ok((vcd, layout)) => output::write(&folder.join("trace.vcd"), vcd)
                .and_then(|()| output::write(&folder.join("trace.gtkw"), layout)),
            Err(Crash(cause)) => {
                console::warn(format_args!("no waves of {}: {cause}", outcome.scene));
                Ok(())
            }
        }
    }
}
