//! Turns a design into a simulator: Verilator, then the compiler, through the cache.

use super::{Profile, shortcuts, verilate, wrapper};
use crate::cache::{Cache, Entry, Key};
use crate::design::Design;
use crate::error::{Error, OnFile, Result};
use crate::project::tree::{KEPT_COPIES, PREPROCESSED};
use crate::tools::process::{Scratch, first_lines, run, write};
use crate::tools::{Toolchain, Tools};
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

const BENCH: &str = "bench.cpp";
const SCRIPT: &str = "synthesis.ys";

const SERVER_H: &str = include_str!("bench/server.h");
const SERVER_CPP: &str = include_str!("bench/server.cpp");
const MEMO_H: &str = include_str!("bench/memo.h");
const BENCH_CPP: &str = include_str!("bench/bench.cpp");

const COMPILER_FLAGS: &[&str] = &[
    "-std=gnu++17",
    "-w",
    "-pipe",
    "-DVL_USER_FINISH",
    "-DVL_USER_STOP",
    "-DVL_USER_FATAL",
    "-DVL_USER_WARN",
    "-DVM_SC=0",
    "-DVL_TIME_CONTEXT",
];

#[derive(Debug)]
pub struct Build {
    pub design: Design,
    entry: Entry,
}

impl Build {
    pub fn executable(&self) -> PathBuf {
        self.entry.path.join("simulator")
    }

    /// A new folder for one process, with the files that the RTL reads.
    pub fn work_folder(&self) -> Result<Scratch> {
        let folder = Scratch::new()?;
        for data in self.design.data.iter().filter(|data| Scratch::can_hold(&data.name)) {
            folder.write(&data.name, &data.source.text)?;
        }
        Ok(folder)
    }

    /// Every name that [`Self::input`] knows.
    pub fn input_names() -> impl Iterator<Item = &'static str> {
        KEPT_COPIES.into_iter().chain([BENCH, SCRIPT])
    }

    /// A file that the simulator was made from, with the user's file names in it. `None` if this build had no such file.
    pub fn input(&self, name: &str) -> Result<Option<String>> {
        let built = self.entry.path.join(name);
        let text = match (name, self.design.netlist()) {
            (PREPROCESSED, _) => self.design.preprocessed(),
            (BENCH, _) => BENCH_CPP.into(),
            (SCRIPT, Some(netlist)) => netlist.script.clone(),
            _ if built.exists() => fs::read_to_string(&built).or_cannot("read", &built)?,
            _ => return Ok(None),
        };
        Ok(Some(self.design.with_real_names(&text)))
    }
}

#[derive(Clone, Debug)]
pub struct Builder {
    pub toolchain: Toolchain,
    pub tools: Tools,
    pub cache: Cache,
    /// Builds take about a quarter less time, and run a tenth slower.
    pub builds_quickly: bool,
}

/// Runs commands side by side.
fn run_all(commands: Vec<Command>) -> Result<()> {
    let results: Vec<_> = std::thread::scope(|scope| {
        let running: Vec<_> = commands.into_iter().map(|mut command| scope.spawn(move || run(&mut command))).collect();
        running
            .into_iter()
            .map(|thread| thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic)))
            .collect()
    });
    results.into_iter().try_for_each(|result| result.map(drop)).map_err(|log| {
        Error::of_tool(format!(
            "the C++ compiler failed:\n{}\nhelp: `beamlock doctor` checks the toolchain",
            first_lines(log.lines())
        ))
    })
}

impl Builder {
    pub fn new() -> Result<Self> {
        let toolchain = Toolchain::find()?;
        let cache = Cache::from_environment()?;
        Ok(Self {
            tools: Tools::find(&toolchain.verilator, &toolchain.version, &cache),
            toolchain,
            cache,
            builds_quickly: false,
        })
    }

    /// For chips that will run only briefly.
    pub fn quick(&self) -> Self {
        Self { builds_quickly: true, ..self.clone() }
    }

