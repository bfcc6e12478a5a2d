//! Runs the model and the core side by side, compares them, and gives the verdict.

mod alignment;
mod attempts;
mod bench;
pub mod calibrate;
mod clocking;
pub mod compare;
pub mod coverage;
pub mod judge;
mod prepare;
pub mod replay;
pub mod search;
mod setup;
pub mod sides;
pub mod simulators;
mod status;
mod stimulus;
mod target;
#[cfg(test)]
pub mod tests;
mod timing;
mod trials;
mod worker;

pub use alignment::Alignment;
pub use bench::Bench;
pub use calibrate::picture_probe;
pub use search::can_tell_apart;
pub use setup::{Designs, Options, claimed_chipsets};
pub use simulators::Simulators;
pub use status::Status;
pub use stimulus::Stimulus;
pub use target::Target;
pub use timing::Timing;
pub use worker::{Run, Tapes, Worker};
