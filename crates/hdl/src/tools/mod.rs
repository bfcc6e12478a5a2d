//! The outside programs: Verilator, the C++ compiler, Yosys and GHDL.

pub mod abc;
mod ghdl;
pub mod process;
mod toolchain;
mod yosys;

pub use ghdl::Ghdl;
pub use toolchain::Toolchain;
pub use yosys::{NoYosys, Yosys};

use crate::cache::Cache;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

/// Those that turn sources into a design.
#[derive(Clone, Debug)]
pub struct Tools {
    /// Its preprocessor is the one that is used.
    pub verilator: PathBuf,
    /// What tells this Verilator from another.
    pub verilator_identity: String,
    pub yosys: Result<Yosys, NoYosys>,
    pub cache: Cache,
    ghdl: Arc<OnceLock<Result<Ghdl, String>>>,
}

impl Tools {
    pub fn find(verilator: &Path, verilator_version: &str, cache: &Cache) -> Self {
        Self {
            verilator: verilator.into(),
            verilator_identity: format!("{verilator_version} {}", process::installed(verilator)),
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
