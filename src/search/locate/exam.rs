//! Grades a variant on failing scenes, which it should heal, and on passing ones, which it must keep.

use super::Locator;
use super::excerpt::{Effect, Excerpt};
use super::goal::Goal;
use crate::diagnose::Outcome;
use crate::diagnose::likeness::features;
use crate::lockstep::sides::Repeatable;
use crate::lockstep::{Bench, Status, Worker, can_tell_apart};
use crate::model::{Program, Quirks};
use crate::pool;
use crate::scene::draft::Draft;
use crate::scene::{Body, Scene};
use crate::search::{cut, shrink};
use std::collections::BTreeSet;
use std::sync::Arc;

/// How many scenes of each kind a variant may meet.
const WITNESSES: usize = 4;
const FAILING: usize = 16;
const GUARDS: usize = 48;
/// In a quick exam, or if it heals no scene wholly, a variant meets only this many passing ones.
const FEW_GUARDS: usize = 6;
/// A scout that changes a failing scene meets this many, unless one fails.
const SCOUTED_GUARDS: usize = 3;
/// After this many passing scenes have failed, no more are run.
const ENOUGH_BROKEN: usize = 2;
/// Below these shares of healing, a variant meets no further witness, and no passing scene.
const FAINT: f64 = 0.03;
const PROMISING: f64 = 0.3;
/// A first witness that is longer than this many lines is shrunk.
const LONG: usize = 120;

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
    /// How many failing scenes it met, and how many wrong and right places they have and it changes.
    pub scenes: usize,
    pub wrong: usize,
    pub healed: usize,
    pub broken: usize,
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
    fn add(&mut self, _locator: &Locator, _scene: &Scene) {}
}

pub struct SceneExam<'a> {
    bench: &'a Bench,
    goal: &'a Goal,
    /// The starts of a few failing scenes, and all of one.
    pub witnesses: Vec<Excerpt>,
    failing: Vec<Excerpt>,
    guards: Vec<Excerpt>,
}

/// The share of the wrong places that are healed, times the share of the changes that heal.
fn healing(excerpt: &Excerpt, effect: Effect) -> f64 {
    let healed = effect.healed as f64;
    healed * healed / (excerpt.wrong.len().max(1) * (effect.healed + effect.broken).max(1)) as f64
}

fn length(scene: &Scene) -> (i32, u16) {
    match &scene.body {
        Body::Written(written) => (written.program.frames, written.program.lines.unwrap_or(u16::MAX)),
        Body::Hosted(_) => (i32::MAX, 0),
    }
}

/// The first of each family of names, such as `clx-`, then the second of each, and so on.
fn varied<T>(items: Vec<T>, name: impl Fn(&T) -> &str) -> Vec<T> {
    let family = |item: &T| name(item).split('-').next().unwrap_or_default().to_string();
    let families: Vec<String> = items.iter().map(family).collect();
    let turn = |n: usize| families[..n].iter().filter(|other| **other == families[n]).count();
    let mut numbered: Vec<(usize, T)> = items.into_iter().enumerate().collect();
    numbered.sort_by_cached_key(|(n, _)| turn(*n));
    numbered.into_iter().map(|(_, item)| item).collect()
}

