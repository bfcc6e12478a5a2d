//! Grades a variant on failing scenes, which it should heal, and on passing ones, which it must keep.

use super::Locator;
use super::casting::{Casting, FEW_GUARDS};
use super::excerpt::{Effect, Excerpt};
use super::goal::Goal;
use crate::bench::Worker;
use crate::scene::Scene;
use model::Chip;

/// A scout that changes wrong values meets this many, unless one fails.
const SCOUTED_GUARDS: usize = 3;
/// After this many passing scenes have failed, no more are run.
const ENOUGH_BROKEN: usize = 2;
/// Below these shares of healing, a variant meets no further witness, and no passing scene.
const FAINT: f64 = 0.03;
const PROMISING: f64 = 0.3;

/// Every variant gets a quick exam, and the best get a thorough one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Depth {
    #[default]
    Quick,
    /// A quick exam that also asks whether the variant's site matters to the failing scenes alone.
    Scouting,
    Thorough,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Grade {
    /// From 0 to 1, which heals all that it met and breaks nothing.
    pub score: f64,
    /// The same, with some credit for healing however much it breaks.
    pub promise: f64,
    /// The output of a failing scene changes at all.
    pub is_felt: bool,
    /// It heals a scene wholly and breaks none, so it is worth a real build.
    pub is_cure: bool,
    /// How many failing scenes it met, and what it did to them.
    pub scenes: usize,
    pub effect: Effect,
    /// How many passing scenes it met, and how many of those then fail.
    pub guards: usize,
    pub failed_guards: usize,
}

impl Grade {
    /// It changes a failing scene, and none of the passing ones that are most like it.
    pub fn is_specific(&self) -> bool {
        self.is_felt && self.guards > 0 && self.failed_guards == 0
    }
}

/// How variants are graded.
pub trait Exam: Sync {
    /// `worker` has chosen the variant.
    fn grade(&self, worker: &Worker, depth: Depth) -> Grade;

    /// True if `worker` does what the unchanged core does.
    fn is_unchanged(&self, worker: &Worker) -> bool;

    /// Also examines a scene in which a variant has turned out wrong.
    fn add(&mut self, _scene: &Scene) {}
}

pub struct SceneExam<'a> {
    casting: Casting<'a>,
    /// The first witness as its scene has it, from power-on.
    pub example: Excerpt,
    /// The starts of a few failing scenes, and all of one.
    witnesses: Vec<Excerpt>,
    failing: Vec<Excerpt>,
    guards: Vec<Excerpt>,
}

impl<'a> SceneExam<'a> {
    /// `None` if no failing scene can be run again.
    pub fn new(locator: &'a Locator<'a>, goal: &'a Goal) -> Option<Self> {
        let casting = Casting { locator, goal };
        let failing = casting.failing();
        let witnesses = casting.witnesses(&failing);
        let example = witnesses.first()?.clone();
        let guards = casting.guards(&example);
        let [witnesses, failing, guards] = [witnesses, failing, guards].map(|excerpts| casting.packed(&excerpts));
        Some(Self { casting, example, witnesses, failing, guards })
    }
}

impl SceneExam<'_> {
    /// True if a variant that has had these effects meets the next failing scene.
    fn goes_on(&self, effects: &[Effect], depth: Depth) -> bool {
        let Some(first) = effects.first() else { return true };
        if effects.len() >= self.witnesses.len() {
            return depth == Depth::Thorough && wholly_healed(effects) + 1 >= effects.len().max(2);
        }
        // Agnus's bus shows at once what a site does. Denise's first wrong lines may be all background.
        let may_be_hidden = !first.is_felt() && self.casting.goal.chip == Chip::Denise;
        first.healing() >= FAINT || (may_be_hidden && depth == Depth::Scouting && effects.len() == 1)
    }
}

fn wholly_healed(effects: &[Effect]) -> usize {
    effects.iter().filter(|effect| effect.healing() == 1.0).count()
}

impl Exam for SceneExam<'_> {
    fn grade(&self, worker: &Worker, depth: Depth) -> Grade {
        let mut effects: Vec<Effect> = Vec::new();
        for excerpt in self.witnesses.iter().chain(&self.failing) {
            if !self.goes_on(&effects, depth) {
                break;
            }
            let Some(effect) = excerpt.effect(worker) else { return Grade { is_felt: true, ..Grade::default() } };
            effects.push(effect);
        }
        let scenes = effects.len().min(self.witnesses.len());
        let effect = effects[..scenes].iter().copied().fold(Effect::default(), Effect::plus);
        // Among the witnesses, what it did not meet counts as not healed.
        let share =
            effects.iter().map(|effect| effect.healing()).sum::<f64>() / effects.len().max(self.witnesses.len()) as f64;
        let mut grade = Grade { is_felt: effect.is_felt(), scenes, effect, ..Grade::default() };
        let heals_one = wholly_healed(&effects) > 0 && effect.broken == 0;
        let (guards, enough_broken) = if heals_one && depth == Depth::Thorough {
            (self.guards.len(), ENOUGH_BROKEN)
        } else if heals_one || share >= PROMISING {
            (FEW_GUARDS, ENOUGH_BROKEN)
        } else if depth == Depth::Scouting && effect.reach() >= FAINT {
            (SCOUTED_GUARDS, 1)
        } else {
            (0, 0)
        };
        for guard in self.guards.iter().take(guards) {
            grade.guards += 1;
            grade.failed_guards += usize::from(!guard.passes(worker));
            if grade.failed_guards == enough_broken {
                break;
            }
        }
        let kept = match (grade.guards, grade.failed_guards) {
            (0, _) if !self.guards.is_empty() => 0.0,
            (_, 0) => 1.0,
            (run, failed) => 0.8 * (run - failed) as f64 / run as f64,
        };
        let score = share * (1.0 + kept) / 2.0;
        let promise = score + 0.1 * effect.healed as f64 / effect.wrong.max(1) as f64;
        Grade { score, promise, is_cure: heals_one && grade.failed_guards == 0, ..grade }
    }

    fn is_unchanged(&self, worker: &Worker) -> bool {
        self.witnesses.iter().all(|witness| witness.effect(worker).is_some_and(|effect| !effect.is_felt()))
    }

    fn add(&mut self, scene: &Scene) {
        let worker = self.casting.locator.bench.brief_worker();
        if self.casting.goal.scenes.contains(&scene.name) {
            self.failing.splice(0..0, self.casting.failing_excerpt(&worker, scene));
        } else {
            self.guards.splice(0..0, self.casting.guard(&worker, scene));
        }
    }
}
