//! Turns a design into a simulator: Verilator, then the compiler, through the cache.

use super::cache::{self, Cache, Entry};
use super::design::{Design, Use};
use super::toolchain::{Toolchain, run};
use super::wrapper;
use crate::error::{Error, Result};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const SERVER_H: &str = include_str!("bench/server.h");
const SERVER_CPP: &str = include_str!("bench/server.cpp");
const BENCH_CPP: &str = include_str!("bench/bench.cpp");

const COMPILER_FLAGS: &[&str] = &[
    "-std=gnu++17",
    "-w",
    "-pipe",
    "-DVL_USER_FINISH",
    "-DVL_USER_STOP",
    "-DVL_USER_FATAL",
    "-DVM_COVERAGE=0",
    "-DVM_SC=0",
    "-DVL_TIME_CONTEXT",
];

/// Warnings never stop a build, delays and assertions are ignored as synthesis ignores them, and
/// one vector may be driven in both assignment styles.
const VERILATOR_FLAGS: &[&str] = &[
    "--no-timing",
    "-Wno-fatal",
    "-Wno-lint",
    "-Wno-style",
    "-Wno-BLKANDNBLK",
    "-Wno-PROCASSWIRE",
    "-Wno-TIMESCALEMOD",
    "-Wno-STMTDLY",
    "-Wno-ASSIGNDLY",
    "--timescale",
    "1ns/1ps",
    "--x-initial",
    "unique",
    "--x-assign",
    "0",
    "--unroll-count",
    "1024",
];

/// What a build is for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Profile {
    #[default]
    Fast,
    /// No shortcuts: little optimisation, and both clock edges evaluated.
    Plain,
    /// Plain, and able to record waves.
    Traced,
}

impl Profile {
    fn optimisation(self) -> &'static [&'static str] {
        match self {
            Self::Fast => &["-O2"],
            Self::Plain | Self::Traced => &["-O1"],
        }
    }
}

#[derive(Debug)]
pub struct Build {
    pub design: Design,
    entry: Entry,
}

impl Build {
    pub fn executable(&self) -> PathBuf {
        self.entry.path.join("simulator")
    }

    pub fn data_folder(&self) -> PathBuf {
        self.entry.path.join("data")
    }
}

#[derive(Clone, Debug)]
pub struct Builder {
    pub toolchain: Toolchain,
    pub cache: Cache,
}

pub fn write(path: &Path, text: &str) -> Result<()> {
    let written = fs::create_dir_all(crate::output::folder_of(path)).and_then(|()| fs::write(path, text));
    written.map_err(|cause| Error::untestable(format!("{}: cannot write: {cause}", path.display())))
}

/// Runs commands side by side.
fn run_all(commands: Vec<Command>) -> Result<()> {
    let results: Vec<_> = std::thread::scope(|scope| {
        let running: Vec<_> = commands.into_iter().map(|mut command| scope.spawn(move || run(&mut command))).collect();
        running.into_iter().filter_map(|thread| thread.join().ok()).collect()
    });
    results.into_iter().try_for_each(|result| result.map(drop)).map_err(|log| {
        Error::untestable(format!(
            "the C++ compiler failed:\n{}\nhelp: `beamlock doctor` checks the toolchain",
            first_lines(log.lines())
        ))
    })
}

fn first_lines<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    lines.take(16).map(|line| line.chars().take(300).collect::<String>()).collect::<Vec<_>>().join("\n")
}

/// Verilator's errors with their quoted source, without its warnings.
fn errors_in(log: &str) -> String {
    let mut in_error = true;
    first_lines(log.lines().filter(|line| {
        if line.starts_with('%') {
            in_error =
                line.starts_with("%Error") && !line.contains("Exiting due to") && !line.contains("Command Failed");
        }
        in_error && !line.trim_start().starts_with("... See")
    }))
}

impl Builder {
    pub fn new() -> Result<Self> {
        Ok(Self { toolchain: Toolchain::find()?, cache: Cache::from_environment()? })
    }

    /// The hash of everything that decides how a design behaves. File names are no part of it.
    pub fn fingerprint(design: &Design) -> String {
        let sources = design.sources.iter().flat_map(|source| [source.copy.as_str(), &source.text]);
        cache::key(sources.chain([wrapper::wrapper(design).as_str(), &format!("{:?}", design.macros)]))
    }

