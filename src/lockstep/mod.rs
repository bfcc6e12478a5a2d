//! Runs the model and the core side by side, compares them, and says why they differ.

mod bench;
mod calibrate;
pub mod compare;
pub mod coverage;
pub mod describe;
mod explain;
pub mod inspect;
pub mod judge;
mod locate;
mod outcome;
mod patterns;
pub mod rig;
mod setup;
mod target;
pub mod trial;

pub use explain::is_visible;
pub use bench::{Bench, Run, Worker};
pub use outcome::{Kind, Mismatch, Outcome, Status};
pub use setup::{Options, Plan, claimed_chipsets};
pub use target::Target;

use crate::model::Quirks;
use crate::sim::{Chip, Crash};
use compare::Difference;
use judge::Verdict;
use trial::Trial;

/// Puts a verdict into words. `probed` lets a collision that only the core has be located.
pub fn conclude(scene: &str, trial: &impl Trial, probed: Option<(&Run, isize)>, verdict: &Verdict, accepted: Quirks) -> Result<Outcome, Crash> {
    let mut outcome = Outcome::new(scene, trial.target(), verdict.status, verdict.lack.map(|lack| lack.to_string()));
    let allowed = accepted.union(Quirks::disputed());
    outcome.causes = verdict.causes.without(allowed).iter().collect();
    outcome.allowed = verdict.causes.within(allowed).iter().collect();
    outcome.mismatch = describe::describe(trial, verdict)?;
    let (Some(mismatch), Some((_, _, first))) = (&mut outcome.mismatch, verdict.shown.first) else { return Ok(outcome) };
    if let (Kind::Collision, Status::Mismatch, Difference::Read { expected, actual: Some(actual) }) = (mismatch.kind, verdict.status, first) {
        locate::locate(trial, probed, verdict.reference, (expected, actual), mismatch)?;
    }
    outcome.fingerprint = Some(format!("{:016x}", verdict.digest));
    outcome.blame = Some(if mismatch.kind == Kind::Transfer { Chip::Agnus } else { Chip::Denise });
    Ok(outcome)
}
