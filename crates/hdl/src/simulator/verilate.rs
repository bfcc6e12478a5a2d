//! Runs Verilator on a design and its wrapper.

use super::Profile;
use super::wrapper::{self, Insides};
use crate::design::{Design, Logic};
use crate::error::{Error, Result};
use crate::frontend::{source_text, vhdl};
use crate::project::tree::{NETLIST, SOURCE, WRAPPER};
use crate::tools::Toolchain;
use crate::tools::process::{run, verilator_errors, write};
use std::collections::BTreeSet;
use std::path::Path;
use std::process::Command;
use std::sync::Arc;

/// The files that Verilator may get.
pub const INPUTS: [&str; 3] = [NETLIST, SOURCE, WRAPPER];

/// Warnings never stop a build, delays and assertions are ignored as synthesis ignores them, and
/// one vector may be driven in both assignment styles.
const FLAGS: &[&str] = &[
    "--no-timing",
    "-Wno-fatal",
    "-Werror-USERERROR",
    "-Werror-USERFATAL",
    "-Wno-lint",
    "-Wno-style",
    "-Wno-BLKANDNBLK",
    "-Wno-PROCASSWIRE",
    "-Wno-TIMESCALEMOD",
    "-Wno-STMTDLY",
    "-Wno-ASSIGNDLY",
    "--timescale",
    "1ns/1ps",
    "--unroll-count",
    "1024",
];

impl Toolchain {
    pub(super) fn verilator(&self, folder: &Path) -> Command {
        let mut command = Command::new(&self.verilator);
        command.current_dir(folder).args(FLAGS);
        if self.at_least(5, 38) {
            command.arg("--no-assert");
        }
        command
    }

    /// Verilator's complaint about one file's syntax, if it has one.
    pub fn syntax_error(&self, shown: &str, text: &str) -> Option<String> {
        let folder = tempfile::tempdir().ok()?;
        write(&folder.path().join("suspect.sv"), text).ok()?;
        let lint = |language: &str| {
            let log = run(self.verilator(folder.path()).args(["--lint-only", "--language", language, "suspect.sv"]));
            log.err().filter(|log| log.contains("syntax error"))
        };
        let log = lint("1800-2017").filter(|_| lint("1364-2005").is_some())?;
        Some(verilator_errors(&log).replace("suspect.sv", shown))
    }
}

/// The chip's source text, for a simulator.
pub fn source(design: &Design, as_verilog_2005: &BTreeSet<Arc<str>>) -> String {
    let left_out = design.any_netlist().map(|netlist| netlist.left_out.clone()).unwrap_or_default();
    let logged = if design.is_second_reading { &design.entities[..] } else { &[] };
    let units = Vec::from_iter(design.units.iter().map(|unit| vhdl::with_port_logs(unit, logged)));
    source_text::text(&units, &left_out, as_verilog_2005)
}

pub fn inputs(design: &Design, profile: Profile, as_verilog_2005: &BTreeSet<Arc<str>>) -> Vec<(&'static str, String)> {
    let insides = Insides::of(design);
    let mut files = Vec::new();
    if let Some(netlist) = design.netlist() {
        files.push((NETLIST, if profile == Profile::Fast { netlist.fast.clone() } else { netlist.plain.clone() }));
    }
    if insides != Insides::Netlist {
        files.push((SOURCE, source(design, as_verilog_2005)));
    }
    files.push((WRAPPER, wrapper::wrapper(design, profile, insides)));
    files
}

/// Leaves the C++ in `work/obj`.
pub fn verilate(toolchain: &Toolchain, design: &Design, profile: Profile, work: &Path) -> Result<()> {
    let mut as_verilog_2005 = BTreeSet::new();
    // The first complaint about a file that is then tried in the other dialect.
    let mut first_complaint = String::new();
    loop {
        let mut command = toolchain.verilator(work);
        command.args(["--cc", "--Mdir", "obj", "--prefix", "Vbeamlock", "--top-module", "beamlock"]);
        // A seed at power-on chooses what is `unique`.
        let (register, x) = if design.is_second_reading { ("0", "unique") } else { ("unique", "0") };
        command.args(["--x-initial", register, "--x-assign", x]);
        command.args(match profile {
            Profile::Fast => &["-O3", "--output-split", "0", "-DBEAMLOCK_FAST"][..],
            Profile::Plain => &[],
            Profile::Counting => &["--coverage-line"],
            Profile::Traced => &["--trace", "--no-trace-params", "--trace-underscore"],
        });
        if profile == Profile::Fast && design.netlist().is_none() {
            command.args(["--inline-mult", "0"]);
        }
        for (name, text) in inputs(design, profile, &as_verilog_2005) {
            write(&work.join(name), &text)?;
            command.arg(name);
        }
        let libraries = design.any_netlist().filter(|_| Insides::of(design) != Insides::Netlist);
        for (number, text) in libraries.iter().flat_map(|netlist| &netlist.libraries).enumerate() {
            let name = format!("library{number}.v");
            write(&work.join(&name), text)?;
            command.args(["-DNO_ICE40_DEFAULT_ASSIGNMENTS", "-v", &name]);
        }
        let Err(log) = run(&mut command) else { return Ok(()) };
        let errors = verilator_errors(&log);
        let first_error = errors.lines().next().unwrap_or_default();
        let unit = design.units.iter().find(|unit| !unit.is_system_verilog && unit.is_named_in(first_error));
        match unit.filter(|_| first_error.contains("syntax error") || first_error.contains("reserved word")) {
            Some(unit) if as_verilog_2005.insert(unit.file.clone()) => {
                log::info!("Verilating {} again as Verilog-2005: {first_error}", unit.file);
                first_complaint = errors;
            }
            Some(_) => return Err(failure(design, &first_complaint)),
            None => return Err(failure(design, &errors)),
        }
    }
}

fn failure(design: &Design, errors: &str) -> Error {
    let help = if errors.contains("Cannot find file containing module") {
        "add the missing file to the core, or to `sources` in beamlock.toml; a vendor's cell needs a synthesizable model"
    } else if errors.lines().next().is_some_and(|first| first.contains(WRAPPER)) {
        "check the ports and parameters in beamlock.toml (`beamlock init` writes one)"
    } else {
        "fix the RTL at the place named above; if it needs a macro, set it under `defines` in beamlock.toml"
    };
    let errors = design.with_real_names(errors);
    let note = match &design.logic {
        Logic::Source { reason, netlist: None } => format!("\nnote: there is no netlist to build instead: {reason}"),
        _ => String::new(),
    };
    let message = format!("Verilator cannot build {}:\n{errors}{note}\nhelp: {help}", design.chip.name());
    if errors.starts_with("%Error") { Error::untestable(message) } else { Error::of_tool(message) }
}