    pub fn build(&self, design: &Design, profile: Profile) -> Result<Build> {
        let recipe =
            format!("{profile:?} {:?} {VERILATOR_FLAGS:?} {}", profile.optimisation(), env!("CARGO_PKG_VERSION"));
        let key = cache::key([&Self::fingerprint(design), &self.runtime_key(profile), BENCH_CPP, &recipe]);
        let entry = match self.cache.existing(&key) {
            Some(entry) => entry,
            None => {
                let runtime = self.runtime(profile)?;
                self.cache.entry(&key, |folder| self.make(design, profile, &runtime.path, folder))?
            }
        };
        Ok(Build { design: design.clone(), entry })
    }

    /// Verilator's complaint about one file's syntax, if it has one.
    pub fn syntax_error(&self, shown: &str, text: &str) -> Option<String> {
        let folder = tempfile::tempdir().ok()?;
        fs::write(folder.path().join("suspect.sv"), text).ok()?;
        let log = run(self.verilator(folder.path()).args(["--lint-only", "suspect.sv"])).err()?;
        log.contains("syntax error").then(|| errors_in(&log).replace("suspect.sv", shown))
    }

    pub fn verilator(&self, folder: &Path) -> Command {
        let mut command = Command::new(&self.toolchain.verilator);
        command.current_dir(folder).args(VERILATOR_FLAGS);
        if self.toolchain.at_least(5, 38) {
            command.arg("--no-assert");
        }
        command
    }

    fn compiler(&self, folder: &Path, profile: Profile) -> Command {
        let (mut command, include) = (self.toolchain.compiler(), &self.toolchain.include);
        command.current_dir(folder).args(COMPILER_FLAGS).arg("-I").arg(include).arg("-I").arg(include.join("vltstd"));
        command.arg(format!("-DVM_TRACE={}", u8::from(profile == Profile::Traced)));
        command
    }

    fn runtime_key(&self, profile: Profile) -> String {
        cache::key([
            &self.toolchain.identity(),
            &format!("{COMPILER_FLAGS:?} {}", profile == Profile::Traced),
            SERVER_H,
            SERVER_CPP,
        ])
    }

    /// Verilator's runtime and the server, compiled once for all cores, with precompiled headers.
    fn runtime(&self, profile: Profile) -> Result<Entry> {
        self.cache.entry(&self.runtime_key(profile), |folder| {
            let mut parts = vec!["verilated.cpp", "verilated_threads.cpp", "verilated_dpi.cpp", "server.cpp"];
            parts.extend((profile == Profile::Traced).then_some("verilated_vcd_c.cpp"));
            write(
                &folder.join("runtime.cpp"),
                &parts.iter().map(|part| format!("#include \"{part}\"\n")).collect::<String>(),
            )?;
            write(&folder.join("server.cpp"), SERVER_CPP)?;
            write(&folder.join("server.h"), SERVER_H)?;
            write(&folder.join("common.h"), "#include <verilated.h>\n")?;
            let mut commands = vec![self.compiler(folder, profile)];
            commands[0].args(["-O1", "-c", "runtime.cpp"]);
            // Only GCC picks a precompiled header from a folder by the flags in use.
            if !self.toolchain.compiler_version.contains("clang") {
                fs::create_dir(folder.join("common.h.gch")).map_err(Error::untestable)?;
                for level in ["-O0", "-O2"] {
                    let mut command = self.compiler(folder, profile);
                    command
                        .args([level, "-x", "c++-header", "common.h", "-o"])
                        .arg(format!("common.h.gch/{}", &level[1..]));
                    commands.push(command);
                }
            }
            run_all(commands)
        })
    }

