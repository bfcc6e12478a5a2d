//! A built and calibrated core, and the workers that run scenes on it.

use super::judge::Allowance;
use super::rig::{Rig, Stimulus, Timing};
use super::setup::{Options, Plan, claimed_chipsets};
use super::trial::{Expected, Trial, Visit};
use super::{Target, calibrate, clocking};
use crate::design::{Chip, Convention, Core, Design};
use crate::error::{Error, Result};
use crate::model::{Chips, Chipset, Lack, Machine, Program, Quirk, Quirks, Video};
use crate::sim::{Build, Builder, Crash, Profile, Simulator};
use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

/// An Agnus whose beam cannot be set shows the probe within this many lines.
const THREE_FRAMES: usize = 3 * 313;

/// A core that has been built and calibrated, ready to run scenes.
pub struct Bench {
    pub(crate) core: Core,
    pub(crate) builder: Builder,
    pub(crate) options: Options,
    builds: [Option<Arc<Build>>; 2],
    /// Which variant a woven chip is.
    choice: u16,
    /// The targets that can run, with their picture timing.
    pub(crate) targets: BTreeMap<Target, Timing>,
    /// The targets that should run and cannot.
    pub(crate) problems: Vec<(Target, Error)>,
    /// The chips that are there, and whose ports cannot be bound.
    pub(crate) unbound: Vec<Chip>,
    pub(crate) notes: Vec<String>,
    /// Agnus's timing by video standard and length of preamble.
    beams: Mutex<BTreeMap<(Video, u16), Result<Timing>>>,
    pub(crate) collision_lags: [OnceLock<Option<isize>>; 3],
    /// For each quirk that has been a cause: whether another scene shows that the core lacks it.
    pub(crate) refuted: Mutex<BTreeMap<(Quirk, Target), bool>>,
    /// For each target, the quirks that the core shows in their own scenes.
    pub(crate) shown: [OnceLock<Quirks>; 3],
}

impl Bench {
    /// Builds every chip that the core has, or takes it from the cache.
    pub fn new(core: &Core) -> Result<Self, Error> {
        Self::prepare(core, &Builder::new()?, &Options::default())?.without_problems()
    }

    /// Fails only if no target at all can run.
    pub(crate) fn prepare(core: &Core, builder: &Builder, options: &Options) -> Result<Self> {
        Self::from_plan(core, builder, options, &Plan::new(core, builder, &options.targets)?)
    }

    pub(crate) fn from_plan(core: &Core, builder: &Builder, options: &Options, plan: &Plan) -> Result<Self> {
        Self::calibrated(core, builder, options, &clocking::settle(core, builder, options, plan))
    }

    /// Builds the chips as they are bound. No target can run yet.
    pub(crate) fn built(core: &Core, builder: &Builder, options: &Options, plan: &Plan) -> Self {
        let built = plan.build(builder, options.profile);
        let mut problems = Vec::new();
        for &target in &plan.targets {
            let mut chips = Chip::ALL.into_iter().filter(|&chip| target.runs(chip));
            problems.extend(chips.find_map(|chip| Some((target, built[chip as usize].clone()?.err()?))));
        }
        Self {
            core: core.clone(),
            builder: builder.clone(),
            options: options.clone(),
            builds: built.map(|build| build?.ok()),
            choice: 0,
            targets: BTreeMap::new(),
            problems,
            unbound: plan.unbound.clone(),
            notes: plan.notes.clone(),
            beams: Mutex::default(),
            collision_lags: Default::default(),
            refuted: Mutex::default(),
            shown: Default::default(),
        }
    }

    /// Builds the chips as they are bound, and measures each target's constants.
    pub(super) fn calibrated(core: &Core, builder: &Builder, options: &Options, plan: &Plan) -> Result<Self> {
        Self::built(core, builder, options, plan).calibrate(&plan.targets)
    }

    /// One variant of a woven chip, as if it had been built and calibrated alone.
    pub(crate) fn with_choice(&self, choice: u16, targets: &[Target]) -> Result<Self> {
        let empty = Self::built(&self.core, &self.builder, &self.options, &Plan::default());
        Self { builds: self.builds.clone(), choice, ..empty }.calibrate(targets)
    }

    fn calibrate(self, targets: &[Target]) -> Result<Self> {
        let mut bench = self;
        for &target in targets {
            let measured = match bench.problems.first() {
                _ if bench.problems.iter().any(|&(broken, _)| broken == target) => continue,
                Some((_, cause)) if target == Target::Chipset => Err(cause.clone()),
                _ => bench.worker().calibrate(target),
            };
            match measured {
                Ok(timing) => drop(bench.targets.insert(target, timing)),
                Err(cause) => bench.problems.push((target, cause)),
            }
        }
        bench.problems.sort_by_key(|&(target, _)| target);
        if bench.targets.is_empty() { bench.without_problems() } else { Ok(bench) }
    }

