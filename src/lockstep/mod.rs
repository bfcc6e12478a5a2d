//! Runs the model and the core side by side, compares them, and says why they differ.

mod bench;
mod calibrate;
mod check;
mod clocking;
pub mod compare;
pub mod coverage;
pub mod describe;
mod explain;
pub mod inspect;
pub mod judge;
mod locate;
mod outcome;
mod patterns;
pub mod replay;
pub mod rig;
mod setup;
mod target;
#[cfg(test)]
mod tests;
pub mod trial;

pub use bench::{Bench, Run, Worker};
pub use calibrate::picture_probe;
pub use check::Checked;
pub use explain::can_tell_apart;
pub use outcome::{Kind, Mismatch, Outcome, ProgramNote, ScreenshotNote, Status};
pub use setup::{Options, Plan, claimed_chipsets};
pub use target::Target;

use crate::design::Chip;
use crate::sim::Crash;
use compare::Difference;
use judge::{Allowance, Verdict};
use trial::Trial;

/// How much is found out about a mismatch.
#[derive(Clone, Copy)]
pub enum Depth<'a> {
    /// Its cause and subject, which is all that a search needs.
    Brief,
    /// Also its patterns and the first pixel of a collision. With a run that can be probed, and
    /// its collision lag, that includes a collision which only the core has.
    Full(Option<(&'a Run<'a>, isize)>),
}

/// Puts a verdict into words.
pub fn conclude(
    scene: &str,
    trial: &impl Trial,
    depth: Depth,
    verdict: &Verdict,
    allowance: Allowance,
) -> Result<Outcome, Crash> {
    let mut outcome = Outcome::new(scene, trial.target(), verdict.status, verdict.lack.map(|lack| lack.to_string()));
    let allowed = allowance.quirks();
    outcome.causes = verdict.causes.without(allowed).iter().collect();
    outcome.allowed = verdict.causes.within(allowed).iter().collect();
    outcome.mismatch = describe::describe(trial, verdict, !matches!(depth, Depth::Brief))?;
    let (Some(mismatch), Some((_, _, first))) = (&mut outcome.mismatch, verdict.shown.first) else {
        return Ok(outcome);
    };
    if let (
        Kind::Collision,
        Status::Mismatch,
        Difference::Read { expected, actual: Some(actual) },
        Depth::Full(probed),
    ) = (mismatch.kind, verdict.status, first, depth)
    {
        locate::locate(trial, probed, verdict.reference, (expected, actual), mismatch)?;
    }
    outcome.blame = Some(if mismatch.kind == Kind::Transfer { Chip::Agnus } else { Chip::Denise });
    outcome.set_digest(verdict.digest);
    Ok(outcome)
}
