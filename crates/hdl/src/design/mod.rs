//! Finds the chips in a core's files, and elaborates each.

mod chip;
mod discover;
#[cfg(test)]
mod tests;

pub use chip::{Design, Logic};
pub use discover::{Absence, Lookup, TopModule};

use crate::error::Result;
use crate::project::config::RtlConfig;
use crate::project::index::Index;
use crate::project::tree::Tree;
use crate::tools::Tools;
use model::Chip;

/// A core's files, each pre-scanned, and ready to be searched for chips.
pub struct Sources<'a>(Index<'a>);

impl<'a> Sources<'a> {
    pub fn scan(tree: &'a Tree, config: &'a RtlConfig) -> Result<Self> {
        Index::new(tree, config).map(Self)
    }

    /// The module that a chip seems to be. No tool is run.
    pub fn top(&self, chip: Chip) -> Result<Lookup<TopModule>> {
        discover::find_top(&self.0, chip)
    }

    /// An error is a chip that is there and cannot be built.
    pub fn design(&self, tools: &Tools, chip: Chip) -> Result<Lookup<Design>> {
        match discover::find(&self.0, tools, chip)? {
            Ok(found) => Design::elaborate(chip, found, tools).map(Ok),
            Err(absence) => Ok(Err(absence)),
        }
    }

    /// A chip with those of its roles bound that can be, so that it can be watched on the probe.
    pub fn partly_bound(&self, tools: &Tools, chip: Chip) -> Option<Design> {
        Design::elaborate(chip, discover::partly_bound(&self.0, tools, chip)?, tools).ok()
    }
}
