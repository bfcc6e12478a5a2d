//! What the benchmark measures against: a plain Verilator bench of the same RTL, built by
//! Verilator's own makefile with its default optimisation.

use super::wrapper::{self, Insides};
use super::{Builder, Profile, verilate};
use crate::design::Design;
use crate::error::{Error, OnFile, Result};
use crate::tools::process::{run, write};
use model::ChipRam;
use std::process::Command;

pub struct PlainBench {
    folder: tempfile::TempDir,
}

impl PlainBench {
    /// Builds from nothing. `designs` is Denise, or Denise and Agnus.
    pub fn build(builder: &Builder, designs: &[&Design]) -> Result<Self> {
        let folder = tempfile::tempdir().map_err(Error::untestable)?;
        let mut command = builder.toolchain.verilator(folder.path());
        command
            .args(["--x-initial", "unique", "--x-assign", "0"])
            .args(["--cc", "--exe", "--build", "--top-module", "baseline", "-DBEAMLOCK_BASELINE"])
            .args((designs.len() > 1).then_some("-DWITH_AGNUS"));
        let mut files = Vec::new();
        for design in designs {
            files.push((format!("{}.sv", design.chip.key()), verilate::source(design, &Default::default())));
            let top = wrapper::wrapper(&design.without_wiring(), Profile::Plain, Insides::Source)
                .replace("module beamlock (", &format!("module beamlock_{} (", design.chip.key()));
            let undefine: String = wrapper::switches(design).iter().map(|name| format!("`undef {name}\n")).collect();
            files.push((format!("{}_wrapper.sv", design.chip.key()), top + &undefine));
        }
        files.extend(
            [("baseline.sv", include_str!("bench/baseline.sv")), ("baseline.cpp", include_str!("bench/baseline.cpp"))]
                .map(|(name, text)| (name.into(), text.into())),
        );
        for (name, text) in files {
            write(&folder.path().join(&name), &text)?;
            command.arg(name);
        }
        run(&mut command).map_err(|log| Error::untestable(format!("the baseline does not build:\n{log}")))?;
        Ok(Self { folder })
    }

    /// Seconds to play `slots`, which are as `bench/server.h` has them. With `memory`, they are the CPU's, and Agnus fetches the rest.
    pub fn seconds(&self, slots: &[[u8; 16]], memory: Option<&ChipRam>) -> Result<f64> {
        let ram: Vec<u8> = memory
            .iter()
            .flat_map(|memory| (0..1 << 18).flat_map(|word| memory.word(2 * word).to_le_bytes()))
            .collect();
        for (name, bytes) in [("slots.bin", slots.concat()), ("ram.bin", ram)] {
            std::fs::write(self.folder.path().join(name), bytes).or_cannot("write", self.folder.path())?;
        }
        let report = run(Command::new(self.folder.path().join("obj_dir/Vbaseline")).current_dir(&self.folder))
            .map_err(Error::untestable)?;
        let figures: Vec<f64> = report.split_whitespace().filter_map(|word| word.parse().ok()).collect();
        match figures[..] {
            [.., seconds, changes] if changes > slots.len() as f64 / 4.0 => Ok(seconds),
            _ => Err(Error::untestable(format!("the baseline drew no picture: {report}"))),
        }
    }
}
