//! One thread's way to run programs on a bench.

use super::per_chip::PerChip;
use super::{Bench, probes};
use crate::scene::Recording;
use cosim::calibrate::{self, ProbeFailure};
use cosim::compare::{Comparator, mix};
use cosim::dut::{Dut, Visit};
use cosim::golden::{Expected, ModelRun, Stimulus, Unsupported, Variant};
use cosim::simulator::{Executable, PinDriver, Simulator, Simulators};
use cosim::{Convention, Crash, Target, Timing};
use hdl::error::{Error, Result};
use model::{Chip, Chips, Chipset, Quirks, Row};
use std::cell::{Cell, RefCell};
use std::sync::PoisonError;

/// An Agnus whose beam cannot be set shows the probe within this many lines.
pub(super) const THREE_FRAMES: usize = 3 * 313;

type LineHashes = Vec<(Row, u64)>;

impl Bench {
    pub(crate) fn worker(&self) -> Worker<'_> {
        Worker {
            bench: self,
            brief: false,
            choice: Cell::new(self.choice),
            seed: Cell::new(self.options.power_on_seed),
            simulators: RefCell::default(),
        }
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
    /// Which mutant a mutant schema is in the next run.
    pub choice: Cell<u16>,
    /// The next run's seed at power-on.
    pub(super) seed: Cell<Option<u32>>,
    simulators: RefCell<PerChip<Option<Simulator>>>,
}

/// One program on one target.
#[derive(Clone, Copy)]
pub struct Run<'a> {
    worker: &'a Worker<'a>,
    target: Target,
    /// Of a recording, this is the first clip.
    pub stimulus: &'a Stimulus,
    /// If more clips follow.
    recording: Option<&'a Recording>,
    pub timing: Timing,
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
            if let Some(build) = self.bench.build(chip)
                && target.runs(chip)
                && simulator.is_none()
            {
                *simulator = Some(Simulator::start(build.clone())?);
            }
        }
        for simulator in simulators.iter_mut().flatten() {
            simulator.choice = self.choice.get();
        }
        let PerChip { denise, agnus } = &mut *simulators;
        let result = work(
            agnus.as_mut().filter(|_| target.runs(Chip::Agnus)),
            denise.as_mut().filter(|_| target.runs(Chip::Denise)),
        );
        result.inspect_err(|_| *simulators = PerChip::default())
    }

    /// The working folder of a chip that has run.
    pub(super) fn folder(&self, chip: Chip) -> Option<std::path::PathBuf> {
        self.simulators.borrow()[chip].as_ref().map(|simulator| simulator.folder().into())
    }

    /// Verilator's coverage data of the last run of a chip.
    pub fn counts(&self, chip: Chip) -> Result<String, Crash> {
        self.simulators.borrow_mut()[chip].as_mut().ok_or_else(|| Crash("the chip has not run".into()))?.counts()
    }

    pub(super) fn calibrate(&self, target: Target) -> Result<Timing> {
        let chipset = *self
            .bench
            .chipsets_of(target)
            .first()
            .ok_or_else(|| Error::untestable("Agnus and Denise claim no chipset in common"))?;
        let probe = probes::picture_probe(chipset)?;
        let beam = self.beam(target, &probe)?;
        if target == Target::Agnus {
            return Ok(Timing { misfit: beam.misfit, agnus_strobe: beam.agnus_strobe, ..Timing::default() });
        }
        let gives_strobe = target == Target::Denise && self.convention() == Convention::Minimig;
        let agnus = self.bench.build(Chip::Agnus).filter(|_| target == Target::Chipset);
        let is_blanked_by_board = agnus.is_some_and(|agnus| agnus.pinout().gives_all_blanking);
        let measured = calibrate::picture(target, gives_strobe, is_blanked_by_board, &mut |timing, visit| {
            self.run_timed(target, &probe, timing.with_beam(beam)).repeat(Quirks::NONE, visit).map(drop)
        });
        measured.map_err(|ProbeFailure(cause)| Error::untestable(cause))
    }

    fn convention(&self) -> Convention {
        self.bench.build(Chip::Denise).map_or(Convention::Minimig, |build| super::convention(&build.design.binding))
    }

    /// The beam's part of the timing.
    fn beam(&self, target: Target, stimulus: &Stimulus) -> Result<Timing> {
        if !target.runs(Chip::Agnus) {
            return Ok(Timing::default());
        }
        let mut beams = self.bench.beams.lock().unwrap_or_else(PoisonError::into_inner);
        let known = beams.entry((stimulus.chips.video, stimulus.preamble_lines()));
        known.or_insert_with(|| self.measure_beam(stimulus, THREE_FRAMES)).clone()
    }

    /// Agnus gets `lines` lines to show the probe.
    pub fn measure_beam(&self, stimulus: &Stimulus, lines: usize) -> Result<Timing> {
        let chipset = self.bench.chipsets(Chip::Agnus).first().copied().unwrap_or(Chipset::Ocs);
        let probe = probes::beam_probe(chipset, stimulus.chips.video)?;
        // Like a crash, a failure leaves no simulator behind.
        let measured = self.lend_simulators(Target::Agnus, |agnus, _| {
            let agnus = agnus.ok_or_else(|| Crash("there is no Agnus".into()))?;
            calibrate::beam(agnus, probe, stimulus, self.bench.options.power_on_seed, lines)
                .map_err(|ProbeFailure(cause)| Crash(cause))
        });
        measured.map_err(|Crash(cause)| Error::untestable(cause))
    }

    pub fn run(&'a self, target: Target, stimulus: &'a Stimulus) -> Result<Run<'a>, Crash> {
        let beam = self.beam(target, stimulus).map_err(|cause| Crash(cause.to_string()))?;
        let picture = self.bench.targets.get(&target).copied().unwrap_or_default();
        Ok(self.run_timed(target, stimulus, picture.with_beam(beam)))
    }

    /// All of a recording's clips in one run.
    pub fn play(&'a self, target: Target, recording: &'a Recording) -> Result<Run<'a>, Crash> {
        let run = self.run(target, recording.first_clip())?;
        Ok(Run { recording: (!recording.is_one_clip()).then_some(recording), ..run })
    }

    /// A run with no latency, on a target that fails the probe. It has Agnus's lead if that can be measured.
    pub fn run_uncalibrated(&'a self, target: Target, stimulus: &'a Stimulus) -> Run<'a> {
        let beam = self.beam(target, stimulus).unwrap_or_default();
        self.run_timed(target, stimulus, Timing::default().with_beam(beam))
    }

    /// A run with constants that were measured on another build.
    pub fn run_timed(&'a self, target: Target, stimulus: &'a Stimulus, timing: Timing) -> Run<'a> {
        Run { worker: self, target, stimulus, recording: None, timing }
    }
}

