//! One scene, and what it makes of a mutant.

use crate::bench::{Bench, Run, Worker};
use crate::gate::{self, Duty, Observation};
use crate::scene::Written;
use cosim::Target;
use cosim::compare::{Comparator, mix};
use cosim::dut::Dut;
use cosim::judge::judge_briefly;
use hdl::error::Result;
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

/// Hashes of all that differs from the model, and of Agnus's other pins. `None` for a crash.
type Digest = Option<(u64, u64)>;

fn digest(run: &Run) -> Digest {
    let mut comparator = Comparator::new(run.chips().rgb_mask());
    let mut pins = 0;
    let ran = run.repeat(Quirks::NONE, &mut |line, observed| {
        comparator.line(line, observed);
        pins = mix(pins, observed.pins_to_denise());
        true
    });
    ran.ok().map(|_| (comparator.found.digest, pins))
}

/// A scene with what the original does in it on each target, worked out when first needed.
pub struct Test {
    pub scene: Written,
    digests: [OnceLock<Digest>; 3],
}

impl Test {
    pub fn of(scene: Written) -> Self {
        Self { scene, digests: Default::default() }
    }

    pub fn is_supported(&self, original: &Bench, target: Target) -> bool {
        original.unsupported_by(target, self.scene.stimulus.needs()).is_none()
    }

    fn digest(&self, original: &Worker, target: Target) -> Digest {
        *self.digests[target as usize].get_or_init(|| digest(&original.run(target, &self.scene.stimulus).ok()?))
    }

    fn fails(&self, mutant: &Worker, target: Target) -> bool {
        let policy = mutant.bench.policy();
        let chips = self.scene.stimulus.chips;
        let run = mutant.run(target, &self.scene.stimulus);
        let verdict = run.and_then(|run| judge_briefly(&run, policy.for_chips(chips), Quirks::NONE));
        let observation = verdict.as_ref().map_or(Observation::Stopped, Observation::of);
        gate::rule(Duty::Compare(chips), Some(&observation), None, &policy).status.is_failure()
    }

    /// Runs the mutant beside the model. Also says whether Agnus's other pins differ.
    fn judged(&self, Pair { original, mutant, target }: Pair) -> (Sighting, bool) {
        let own = mutant.run(target, &self.scene.stimulus).ok().and_then(|run| digest(&run));
        let originals = self.digest(original, target);
        let sighting = if own.map(|own| own.0) == originals.map(|own| own.0) {
            Sighting::Nothing
        } else if self.fails(mutant, target) {
            Sighting::Killed
        } else {
            Sighting::Tolerated
        };
        (sighting, own != originals)
    }

    pub fn tells_apart(&self, pair: Pair) -> bool {
        self.judged(pair).0 != Sighting::Nothing
    }

    /// Agnus has pins that are judged only by what Denise makes of them, so a mutant whose pins differ also runs
    /// on `chipset`.
    pub fn sighting(&self, pair: Pair, with_denise: &WithDenise) -> Sighting {
        let original = pair.original.bench;
        if !self.is_supported(original, pair.target) {
            return Sighting::Nothing;
        }
        let (alone, pins_differ) = self.judged(pair);
        let runs_together =
            original.targets.contains_key(&Target::Chipset) && self.is_supported(original, Target::Chipset);
        if alone == Sighting::Killed || !pins_differ || pair.target != Target::Agnus || !runs_together {
            return alone;
        }
        match with_denise.worker(pair) {
            Some(mutant) => alone.max(self.judged(Pair { mutant, target: Target::Chipset, ..pair }).0),
            None => Sighting::FailsTheProbe,
        }
    }
}
