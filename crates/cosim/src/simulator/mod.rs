//! A Verilated chip in a process of its own, and the chips of a target in lockstep with the model.

mod lockstep;
mod pins;
mod process;
mod request;

pub use lockstep::{Simulators, start_agnus};
pub use pins::PinDriver;
pub use process::{Executable, Simulator, WorkFolder};
