//! One scene, and what it makes of a mutant.

use crate::bench::{Bench, Run, Transcripts, Worker};
use crate::gate::{self, Duty, Observation};
use crate::scene::Written;
use cosim::Target;
use cosim::dut::Dut;
use cosim::judge::{compare, judge_briefly};
use hdl::error::Result;
use hdl::simulator::Profile;
use model::Quirks;
use std::cell::OnceCell;
use std::sync::OnceLock;

/// A mutant beside the chip that it was made from.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub original: &'a Worker<'a>,
    pub mutant: &'a Worker<'a>,
    pub target: Target,
}

/// A mutant's Agnus with the original's Denise. It is calibrated and started when a scene first needs it.
pub struct WithDenise<'a> {
    bench: &'a OnceCell<Result<Bench>>,
    worker: OnceCell<Option<Worker<'a>>>,
}

impl<'a> WithDenise<'a> {
    /// `bench` is an empty place for the bench.
    pub fn new(bench: &'a OnceCell<Result<Bench>>) -> Self {
        Self { bench, worker: OnceCell::new() }
    }

    /// `None` if the two fail the probe.
    fn worker(&self, Pair { original, mutant, .. }: Pair) -> Option<&Worker<'a>> {
        let calibrated = || self.bench.get_or_init(|| mutant.bench.driving(original.bench));
        self.worker.get_or_init(|| calibrated().as_ref().ok().map(Bench::brief_worker)).as_ref()
    }
}

/// What a scene shows of a mutant, from the least to the most.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sighting {
    Nothing,
    /// It differs from the original, and does not fail.
    Tolerated,
    Killed,
    /// The mutant's Agnus cannot be calibrated with Denise.
    FailsTheProbe,
}

/// A hash of all that differs from the model; `None` for a crash.
fn digest(run: &Run) -> Option<u64> {
    compare(run, Quirks::NONE).ok().map(|(comparator, _)| comparator.found.digest)
}

/// `None` for a run that crashes, or is too long.
fn transcribed(run: &Run) -> Option<Transcripts> {
    run.transcribed(|| run.repeat(Quirks::NONE, &mut |_, _| true)).1
}

/// A scene with what the original does in it on each target, worked out when first needed.
pub struct Test {
    pub scene: Written,
    digests: [OnceLock<Option<u64>>; 3],
    /// A mutant mostly repeats them, and then needs no run of the model.
    transcripts: [OnceLock<Option<Transcripts>>; 3],
}

impl Test {
    pub fn of(scene: Written) -> Self {
        Self { scene, digests: Default::default(), transcripts: Default::default() }
    }

    pub fn is_supported(&self, original: &Bench, target: Target) -> bool {
        original.unsupported_by(target, self.scene.stimulus.chips).is_none()
    }

    fn digest(&self, original: &Worker, target: Target) -> Option<u64> {
        *self.digests[target as usize].get_or_init(|| digest(&original.run(target, &self.scene.stimulus).ok()?))
    }

    /// `None` for a scene that the original does not run, or that is too long.
    fn transcripts(&self, original: &Worker, target: Target) -> Option<&Transcripts> {
        let can_transcribe =
            self.is_supported(original.bench, target) && original.bench.options.profile == Profile::Fast;
        let record = || transcribed(&original.run(target, &self.scene.stimulus).ok()?);
        can_transcribe.then(|| self.transcripts[target as usize].get_or_init(record).as_ref())?
    }

    /// Runs a build that watches mutants, and gives its alarms. It is the unchanged chip, so its run also gives the
    /// transcripts, if there are none yet. `None` unless it repeats those that there are.
    pub fn alarms(&self, Pair { original, mutant: watching, target }: Pair) -> Option<Vec<bool>> {
        let known = &self.transcripts[target as usize];
        if let Some(transcripts) = known.get() {
            return watching.repeats(transcripts.as_ref()?).then(|| watching.alarms(target))?;
        }
        let stimulus = self.is_supported(original.bench, target).then_some(&self.scene.stimulus)?;
        let transcripts =
            transcribed(&watching.run_timed(target, stimulus, original.run(target, stimulus).ok()?.timing))?;
        known.set(Some(transcripts)).ok()?;
        watching.alarms(target)
    }

    /// True only if the mutant's pins do what the original's do. `is_cleared` says that they are known to, if the
    /// mutant gets the same requests.
    pub fn is_repeated(&self, Pair { original, mutant, target }: Pair, is_cleared: bool) -> bool {
        let both = self.transcripts(original, target).zip(mutant.run(target, &self.scene.stimulus).ok());
        both.is_some_and(
            |(transcripts, run)| if is_cleared { run.is_timed_like(transcripts) } else { run.repeats(transcripts) },
        )
    }

    fn fails(&self, mutant: &Worker, target: Target) -> bool {
        let policy = mutant.bench.policy();
        let chips = self.scene.stimulus.chips;
        let run = mutant.run(target, &self.scene.stimulus);
        let verdict = run.and_then(|run| judge_briefly(&run, policy.for_chips(chips), Quirks::NONE));
        let observation = verdict.as_ref().map_or(Observation::Stopped, Observation::of);
        gate::rule(Duty::Compare(chips), Some(&observation), None, &policy).status.is_failure()
    }

    /// Runs the mutant beside the model.
    fn judged(&self, Pair { original, mutant, target }: Pair) -> Sighting {
        let run = mutant.run(target, &self.scene.stimulus);
        if run.as_ref().ok().and_then(digest) == self.digest(original, target) {
            Sighting::Nothing
        } else if self.fails(mutant, target) {
            Sighting::Killed
        } else {
            Sighting::Tolerated
        }
    }

    pub fn tells_apart(&self, pair: Pair) -> bool {
        !self.is_repeated(pair, false) && self.judged(pair) != Sighting::Nothing
    }

    /// Agnus has pins that are judged only by what Denise makes of them, so a mutant whose pins differ also runs
    /// on `chipset`.
    pub fn sighting(&self, pair: Pair, is_cleared: bool, with_denise: &WithDenise) -> Sighting {
        let original = pair.original.bench;
        if !self.is_supported(original, pair.target) || self.is_repeated(pair, is_cleared) {
            return Sighting::Nothing;
        }
        let alone = self.judged(pair);
        let runs_together =
            original.targets.contains_key(&Target::Chipset) && self.is_supported(original, Target::Chipset);
        if alone == Sighting::Killed || pair.target != Target::Agnus || !runs_together {
            return alone;
        }
        match with_denise.worker(pair) {
            Some(mutant) => alone.max(self.judged(Pair { mutant, target: Target::Chipset, ..pair })),
            None => Sighting::FailsTheProbe,
        }
    }
}
