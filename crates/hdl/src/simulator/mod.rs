//! Builds a design into a simulator. `bench/server.cpp` has the requests that the process answers.

pub mod baseline;
mod build;
mod profile;
mod shortcuts;
mod verilate;
pub mod wrapper;

pub use build::{Build, Builder};
pub use profile::Profile;