    /// The same chips, able to record waves.
    pub(crate) fn traced(&self) -> Result<Self> {
        let options = Options { profile: Profile::Traced, ..self.options.clone() };
        let plan = Plan::of(self.designs(), self.targets.keys().copied().collect());
        Self::calibrated(&self.core, &self.builder, &options, &plan)?.without_problems()
    }

    pub(crate) fn without_problems(self) -> Result<Self> {
        self.problems.first().map(|(_, cause)| cause.clone()).map_or(Ok(self), Err)
    }

    pub(crate) fn build(&self, chip: Chip) -> Option<&Arc<Build>> {
        self.builds[chip as usize].as_ref()
    }

    pub(crate) fn designs(&self) -> impl Iterator<Item = &Design> {
        self.builds.iter().flatten().map(|build| &build.design)
    }

    /// The version of Yosys, if it made a netlist that runs.
    pub(crate) fn yosys_version(&self) -> Option<&str> {
        let yosys = self.builder.tools.yosys.as_ref().ok()?;
        self.designs().any(|design| design.netlist().is_some()).then_some(&yosys.version)
    }

    pub(crate) fn chipsets(&self, chip: Chip) -> Vec<Chipset> {
        self.build(chip).map(|build| claimed_chipsets(&self.core, &build.design.binding)).unwrap_or_default()
    }

    /// The chipsets that every chip of a target claims, oldest first.
    pub(crate) fn chipsets_of(&self, target: Target) -> Vec<Chipset> {
        let claims = |chipset: &Chipset| {
            Chip::ALL.into_iter().all(|chip| !target.runs(chip) || self.chipsets(chip).contains(chipset))
        };
        Chipset::ALL.into_iter().filter(claims).collect()
    }

    fn has_role(&self, chip: Chip, role: &str) -> bool {
        self.build(chip).is_some_and(|build| build.design.binding.has(role))
    }

    /// Why the core cannot be asked to run these chips on this target.
    pub(crate) fn unclaimed(&self, target: Target, chips: Chips) -> Option<String> {
        let lacks = |chip: Chip| {
            let chipset = if chip == Chip::Agnus { chips.agnus } else { chips.denise };
            let what = match chip {
                _ if !self.chipsets(chip).contains(&chipset) => chipset.name().to_uppercase(),
                Chip::Denise if chips.a1000 && !self.has_role(chip, "a1k") => "the A1000 revision".into(),
                Chip::Agnus if chips.video == Video::Ntsc && !self.has_role(chip, "ntsc") => "NTSC".into(),
                _ => return None,
            };
            Some(format!("the core's {} does not claim {what}", chip.name()))
        };
        Chip::ALL.into_iter().filter(|&chip| target.runs(chip)).find_map(lacks)
    }

    pub(crate) fn allowance(&self) -> Allowance {
        Allowance { accepted: self.core.config.accept, strict: self.options.strict }
    }

    pub(crate) fn worker(&self) -> Worker<'_> {
        Worker { bench: self, brief: false, choice: Cell::new(self.choice), simulators: RefCell::default() }
    }

    /// A worker that finds out only a mismatch's cause and subject.
    pub(crate) fn brief_worker(&self) -> Worker<'_> {
        Worker { brief: true, ..self.worker() }
    }
}

/// One thread's simulators. They start when first needed, and again after a crash.
pub struct Worker<'a> {
    pub bench: &'a Bench,
    pub brief: bool,
    /// Which variant a woven chip is in the next run.
    pub choice: Cell<u16>,
    simulators: RefCell<[Option<Simulator>; 2]>,
}

/// One program on one target.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    worker: &'a Worker<'a>,
    target: Target,
    pub program: &'a Program,
    pub timing: Timing,
}

impl<'a> Worker<'a> {
    /// Lends the simulators that `target` runs, Agnus first.
    fn with_simulators<T>(
        &self,
        target: Target,
        work: impl FnOnce(Option<&mut Simulator>, Option<&mut Simulator>) -> Result<T, Crash>,
    ) -> Result<T, Crash> {
        let mut simulators = self.simulators.borrow_mut();
        for (chip, simulator) in Chip::ALL.into_iter().zip(simulators.iter_mut()) {
            if let Some(build) = self.bench.build(chip).filter(|_| target.runs(chip) && simulator.is_none()) {
                *simulator = Some(Simulator::start(build)?);
            }
        }
        simulators.iter_mut().flatten().for_each(|simulator| simulator.choice = self.choice.get());
        let [denise, agnus] = &mut *simulators;
        let result = work(
            agnus.as_mut().filter(|_| target.runs(Chip::Agnus)),
            denise.as_mut().filter(|_| target.runs(Chip::Denise)),
        );
        result.inspect_err(|_| *simulators = Default::default())
    }

