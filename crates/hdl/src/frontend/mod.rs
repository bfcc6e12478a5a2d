//! From a project's files to one chip's text, as synthesis sees it.
//!
//! `gather` has the files preprocessed, `vhdl` translates any entities into Verilog, and `cells` supplies models of
//! vendors' cells. `unproven` is the text that runs when there can be no netlist.

pub(crate) mod cells;
pub(crate) mod data;
mod doubts;
pub(crate) mod gather;
pub(crate) mod lint;
pub(crate) mod preprocess;
mod providers;
mod pulls;
pub mod unproven;
pub(crate) mod vhdl;

pub use preprocess::Source;
