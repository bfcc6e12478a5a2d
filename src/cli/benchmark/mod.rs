//! The measurements behind `scripts/benchmark`. Every figure is a ratio within this one run.

mod watch;

use super::console;
use super::options::CoreArgs;
use crate::design::{Chip, Convention};
use crate::error::{Error, Result};
use crate::lockstep::compare::Comparator;
use crate::lockstep::judge::compare;
use crate::lockstep::sides::{Repeatable, Seen};
use crate::lockstep::{Bench, Target};
use crate::lockstep::{Stimulus, Timing};
use crate::model::{LineTrace, Machine, Program, Quirks, Source, TICKS_PER_SLOT, Variant, Video};
use crate::report::picture::render;
use crate::scene::{self, Scene, Written};
use crate::sim::baseline::PlainBench;
use crate::sim::{Crash, Wire};
use crate::{pool, tool};
use std::time::Instant;

/// Each pair is measured this often, one side right after the other, and the median is taken.
const ROUNDS: usize = 5;
const TICKS_A_LINE: f64 = (227 * TICKS_PER_SLOT) as f64;

#[derive(clap::Args)]
pub struct Args {
    #[command(flatten)]
    core: CoreArgs,
}

fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// The round whose ratio is the median.
fn paired(mut round: impl FnMut() -> Result<(f64, f64)>) -> Result<(f64, f64)> {
    let mut rounds = (0..ROUNDS).map(|_| round()).collect::<Result<Vec<_>>>()?;
    rounds.sort_by(|a, b| (a.0 / a.1).total_cmp(&(b.0 / b.1)));
    Ok(rounds[ROUNDS / 2])
}

fn row(what: &str, (own, other): (f64, f64), unit: &str) {
    console::print(format_args!("{what:58} {:6.3}   ({own:.2} against {other:.2} {unit})\n", own / other));
}

/// The slots that the baseline plays: the whole bus for Denise, or only the CPU's for the pair.
fn slots(program: &Program, target: Target) -> Vec<Wire> {
    let (mut machine, mut line, mut wires) =
        (Machine::bus_only(program), LineTrace::default(), vec![Wire::IDLE.with(Wire::RESET); 16]);
    let mut stimulus = Stimulus::new(Convention::Minimig, Timing::default(), program.chips);
    while machine.run_line(&mut line, &mut ()) {
        if target == Target::Denise {
            stimulus.add_model_bus(&line, &mut wires);
        } else {
            wires.extend(
                line.bus
                    .iter()
                    .map(|transfer| if transfer.source == Source::CpuWrite { transfer.into() } else { Wire::IDLE }),
            );
        }
    }
    wires
}

/// Prints one target's throughput. Returns the baseline's cold build time and its ticks a second.
fn throughput(bench: &Bench, target: Target, program: &Program) -> Result<(f64, f64)> {
    let designs: Vec<_> = Chip::ALL
        .into_iter()
        .filter(|&chip| target.runs(chip))
        .filter_map(|chip| Some(&bench.build(chip)?.design))
        .collect();
    let (cold, baseline) = timed(|| PlainBench::build(&bench.builder, &designs));
    let (baseline, slots, worker) = (baseline?, slots(program, target), bench.worker());
    let crashed = |Crash(cause)| Error::untestable(cause);
    let (run, megaticks) = (worker.run(target, program).map_err(crashed)?, (slots.len() * TICKS_PER_SLOT) as f64 / 1e6);
    let lockstep = || {
        // A new simulator knows no line from an earlier round.
        let worker = bench.worker();
        let run = worker.run(target, program).map_err(crashed)?;
        let (seconds, result) = timed(|| compare(&run, Quirks::NONE, false));
        result.map(|_| seconds).map_err(crashed)
    };
    let plain = || baseline.seconds(&slots, (target == Target::Chipset).then_some(&program.memory));
    let rates = paired(|| Ok((megaticks / lockstep()?, megaticks / plain()?)))?;
    row(&format!("{target}: lockstep speed / baseline speed"), rates, "M ticks/s");

    // The model and the comparison alone, against what the core did in one run.
    let mut seen: Vec<Seen> = Vec::new();
    run.repeat(Quirks::NONE, &mut |_, line| {
        seen.push(line.to_owned());
        true
    })
    .map_err(crashed)?;
    let own = || {
        let (mut machine, mut line, mut comparator) = (
            Machine::new(program, Variant::default()),
            LineTrace::default(),
            Comparator::new(program.chips.rgb_mask()),
        );
        seen.iter().filter(|seen| machine.run_line(&mut line, &mut ()) && comparator.line(&line, seen)).count()
    };
    row(&format!("{target}: model and comparison / lockstep run"), paired(|| Ok((timed(own).0, lockstep()?)))?, "s");
    if target == Target::Chipset {
        row(
            "render speed / chipset baseline speed",
            paired(|| Ok((megaticks / timed(|| render(program, Quirks::NONE)).0, megaticks / plain()?)))?,
            "M ticks/s",
        );
    }
    Ok((cold, 1e6 * rates.1))
}

