//! Runs the model and the core side by side, compares them, and gives the verdict.

mod bench;
pub mod calibrate;
mod clocking;
pub mod compare;
pub mod coverage;
pub mod judge;
pub mod replay;
pub mod rig;
pub mod search;
mod setup;
mod status;
mod target;
#[cfg(test)]
pub mod tests;
pub mod trial;

pub use bench::{Bench, Run, Worker};
pub use calibrate::picture_probe;
pub use rig::{Rig, Timing};
pub use search::can_tell_apart;
pub use setup::{Options, Plan, claimed_chipsets};
pub use status::Status;
pub use target::Target;
