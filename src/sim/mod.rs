//! Builds a design with Verilator, and drives it.

pub mod baseline;
mod build;
#[cfg(test)]
mod differential;
mod process;
mod profile;
mod request;
mod shortcuts;
mod tape;
pub mod toolchain;
mod verilate;
mod wire;
pub mod wrapper;

pub use build::{Build, Builder};
pub use process::{Crash, Simulator};
pub use profile::Profile;
pub use tape::Tape;
pub use wire::Wire;
