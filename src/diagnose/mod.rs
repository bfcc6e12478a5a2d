//! Says why and how a core differs. It starts from a verdict, and never changes one.

pub mod advice;
mod check;
mod collisions;
pub mod describe;
mod fit;
pub mod inspect;
pub mod likeness;
mod outcome;
mod refute;
mod registers;
mod shape;
pub mod waivers;

pub use check::Checked;
pub use fit::fit;
pub use outcome::{Kind, Mismatch, Outcome, ProgramNote, ScreenshotNote};

use crate::design::Chip;
use crate::lockstep::compare::Difference;
use crate::lockstep::judge::{Allowance, Verdict};
use crate::lockstep::sides::Repeatable;
use crate::lockstep::{Run, Status};
use crate::sim::Crash;

/// How much is found out about a mismatch.
#[derive(Clone, Copy)]
pub enum Depth<'a> {
    /// Its cause and subject, which is all that a search needs.
    Brief,
    /// Also its shape and the first pixel of a collision. With a run that can be probed, and
    /// its collision lag, that includes a collision which only the core has.
    Full(Option<(&'a Run<'a>, isize)>),
}

/// Puts a verdict into words.
pub fn conclude(
    scene: &str,
    run: &impl Repeatable,
    depth: Depth,
    verdict: &Verdict,
    allowance: Allowance,
) -> Result<Outcome, Crash> {
    let mut outcome = Outcome::new(scene, run.target(), verdict.status, verdict.lack.map(|lack| lack.to_string()));
    let allowed = allowance.quirks();
    outcome.causes = verdict.causes.without(allowed).iter().collect();
    outcome.allowed = verdict.causes.within(allowed).iter().collect();
    let (Some(mut mismatch), Some((_, _, first))) = (describe::describe(run, verdict), verdict.shown.first) else {
        return Ok(outcome);
    };
    mismatch.closest = verdict.reference.without(allowed).iter().collect();
    if let (Status::Mismatch, Depth::Full(probed)) = (verdict.status, depth) {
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
    outcome.blame = Some(if mismatch.kind == Kind::Transfer { Chip::Agnus } else { Chip::Denise });
    outcome.mismatch = Some(mismatch);
    outcome.set_digest(verdict.digest);
    Ok(outcome)
}
