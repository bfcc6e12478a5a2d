//! The scenes that a mutant goes through, in the order that catches it soonest.

use super::stream::{BATCH, Stream};
use crate::lockstep::judge::{compare, fails};
use crate::lockstep::{Run, Tapes, Target, Worker};
use crate::model::Quirks;
use crate::scene::{Written, varied};
use crate::sim::Profile;
use serde::{Deserialize, Serialize};
use std::cmp::Reverse;
use std::sync::OnceLock;

/// So many scenes come first that are as unlike each other as can be.
const OPENING: usize = 60;
/// With no mutant chosen, a woven chip must do what the core does in this many scenes.
const SOUNDNESS_SCENES: usize = 3;

/// A mutant beside the chip that it was made from.
#[derive(Clone, Copy)]
pub struct Pair<'a> {
    pub original: &'a Worker<'a>,
    pub mutant: &'a Worker<'a>,
    pub target: Target,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Fate {
    Caught,
    /// No scene catches it, and a random one does: the scenes have a hole.
    Survived,
    /// Nothing tells it from the original. It may be equivalent.
    Indistinguishable,
    /// It changes only what is disputed or waived, or repairs a mismatch.
    Tolerated,
    /// It does not build, and does not count.
    Invalid,
}

#[derive(Clone)]
pub enum Standing {
    /// With the scene that decides it.
    Decided(Fate, Option<String>),
    /// No scene has caught it yet. `tolerated` is the first in which it differs.
    Open { tolerated: Option<String> },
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
struct Reference {
    scene: Written,
    known: [OnceLock<Behaviour>; 3],
}

impl Reference {
    fn of(scene: Written) -> Self {
        Self { scene, known: Default::default() }
    }

    fn is_claimed(&self, pair: Pair) -> bool {
        pair.original.bench.unclaimed(pair.target, self.scene.program.chips).is_none()
    }

    fn tells_apart(&self, Pair { original, mutant, target }: Pair) -> bool {
        let known = self.known[target as usize].get_or_init(|| match original.run(target, &self.scene.program) {
            Ok(run) if original.bench.options.profile == Profile::Fast => {
                let (digest, tapes) = run.taped(|| digest(&run));
                Behaviour { digest, tapes }
            }
            run => Behaviour { digest: run.ok().as_ref().and_then(digest), tapes: None },
        });
        match mutant.run(target, &self.scene.program) {
            Ok(run) if known.tapes.as_ref().is_some_and(|tapes| run.repeats(tapes)) => false,
            run => run.ok().as_ref().and_then(digest) != known.digest,
        }
    }

    fn fails(&self, Pair { mutant, target, .. }: Pair) -> bool {
        mutant.run(target, &self.scene.program).and_then(|run| fails(&run, mutant.bench.allowance())).unwrap_or(true)
    }
}

pub struct Course {
    opening: Vec<Reference>,
    rest: Vec<Reference>,
    stream: Stream,
    random_count: usize,
    random: OnceLock<Vec<Reference>>,
}

impl Course {
    pub fn new(mut scenes: Vec<Written>, stream: Stream, random_count: usize) -> Self {
        // Short scenes with many sprites catch the most, soonest.
        scenes.sort_by_cached_key(|Written { program, .. }| {
            (program.frames, program.lines.is_none(), Reverse(program.memory.stretches().len()))
        });
        let (short, long): (Vec<Written>, _) = scenes.into_iter().partition(|scene| scene.program.lines.is_some());
        let mut opening = varied(short, |scene| &scene.name);
        let mut rest = opening.split_off(OPENING.min(opening.len()));
        // A mutant that gets further mostly runs them all. Scenes of one family share lines, which are then reused.
        rest.sort_by(|a, b| a.name.cmp(&b.name));
        Self {
            opening: opening.into_iter().map(Reference::of).collect(),
            rest: rest.into_iter().chain(long).map(Reference::of).collect(),
            stream,
            random_count,
            random: OnceLock::new(),
        }
    }

    pub fn scenes_after_opening(&self) -> usize {
        self.rest.len() + self.random_count
    }

    pub fn starts_alike(&self, pair: Pair) -> bool {
        let claimed = self.opening.iter().chain(&self.rest).filter(|one| one.is_claimed(pair));
        !claimed.take(SOUNDNESS_SCENES).any(|one| one.tells_apart(pair))
    }

    pub fn opening(&self, pair: Pair) -> Standing {
        let mut tolerated = None;
        match first_to_catch(&self.opening, pair, &mut tolerated) {
            Some(scene) => Standing::Decided(Fate::Caught, Some(scene)),
            None => Standing::Open { tolerated },
        }
    }

    /// Decides the fate of a mutant that stands at `so_far` after the opening.
    pub fn rest(&self, pair: Pair, so_far: &Standing) -> Standing {
        let Standing::Open { mut tolerated } = so_far.clone() else { return so_far.clone() };
        if let Some(scene) = first_to_catch(&self.rest, pair, &mut tolerated) {
            return Standing::Decided(Fate::Caught, Some(scene));
        }
        match first_to_catch(self.random(), pair, &mut tolerated) {
            Some(scene) => Standing::Decided(Fate::Survived, Some(scene)),
            None if tolerated.is_some() => Standing::Decided(Fate::Tolerated, tolerated),
            None => Standing::Decided(Fate::Indistinguishable, None),
        }
    }

    /// Makes the random scenes ahead of need, so that no thread has to wait for them.
    pub fn prepare(&self) {
        self.random();
    }

    fn random(&self) -> &[Reference] {
        self.random.get_or_init(|| {
            let batches = 0..self.random_count.div_ceil(BATCH);
            let drafts = batches.flat_map(|batch| self.stream.batch(batch, self.random_count));
            drafts.map(|(index, draft)| Reference::of(draft.written(&self.stream.name(index), ""))).collect()
        })
    }
}

/// `tolerated` gets the first scene in which the mutant differs, unless it has one.
fn first_to_catch(references: &[Reference], pair: Pair, tolerated: &mut Option<String>) -> Option<String> {
    for reference in references.iter().filter(|one| one.is_claimed(pair) && one.tells_apart(pair)) {
        if reference.fails(pair) {
            return Some(reference.scene.name.clone());
        }
        tolerated.get_or_insert_with(|| reference.scene.name.clone());
    }
    None
}
