//! The simulator side: finds a core's chips, binds their ports, builds them and drives them.

pub mod baseline;
mod build;
pub mod cache;
pub mod config;
mod core;
mod design;
mod discover;
pub mod faults;
pub mod git;
mod index;
mod lists;
mod primitives;
mod process;
mod roles;
pub mod toolchain;
pub mod tree;
pub mod verilog;
mod wire;
mod wrapper;

pub use build::{Build, Builder, Profile};
pub use core::Core;
pub use design::{Design, Use};
pub use discover::Found;
pub use process::{Crash, Simulator};
pub use roles::{Binding, Chip, Convention};
pub use wire::Wire;
