//! Seeks a scene that tells two versions of a chip apart, at random and with the solver, and has the model judge it.

use super::fuzz::stream_for;
use super::shrink::{Symptom, smallest};
use crate::bench::{Bench, Worker};
use crate::gate::{Observation, Trend};
use crate::pool;
use crate::reference;
use crate::scene::draft::Draft;
use crate::scene::random::Rng;
use crate::scene::wild;
use cosim::Target;
use hdl::equivalence::{Trigger, Versions};
use hdl::error::Result;
use model::{Chip, Row};
use std::time::{Duration, Instant};

/// A thread tries so many scenes in a row.
const STRETCH: u64 = 8;

/// The solver is asked once so many scenes have shown nothing.
const BEFORE_THE_SOLVER: u64 = 48;

/// A scene that has been found is shrunk for at most this long.
const TIME_TO_SHRINK: Duration = Duration::from_secs(6);

pub enum Catch {
    /// The model finds the new version worse in this scene, or better.
    Judged {
        draft: Draft,
        is_worse: bool,
    },
    /// The versions differ in it, and the model cannot say which is right.
    Unjudged(Draft),
    Nothing,
}

pub struct Hunt<'a> {
    pub old: &'a Bench,
    pub new: &'a Bench,
    pub versions: Versions<'a>,
    pub jobs: usize,
    pub time: Duration,
}

/// Both versions give the comparison something different.
struct Parting<'a> {
    workers: [Worker<'a>; 2],
    target: Target,
    row: Option<Row>,
    deadline: Option<Instant>,
}

impl Symptom for Parting<'_> {
    fn is_in(&mut self, draft: &Draft) -> bool {
        if self.deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return false;
        }
        let stimulus = draft.stimulus();
        let lines = |worker: &Worker| {
            Some(worker.run(self.target, &stimulus).ok()?.line_hashes(usize::MAX).unwrap_or_else(|before| before))
        };
        let (Some(old), Some(new)) = (lines(&self.workers[0]), lines(&self.workers[1])) else { return false };
        let row = (0..old.len()).find(|&at| old[at].0.frame >= 0 && new.get(at) != Some(&old[at])).map(|at| old[at].0);
        self.row = row.or(self.row);
        row.is_some()
    }

    fn row(&self) -> Option<Row> {
        self.row
    }
}

impl Hunt<'_> {
    fn parting(&self, deadline: Option<Instant>) -> Parting<'_> {
        let target = Target::alone(self.versions.new.chip);
        Parting { workers: [self.old.brief_worker(), self.new.brief_worker()], target, row: None, deadline }
    }

    pub fn run(&self) -> Result<Catch> {
        let deadline = Instant::now() + self.time;
        let mut stream = stream_for(self.new, 0);
        stream.chipsets.retain(|chipset| self.old.chipsets(self.versions.old.chip).contains(chipset));
        stream.has_blitter &= self.versions.new.chip == Chip::Agnus && stream_for(self.old, 0).has_blitter;
        let mut triggers: Option<Vec<Trigger>> = None;
        let mut best = Catch::Nothing;
        let mut tried = 0;
        while Instant::now() < deadline && !stream.chipsets.is_empty() {
            if tried >= BEFORE_THE_SOLVER && triggers.is_none() {
                triggers = Some(self.versions.triggers(&stream.chipsets, self.time / 3)?);
                log::info!("the solver's triggers: {triggers:x?}");
            }
            let draft = |seed: u64| {
                wild::generate(
                    &mut Rng::new(seed, 1),
                    &stream.chipsets,
                    &stream.videos,
                    stream.has_blitter,
                    triggers.as_deref().unwrap_or_default(),
                )
            };
            let starts = Vec::from_iter((tried..).step_by(STRETCH as usize).take(6 * self.jobs));
            tried += STRETCH * starts.len() as u64;
            let first_that_parts = |parting: &mut Parting, &start: &u64| {
                (start..start + STRETCH).map(draft).find(|draft| parting.is_in(draft))
            };
            for found in
                pool::map(self.jobs, &starts, || self.parting(Some(deadline)), first_that_parts).into_iter().flatten()
            {
                match self.judged(found) {
                    Catch::Unjudged(draft) if matches!(best, Catch::Nothing) => best = Catch::Unjudged(draft),
                    Catch::Unjudged(_) | Catch::Nothing => {}
                    judged => return Ok(judged),
                }
                if Instant::now() > deadline {
                    break;
                }
            }
        }
        log::info!("{tried} random scenes were tried");
        Ok(best)
    }

    /// A side counts as right only where the model, with any of its named quirks, does just what that side does.
    fn judged(&self, found: Draft) -> Catch {
        let mut parting = self.parting(Some(Instant::now() + TIME_TO_SHRINK));
        parting.is_in(&found);
        let draft = smallest(found, &mut parting);
        let scene = draft.scene("found");
        let [old, new] = &parting.workers;
        let is_understood = |observation: Option<Observation>| match observation {
            Some(Observation::Differed(departure)) => departure.is_explained && departure.cut.is_none(),
            other => matches!(other, Some(Observation::Matched(_))),
        };
        let before = old.check(&scene);
        let mut is_better = false;
        for mut now in new.check(&scene) {
            let then =
                before.iter().find(|then| then.outcome.target == now.outcome.target).and_then(|then| then.observation);
            let Some(then) = then else { continue };
            match reference::hold(Some(self.old), then, new, &scene, &mut now).1.trend {
                Trend::Worse if is_understood(Some(then)) => return Catch::Judged { draft, is_worse: true },
                Trend::Better if is_understood(now.observation) => is_better = true,
                Trend::Same | Trend::Better => {}
                _ => return Catch::Unjudged(draft),
            }
        }
        if is_better { Catch::Judged { draft, is_worse: false } } else { Catch::Unjudged(draft) }
    }
}

/// The name of a scene that was found. It has a hash of the scene, so that it never takes the place of one that was found earlier.
pub fn found_name(chip: Chip, draft: &Draft) -> String {
    format!("found-{}-{}", chip.key(), &hdl::cache::hash([draft.to_json("", "")])[..6])
}
