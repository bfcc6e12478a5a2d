//! The programs that turn sources into a design.

use super::synthesis::Yosys;
use super::vhdl::Ghdl;
use crate::cache::Cache;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

#[derive(Clone, Debug)]
pub struct Tools {
    /// Its preprocessor is the one that is used.
    pub verilator: PathBuf,
    pub verilator_version: String,
    /// The error says why there is none.
    pub yosys: Result<Yosys, String>,
    pub cache: Cache,
    ghdl: Arc<OnceLock<Result<Ghdl, String>>>,
}

impl Tools {
    pub fn find(verilator: &Path, verilator_version: &str, cache: &Cache) -> Self {
        Self {
            verilator: verilator.into(),
            verilator_version: verilator_version.into(),
            yosys: Yosys::find(),
            cache: cache.netlists(),
            ghdl: Arc::default(),
        }
    }

    /// It is only looked for when there is VHDL. The error says why there is none.
    pub fn ghdl(&self) -> &Result<Ghdl, String> {
        self.ghdl.get_or_init(Ghdl::find)
    }
}
