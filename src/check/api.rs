//! Checks for Rust programs.

use super::run::{run, run_on};
use super::{Agenda, Request};
use crate::bench::Bench;
use crate::formats::{Outcome, Results};
use crate::gate;
use crate::report::summary;
use crate::scene::Scene;
use cosim::compare::Compared;
use hdl::error::Result;
use std::fmt;

/// Does what `beamlock check` does, and prints nothing. An error is what makes that command stop without a report.
pub fn check(request: &Request) -> Result<Report> {
    Ok(Report(run(request, &Agenda::default(), &())?.results))
}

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

    /// Runs scenes on every target that the core has, with a thread for each processor. No earlier answer is reused.
    pub fn check_all(&self, scenes: &[Scene]) -> Report {
        let request = Request { recalls_answers: false, ..Request::new(self.core.clone(), scenes.to_vec()) };
        let (results, _) = run_on(self, &request, &mut None, &Agenda::default(), &())
            .expect("a run that writes no file and cannot be called off has no error");
        Report(results)
    }
}
