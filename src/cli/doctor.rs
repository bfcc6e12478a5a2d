//! `beamlock doctor`.

use super::console;
use crate::bench::Bench;
use crate::cores::Core;
use crate::scene::Scene;
use hdl::error::{Error, Result};
use hdl::simulator::Builder;
use std::process::Command;

pub fn run() -> Result<u8> {
    let row = |name: &str, text: String| console::print(format_args!("{name:10} {text}\n"));
    row("beamlock", env!("CARGO_PKG_VERSION").into());
    let git = hdl::tools::process::run(Command::new("git").arg("--version"));
    row(
        "git",
        git.map_or_else(|_| "not found; only `bisect` and `--against` need it".into(), |version| version.trim().into()),
    );
    let Builder { toolchain, tools, cache, .. } = Builder::new()?;
    row(
        "Verilator",
        format!(
            "{} ({}, with its runtime in {})",
            toolchain.version,
            toolchain.verilator.display(),
            toolchain.include.display()
        ),
    );
    row(
        "Yosys",
        match &tools.yosys {
            Ok(yosys) => {
                let slang = if yosys.slang().is_some() { "with" } else { "without" };
                format!("{} ({}, {slang} read_slang)", yosys.version, yosys.program.display())
            }
            Err(cause) => {
                format!("{cause}; only a source without races can be checked, and scripts/check installs one")
            }
        },
    );
    row(
        "GHDL",
        match tools.ghdl() {
            Ok(ghdl) => format!("{} ({})", ghdl.version, ghdl.program.display()),
            Err(cause) => format!("{cause}; only VHDL needs it"),
        },
    );
    row("compiler", toolchain.compiler_version);
    row("cache", super::cache::describe(&cache));
    let bench = Bench::new(&Core::bundled(None)?)?;
    match Scene::built_in("sprite-single")?
        .iter()
        .flat_map(|scene| bench.check(scene))
        .find(|outcome| !outcome.status.is_success())
    {
        Some(outcome) => {
            return Err(Error::untestable(format!("the bundled core fails with this toolchain:\n{outcome}")));
        }
        None => row("trial run", "the bundled core builds and matches the model".into()),
    }
    Ok(0)
}