    fn calibrate(&self, target: Target) -> Result<Timing> {
        let chipset = *self
            .bench
            .chipsets_of(target)
            .first()
            .ok_or_else(|| Error::untestable("Agnus and Denise claim no chipset in common"))?;
        let beam = self.beam(target, &calibrate::picture_probe(chipset)?)?;
        let strobes: &[i16] = match target {
            Target::Agnus => {
                return Ok(Timing { misfit: beam.misfit, agnus_strobe: beam.agnus_strobe, ..Timing::default() });
            }
            Target::Denise if self.convention() == Convention::Minimig => &[0, -1, 1, -2, 2, -3, 3, -4, 4, -5, 5],
            _ => &[0],
        };
        calibrate::picture(chipset, strobes, |program, timing, visit| {
            Run { worker: self, target, program, timing: timing.with_beam(beam) }.run(Quirks::NONE, visit).map(drop)
        })
    }

    fn convention(&self) -> Convention {
        self.bench.build(Chip::Denise).map_or(Convention::Minimig, |build| build.design.binding.convention)
    }

    /// The beam's part of the timing.
    fn beam(&self, target: Target, program: &Program) -> Result<Timing> {
        if !target.runs(Chip::Agnus) {
            return Ok(Timing::default());
        }
        let mut beams = self.bench.beams.lock().unwrap_or_else(PoisonError::into_inner);
        let known = beams.entry((program.chips.video, program.preamble_lines()));
        known.or_insert_with(|| self.measure_beam(program, THREE_FRAMES)).clone()
    }

    /// Agnus gets `lines` lines to show the probe.
    pub fn measure_beam(&self, program: &Program, lines: usize) -> Result<Timing> {
        let chipset = self.bench.chipsets(Chip::Agnus).first().copied().unwrap_or(Chipset::Ocs);
        let measured = self.with_simulators(Target::Agnus, |agnus, _| {
            let agnus = agnus.ok_or_else(|| Crash("there is no Agnus".into()))?;
            Ok(calibrate::beam(agnus, program, chipset, self.bench.options.power_on_seed, lines))
        });
        measured.map_err(|Crash(cause)| Error::untestable(cause))?.inspect_err(|_| drop(self.simulators.take()))
    }

    pub fn run(&'a self, target: Target, program: &'a Program) -> Result<Run<'a>, Crash> {
        let beam = self.beam(target, program).map_err(|cause| Crash(cause.to_string()))?;
        let picture = self.bench.targets.get(&target).copied().unwrap_or_default();
        Ok(Run { worker: self, target, program, timing: picture.with_beam(beam) })
    }

    /// A run with no latency and no lead, on a chip whose constants could not be measured.
    pub fn run_uncalibrated(&'a self, target: Target, program: &'a Program) -> Run<'a> {
        self.run_timed(target, program, Timing::default())
    }

    /// A run with constants that were measured on another build.
    pub fn run_timed(&'a self, target: Target, program: &'a Program, timing: Timing) -> Run<'a> {
        Run { worker: self, target, program, timing }
    }
}

impl Run<'_> {
    pub fn convention(&self) -> Convention {
        self.worker.convention()
    }

    /// Lends a rig that is ready for the program's first line.
    pub fn with_rig<T>(&self, work: impl FnOnce(Rig) -> Result<T, Crash>) -> Result<T, Crash> {
        let stimulus = Stimulus::new(self.convention(), self.timing, self.program.chips);
        let seed = self.worker.bench.options.power_on_seed;
        self.worker.with_simulators(self.target, |agnus, denise| {
            work(Rig::start((agnus, denise), self.program, stimulus, seed)?)
        })
    }

    fn machine(&self, quirks: Quirks) -> Machine<'_> {
        Machine::new(self.program, self.target.variant(quirks, self.timing))
    }
}

impl Trial for Run<'_> {
    fn target(&self) -> Target {
        self.target
    }

    fn chips(&self) -> Chips {
        self.program.chips
    }

    fn model(&self, quirks: Quirks) -> impl Expected {
        self.machine(quirks)
    }

    fn first_frame(&self) -> i32 {
        self.program.first_frame
    }

    fn lacks_long_lines(&self) -> bool {
        self.timing.short_lines
    }

    fn run(&self, quirks: Quirks, visit: Visit) -> Result<Option<Lack>, Crash> {
        self.with_rig(|rig| rig.lockstep(self.machine(quirks), visit))
    }
}
