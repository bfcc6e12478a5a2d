//! beamlock against a plain Verilator bench of the same RTL. Every figure is a ratio within this one run.
//!
//! `cargo bench -- [CORE]` runs it, and `docs/performance.md` has the method.

mod lockstep;
mod timing;
mod watch;

use beamlock::{Bench, Core, Scene, Target, measuring};
use hdl::ports::Convention;
use lockstep::Baseline;
use model::{TICKS_PER_SLOT, Video};
use timing::{Result, median, row, timed};
use watch::CoreCopy;

const TICKS_A_LINE: f64 = (227 * TICKS_PER_SLOT) as f64;

/// Prints how fast the host runs a program that keeps the CPU, the blitter and four planes busy, and how long a check
/// of it takes.
fn programs(bench: &Bench, baseline: Baseline) -> Result<()> {
    const FRAMES: u32 = 500;
    /// A vAmigaTS script waits for nine seconds.
    const TEST_FRAMES: f64 = 450.0;
    let frames_a_second = baseline.ticks_a_second / (f64::from(Video::Pal.lines()) * TICKS_A_LINE);
    let settled = Scene::load(concat!(env!("CARGO_MANIFEST_DIR"), "/benches/ratios/program.exe"))?;
    let late = settled.clone().with_frames(FRAMES - 1..FRAMES)?;
    let host = || Ok((f64::from(FRAMES) / timed(|| measuring::stimuli(&late))?, frames_a_second));
    row("host speed / baseline speed", median(host)?, "frames/s");
    let check = || Ok((timed(|| Result::<_>::Ok(bench.check(&settled)))?, TEST_FRAMES / frames_a_second));
    row("check of a program / baseline's time for 450 frames", median(check)?, "s");
    Ok(())
}

fn suite(bench: &Bench, baseline: Baseline) -> Result<()> {
    let scenes = Scene::built_in("*")?;
    let mut ticks = 0.0;
    for scene in &scenes {
        for stimulus in measuring::stimuli(scene)? {
            ticks += f64::from(stimulus.frames) * f64::from(stimulus.chips.video.lines()) * TICKS_A_LINE;
        }
    }
    let seconds = timed(|| Result::<_>::Ok(bench.check_all(&scenes)))?;
    row("suite / baseline's time for whole frames", (seconds, ticks / baseline.ticks_a_second), "s");
    Ok(())
}

/// `top` is the file of Denise's top module.
fn builds(bench: &Bench, top: &str, baseline: Baseline) -> Result<()> {
    let copy = CoreCopy::of(bench)?;
    let start = || Ok((timed(|| Bench::new(&Core::open(copy.core())?))?, baseline.build_seconds));
    let text = measuring::tree(bench).text(top)?;
    let rebuild = || {
        // No earlier run has seen this text.
        copy.save(top, &format!("{text}\n// {:?}\n", std::time::SystemTime::now()))?;
        start()
    };
    row("rebuild after one edit / baseline's cold build of Denise", median(rebuild)?, "s");
    row("cached start / baseline's cold build of Denise", median(start)?, "s");
    let mut watcher = watch::Watcher::start(bench, &copy)?;
    let wait = || Ok((watcher.seconds_to_failure()?, baseline.build_seconds));
    row("save to failure under --watch / baseline's cold build", median(wait)?, "s");
    Ok(())
}

fn main() -> Result<()> {
    // Cargo adds `--bench`.
    let core = match std::env::args().skip(1).find(|argument| !argument.starts_with("--")) {
        Some(path) => Core::open(path)?,
        None => Core::bundled(None)?,
    };
    let bench = Bench::new(&core)?;
    let denise = measuring::designs(&bench, Target::Denise).and_then(|mut designs| designs.pop());
    let denise = denise.filter(|design| design.binding.convention == Convention::Minimig);
    let denise = denise.ok_or("the benchmark needs a Denise on the Minimig bus")?;

    let scene = Scene::from_json(include_str!("scene.json"))?;
    let stimulus = &measuring::stimuli(&scene)?[0];
    let alone = lockstep::measure(&bench, Target::Denise, stimulus)?.ok_or("Denise cannot be tested")?;
    let whole = lockstep::measure(&bench, Target::Chipset, stimulus)?.unwrap_or(alone);
    programs(&bench, whole)?;
    suite(&bench, whole)?;
    builds(&bench, &denise.top_path, alone)
}
