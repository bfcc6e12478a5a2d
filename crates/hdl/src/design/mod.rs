//! Finds the chips in a core's files, and elaborates each.

mod board;
mod chip;
mod discover;
#[cfg(test)]
mod tests;

pub use board::Board;
pub use chip::{Design, Logic};
pub use discover::{Absence, Lookup, TopModule};

use crate::error::Result;
use crate::project::config::RtlConfig;
use crate::project::index::Index;
use crate::project::tree::Tree;
use crate::tools::Tools;
use board::Survey;
use discover::Found;
use model::Chip;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, PoisonError};

/// A core's files, each pre-scanned, and ready to be searched for chips.
pub struct Sources<'a> {
    index: Index<'a>,
    /// By project. Both chips need the same ones, and may ask at once.
    surveys: Mutex<BTreeMap<String, Arc<Survey>>>,
}

impl<'a> Sources<'a> {
    pub fn scan(tree: &'a Tree, config: &'a RtlConfig) -> Result<Self> {
        Ok(Self { index: Index::new(tree, config)?, surveys: Mutex::default() })
    }

    /// The module that a chip seems to be. No tool is run.
    pub fn top(&self, chip: Chip) -> Result<Lookup<TopModule>> {
        discover::find_top(&self.index, chip)
    }

    /// An error is a chip that is there and cannot be built.
    pub fn design(&self, tools: &Tools, chip: Chip) -> Result<Lookup<Design>> {
        match discover::find(&self.index, tools, chip)? {
            Ok(found) => {
                let board = self.board(tools, chip, &found)?;
                Design::elaborate(chip, found, board, tools).map(Ok)
            }
            Err(absence) => Ok(Err(absence)),
        }
    }

    /// A chip with those of its roles bound that can be, so that it can be watched on the probe.
    pub fn partly_bound(&self, tools: &Tools, chip: Chip) -> Option<Design> {
        Design::elaborate(chip, discover::partly_bound(&self.index, tools, chip)?, Board::default(), tools).ok()
    }

    fn board(&self, tools: &Tools, chip: Chip, found: &Found) -> Result<Board> {
        let mut surveys = Vec::new();
        for scope in [&found.scope].into_iter().chain(&found.agreeing) {
            let project = scope.project.map_or("", |project| project.path.as_str());
            let mut known = self.surveys.lock().unwrap_or_else(PoisonError::into_inner);
            if !known.contains_key(project) {
                let top = |chip: Chip| Some((chip, discover::find_top_in(scope, chip).ok()?.ok()?.module.name));
                let chips = Vec::from_iter(Chip::ALL.into_iter().filter_map(top));
                known.insert(project.into(), board::survey(scope, tools, &chips)?.into());
            }
            surveys.push((project, known[project].clone()));
        }
        let surveys = Vec::from_iter(surveys.iter().map(|(project, survey)| (*project, &**survey)));
        Board::of(chip, &found.top_module.module.name, &found.binding, self.index.config, &surveys)
    }
}
