//! Runs a scene on a core, and says why and how that differs from the model.

pub mod advice;
mod check;
mod clips;
mod collisions;
pub mod describe;
pub mod example;
mod fit;
mod late;
pub mod likeness;
mod outcome;
mod parts;
mod program;
mod refute;
mod registers;
pub mod waivers;

pub use check::Checked;
pub use late::judge_capture;

use crate::bench::Run;
use crate::formats::{Kind, Mismatch};
use crate::gate::{Duty, Observation};
use crate::policy::Policy;
use cosim::Crash;
use cosim::compare::Difference;
use cosim::dut::Dut;
use cosim::inspect::shape;
use cosim::judge::{ScenePolicy, Verdict};

/// What there is to tell while a program runs.
#[derive(Clone, Copy)]
pub enum Event<'a> {
    Frame(i32),
    /// Where the core has differed, and why.
    Difference(&'a str),
}

pub type OnEvent<'a> = &'a (dyn Fn(Event) + Sync);

/// How much is found out about a mismatch.
#[derive(Clone, Copy)]
pub enum Depth<'a> {
    /// Its cause and subject, which is all that a search needs.
    Brief,
    /// Also its shape and the first pixel of a collision. With a run that can be probed, and
    /// its collision lag, that includes a collision which only the core has.
    Full(Option<(&'a Run<'a>, isize)>),
}

/// Puts a verdict into words. The result has no grounds yet.
pub fn conclude(
    scene: &str,
    run: &dyn Dut,
    depth: Depth,
    verdict: &Verdict,
    policy: &Policy,
) -> Result<Checked, Crash> {
    let scene_policy = policy.for_chips(run.chips());
    let observation = Observation::of(verdict);
    let mut checked = Checked::without_run(scene, run.target(), Duty::Compare(run.chips()), None);
    checked.observe(observation, policy);
    let outcome = &mut checked.outcome;
    if let Observation::NotRun(_) = observation {
        outcome.message = Some(
            verdict
                .unsupported
                .map_or("the scene gives nothing to compare".into(), |unsupported| unsupported.to_string()),
        );
    }
    outcome.compared = verdict.compared;
    outcome.causes = verdict.causes.without(scene_policy.quirks()).iter().collect();
    outcome.allowed = verdict.causes.within(scene_policy.quirks()).iter().collect();
    if let Some(mismatch) = mismatch(run, depth, verdict, scene_policy)? {
        outcome.blame = Some(mismatch.blame());
        outcome.mismatch = Some(mismatch);
        outcome.set_digest(verdict.digest);
    }
    Ok(checked)
}

/// Describes the first difference that a verdict shows, if there is one.
pub fn mismatch(
    run: &dyn Dut,
    depth: Depth,
    verdict: &Verdict,
    scene_policy: ScenePolicy,
) -> Result<Option<Mismatch>, Crash> {
    let (Some(mut mismatch), Some((_, _, first))) = (describe::describe(run, verdict), verdict.shown.first) else {
        return Ok(None);
    };
    mismatch.closest = verdict.reference.without(scene_policy.quirks()).iter().collect();
    if let (false, Depth::Full(probed)) = (verdict.is_within(scene_policy), depth) {
        match first {
            Difference::Read { expected, actual: Some(actual) } if mismatch.kind == Kind::Collision => {
                collisions::locate(run, probed, verdict.reference, (expected, actual), &mut mismatch)?;
            }
            Difference::Pixel { .. } | Difference::Transfer { .. } => {
                mismatch.shape = shape::measure(run, verdict)?.iter().map(ToString::to_string).collect();
            }
            _ => {}
        }
    }
    Ok(Some(mismatch))
}
