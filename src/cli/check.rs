//! `beamlock check`.

use super::adopt::{accept_causes, bench_at, next_commands};
use super::artifacts::ReportArgs;
use super::console::{self, Progress};
use super::options::{CoreArgs, SceneArgs, ShardArgs};
use crate::design::{Chip, Design};
use crate::diagnose::{Mismatch, Outcome};
use crate::error::Result;
use crate::lockstep::coverage::{self, Point};
use crate::lockstep::trial::Trial;
use crate::lockstep::{Bench, Status, Target, Worker, can_tell_apart};
use crate::model::{Program, Quirk, Quirks, Standing};
use crate::report::baseline::Baseline;
use crate::report::evidence::Evidence;
use crate::report::html::Figures;
use crate::report::results::{Calibration, Results, worst};
use crate::report::stamp::{Stamp, is_mine};
use crate::report::{self, printable, terminal, waves};
use crate::scene::{Body, Scene};
use crate::search::against::{self, Against};
use crate::sim::{Crash, Profile};
use crate::{output, pool};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

/// Run scenes on a core and on the model, and compare every tick
#[derive(clap::Args)]
#[command(after_help = "Examples:
  beamlock check path/to/core
  beamlock check path/to/core --target denise --scene 'attach-*' --out report
  beamlock check path/to/core --scene path/to/game.uss --frames 50
  beamlock check path/to/core --against origin/master --markdown summary.md
  beamlock check --fault missing-gap")]
pub struct Args {
    #[command(flatten)]
    pub core: CoreArgs,
    #[command(flatten)]
    pub scenes: SceneArgs,
    #[command(flatten)]
    pub shard: ShardArgs,
    #[command(flatten)]
    pub report: ReportArgs,
    /// Let the mismatches that this file records pass, as long as they stay exactly the same
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Record this run's mismatches in the baseline
    #[arg(long, requires = "baseline", conflicts_with_all = ["watch", "shard"])]
    pub update_baseline: bool,
    /// Fail only for what is worse than at this git revision, and list what is better
    #[arg(long, value_name = "REV", requires = "core", conflicts_with = "baseline")]
    pub against: Option<String>,
    /// Add the causes that the core shows today to its beamlock.toml, and check it again
    #[arg(long, requires = "core", conflicts_with_all = ["watch", "shard", "against", "baseline"])]
    pub accept: bool,
    /// Print what the scenes cover, and what they leave out
    #[arg(long)]
    coverage: bool,
    /// Run again whenever a source changes, last failures first
    #[arg(long)]
    pub watch: bool,
}

pub fn run(args: &Args) -> Result<u8> {
    if args.watch { super::watch::run(args) } else { once(args, &BTreeSet::new()).map(|results| results.exit_code) }
}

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

/// One run, in which the scenes named in `first` go first.
pub fn once(args: &Args, first: &BTreeSet<String>) -> Result<Results> {
    let Finished { results, figures, .. } = finish(args, first)?;
    args.report.publish(&results, &figures, &next_commands(args, &results))?;
    Ok(results)
}

pub fn finish(args: &Args, first: &BTreeSet<String>) -> Result<Finished> {
    args.report.retire_with_evidence()?;
    let all = args.scenes.select()?;
    let inputs = all.iter().flat_map(Scene::files).chain(args.core.core.as_deref());
    output::must_be_apart(args.report.files().chain(args.baseline.as_deref()), inputs)?;
    let mut baseline = args.baseline.as_ref().map(|path| Baseline::load(path, args.update_baseline)).transpose()?;
    let mut bench = args.core.bench_of_what_binds(args.report.out.as_deref())?;
    console::print(crate::report::header(&bench));
    let earlier = args.against.as_ref().map(|revision| bench_at(args, &bench, revision)).transpose()?;
    if args.accept {
        accept_causes(args, &mut bench, &all)?;
    }

    let mut scenes: Vec<&Scene> =
        all.iter().enumerate().filter(|&(n, _)| is_mine(args.shard.shard, n)).map(|(_, scene)| scene).collect();
    scenes.sort_by_key(|scene| !first.contains(&scene.name));
    let session = Session { args, bench: &bench, traced: OnceLock::new(), progress: Progress::new(scenes.len()) };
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
    results.sum_up();
    results.unneeded_waivers = unneeded_waivers(&bench, &scenes, &outcomes);
    if let (Some(baseline), Some(path)) = (&mut baseline, &args.baseline) {
        if args.update_baseline {
            baseline.update(&results.results);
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
    match scene.starts_with('-') {
        true => arguments.push(format!("--scene={scene}")),
        false => arguments.extend(["--scene".into(), scene.into()]),
    }
    arguments.extend(flags);
    arguments.extend(bench.options.power_on_seed.map(|seed| format!("--random-init={seed}")));
    arguments.extend((bench.options.profile == Profile::Plain).then(|| "--plain".into()));
    arguments.extend(bench.options.strict.then(|| "--strict".into()));
    report::command(arguments.iter().map(String::as_str))
}

struct Session<'a> {
    args: &'a Args,
    bench: &'a Bench,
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
        let status = worst(&outcomes);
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

/// The accepted quirks that the core does not show, though a scene that it passed would show them.
fn unneeded_waivers(bench: &Bench, scenes: &[&Scene], outcomes: &[Vec<Outcome>]) -> BTreeSet<Quirk> {
    let used: Quirks = outcomes.iter().flatten().flat_map(|outcome| outcome.allowed.iter().copied()).collect();
    let worker = bench.worker();
    let would_show = |&quirk: &Quirk| {
        let mut judged = scenes
            .iter()
            .zip(outcomes)
            .flat_map(|(scene, outcomes)| outcomes.iter().map(move |outcome| (scene, outcome)));
        judged.any(|(scene, outcome)| {
            let Body::Written(scene) = &scene.body else { return false };
            let is_judged =
                (outcome.status.is_success() || !outcome.causes.is_empty()) && outcome.target.could_have(quirk);
            let others: Quirks = outcome.allowed.iter().chain(&outcome.causes).copied().collect();
            is_judged
                && worker.run(outcome.target, &scene.program).is_ok_and(|run| {
                    can_tell_apart([others, others.toggled(quirk)].map(|set| run.model(set)), run.chips())
                })
        })
    };
    let is_unneeded = |quirk: &Quirk| quirk.standing() == Standing::Retired || would_show(quirk);
    bench.core.config.accept.without(used).iter().filter(is_unneeded).collect()
}

fn print_coverage(scenes: &[&Scene], jobs: usize) {
    let measure = |scene: &Scene| match &scene.body {
        Body::Written(written) => coverage::measure(&written.program),
        Body::Hosted(hosted) => {
            let clips = hosted.start(&|_| {}).into_iter().flatten().flatten();
            clips.flat_map(|clip| coverage::measure(&clip)).collect()
        }
    };
    let hit: BTreeSet<Point> =
        pool::map(jobs, scenes, || (), |(), scene| measure(scene)).into_iter().flatten().collect();
    let mut all = Point::all();
    all.sort_by_key(|point| point.group());
    console::print(format_args!(
        "\ncoverage: {} of {} points\n",
        all.iter().filter(|point| hit.contains(point)).count(),
        all.len()
    ));
    for points in all.chunk_by(|a, b| a.group() == b.group()) {
        let holes: Vec<&Point> = points.iter().filter(|point| !hit.contains(point)).collect();
        console::print(format_args!("  {:16} {} of {}\n", points[0].group(), points.len() - holes.len(), points.len()));
        holes.iter().for_each(|hole| console::print(format_args!("    hole: {hole}\n")));
    }
}
