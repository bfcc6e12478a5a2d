//! The programs that turn sources into a design.

use super::synthesis::Yosys;
use crate::cache::Cache;
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct Tools {
    /// Its preprocessor is the one that is used.
    pub verilator: PathBuf,
    /// The error says why there is none.
    pub yosys: Result<Yosys, String>,
    pub cache: Cache,
}

impl Tools {
    pub fn find(verilator: &Path, cache: &Cache) -> Self {
        Self { verilator: verilator.into(), yosys: Yosys::find(), cache: cache.netlists() }
    }
}
