//! From a folder or a git revision to one elaborated chip, as synthesis sees it.
//!
//! `index` sketches every file. `discover` finds a chip in each `scope`, which is one project's
//! view of the files. `gather` has the chip's files preprocessed, and `synthesis` makes a netlist
//! of that text, into which `vhdl` has translated any entities. `unproven` is what runs when there can be no netlist.

pub mod accept;
mod binding;
mod cells;
mod chip;
pub mod config;
mod core;
mod data;
mod discover;
pub mod faults;
mod gather;
pub mod git;
mod here;
mod index;
mod order;
mod preprocess;
mod project;
mod providers;
mod roles;
mod scope;
mod sources;
mod syntax;
mod synthesis;
mod tools;
pub mod tree;
pub mod unproven;
pub mod variants;
pub mod verilog;
mod vhdl;
mod waivers;

pub use binding::Binding;
pub use chip::{Design, Logic};
pub use core::Core;
pub use discover::{Absence, Nominee};
pub use here::core_here;
pub use index::is_verilog;
#[cfg(any(test, feature = "fuzzing"))]
pub use preprocess::Source;
pub use roles::{Chip, Convention};
pub use synthesis::{INSTALL as INSTALL_YOSYS, NETLIST_TOP, Netlist, Weaving};
pub use tools::Tools;
pub use waivers::Waivers;
