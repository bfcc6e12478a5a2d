//! Runs the model and the core side by side and compares them.

mod attempts;
mod bench;
pub mod calibrate;
mod clocking;
pub mod compare;
mod constants;
pub mod coverage;
mod feature;
pub mod judge;
mod playback;
mod policy;
mod prepare;
pub mod replay;
pub mod search;
mod setup;
pub mod sides;
pub mod simulators;
mod stimulus;
mod straps;
mod target;
#[cfg(test)]
pub mod tests;
mod timing;
mod trials;
mod worker;

pub use bench::Bench;
pub use calibrate::picture_probe;
pub use compare::Compared;
pub use constants::{Alignment, Constants};
pub use playback::Playback;
pub use policy::{Allowance, Policy};
pub use search::can_tell_apart;
pub use setup::{Designs, Options, claimed_chipsets};
pub use simulators::Simulators;
pub use stimulus::Stimulus;
pub use target::Target;
pub use timing::Timing;
pub use worker::{Run, Tapes, Worker};
