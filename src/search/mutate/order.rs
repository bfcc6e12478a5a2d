//! The scenes that a mutant goes through, in the order that kills it soonest.

use super::test_scene::{Pair, Sighting, Test, WithDenise};
use crate::formats::Detection;
use crate::scene::{Written, varied};
use crate::search::stream::{BATCH, Stream};
use std::cell::OnceCell;
use std::cmp::Reverse;
use std::ops::Range;
use std::sync::OnceLock;

/// So many scenes come first that are as unlike each other as can be.
pub const OPENING: usize = 60;
/// With no mutant chosen, a mutant schema must do what the core does in this many scenes.
const SOUNDNESS_SCENES: usize = 3;

/// Scenes are numbered from 0: the chosen ones, and then the random ones.
pub struct TestOrder {
    chosen: Vec<Test>,
    stream: Stream,
    random_count: usize,
    /// Each batch is made when it is first needed.
    random: Vec<OnceLock<Vec<Test>>>,
}

impl TestOrder {
    pub fn new(mut scenes: Vec<Written>, stream: Stream, random_count: usize) -> Self {
        // Short scenes with many sprites kill the most, soonest.
        scenes.sort_by_cached_key(|Written { stimulus, .. }| {
            (stimulus.frames, stimulus.lines.is_none(), Reverse(stimulus.memory.stretches().len()))
        });
        let (short, long): (Vec<Written>, _) = scenes.into_iter().partition(|scene| scene.stimulus.lines.is_some());
        let mut opening = varied(short, |scene| &scene.name);
        let mut rest = opening.split_off(OPENING.min(opening.len()));
        // A mutant that gets further mostly runs them all. Scenes of one family share lines, which are then reused.
        rest.sort_by(|a, b| a.name.cmp(&b.name));
        let chosen = opening.into_iter().chain(rest).chain(long).map(Test::of).collect();
        let random = (0..random_count.div_ceil(BATCH)).map(|_| OnceLock::new()).collect();
        Self { chosen, stream, random_count, random }
    }

    pub fn len(&self) -> usize {
        self.chosen.len() + self.random_count
    }

    fn random_batch(&self, batch: usize) -> &[Test] {
        self.random[batch].get_or_init(|| {
            let drafts = self.stream.batch(batch, self.random_count);
            drafts.map(|(index, draft)| Test::of(draft.written(&self.stream.name(index), ""))).collect()
        })
    }

    pub fn scene(&self, number: usize) -> &Test {
        match number.checked_sub(self.chosen.len()) {
            None => &self.chosen[number],
            Some(index) => &self.random_batch(index / BATCH)[index % BATCH],
        }
    }

    pub fn starts_alike(&self, pair: Pair) -> bool {
        let supported = self.chosen.iter().filter(|one| one.is_supported(pair.original.bench, pair.target));
        !supported.take(SOUNDNESS_SCENES).any(|one| one.tells_apart(pair))
    }

    /// The first of these scenes that kills a mutant, or else the first in which it differs.
    pub fn walk(&self, pair: Pair, scenes: Range<usize>) -> Option<(Detection, String)> {
        let mut tolerated = None;
        let calibrated = OnceCell::new();
        let with_denise = WithDenise::new(&calibrated);
        for number in scenes.start..scenes.end.min(self.len()) {
            let test_scene = self.scene(number);
            let name = test_scene.scene.name.clone();
            match test_scene.sighting(pair, &with_denise) {
                Sighting::Nothing => {}
                Sighting::Tolerated => tolerated = tolerated.or(Some((Detection::Tolerated, name))),
                Sighting::Killed if number < self.chosen.len() => return Some((Detection::Killed, name)),
                Sighting::Killed => return Some((Detection::Survived, name)),
                Sighting::FailsTheProbe => return Some((Detection::Killed, PROBE.into())),
            }
        }
        tolerated
    }

    /// A random scene, by its name.
    pub fn random_scene(&self, name: &str) -> Option<&Written> {
        let made = self.random.iter().filter_map(OnceLock::get).flatten();
        made.map(|test| &test.scene).find(|scene| scene.name == name)
    }
}

/// What stands for a scene's name if a mutant cannot be calibrated.
pub const PROBE: &str = "the probe";
