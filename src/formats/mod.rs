//! The JSON that beamlock writes and reads again. A name in this folder is a name in users' files.
//!
//! The types here only hold data, and the folders that fill them in have their methods. The few types that they
//! borrow from elsewhere have their spelling pinned in `tests.rs`.

mod baseline;
pub mod bisect;
mod constants;
mod fuzz;
mod located;
mod mutate;
mod outcome;
mod results;
mod retired;
mod stamp;
#[cfg(test)]
mod tests;

pub use baseline::{Baseline, ByScene, Known};
pub use constants::{Alignment, Constants};
pub use fuzz::{Branch, Campaign, Finding, Reach};
pub use located::{Divergence, Located, Suspect};
pub use mutate::{Detection, Grades, MutantResult};
pub use outcome::{
    ChannelNote, DifferingPixels, Kind, Mismatch, Outcome, ProgramNote, ScreenshotNote, Status, WriteNote,
};
pub use results::{Against, Calibration, Changed, FailureGroup, Group, Logic, PlanNote, Results};
pub use retired::is_retired;
use retired::without_retired;
pub use stamp::{CoreStamp, Shard, Stamp};
