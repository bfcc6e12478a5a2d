//! Chooses the scenes that variants are graded on, and cuts them short.

use super::Locator;
use super::excerpt::Excerpt;
use super::goal::Goal;
use crate::bench::Worker;
use crate::diagnose::likeness::features;
use crate::formats::Outcome;
use crate::gate::Status;
use crate::pool;
use crate::scene::draft::Draft;
use crate::scene::{Body, Scene, varied};
use crate::search::{cut, shrink};
use cosim::dut::Dut;
use cosim::golden::Stimulus;
use cosim::judge::can_tell_apart;
use model::Quirks;
use std::collections::BTreeSet;
use std::sync::Arc;

/// How many scenes of each kind a variant may meet.
const SHORT_TESTS: usize = 4;
const FAILING: usize = 16;
const PASSING_TESTS: usize = 48;
/// The first this many passing scenes are those most like a failing one. A quick scoring has no others.
pub const NEAREST_PASSING_TESTS: usize = 6;
/// A first short test that is longer than this many lines is shrunk.
const LONG: usize = 120;

pub struct Selection<'a> {
    pub locator: &'a Locator<'a>,
    pub goal: &'a Goal,
}

fn length(scene: &Scene) -> (i32, u16) {
    match &scene.body {
        Body::Written(written) => (written.stimulus.frames, written.stimulus.lines.unwrap_or(u16::MAX)),
        Body::Program(_) => (i32::MAX, 0),
    }
}

