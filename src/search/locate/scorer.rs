//! Grades a variant on failing scenes, which it should fix, and on passing ones, which it must keep.

use super::Locator;
use super::excerpt::{Effect, Excerpt};
use super::goal::Goal;
use super::selection::{NEAREST_PASSING_TESTS, Selection};
use crate::bench::Worker;
use crate::scene::Scene;
use model::Chip;

/// A stuck-at mutant that changes wrong values meets this many, unless one fails.
const PASSING_TESTS_FOR_STUCK_AT: usize = 3;
/// After this many passing scenes have failed, no more are run.
const ENOUGH_BROKEN: usize = 2;
/// Below these shares of fixing, a variant meets no further short test, and no passing scene.
const FAINT: f64 = 0.03;
const PROMISING: f64 = 0.3;

/// Every variant gets a quick scoring, and the best get a thorough one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Depth {
    #[default]
    Quick,
    /// A quick scoring that also asks whether the variant's site matters to the failing scenes alone.
    StuckAt,
    Thorough,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Grade {
    /// From 0 to 1, which fixes all that it met and breaks nothing.
    pub score: f64,
    /// The same, with some credit for fixing however much it breaks.
    pub promise: f64,
    /// The output of a failing scene changes at all.
    pub has_effect: bool,
    /// It fixes a scene wholly and breaks none, so it is worth a real build.
    pub is_fix: bool,
    /// How many failing scenes it met, and what it did to them.
    pub scenes: usize,
    pub effect: Effect,
    /// How many passing scenes it met, and how many of those then fail.
    pub passing_tests: usize,
    pub broken_tests: usize,
}

impl Grade {
    /// It changes a failing scene, and none of the passing ones that are most like it.
    pub fn is_specific(&self) -> bool {
        self.has_effect && self.passing_tests > 0 && self.broken_tests == 0
    }
}

/// How variants are graded.
pub trait Scorer: Sync {
    /// `worker` has chosen the variant.
    fn grade(&self, worker: &Worker, depth: Depth) -> Grade;

    /// True if `worker` does what the unchanged core does.
    fn is_unchanged(&self, worker: &Worker) -> bool;

    /// Also scores a scene in which a variant has turned out wrong.
    fn add(&mut self, _scene: &Scene) {}
}

pub struct SceneScorer<'a> {
    selection: Selection<'a>,
    /// The first short test as its scene has it, from power-on.
    pub example: Excerpt,
    /// The starts of a few failing scenes, and all of one.
    short_tests: Vec<Excerpt>,
    failing: Vec<Excerpt>,
    passing_tests: Vec<Excerpt>,
}

impl<'a> SceneScorer<'a> {
    /// `None` if no failing scene can be run again.
    pub fn new(locator: &'a Locator<'a>, goal: &'a Goal) -> Option<Self> {
        let selection = Selection { locator, goal };
        let failing = selection.failing();
        let short_tests = selection.short_tests(&failing);
        let example = short_tests.first()?.clone();
        let passing_tests = selection.passing_tests(&example);
        let [short_tests, failing, passing_tests] =
            [short_tests, failing, passing_tests].map(|excerpts| selection.packed(&excerpts));
        Some(Self { selection, example, short_tests, failing, passing_tests })
    }
}

impl SceneScorer<'_> {
    /// True if a variant that has had these effects meets the next failing scene.
    fn goes_on(&self, effects: &[Effect], depth: Depth) -> bool {
        let Some(first) = effects.first() else { return true };
        if effects.len() >= self.short_tests.len() {
            return depth == Depth::Thorough && wholly_fixed(effects) + 1 >= effects.len().max(2);
        }
        // Agnus's bus shows at once what a site does. Denise's first wrong lines may be all background.
        let may_be_hidden = !first.has_effect() && self.selection.goal.chip == Chip::Denise;
        first.fixed_share() >= FAINT || (may_be_hidden && depth == Depth::StuckAt && effects.len() == 1)
    }
}

fn wholly_fixed(effects: &[Effect]) -> usize {
    effects.iter().filter(|effect| effect.fixed_share() == 1.0).count()
}

impl Scorer for SceneScorer<'_> {
    fn grade(&self, worker: &Worker, depth: Depth) -> Grade {
        let mut effects: Vec<Effect> = Vec::new();
        for excerpt in self.short_tests.iter().chain(&self.failing) {
            if !self.goes_on(&effects, depth) {
                break;
            }
            let Some(effect) = excerpt.effect(worker) else { return Grade { has_effect: true, ..Grade::default() } };
            effects.push(effect);
        }
        let scenes = effects.len().min(self.short_tests.len());
        let effect = effects[..scenes].iter().copied().fold(Effect::default(), Effect::plus);
        // Among the short tests, what it did not meet counts as not fixed.
        let share = effects.iter().map(|effect| effect.fixed_share()).sum::<f64>()
            / effects.len().max(self.short_tests.len()) as f64;
        let mut grade = Grade { has_effect: effect.has_effect(), scenes, effect, ..Grade::default() };
        let fixes_one = wholly_fixed(&effects) > 0 && effect.broken == 0;
        let (passing_tests, enough_broken) = if fixes_one && depth == Depth::Thorough {
            (self.passing_tests.len(), ENOUGH_BROKEN)
        } else if fixes_one || share >= PROMISING {
            (NEAREST_PASSING_TESTS, ENOUGH_BROKEN)
        } else if depth == Depth::StuckAt && effect.reach() >= FAINT {
            (PASSING_TESTS_FOR_STUCK_AT, 1)
        } else {
            (0, 0)
        };
        for passing_test in self.passing_tests.iter().take(passing_tests) {
            grade.passing_tests += 1;
            grade.broken_tests += usize::from(!passing_test.passes(worker));
            if grade.broken_tests == enough_broken {
                break;
            }
        }
        let kept = match (grade.passing_tests, grade.broken_tests) {
            (0, _) if !self.passing_tests.is_empty() => 0.0,
            (_, 0) => 1.0,
            (run, failed) => 0.8 * (run - failed) as f64 / run as f64,
        };
        let score = share * (1.0 + kept) / 2.0;
        let promise = score + 0.1 * effect.fixed as f64 / effect.wrong.max(1) as f64;
        Grade { score, promise, is_fix: fixes_one && grade.broken_tests == 0, ..grade }
    }

    fn is_unchanged(&self, worker: &Worker) -> bool {
        self.short_tests.iter().all(|short_test| short_test.effect(worker).is_some_and(|effect| !effect.has_effect()))
    }

    fn add(&mut self, scene: &Scene) {
        let worker = self.selection.locator.bench.brief_worker();
        if self.selection.goal.scenes.contains(&scene.name) {
            self.failing.splice(0..0, self.selection.failing_excerpt(&worker, scene));
        } else {
            self.passing_tests.splice(0..0, self.selection.passing_test(&worker, scene));
        }
    }
}