    /// The C++ compiler's flag for the code that runs on every tick. A mutant schema is large, and runs only briefly.
    fn optimisation(&self, design: &Design, profile: Profile) -> &'static str {
        let runs_briefly = design.is_schema || design.is_second_reading || self.builds_quickly;
        if profile == Profile::Fast && !runs_briefly { "-O2" } else { "-O1" }
    }

    pub fn build(&self, design: &Design, profile: Profile) -> Result<Build> {
        let recipe = format!("{profile:?} {}", self.optimisation(design, profile));
        let mut parts = vec![design.fingerprint(), self.toolchain.identity(), recipe];
        parts.extend(verilate::inputs(design, profile, &Default::default()).into_iter().map(|(_, text)| text));
        let key = Key::of(parts);
        let entry = match self.cache.existing(&key) {
            Some(entry) => entry,
            None => {
                let runtime = self.runtime(profile)?;
                self.cache.entry(&key, |folder| self.make(design, profile, &runtime, folder))?
            }
        };
        Ok(Build { design: design.clone(), entry })
    }

    /// Does `work` while the part that all builds share is compiled, if the cache lacks it. A failure shows in the first build.
    pub fn beside_the_runtime<T>(&self, profile: Profile, work: impl FnOnce() -> T) -> T {
        std::thread::scope(|scope| {
            scope.spawn(|| self.runtime(profile).is_ok());
            work()
        })
    }

    fn compiler(&self, folder: &Path, profile: Profile) -> Command {
        let mut command = self.toolchain.compiler();
        let include = &self.toolchain.include;
        command.current_dir(folder).args(COMPILER_FLAGS).arg("-I").arg(include).arg("-I").arg(include.join("vltstd"));
        command.arg(format!("-DVM_TRACE={}", u8::from(profile == Profile::Traced)));
        command.arg(format!("-DVM_COVERAGE={}", u8::from(profile == Profile::Counting)));
        command
    }

    /// Verilator's runtime and the server, compiled once for all cores, with precompiled headers.
    fn runtime(&self, profile: Profile) -> Result<Entry> {
        let extra = match profile {
            Profile::Fast | Profile::Plain => None,
            Profile::Traced => Some("verilated_vcd_c.cpp"),
            Profile::Counting => Some("verilated_cov.cpp"),
        };
        let key = Key::of([&self.toolchain.identity(), extra.unwrap_or_default()]);
        self.cache.entry(&key, |folder| {
            let mut parts = vec!["verilated.cpp", "verilated_threads.cpp", "verilated_dpi.cpp", "server.cpp"];
            parts.extend(extra);
            write(
                &folder.join("runtime.cpp"),
                parts.iter().map(|part| format!("#include \"{part}\"\n")).collect::<String>(),
            )?;
            write(&folder.join("server.cpp"), SERVER_CPP)?;
            write(&folder.join("server.h"), SERVER_H)?;
            write(&folder.join("memo.h"), MEMO_H)?;
            write(&folder.join("common.h"), "#include <verilated.h>\n")?;
            let mut commands = vec![self.compiler(folder, profile)];
            commands[0].args(["-Og", "-c", "runtime.cpp"]);
            // Only GCC picks a precompiled header from a folder by the flags in use.
            if !self.toolchain.compiler_version.contains("clang") {
                fs::create_dir(folder.join("common.h.gch")).map_err(Error::of_tool)?;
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

    fn make(&self, design: &Design, profile: Profile, runtime: &Entry, folder: &Path) -> Result<()> {
        let work = folder.join("work");
        write(&work.join(BENCH), BENCH_CPP)?;
        verilate::verilate(&self.toolchain, design, profile, &work)?;
        for name in verilate::INPUTS.into_iter().filter(|name| work.join(name).exists()) {
            fs::rename(work.join(name), folder.join(name)).map_err(Error::of_tool)?;
        }
        // A shortcut passes over ticks and lines, and so over what the RTL would have printed or logged in them.
        let is_silent = match design.any_netlist() {
            Some(netlist) => !netlist.has_system_tasks && (!design.is_second_reading || design.entities.is_empty()),
            None => false,
        };
        let takes_shortcuts = profile == Profile::Fast && is_silent;
        let shortcuts = if takes_shortcuts { shortcuts::macros(design, &work.join("obj")) } else { Vec::new() };
        if let Err(cause) = self.executable(design, profile, &runtime.path, &work, &shortcuts) {
            // The fault may lie in the runtime, if the compiler cut one of its files off.
            runtime.discard().map_err(Error::of_tool)?;
            return Err(cause);
        }
        fs::remove_dir_all(&work).map_err(Error::of_tool)
    }

    /// Makes `simulator` beside `work`, and sees that it starts.
    fn executable(
        &self,
        design: &Design,
        profile: Profile,
        runtime: &Path,
        work: &Path,
        shortcuts: &[String],
    ) -> Result<()> {
        log::debug!("compiling {} as {profile:?}, with {shortcuts:?}", design.chip.name());
        match self.compile(design, profile, runtime, work, shortcuts) {
            // The shortcuts use Verilator's internals, which a later version may change.
            Err(cause) if !shortcuts.is_empty() => {
                log::info!("compiling {} again without {shortcuts:?}: {cause}", design.chip.name());
                self.compile(design, profile, runtime, work, &[])?;
            }
            compiled => compiled?,
        }
        let mut link = self.toolchain.compiler();
        link.current_dir(work).args(["hot.o", "cold.o"]).arg(runtime.join("runtime.o")).args([
            "-pthread",
            "-s",
            "-o",
            "../simulator",
        ]);
        run_all(vec![link])?;
        match run(Command::new(work.join("../simulator")).arg("--greet")) {
            Ok(greeting) if greeting == "ready\n" => Ok(()),
            Ok(cause) | Err(cause) => Err(Error::of_tool(format!(
                "the simulator that the C++ compiler made does not start: {cause}\nhelp: see whether the disk is full"
            ))),
        }
    }

    /// Makes `cold.o` of the start-up code, without optimisation, and `hot.o` of the code that runs every tick.
    fn compile(
        &self,
        design: &Design,
        profile: Profile,
        runtime: &Path,
        work: &Path,
        shortcuts: &[String],
    ) -> Result<()> {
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
            let mut command = self.compiler(work, profile);
            command
                .arg(if cold { "-O0" } else { self.optimisation(design, profile) })
                .arg("-I")
                .arg(runtime)
                .args(["-Iobj", "-include", "common.h"]);
            command
                .args(wrapper::switches(design).iter().map(|name| format!("-D{name}")))
                .args(["-c", &format!("{unit}.cpp")]);
            command.args(shortcuts.iter().map(|definition| format!("-D{definition}")));
            commands.push(command);
        }
        run_all(commands)
    }
}
