//! Small changes to a chip's Verilog, and one netlist that holds many of them.
//!
//! `sites` finds the expressions that can change, `slips` lists the changes that undo or imitate a
//! person's mistakes, and `weave` writes them all into the text, each behind a test of one number.
//! The simulator sets that number at power-on, so trying a change costs a run and not a build.

mod arm;
mod change;
mod expr;
mod flow;
mod habits;
mod neighbours;
mod patch;
mod signals;
mod sites;
mod slips;
mod stages;
#[cfg(test)]
mod tests;
mod variant;
mod weave;

pub use change::{DELAYED, FORCED, LIKELY, Slip};
pub use flow::Flow;
pub use patch::Patch;
pub use sites::{Catalogue, SiteId};
pub use variant::Variant;