impl Selection<'_> {
    fn in_parallel<T: Sync, R: Send>(&self, items: &[T], work: impl Fn(&Worker, &T) -> R + Sync) -> Vec<R> {
        pool::map(self.locator.jobs, items, || self.locator.bench.brief_worker(), |worker, item| work(worker, item))
    }

    /// Some failing scenes, the shortest first. If any show nothing but the fault, only such are taken.
    pub fn failing(&self) -> Vec<Excerpt> {
        let mut scenes: Vec<&Scene> =
            self.locator.scenes.iter().filter(|scene| self.goal.scenes.contains(&scene.name)).collect();
        scenes.sort_by_key(|scene| length(scene));
        let clean = self.in_parallel(&scenes, |worker, &scene| self.is_clean(worker, scene).then_some(scene));
        if clean.iter().any(Option::is_some) {
            scenes = clean.into_iter().flatten().collect();
        }
        let scenes: Vec<&Scene> = varied(scenes, |scene| &scene.name).into_iter().take(FAILING).collect();
        let excerpts = self.in_parallel(&scenes, |worker, scene| self.failing_excerpt(worker, scene));
        let mut excerpts: Vec<Excerpt> = excerpts.into_iter().flatten().collect();
        excerpts.sort_by_key(|excerpt| excerpt.lines().len());
        excerpts
    }

    /// The starts of a few of the `failing` scenes. The second is a whole scene, since the first wrong
    /// lines may be all background, which says little.
    pub fn short_tests(&self, failing: &[Excerpt]) -> Vec<Excerpt> {
        let worker = self.locator.bench.brief_worker();
        let mut short: Vec<Excerpt> = failing.iter().filter_map(|excerpt| excerpt.shortened(&worker)).collect();
        short.sort_by_key(|excerpt| (excerpt.lines().len() / 4, std::cmp::Reverse(excerpt.wrong.len())));
        let mut short_tests = varied(short, |excerpt| &excerpt.scene);
        let long = short_tests.first().filter(|first| first.lines().len() > LONG);
        if let Some(small) = long.and_then(|long| self.shrunk(&worker, long)) {
            short_tests.insert(0, small);
        }
        let shows_more = |whole: &&Excerpt| {
            whole.lines().len() <= LONG
                && short_tests.first().is_some_and(|first| whole.wrong.len() > first.wrong.len())
        };
        if let Some(whole) = failing.iter().find(shows_more) {
            short_tests.insert(1, whole.clone());
        }
        short_tests.truncate(SHORT_TESTS);
        short_tests
    }

    /// The passing scenes that are most like a failing one, and then one of each other family.
    pub fn passing_tests(&self, failing: &Excerpt) -> Vec<Excerpt> {
        let passes = |scene: &&Scene| {
            let outcome = self.locator.outcome(&scene.name, self.goal.target);
            length(scene) < (1, u16::MAX) && outcome.is_some_and(|outcome| outcome.status == Status::Pass)
        };
        let mut passing = Vec::from_iter(self.locator.scenes.iter().filter(passes));
        let like = features(failing.stimulus());
        passing.sort_by_cached_key(|scene| match &scene.body {
            Body::Written(written) => features(&written.stimulus).symmetric_difference(&like).count(),
            Body::Program(_) => usize::MAX,
        });
        let further = varied(passing.split_off(passing.len().min(NEAREST_PASSING_TESTS)), |scene| &scene.name);
        let chosen: Vec<&Scene> = passing.into_iter().chain(further).take(PASSING_TESTS).collect();
        self.in_parallel(&chosen, |worker, scene| self.passing_test(worker, scene)).into_iter().flatten().collect()
    }

    pub fn packed(&self, excerpts: &[Excerpt]) -> Vec<Excerpt> {
        self.in_parallel(excerpts, |worker, excerpt| excerpt.clone().packed(worker))
    }

    /// True if nothing but the fault can show in a scene.
    fn is_clean(&self, worker: &Worker, scene: &Scene) -> bool {
        let Body::Written(written) = &scene.body else { return false };
        if self.locator.quirks_before(scene, self.goal).is_some() {
            return true;
        }
        let Ok(run) = worker.run(self.goal.target, &written.stimulus) else { return false };
        let others = [Quirks::NONE, self.other_quirks()].map(|quirks| run.model(quirks));
        !can_tell_apart(others, run.chips()) && !self.locator.was_wrong(scene, self.goal.target)
    }

    fn other_quirks(&self) -> Quirks {
        self.goal.others.iter().fold(Quirks::NONE, Quirks::with)
    }

    pub fn failing_excerpt(&self, worker: &Worker, scene: &Scene) -> Option<Excerpt> {
        let outcome = self.locator.outcome(&scene.name, self.goal.target)?;
        let stimulus = match &scene.body {
            Body::Written(written) => written.stimulus.clone(),
            Body::Program(program) => Arc::new(cut::failing_frames(worker, program, outcome)?.0.stimulus()),
        };
        match self.locator.quirks_before(scene, self.goal) {
            Some(quirks) => Excerpt::of(worker, &scene.name, &stimulus, self.goal.target, quirks)
                .filter(|excerpt| !excerpt.wrong.is_empty()),
            None => self.against_closest(worker, &stimulus, outcome),
        }
    }

    /// An excerpt against the model with the core's other quirks: all of them, or those named in this scene.
    fn against_closest(&self, worker: &Worker, stimulus: &Arc<Stimulus>, outcome: &Outcome) -> Option<Excerpt> {
        let named = outcome.named_quirks().within(self.goal.others);
        let references = BTreeSet::from([named, named.iter().fold(self.other_quirks(), Quirks::with)]);
        let excerpts = references
            .iter()
            .filter_map(|&quirks| Excerpt::of(worker, &outcome.scene, stimulus, self.goal.target, quirks));
        excerpts.filter(|excerpt| !excerpt.wrong.is_empty()).min_by_key(|excerpt| excerpt.wrong.len())
    }

    fn shrunk(&self, worker: &Worker, long: &Excerpt) -> Option<Excerpt> {
        let outcome =
            self.locator.outcome(&long.scene, self.goal.target).filter(|outcome| outcome.status == Status::Mismatch)?;
        let draft = Draft::of(long.stimulus(), 0);
        let outcome = worker.check_target(&draft.scene(&outcome.scene), self.goal.target, Quirks::NONE).outcome;
        let (small, outcome) = shrink::shrink(worker, draft, &outcome, outcome.groups());
        self.against_closest(worker, &Arc::new(small.stimulus()), &outcome)?.shortened(worker)
    }

    pub fn passing_test(&self, worker: &Worker, scene: &Scene) -> Option<Excerpt> {
        let (Body::Written(written), outcome) = (&scene.body, self.locator.outcome(&scene.name, self.goal.target)?)
        else {
            return None;
        };
        Excerpt::of(worker, &scene.name, &written.stimulus, self.goal.target, outcome.named_quirks())
            .filter(|excerpt| excerpt.wrong.is_empty())
    }
}
