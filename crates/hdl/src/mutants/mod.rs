//! Small changes to a chip's Verilog, and one netlist that holds many of them.
//!
//! `sites` finds the expressions that can change, `mutators` lists the changes that undo or imitate a
//! person's mistakes, and `schema` writes them all into the text, each behind a test of one number.
//! The simulator sets that number at power-on, so trying a change costs a run and not a build.

mod arm;
mod change;
mod expr;
mod flow;
mod habits;
mod mutant;
mod mutators;
mod neighbours;
mod patch;
mod schema;
mod signals;
mod sites;
mod stages;
#[cfg(test)]
mod tests;

pub use change::{DELAYED, FORCED, LIKELY, Mutator};
pub use flow::Flow;
pub use mutant::Mutant;
pub use patch::Patch;
pub use sites::{Catalogue, SiteId};