impl Run<'_> {
    pub fn convention(&self) -> Convention {
        self.worker.convention()
    }

    /// Lends simulators that are ready for the stimulus's first line.
    pub fn with_simulators<T>(&self, work: impl FnOnce(Simulators) -> Result<T, Crash>) -> Result<T, Crash> {
        let driver = PinDriver::new(self.convention(), self.timing, self.stimulus.chips);
        let seed = self.worker.seed.get();
        self.worker.lend_simulators(self.target, |agnus, denise| {
            work(Simulators::start((agnus, denise), self.stimulus, driver, seed)?)
        })
    }

    /// For each of the first `most` lines: its row, and a hash of all in it that a verdict could rest on. Two chips whose
    /// hashes differ can be told apart. The error has the lines before the RTL stopped.
    pub fn line_hashes(&self, most: usize) -> Result<LineHashes, LineHashes> {
        let mut comparator = Comparator::listing_places(self.chips().rgb_mask());
        let mut lines = Vec::new();
        let ran = self.repeat(Quirks::NONE, &mut |line, observed| {
            comparator.line(line, observed);
            lines.push((line.row, mix(comparator.take_wrong_values(), observed.pins_to_denise())));
            lines.len() < most
        });
        if ran.is_ok() { Ok(lines) } else { Err(lines) }
    }

    /// The model that this run is compared with, if it has these quirks.
    pub fn variant(&self, quirks: Quirks) -> Variant {
        self.target.variant(quirks, self.timing)
    }
}

impl Dut for Run<'_> {
    fn target(&self) -> Target {
        self.target
    }

    fn chips(&self) -> Chips {
        self.stimulus.chips
    }

    fn model(&self, quirks: Quirks) -> Box<dyn Expected + '_> {
        match self.recording {
            Some(recording) => Box::new(recording.playback(self.variant(quirks))),
            None => Box::new(ModelRun::new(self.stimulus, self.variant(quirks))),
        }
    }

    fn model_run(&self, quirks: Quirks) -> Option<ModelRun<'_>> {
        self.recording.is_none().then(|| ModelRun::new(self.stimulus, self.variant(quirks)))
    }

    fn first_frame(&self) -> i32 {
        self.stimulus.first_frame
    }

    fn lacks_long_lines(&self) -> bool {
        self.timing.short_lines
    }

    fn repeat(&self, quirks: Quirks, visit: Visit) -> Result<Option<Unsupported>, Crash> {
        self.with_simulators(|simulators| simulators.lockstep(&mut *self.model(quirks), visit))
    }
}
