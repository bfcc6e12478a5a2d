//! One thread's way to run programs on a bench.

use super::playback::Playback;
use super::sides::{Expected, Repeatable, Visit};
use super::simulators::Simulators;
use super::stimulus::Stimulus;
use super::{Bench, Target, Timing, calibrate};
use crate::design::{Chip, Convention};
use crate::error::{Error, Result};
use crate::model::{Chips, Chipset, Lack, Machine, Program, Quirks, Variant};
use crate::scene::Recording;
use crate::sim::{Crash, Simulator, Tape};
use std::cell::{Cell, RefCell};
use std::sync::PoisonError;

/// An Agnus whose beam cannot be set shows the probe within this many lines.
pub(super) const THREE_FRAMES: usize = 3 * 313;

impl Bench {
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
    /// Of a recording, this is the first clip.
    pub program: &'a Program,
    /// If more clips follow.
    recording: Option<&'a Recording>,
    pub timing: Timing,
}

/// What the chips were asked and answered in one run, Agnus first.
pub struct Tapes {
    target: Target,
    timing: Timing,
    chips: Vec<Tape>,
}

impl<'a> Worker<'a> {
    /// Lends the simulators that `target` runs, Agnus first.
    fn lend_simulators<T>(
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
        result.inspect_err(|_| *simulators = [None, None])
    }

    fn each_simulator<T>(
        &self,
        target: Target,
        work: impl FnMut(&mut Simulator) -> Result<T, Crash>,
    ) -> Result<Vec<T>, Crash> {
        self.lend_simulators(target, |agnus, denise| agnus.into_iter().chain(denise).map(work).collect())
    }

    /// Whether the chips reply to the taped requests as the taped ones did.
    pub fn repeats(&self, tapes: &Tapes) -> bool {
        let mut chips = tapes.chips.iter();
        let repeats = |simulator: &mut Simulator| chips.next().map_or(Ok(false), |tape| simulator.repeats(tape));
        self.each_simulator(tapes.target, repeats).is_ok_and(|same| !same.contains(&false))
    }

    /// On a chip that watches variants: for each, whether it may have changed a reply of the last run.
    pub fn alarms(&self, target: Target) -> Option<Vec<bool>> {
        self.each_simulator(target, Simulator::alarms).ok()?.pop()
    }

    pub(super) fn calibrate(&self, target: Target) -> Result<Timing> {
        let chipset = *self
            .bench
            .chipsets_of(target)
            .first()
            .ok_or_else(|| Error::untestable("Agnus and Denise claim no chipset in common"))?;
        let beam = self.beam(target, &calibrate::picture_probe(chipset)?)?;
        if target == Target::Agnus {
            return Ok(Timing { misfit: beam.misfit, agnus_strobe: beam.agnus_strobe, ..Timing::default() });
        }
        let gives_strobe = target == Target::Denise && self.convention() == Convention::Minimig;
        calibrate::picture(target, chipset, gives_strobe, |program, timing, visit| {
            self.run_timed(target, program, timing.with_beam(beam)).repeat(Quirks::NONE, visit).map(drop)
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
        let measured = self.lend_simulators(Target::Agnus, |agnus, _| {
            let agnus = agnus.ok_or_else(|| Crash("there is no Agnus".into()))?;
            Ok(calibrate::beam(agnus, program, chipset, self.bench.options.power_on_seed, lines))
        });
        measured.map_err(|Crash(cause)| Error::untestable(cause))?.inspect_err(|_| drop(self.simulators.take()))
    }

    pub fn run(&'a self, target: Target, program: &'a Program) -> Result<Run<'a>, Crash> {
        let beam = self.beam(target, program).map_err(|cause| Crash(cause.to_string()))?;
        let picture = self.bench.targets.get(&target).copied().unwrap_or_default();
        Ok(self.run_timed(target, program, picture.with_beam(beam)))
    }

    /// All of a recording's clips in one run.
    pub fn play(&'a self, target: Target, recording: &'a Recording) -> Result<Run<'a>, Crash> {
        let run = self.run(target, recording.first_clip())?;
        Ok(Run { recording: (!recording.is_one_clip()).then_some(recording), ..run })
    }

    /// A run with no latency, on a target that fails the probe. It has Agnus's lead if that can be measured.
    pub fn run_uncalibrated(&'a self, target: Target, program: &'a Program) -> Run<'a> {
        let beam = self.beam(target, program).unwrap_or_default();
        self.run_timed(target, program, Timing::default().with_beam(beam))
    }

    /// A run with constants that were measured on another build.
    pub fn run_timed(&'a self, target: Target, program: &'a Program, timing: Timing) -> Run<'a> {
        Run { worker: self, target, program, recording: None, timing }
    }
}

impl Run<'_> {
    pub fn convention(&self) -> Convention {
        self.worker.convention()
    }

    /// Lends simulators that are ready for the program's first line.
    pub fn with_simulators<T>(&self, work: impl FnOnce(Simulators) -> Result<T, Crash>) -> Result<T, Crash> {
        let stimulus = Stimulus::new(self.convention(), self.timing, self.program.chips);
        let seed = self.worker.bench.options.power_on_seed;
        let is_read_bus_muxed = self.worker.bench.core.config.chip(Chip::Denise).is_read_bus_muxed;
        self.worker.lend_simulators(self.target, |agnus, denise| {
            work(Simulators::start((agnus, denise), self.program, stimulus, is_read_bus_muxed, seed)?)
        })
    }

    /// Tapes the chips during `work`, which is to make this run. A long run, or one that crashes, gives no tapes.
    pub fn taped<T>(&self, work: impl FnOnce() -> T) -> (T, Option<Tapes>) {
        let Self { worker, target, timing, .. } = *self;
        let started = worker.each_simulator(target, |simulator| Ok(simulator.tape.replace(Tape::default())));
        let result = work();
        let tapes = started.and_then(|_| worker.each_simulator(target, |simulator| Ok(simulator.tape.take())));
        let chips: Option<Vec<Tape>> = tapes.ok().and_then(|tapes| tapes.into_iter().collect());
        (result, chips.map(|chips| Tapes { target, timing, chips }))
    }

    /// Under another timing, the chips would get other requests than the taped ones.
    pub fn is_timed_like(&self, tapes: &Tapes) -> bool {
        self.timing == tapes.timing
    }

    /// True only if this run would show exactly what the taped one did.
    pub fn repeats(&self, tapes: &Tapes) -> bool {
        self.is_timed_like(tapes) && self.worker.repeats(tapes)
    }

    /// The model that this run is compared with, if it has these quirks.
    pub fn variant(&self, quirks: Quirks) -> Variant {
        self.target.variant(quirks, self.timing)
    }
}

impl Repeatable for Run<'_> {
    fn target(&self) -> Target {
        self.target
    }

    fn chips(&self) -> Chips {
        self.program.chips
    }

    fn model(&self, quirks: Quirks) -> impl Expected {
        match self.recording {
            Some(recording) => Playback::of(recording, self.variant(quirks)),
            None => Playback::of_clip(self.program, self.variant(quirks)),
        }
    }

    fn machine(&self, quirks: Quirks) -> Option<Machine<'_>> {
        self.recording.is_none().then(|| Machine::new(self.program, self.variant(quirks)))
    }

    fn first_frame(&self) -> i32 {
        self.program.first_frame
    }

    fn lacks_long_lines(&self) -> bool {
        self.timing.short_lines
    }

    fn repeat(&self, quirks: Quirks, visit: Visit) -> Result<Option<Lack>, Crash> {
        self.with_simulators(|simulators| simulators.lockstep(self.model(quirks), visit))
    }
}
