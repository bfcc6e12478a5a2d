//! A build of `hdl`'s, as `cosim` drives it.

use crate::output::{self, Kind};
use cosim::simulator::{Executable, WorkFolder};
use cosim::{Convention, Crash, Pinout};
use hdl::error::Result;
use hdl::ports::Binding;
use hdl::simulator::Build;
use std::path::{Path, PathBuf};

pub struct BuiltChip {
    pub build: Build,
    pub is_read_bus_muxed: bool,
}

pub fn convention(binding: &Binding) -> Convention {
    match binding.convention {
        hdl::ports::Convention::Minimig => Convention::Minimig,
        hdl::ports::Convention::Pins => Convention::Pins,
    }
}

impl std::ops::Deref for BuiltChip {
    type Target = Build;

    fn deref(&self) -> &Build {
        &self.build
    }
}

/// Writes what is simulated, and what it was made from, into `folder`.
pub fn keep(build: &Build, folder: &Path) -> Result<()> {
    let kind = |name: &str| Kind::Source { comment: if name.ends_with(".ys") { "#" } else { "//" } };
    let outputs: Vec<(PathBuf, Kind)> = Build::input_names().map(|name| (folder.join(name), kind(name))).collect();
    output::claim_for_results(&outputs)?;
    for name in Build::input_names() {
        if let Some(text) = build.input(name)? {
            output::write(&folder.join(name), kind(name), text)?;
        }
    }
    Ok(())
}

impl Executable for BuiltChip {
    fn pinout(&self) -> Pinout {
        let binding = &self.design.binding;
        Pinout {
            chip: self.design.chip,
            convention: convention(binding),
            has_fetch_pins: binding.has("display_fetch") || binding.has("fetch_word"),
            is_read_bus_muxed: self.is_read_bus_muxed,
            gives_all_blanking: self.design.board.wiring.as_ref().is_some_and(|wiring| wiring.gives_all_blanking),
        }
    }

    fn path(&self) -> PathBuf {
        self.executable()
    }

    fn work_folder(&self) -> Result<WorkFolder, Crash> {
        match self.build.work_folder() {
            Ok(folder) => Ok(Box::new(folder)),
            Err(cause) => Err(Crash(cause.to_string())),
        }
    }

    fn with_real_names(&self, message: &str) -> String {
        self.design.with_real_names(message)
    }
}
