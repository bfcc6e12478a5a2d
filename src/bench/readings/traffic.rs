//! What two readings of a chip are run on, and where they first differ in it.

use crate::bench::{Bench, Run, Worker, supported_chipsets};
use crate::cores::Core;
use crate::pool;
use crate::scene::random::{self, Rng};
use crate::scene::{self, Body, Scene};
use cosim::dut::Dut;
use cosim::golden::{LineTrace, Stimulus};
use cosim::waves::ChipWaves;
use cosim::{Crash, Target, Timing};
use hdl::design::Design;
use hdl::error::{Error, Result};
use model::{Chip, Quirks, Video};
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicUsize};

const RANDOM_SCENES: u32 = 12;
/// For one chip. Each has two simulators.
const MOST_JOBS: usize = 4;

/// Of a longer scene, so many lines are run.
const MOST_LINES: usize = 4 * 313;

/// The waves that show where two readings part cover so many lines.
const TRACED_LINES: usize = 3;

/// GHDL's simulator is slow, so it stops after so many lines of logs. Starting it costs as much as `GHDL_START` of them.
const MOST_REPLAYED: usize = 400_000;
const GHDL_START: usize = 10_000;

struct Item {
    /// Completes "in …".
    name: String,
    identity: String,
    stimulus: Arc<Stimulus>,
    /// What chooses the second reading's values for x. Without one, they are all ones.
    seed: Option<u32>,
}

pub struct Traffic {
    chip: Chip,
    items: Vec<Item>,
}

/// The first line in which two readings give the comparison something different.
pub struct Parting {
    pub traffic: String,
    stimulus: Arc<Stimulus>,
    seed: Option<u32>,
    timing: Timing,
    line: usize,
}

impl Traffic {
    /// The suite stands in for programs, which take long to run.
    pub fn new(core: &Core, design: &Design, scenes: &[Scene]) -> Result<Self> {
        let has_programs = scenes.iter().any(|scene| matches!(scene.body, Body::Program(_)));
        let suite = if has_programs { Scene::built_in("*")? } else { Vec::new() };
        let item = |scene: &Scene, name: String, seed: Option<u32>| match &scene.body {
            Body::Written(written) => {
                Some(Item { name, identity: scene.identity(), stimulus: written.stimulus.clone(), seed })
            }
            Body::Program(_) => None,
        };
        let real = scene::varied(Vec::from_iter(scenes.iter().chain(&suite)), |scene| scene.name());
        let mut items =
            Vec::from_iter(real.into_iter().filter_map(|scene| item(scene, format!("the scene {}", scene.name), None)));
        let chipsets = supported_chipsets(core, &design.binding);
        let random_scenes = if chipsets.is_empty() { 0 } else { RANDOM_SCENES };
        for seed in 0..random_scenes {
            let scene = random::generate(&mut Rng::new(seed.into(), 0), &chipsets, &[Video::Pal]).scene("random");
            // Among the first, since VHDL gets only those.
            let at = items.len().min(2 * seed as usize + 1);
            items.splice(at..at, item(&scene, "a random scene".into(), Some(seed)));
        }
        Ok(Self { chip: design.chip, items })
    }

    pub fn identity(&self) -> String {
        hdl::cache::hash(self.items.iter().map(|item| &item.identity))
    }

    /// Each item that the chip claims, with the timing that its first reading has, whether or not that passes the probe.
    fn timed(&self, first: &Bench) -> Vec<(&Item, Timing)> {
        let target = Target::alone(self.chip);
        let worker = first.worker();
        let picture = worker.calibrate(target).unwrap_or_default();
        let claimed = self.items.iter().filter(|item| first.unsupported_by(target, item.stimulus.needs()).is_none());
        claimed.map(|item| (item, picture.with_beam(worker.run_uncalibrated(target, &item.stimulus).timing))).collect()
    }

    pub fn parting(&self, first: &Bench, other: &Bench) -> Option<Parting> {
        self.parting_like(first, first, other)
    }

    /// Where `one` and `other` part when both get the inputs that `first` would.
    pub fn parting_like(&self, first: &Bench, one: &Bench, other: &Bench) -> Option<Parting> {
        let items = Vec::from_iter(self.timed(first).into_iter().enumerate());
        let has_stopped = AtomicBool::new(false);
        let first_parting = AtomicUsize::new(usize::MAX);
        let compare = |[one, other]: &mut [Worker; 2], &(index, (item, timing)): &(usize, (&Item, Timing))| {
            // A scene in which the RTL stops gets no pass, and one that hangs takes long.
            if index > first_parting.load(Relaxed) || (has_stopped.load(Relaxed) && item.seed.is_some()) {
                return None;
            }
            let seen =
                |worker: &Worker| run(worker, self.chip, &item.stimulus, item.seed, timing).line_hashes(MOST_LINES);
            let own = seen(one).inspect_err(|_| has_stopped.store(true, Relaxed)).ok()?;
            let theirs = seen(other).unwrap_or_else(|before_it_stopped| before_it_stopped);
            let line = (0..own.len()).find(|&line| theirs.get(line) != own.get(line))?;
            first_parting.fetch_min(index, Relaxed);
            let Item { name, stimulus, seed, .. } = item;
            Some(Parting { traffic: name.clone(), stimulus: stimulus.clone(), seed: *seed, timing, line })
        };
        let jobs = pool::default_jobs().min(MOST_JOBS);
        pool::map(jobs, &items, || [one, other].map(Bench::worker), compare).into_iter().flatten().next()
    }

    /// Has GHDL's simulator play what the VHDL entities of the `second` reading get. An error if it differs.
    pub fn replay_vhdl(&self, first: &Bench, second: &Bench) -> Result<()> {
        let Some(design) = second.designs().find(|design| !design.entities.is_empty()) else { return Ok(()) };
        let mut replayed = 0;
        for (item, timing) in self.timed(first) {
            let worker = second.worker();
            let run = run(&worker, self.chip, &item.stimulus, item.seed, timing);
            let Some(folder) = run.line_hashes(MOST_LINES).ok().and_then(|_| worker.folder(self.chip)) else {
                continue;
            };
            for entity in &design.entities {
                replayed += GHDL_START + entity.replay(&second.builder.tools, &folder)?;
            }
            if replayed > MOST_REPLAYED {
                break;
            }
        }
        Ok(())
    }
}

fn run<'a>(worker: &'a Worker, chip: Chip, stimulus: &'a Stimulus, seed: Option<u32>, timing: Timing) -> Run<'a> {
    let has_x = worker.bench.designs().any(|design| design.is_second_reading);
    worker.seed.set(seed.filter(|_| has_x));
    worker.run_timed(Target::alone(chip), stimulus, timing)
}

impl Parting {
    /// The waves of the last lines up to it, on a traced build.
    pub fn waves(&self, bench: &Bench) -> Result<ChipWaves> {
        let worker = bench.worker();
        let chip = bench.designs().next().map_or(Chip::Denise, |design| design.chip);
        let run = run(&worker, chip, &self.stimulus, self.seed, self.timing);
        let mut model = run.model(Quirks::NONE);
        let mut lines = vec![LineTrace::default(); self.line + 2];
        let count = lines.iter_mut().position(|line| !model.run_line(line)).unwrap_or(self.line + 2);
        let (before, traced) = lines[..count].split_at(count.saturating_sub(TRACED_LINES));
        let waves = run.with_simulators(|mut chips| {
            chips.feed(before)?;
            chips.record(traced)?.pop().ok_or_else(|| Crash("the chip does not run".into()))
        });
        waves.map_err(|Crash(cause)| Error::untestable(cause))
    }
}
