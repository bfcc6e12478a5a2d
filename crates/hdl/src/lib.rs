//! From a core's files to a simulator of one chip. It is not a stable API.
//!
//! Files come in only through a [`project::tree::Store`]. What goes out is a [`simulator::Build`]: an executable, and
//! the [`design::Design`] that says how its ports are bound. This package knows no scene and never runs the model. It
//! writes only into its cache and into temporary folders.

pub mod cache;
pub mod design;
pub mod equivalence;
pub mod error;
pub mod frontend;
pub mod mutants;
pub mod netlist;
pub mod ports;
pub mod project;
pub mod simulator;
pub mod syntax;
pub mod tools;
