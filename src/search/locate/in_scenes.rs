//! The search for a fault that shows in scenes.

use super::goal::Goal;
use super::scorer::SceneScorer;
use super::search::Search;
use super::suspects::{Candidate, Proof};
use super::{Locator, Step, best_score, divergence};
use crate::formats::Located;
use hdl::error::{Error, Result};
use hdl::mutants::Catalogue;
use std::collections::BTreeSet;

pub struct InScenes<'a> {
    pub locator: &'a Locator<'a>,
    pub goal: &'a Goal,
    pub catalogue: &'a Catalogue<'a>,
    pub new_lines: &'a BTreeSet<(String, usize)>,
    /// It gets the remarks, and the first signal that differs from the earlier revision's.
    pub found: &'a mut Located,
}

impl InScenes<'_> {
    pub fn run(mut self) -> Result<Vec<Candidate>> {
        self.under_either_alignment().ok_or_else(|| {
            Error::untestable("no failing scene can be cut short enough to search with; `shrink` makes one")
        })
    }

    /// If a constant has moved, searches under the earlier one first. The change may also be meant, so unless that
    /// gives a patch, searches under the core's own too, and takes what did better.
    fn under_either_alignment(&mut self) -> Option<Vec<Candidate>> {
        let locator = self.locator;
        let goal = self.goal;
        let Some(moved) = locator.realigned(goal) else { return self.search(locator, goal) };
        let realigned = Locator { bench: &moved.bench, outcomes: &moved.outcomes, ..*locator };
        let Some(first) = self.search(&realigned, &moved.goal) else { return self.search(locator, goal) };
        if !has_patch(&first) && !(locator.is_stopped)() {
            let is_better = |second: &Vec<Candidate>| has_patch(second) || best_score(second) > best_score(&first);
            if let Some(second) = self.search(locator, goal).filter(is_better) {
                return Some(second);
            }
        }
        let changes = moved.changes.join(", and ");
        self.found.remarks.push(format!("{changes}; wrong values are counted as if that had not changed"));
        Some(first)
    }

    /// Mutants are graded on the scenes of `failing`, as they run for `scored_on`. `None` if no scene is short enough.
    fn search(&mut self, scored_on: &Locator, failing: &Goal) -> Option<Vec<Candidate>> {
        let Self { locator, goal, catalogue, new_lines, .. } = *self;
        (locator.step)(Step::Doing("choosing scenes"));
        let mut scorer = SceneScorer::new(scored_on, failing)?;
        let earlier = locator.earlier.filter(|earlier| earlier.build(goal.chip).is_some());
        if let Some(earlier) = earlier
            && self.found.first_differing_signal.is_none()
        {
            (locator.step)(Step::Doing("comparing the revisions' signals"));
            self.found.first_differing_signal =
                divergence::find([earlier, locator.bench], goal.chip, &scorer.example, (catalogue, new_lines));
        }
        Some(Search::new((locator, goal, catalogue), &mut scorer, new_lines).run())
    }
}

fn has_patch(candidates: &[Candidate]) -> bool {
    candidates.iter().any(|one| matches!(one.proof, Proof::Fixes { .. }))
}
