//! From a project's files to one chip's text, as synthesis sees it.
//!
//! `gather` has the files preprocessed, `vhdl` translates any entities into Verilog, and `cells` supplies models of
//! vendors' cells. `source_text` is what Verilator gets to read without Yosys.

pub(crate) mod cells;
pub(crate) mod data;
mod doubts;
pub(crate) mod gather;
pub(crate) mod lint;
pub(crate) mod preprocess;
mod providers;
mod pulls;
mod rams;
pub(crate) mod slice;
pub mod source_text;
pub(crate) mod statics;
pub mod vhdl;

pub use cells::for_any_simulator as cell_models;
pub use preprocess::Source;