impl<'a> SceneExam<'a> {
    /// `None` if no failing scene can be run again.
    pub fn new(locator: &Locator, bench: &'a Bench, goal: &'a Goal) -> Option<Self> {
        let mut exam = Self { bench, goal, witnesses: Vec::new(), failing: Vec::new(), guards: Vec::new() };
        let mut failing: Vec<&Scene> =
            locator.scenes.iter().filter(|scene| goal.scenes.contains(&scene.name)).collect();
        failing.sort_by_key(|scene| length(scene));
        let clean = pool::map(
            locator.jobs,
            &failing,
            || bench.brief_worker(),
            |worker, scene| exam.is_clean(locator, worker, scene),
        );
        if clean.contains(&true) {
            failing =
                failing.into_iter().zip(clean).filter_map(|(scene, is_clean)| is_clean.then_some(scene)).collect();
        }
        let failing: Vec<&Scene> = varied(failing, |scene| &scene.name).into_iter().take(FAILING).collect();
        let excerpts = pool::map(
            locator.jobs,
            &failing,
            || bench.brief_worker(),
            |worker, scene| exam.failing_excerpt(locator, worker, scene),
        );
        exam.failing = excerpts.into_iter().flatten().collect();
        exam.failing.sort_by_key(|excerpt| excerpt.lines().len());

        let worker = bench.brief_worker();
        let mut short: Vec<Excerpt> = exam.failing.iter().filter_map(|excerpt| excerpt.shortened(&worker)).collect();
        short.sort_by_key(|excerpt| (excerpt.lines().len() / 4, std::cmp::Reverse(excerpt.wrong.len())));
        exam.witnesses = varied(short, |excerpt| &excerpt.scene).into_iter().take(WITNESSES).collect();
        let first = exam.witnesses.first()?;
        let like = features(first.stage().1);
        if first.lines().len() > LONG {
            let small = exam.shrunk(locator, &worker, first);
            exam.witnesses.splice(0..0, small);
        }
        exam.add_whole_witness();
        exam.guards = exam.nearest_guards(locator, &like);
        Some(exam)
    }

    /// Makes the second witness a whole scene. The first wrong lines may be all background, which says little.
    fn add_whole_witness(&mut self) {
        let first = &self.witnesses[0];
        let shows_more = |whole: &&Excerpt| whole.lines().len() <= LONG && whole.wrong.len() > first.wrong.len();
        if let Some(whole) = self.failing.iter().find(shows_more).cloned() {
            self.witnesses.insert(1, whole);
            self.witnesses.truncate(WITNESSES);
        }
    }

    /// True if nothing but the fault can show in a scene.
    fn is_clean(&self, locator: &Locator, worker: &Worker, scene: &Scene) -> bool {
        let Body::Written(written) = &scene.body else { return false };
        if locator.quirks_before(scene, self.goal).is_some() {
            return true;
        }
        let Ok(run) = worker.run(self.goal.target, &written.program) else { return false };
        let others = [Quirks::NONE, self.personality()].map(|quirks| run.model(quirks));
        !can_tell_apart(others, run.chips()) && !locator.was_wrong(scene, self.goal.target)
    }

    fn personality(&self) -> Quirks {
        self.goal.others.iter().fold(Quirks::NONE, Quirks::with)
    }

    fn failing_excerpt(&self, locator: &Locator, worker: &Worker, scene: &Scene) -> Option<Excerpt> {
        let outcome = locator.outcome(&scene.name, self.goal.target)?;
        let program = match &scene.body {
            Body::Written(written) => written.program.clone(),
            Body::Hosted(hosted) => Arc::new(cut::failing_frames(worker, hosted, outcome)?.0.program()),
        };
        match locator.quirks_before(scene, self.goal) {
            Some(quirks) => Excerpt::of(worker, &scene.name, &program, self.goal.target, quirks)
                .filter(|excerpt| !excerpt.wrong.is_empty()),
            None => self.against_closest(worker, &program, outcome),
        }
    }

    /// An excerpt against the model with the core's other quirks: all of them, or those named in this scene.
    fn against_closest(&self, worker: &Worker, program: &Arc<Program>, outcome: &Outcome) -> Option<Excerpt> {
        let named = outcome.named_quirks().within(self.goal.others);
        let references = BTreeSet::from([named, named.iter().fold(self.personality(), Quirks::with)]);
        let excerpts = references
            .into_iter()
            .filter_map(|quirks| Excerpt::of(worker, &outcome.scene, program, self.goal.target, quirks));
        excerpts.filter(|excerpt| !excerpt.wrong.is_empty()).min_by_key(|excerpt| excerpt.wrong.len())
    }

    fn shrunk(&self, locator: &Locator, worker: &Worker, long: &Excerpt) -> Option<Excerpt> {
        let outcome =
            locator.outcome(&long.scene, self.goal.target).filter(|outcome| outcome.status == Status::Mismatch)?;
        let draft = Draft::of(long.stage().1, 0);
        let outcome = worker.check_target(&draft.scene(&outcome.scene), self.goal.target, Quirks::NONE).outcome;
        let (small, outcome) = shrink::shrink(worker, draft, &outcome, outcome.groups());
        self.against_closest(worker, &Arc::new(small.program()), &outcome)?.shortened(worker)
    }

