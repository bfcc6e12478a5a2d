//! One scene, and what it makes of a mutant.

use crate::error::Result;
use crate::lockstep::judge::{compare, fails};
use crate::lockstep::{Bench, Run, Tapes, Target, Worker};
use crate::model::Quirks;
use crate::scene::Written;
use crate::sim::Profile;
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
pub enum Showing {
    Nothing,
    /// It differs from the original, and does not fail.
    Tolerated,
    Caught,
    /// The mutant's Agnus cannot be calibrated with Denise.
    FailsTheProbe,
}

/// A hash of all that differs from the model; `None` for a crash.
fn digest(run: &Run) -> Option<u64> {
    compare(run, Quirks::NONE, false).ok().map(|(comparator, _)| comparator.found.digest)
}

struct Behaviour {
    digest: Option<u64>,
    /// A mutant mostly repeats them, and then needs no run of the model.
    tapes: Option<Tapes>,
}

/// A scene with what the original does in it on each target, worked out when first needed.
pub struct Reference {
    pub scene: Written,
    known: [OnceLock<Behaviour>; 3],
}

impl Reference {
    pub fn of(scene: Written) -> Self {
        Self { scene, known: Default::default() }
    }

    pub fn is_claimed(&self, original: &Bench, target: Target) -> bool {
        original.unclaimed(target, self.scene.program.chips).is_none()
    }

    fn behaviour(&self, original: &Worker, target: Target) -> &Behaviour {
        self.known[target as usize].get_or_init(|| match original.run(target, &self.scene.program) {
            Ok(run) if original.bench.options.profile == Profile::Fast => {
                let (digest, tapes) = run.taped(|| digest(&run));
                Behaviour { digest, tapes }
            }
            run => Behaviour { digest: run.ok().as_ref().and_then(digest), tapes: None },
        })
    }

    /// `None` for a scene that the original does not run, or that is too long.
    pub fn tapes(&self, original: &Worker, target: Target) -> Option<&Tapes> {
        self.is_claimed(original.bench, target).then(|| self.behaviour(original, target).tapes.as_ref())?
    }

    /// True only if the mutant's pins do what the original's do. `is_cleared` says that they are known to, if the
    /// mutant gets the same requests.
    pub fn is_repeated(&self, Pair { original, mutant, target }: Pair, is_cleared: bool) -> bool {
        let both = self.tapes(original, target).zip(mutant.run(target, &self.scene.program).ok());
        both.is_some_and(|(tapes, run)| if is_cleared { run.is_timed_like(tapes) } else { run.repeats(tapes) })
    }

    /// Runs the mutant beside the model.
    fn judged(&self, Pair { original, mutant, target }: Pair) -> Showing {
        let run = mutant.run(target, &self.scene.program);
        if run.as_ref().ok().and_then(digest) == self.behaviour(original, target).digest {
            Showing::Nothing
        } else if run.and_then(|run| fails(&run, mutant.bench.allowance())).unwrap_or(true) {
            Showing::Caught
        } else {
            Showing::Tolerated
        }
    }

    pub fn tells_apart(&self, pair: Pair) -> bool {
        !self.is_repeated(pair, false) && self.judged(pair) != Showing::Nothing
    }

    /// Agnus has pins that are judged only by what Denise makes of them, so a mutant whose pins differ also runs
    /// on `chipset`.
    pub fn showing(&self, pair: Pair, is_cleared: bool, with_denise: &WithDenise) -> Showing {
        let original = pair.original.bench;
        if !self.is_claimed(original, pair.target) || self.is_repeated(pair, is_cleared) {
            return Showing::Nothing;
        }
        let alone = self.judged(pair);
        let runs_together =
            original.targets.contains_key(&Target::Chipset) && self.is_claimed(original, Target::Chipset);
        if alone == Showing::Caught || pair.target != Target::Agnus || !runs_together {
            return alone;
        }
        match with_denise.worker(pair) {
            Some(mutant) => alone.max(self.judged(Pair { mutant, target: Target::Chipset, ..pair })),
            None => Showing::FailsTheProbe,
        }
    }
}