/// Prints how fast the host runs a program that keeps the CPU, the blitter and four planes busy,
/// and how long a check of it takes. `rate` is the baseline's ticks a second.
fn programs(bench: &Bench, rate: f64) -> Result<()> {
    const FRAMES: i32 = 500;
    /// A vAmigaTS script waits for nine seconds.
    const TEST_FRAMES: f64 = 450.0;
    let baseline = rate / (f64::from(Video::Pal.lines()) * TICKS_A_LINE);
    let folder = tempfile::tempdir().map_err(Error::input)?;
    let path = folder.path().join("benchmark.exe");
    tool::write(&path, include_bytes!("program.exe"))?;
    let (settled, late) = (Scene::load(&path)?, Scene::load(&path)?.with_frames(FRAMES as u32 - 1..FRAMES as u32)?);
    let host = || {
        let (seconds, clips) = timed(|| late.written_out(&|_| {}));
        clips.map(|_| (f64::from(FRAMES) / seconds, baseline))
    };
    row("host speed / baseline speed", paired(host)?, "frames/s");
    let check = || Ok((timed(|| bench.check(&settled)).0, TEST_FRAMES / baseline));
    row("check of a program / baseline's time for 450 frames", paired(check)?, "s");
    Ok(())
}

/// Seconds to get ready after a change to Denise's top file that no earlier run has seen.
fn rebuild(bench: &Bench, path: &str) -> Result<f64> {
    let core = bench
        .core
        .with_file(path, &format!("{}\n// {:?}\n", bench.core.tree.text(path)?, std::time::SystemTime::now()));
    let (seconds, rebuilt) = timed(|| Bench::prepare(&core, &crate::sim::Builder::new()?, &bench.options));
    rebuilt.map(|_| seconds)
}

pub fn run(args: &Args) -> Result<u8> {
    let bench = args.core.bench(&args.core.open()?)?;
    let denise = bench
        .build(Chip::Denise)
        .map(|build| &build.design)
        .filter(|design| design.binding.convention == Convention::Minimig);
    let denise = denise.ok_or_else(|| Error::untestable("the benchmark needs a Denise on the Minimig bus"))?;
    console::print(crate::report::header(&bench) + "\n");
    let program = scene::parse("benchmark", include_str!("scene.json"), None)?.program;
    let targets = [Target::Denise, Target::Chipset].into_iter().filter(|target| bench.targets.contains_key(target));
    let baselines = targets.map(|target| throughput(&bench, target, &program)).collect::<Result<Vec<_>>>()?;
    let (Some(&(cold, _)), Some(&(_, rate))) = (baselines.first(), baselines.last()) else { return Ok(0) };

    programs(&bench, rate)?;
    let suite = scene::built_in("*")?;
    let whole_frames =
        |scene: &Written| f64::from(scene.program.frames) * f64::from(scene.program.chips.video.lines()) * TICKS_A_LINE;
    let scenes = Scene::built_in("*")?;
    let (seconds, _) = timed(|| pool::map(2, &scenes, || bench.worker(), |worker, scene| worker.check(scene).len()));
    row(
        "suite on two threads / baseline's time for whole frames",
        (seconds, suite.iter().map(whole_frames).sum::<f64>() / rate),
        "s",
    );
    row(
        "rebuild after one edit / baseline's cold build of Denise",
        paired(|| Ok((rebuild(&bench, &denise.top_path)?, cold)))?,
        "s",
    );
    row(
        "cached start / baseline's cold build of Denise",
        paired(|| Ok((timed(|| args.core.open().and_then(|core| args.core.bench(&core)).is_ok()).0, cold)))?,
        "s",
    );
    let mut waits = watch::seconds_to_failure(&bench, ROUNDS)?;
    waits.sort_by(f64::total_cmp);
    row("save to failure under --watch / baseline's cold build", (waits[ROUNDS / 2], cold), "s");
    Ok(0)
}
