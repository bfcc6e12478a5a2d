//! All of beamlock that runs once a bus slot, apart from the model itself. It is not a stable API.
//!
//! The [`golden`] model and a [`dut::Dut`] run the same stimulus, [`compare`] finds where they differ, and [`judge`]
//! finds the quirks that account for that. This package knows no source file, scene format or status. Nothing that it
//! exports is generic, so every loop over slots is compiled here, with optimisation.

mod bus_cycle;
pub mod calibrate;
pub mod compare;
pub mod coverage;
pub mod dut;
pub mod golden;
pub mod host;
pub mod imitation;
pub mod inspect;
pub mod judge;
pub mod picture;
mod pinout;
pub mod replay;
pub mod simulator;
mod target;
mod timing;
pub mod vectors;
pub mod waves;

pub use bus_cycle::BusCycle;
pub use dut::Crash;
pub use pinout::{Convention, Pinout};
pub use target::Target;
pub use timing::Timing;