    fn make(&self, design: &Design, profile: Profile, runtime: &Path, folder: &Path) -> Result<()> {
        let work = folder.join("work");
        for source in &design.sources {
            write(
                &folder.join(if source.usage == Use::Data { "data" } else { "work" }).join(&source.copy),
                &source.text,
            )?;
        }
        write(&work.join("beamlock_wrapper.sv"), &wrapper::wrapper(design))?;
        write(&work.join("bench.cpp"), BENCH_CPP)?;
        self.verilate(design, profile, &work)?;

        // Start-up code is compiled without optimisation, beside the code that runs every tick.
        let mut generated: Vec<String> = fs::read_dir(work.join("obj"))
            .into_iter()
            .flatten()
            .flatten()
            .map(|file| file.file_name().to_string_lossy().into())
            .collect();
        generated.sort();
        let is_cold = |name: &str| name.ends_with("Slow.cpp") || name.contains("__Syms") || name.contains("__Trace");
        let mut commands = Vec::new();
        for (unit, cold) in [("hot", false), ("cold", true)] {
            let files =
                generated.iter().map(String::as_str).filter(|name| name.ends_with(".cpp") && is_cold(name) == cold);
            let includes: String =
                files.chain((!cold).then_some("bench.cpp")).map(|name| format!("#include \"{name}\"\n")).collect();
            write(&work.join(format!("{unit}.cpp")), &includes)?;
            let mut command = self.compiler(&work, profile);
            command
                .args(if cold { &["-O0"] } else { profile.optimisation() })
                .arg("-I")
                .arg(runtime)
                .args(["-Iobj", "-include", "common.h"]);
            command
                .args(wrapper::switches(design).iter().map(|name| format!("-D{name}")))
                .args(["-c", &format!("{unit}.cpp")]);
            command.args(
                last_levels(design, profile, &work).map(|variables| format!("-DBEAMLOCK_LAST_LEVELS={variables}")),
            );
            commands.push(command);
        }
        run_all(commands)?;
        let mut link = self.toolchain.compiler();
        link.current_dir(&work).args(["hot.o", "cold.o"]).arg(runtime.join("runtime.o")).args([
            "-pthread",
            "-s",
            "-o",
            "../simulator",
        ]);
        run_all(vec![link])?;
        fs::remove_dir_all(&work).map_err(Error::untestable)
    }

    fn verilate(&self, design: &Design, profile: Profile, work: &Path) -> Result<()> {
        let mut command = self.verilator(work);
        command.args(["--cc", "--Mdir", "obj", "--prefix", "Vbeamlock", "--top-module", "beamlock"]);
        command.args(match profile {
            Profile::Fast => &["-O3", "--output-split", "0", "-DBEAMLOCK_FAST"][..],
            Profile::Plain => &[],
            Profile::Traced => &["--trace", "--no-trace-params", "--trace-underscore"],
        });
        command.args(design.macros.iter().map(|(name, value)| format!("-D{name}={value}")));
        command
            .args(design.sources.iter().filter(|source| source.usage == Use::Compiled).map(|source| &source.copy))
            .arg("beamlock_wrapper.sv");
        run(&mut command).map(drop).map_err(|log| {
            let help = if log.contains("Cannot find file containing module") || log.contains("Cannot find include file") {
                "add the missing file to the core, or to `sources` or `include_dirs` in beamlock.toml; a vendor primitive needs a behavioural model"
            } else if errors_in(&log).starts_with("%Error: beamlock_wrapper") || errors_in(&log).starts_with("%Error-PINNOTFOUND: beamlock_wrapper") {
                "check the ports and parameters in beamlock.toml (`beamlock init` writes one)"
            } else {
                "fix the RTL at the place named above; if it needs a macro, set it under `defines` in beamlock.toml"
            };
            Error::untestable(format!("Verilator cannot build {}:\n{}\nhelp: {help}", design.chip.name(), design.with_real_names(&errors_in(&log))))
        })
    }
}

/// The variables in which Verilator remembers the clocks' last levels, as `a = b = `, if a falling
/// edge can be replaced by clearing them: its schedule must wait for nothing but their rising edges.
fn last_levels(design: &Design, profile: Profile, work: &Path) -> Option<String> {
    let header = fs::read_to_string(work.join("obj/Vbeamlock___024root.h")).ok()?;
    let words = header.split(|c: char| !c.is_ascii_alphanumeric() && c != '_');
    let remembered: Vec<&str> = words.filter(|word| word.starts_with("__Vtrig") && word.contains("prev")).collect();
    let is_clock = |name: &&str| {
        ["TOP__clock", "TOP__enabled_clock", "TOP__bus_clock"]
            .iter()
            .any(|clock| name.trim_end_matches("__0").ends_with(clock))
    };
    let only_rising = profile == Profile::Fast
        && !design.has_falling_edges
        && !remembered.is_empty()
        && remembered.iter().all(is_clock);
    only_rising.then(|| remembered.iter().map(|name| format!("root.{name} = ")).collect())
}
