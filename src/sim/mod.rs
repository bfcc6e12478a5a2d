//! Builds a design with Verilator, and drives it.

pub mod baseline;
mod build;
#[cfg(test)]
mod differential;
mod process;
mod shortcuts;
pub mod toolchain;
mod verilate;
mod wire;
mod wrapper;

pub use build::{Build, Builder, Profile};
pub use process::{Crash, Simulator};
pub use wire::Wire;