    fn guard(&self, locator: &Locator, worker: &Worker, scene: &Scene) -> Option<Excerpt> {
        let (Body::Written(written), outcome) = (&scene.body, locator.outcome(&scene.name, self.goal.target)?) else {
            return None;
        };
        Excerpt::of(worker, &scene.name, &written.program, self.goal.target, outcome.named_quirks())
            .filter(|excerpt| excerpt.wrong.is_empty())
    }

    /// The passing scenes that are most like a failing one, and then one of each other family.
    fn nearest_guards(&self, locator: &Locator, like: &BTreeSet<String>) -> Vec<Excerpt> {
        let passes = |scene: &&Scene| {
            let outcome = locator.outcome(&scene.name, self.goal.target);
            length(scene) < (1, u16::MAX) && outcome.is_some_and(|outcome| outcome.status == Status::Pass)
        };
        let mut passing: Vec<&Scene> = locator.scenes.iter().filter(passes).collect();
        passing.sort_by_cached_key(|scene| match &scene.body {
            Body::Written(written) => features(&written.program).symmetric_difference(like).count(),
            Body::Hosted(_) => usize::MAX,
        });
        let further = varied(passing.split_off(passing.len().min(FEW_GUARDS)), |scene| &scene.name);
        let chosen: Vec<&Scene> = passing.into_iter().chain(further).take(GUARDS).collect();
        let guards = pool::map(
            locator.jobs,
            &chosen,
            || self.bench.brief_worker(),
            |worker, scene| self.guard(locator, worker, scene),
        );
        guards.into_iter().flatten().collect()
    }
}

impl Exam for SceneExam<'_> {
    fn grade(&self, worker: &Worker, depth: Depth) -> Grade {
        let (mut grade, mut shares) = (Grade::default(), Vec::new());
        let is_whole = |shares: &[f64]| shares.iter().filter(|&&share| share == 1.0).count();
        for (n, excerpt) in self.witnesses.iter().chain(&self.failing).enumerate() {
            let is_worth_more = if n < self.witnesses.len() {
                let gets_second_look = n == 1 && depth == Depth::Scouting && !grade.is_felt;
                gets_second_look || shares.first().is_none_or(|&first| first >= FAINT)
            } else {
                depth == Depth::Thorough && is_whole(&shares) + 1 >= n.max(2)
            };
            if !is_worth_more {
                break;
            }
            let Some(effect) = excerpt.effect(worker) else { return Grade { is_felt: true, ..Grade::default() } };
            shares.push(healing(excerpt, effect));
            grade.is_felt |= effect.is_felt;
            if n < self.witnesses.len() {
                grade.scenes += 1;
                (grade.wrong, grade.healed, grade.broken) =
                    (grade.wrong + excerpt.wrong.len(), grade.healed + effect.healed, grade.broken + effect.broken);
            }
        }
        // What it did not meet counts as not healed, among the witnesses.
        let share = shares.iter().sum::<f64>() / shares.len().max(self.witnesses.len()) as f64;
        let heals_one = is_whole(&shares) > 0 && grade.broken == 0;
        let (guards, enough_broken) = if heals_one && depth == Depth::Thorough {
            (self.guards.len(), ENOUGH_BROKEN)
        } else if heals_one || share >= PROMISING {
            (FEW_GUARDS, ENOUGH_BROKEN)
        } else if grade.is_felt && depth == Depth::Scouting {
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
        let promise = score + 0.1 * grade.healed as f64 / grade.wrong.max(1) as f64;
        Grade { score, promise, is_cure: heals_one && grade.failed_guards == 0, ..grade }
    }

    fn is_unchanged(&self, worker: &Worker) -> bool {
        self.witnesses.iter().all(|witness| witness.effect(worker).is_some_and(|effect| !effect.is_felt))
    }

    fn add(&mut self, locator: &Locator, scene: &Scene) {
        let worker = self.bench.brief_worker();
        if self.goal.scenes.contains(&scene.name) {
            let excerpt = self.failing_excerpt(locator, &worker, scene);
            self.failing.splice(0..0, excerpt);
        } else {
            let excerpt = self.guard(locator, &worker, scene);
            self.guards.splice(0..0, excerpt);
        }
    }
}
