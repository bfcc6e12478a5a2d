//! Finds the line of RTL that a failure comes from, and often the fix.
//!
//! The model is an exact oracle, so the search is for a small edit that fixes the output. `search`
//! tries thousands, `scorer` grades each on short excerpts, and `verify` gives the best a real build.
//! Where no edit fixes everything, the lines are ranked by how much their best edit fixes.

mod divergence;
mod excerpt;
mod goal;
mod in_scenes;
mod news;
mod pack;
mod probe;
mod realign;
mod scorer;
mod search;
mod selection;
mod suspects;
mod suspicion;
mod verify;

pub use goal::Goal;

use crate::bench::Bench;
use crate::cores::git;
use crate::formats::{Alignment, Located, Outcome};
use crate::scene::{Body, Scene};
use cosim::Target;
use cosim::judge::first_difference;
use hdl::error::{Error, Result};
use hdl::mutants::Catalogue;
use in_scenes::InScenes;
use model::Quirks;
use probe::ProbeScorer;
use search::Search;
use std::collections::BTreeSet;
use suspects::Candidate;

/// A best suspect that scores less than this is no good one.
const GOOD: f64 = 0.4;

/// How the search is getting on.
pub enum Step<'a> {
    Doing(&'a str),
    /// A search begins, which tries at most this many mutants.
    Planned(usize),
    Tried,
}

#[derive(Clone, Copy)]
pub struct Locator<'a> {
    pub bench: &'a Bench,
    /// The revision that the core is held against.
    pub earlier: Option<&'a Bench>,
    /// The baseline's fingerprint of a scene.
    pub recorded: &'a (dyn Fn(&str, Target) -> Option<u64> + Sync),
    /// The quirks that reproduced the baseline's mismatch in a scene.
    pub recorded_quirks: &'a (dyn Fn(&str, Target) -> Option<Quirks> + Sync),
    /// The baseline's constants for the goal's target.
    pub recorded_alignment: Option<Alignment>,
    pub scenes: &'a [Scene],
    pub outcomes: &'a [Outcome],
    pub jobs: usize,
    /// How many mutations are tried at most. Holding each site at zeros and at ones comes on top.
    pub trials: usize,
    pub is_stopped: &'a (dyn Fn() -> bool + Sync),
    pub step: &'a (dyn Fn(Step) + Sync),
}

impl Locator<'_> {
    fn outcome(&self, scene: &str, target: Target) -> Option<&Outcome> {
        self.outcomes.iter().find(|outcome| outcome.scene == scene && outcome.target == target)
    }

    /// True if a scene differed from the model before the fault came.
    fn was_wrong(&self, scene: &Scene, target: Target) -> bool {
        let differs = |(earlier, written): (&Bench, &crate::scene::Written)| {
            let worker = earlier.brief_worker();
            let compared = worker.run(target, &written.stimulus).and_then(|run| first_difference(&run, Quirks::NONE));
            compared.is_ok_and(|(comparator, _)| comparator.found.first.is_some())
        };
        let written = if let Body::Written(written) = &scene.body { Some(written) } else { None };
        (self.recorded)(&scene.name, target).is_some() || self.earlier.zip(written).is_some_and(differs)
    }

    /// The quirks with which the model does what the core did in a scene before the fault came.
    fn quirks_before(&self, scene: &Scene, goal: &Goal) -> Option<Quirks> {
        // What is sought by name may be older than the baseline or the revision.
        if goal.only.is_some() {
            return None;
        }
        let at_revision = |earlier: &Bench| {
            earlier.brief_worker().check_target(scene, goal.target, goal.others).outcome.exact_quirks()
        };
        (self.recorded_quirks)(&scene.name, goal.target).or_else(|| self.earlier.and_then(at_revision))
    }

    /// A goal without scenes is a chip that fails the probe.
    pub fn run(&self, goal: &Goal) -> Result<Located> {
        let chip = goal.chip;
        let build = self.bench.build(chip).ok_or_else(|| Error::untestable(format!("{} is not built", chip.name())))?;
        if let Some(missing) = build.design.why_no_netlist() {
            return Err(Error::untestable(format!("`locate` needs a netlist, and {missing}")));
        }
        let catalogue = Catalogue::of(&build.design);
        let core_folder = self.bench.core.tree.folder.as_deref().and_then(git::prefix).unwrap_or_default();
        let mut found = Located { core_folder, ..Located::default() };
        if build.design.has_vhdl() {
            found.remarks.push("only Verilog is searched, and this chip has VHDL".into());
        }
        let old_design = self.earlier.and_then(|earlier| earlier.build(chip));
        let new_lines = old_design.map_or(BTreeSet::new(), |old| news::new_lines(&old.design, &build.design));
        let candidates = if goal.scenes.is_empty() {
            Search::new((self, goal, &catalogue), &mut ProbeScorer::new(self.bench, chip)?, &new_lines).run()
        } else {
            InScenes { locator: self, goal, catalogue: &catalogue, new_lines: &new_lines, found: &mut found }.run()?
        };
        found.suspects = suspects::list(&candidates, &catalogue, goal.target, &self.bench.core);
        if (self.is_stopped)() {
            found.remarks.push("the search was interrupted".into());
        }
        if best_score(&candidates) < GOOD {
            let tried = candidates.len();
            found
                .remarks
                .push(format!("there is no good suspect: none of the {tried} changes tried comes near to a fix"));
        }
        Ok(found)
    }
}

fn best_score(candidates: &[Candidate]) -> f64 {
    candidates.iter().map(|one| one.grade.score).fold(0.0, f64::max)
}
