//! Checks for Rust programs.

use super::results::Results;
use super::summary;
use crate::diagnose::{Checked, Outcome};
use crate::gate::{self, Plan, Reference};
use crate::lockstep::{Bench, Compared, Worker};
use crate::pool;
use crate::scene::Scene;
use crate::stamp::Stamp;
use std::fmt;

/// The results of several scenes, with the verdict that `beamlock check` gives. It displays as that command's report.
#[derive(Clone, Debug)]
pub struct Report(Results);

impl Report {
    /// True if something was compared, and every scene that the core claims ran to its end and passed.
    pub fn is_pass(&self) -> bool {
        self.0.exit_code == gate::EXIT_PASS
    }

    /// One for each scene and target.
    pub fn outcomes(&self) -> &[Outcome] {
        &self.0.results
    }

    /// How much was compared in all.
    pub fn compared(&self) -> Compared {
        self.0.compared
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        anstream::adapter::strip_str(&summary::report(&self.0, false, &[])).fmt(f)
    }
}

impl Bench {
    /// Runs a scene on every target that the core has.
    pub fn check(&self, scene: &Scene) -> Vec<Outcome> {
        self.worker().check(scene).into_iter().map(|checked| checked.outcome).collect()
    }

    /// Runs scenes on every target that the core has, with a thread for each processor.
    pub fn check_all(&self, scenes: &[Scene]) -> Report {
        let scenes = crate::scene::with_distinct_names(scenes.to_vec());
        let plan = Plan::new(self, &Vec::from_iter(&scenes), &self.targets.keys().copied().collect(), false);
        let check = |worker: &mut Worker, scene: &Scene| -> Vec<Checked> {
            worker.check(scene).into_iter().map(Checked::without_grounds).collect()
        };
        let checked: Vec<Checked> =
            pool::map(pool::default_jobs(), &scenes, || self.worker(), check).into_iter().flatten().collect();
        let decision = gate::decide(&plan, &Checked::observations(&checked), &Reference::new(), &self.policy());
        let results = Results::new(Stamp::of("check", self, &[], None), checked, &decision);
        Report(results.of_bench(self, &scenes))
    }
}
