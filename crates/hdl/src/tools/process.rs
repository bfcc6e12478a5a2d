//! Finding and running outside programs. No shell is ever involved.

use crate::error::{Error, Result};
use std::ffi::OsString;
use std::io::{self, Read, Seek};
use std::path::{Component, Path, PathBuf};
use std::process::{Command, ExitStatus, Stdio};
use std::time::Duration;
use wait_timeout::ChildExt;

/// An environment variable, unless it is empty.
pub fn setting(name: &str) -> Option<OsString> {
    std::env::var_os(name).filter(|value| !value.is_empty())
}

/// The program of this name on the `PATH`, or at this path.
pub fn on_path(name: &Path) -> Option<PathBuf> {
    std::path::absolute(which::which(name).ok()?).ok()
}

/// The program that the environment's `variable` names, or else the first of `names` on the `PATH`.
pub fn find(variable: &str, names: &[&str]) -> Result<PathBuf, String> {
    match setting(variable) {
        Some(name) => on_path(name.as_ref())
            .ok_or_else(|| format!("{variable} is {}, and there is no such program", name.display())),
        None => names
            .iter()
            .find_map(|name| on_path(name.as_ref()))
            .ok_or_else(|| format!("`{}` was not found on the PATH", names[0])),
    }
}

/// What tells an installed file, or those in a folder, from a later install in the same place.
pub fn installed(path: &Path) -> String {
    let entries = walkdir::WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter();
    let files = entries.map(|entry| entry.ok()?.metadata().ok());
    let about = files.map(|file| format!("{:?}", file.map(|file| (file.len(), file.modified().ok()))));
    format!("{} {}", path.display(), crate::cache::hash(about))
}

/// Runs a tool to its end. The error is what it printed.
pub fn run(command: &mut Command) -> Result<String, String> {
    let name = command.get_program().to_string_lossy().into_owned();
    let output = command
        .stdin(Stdio::null())
        .env("LC_ALL", "C")
        .output()
        .map_err(|cause| format!("cannot run {name}: {cause}"))?;
    let [out, errors] = [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes).into_owned());
    if output.status.success() {
        Ok(out)
    } else if errors.trim().is_empty() {
        Err(format!("{out}{name} ended with {}", output.status))
    } else {
        Err(errors)
    }
}

/// How a tool ended, and what it printed.
pub struct Ended {
    /// `None` if it ran out of time and was stopped.
    pub status: Option<ExitStatus>,
    pub out: String,
    pub errors: String,
}

impl Ended {
    pub fn is_success(&self) -> bool {
        self.status.is_some_and(|status| status.success())
    }
}

/// How long Yosys or GHDL may take for one run. A loop that never ends keeps them unrolling it.
pub fn time_limit() -> Result<Duration> {
    let Some(text) = setting("BEAMLOCK_TOOL_SECONDS") else { return Ok(Duration::from_secs(120)) };
    match text.to_string_lossy().trim().parse() {
        Ok(seconds) => Ok(Duration::from_secs(seconds)),
        Err(_) => {
            Err(Error::input(format!("BEAMLOCK_TOOL_SECONDS is `{}`, and must be a whole number", text.display())))
        }
    }
}

/// Runs a tool that its input could keep busy for ever.
pub fn run_within(command: &mut Command, limit: Duration) -> Result<Ended> {
    let name = command.get_program().to_string_lossy().into_owned();
    let mut supervise = || -> io::Result<Ended> {
        let out = tempfile::tempfile()?;
        let errors = tempfile::tempfile()?;
        command.stdin(Stdio::null()).stdout(out.try_clone()?).stderr(errors.try_clone()?).env("LC_ALL", "C");
        let mut child = command.spawn()?;
        let status = child.wait_timeout(limit)?;
        if status.is_none() {
            child.kill()?;
            child.wait()?;
        }
        Ok(Ended { status, out: contents(out)?, errors: contents(errors)? })
    };
    supervise().map_err(|cause| Error::of_tool(format!("cannot run {name}: {cause}")))
}

fn contents(mut file: std::fs::File) -> io::Result<String> {
    let mut bytes = Vec::new();
    file.rewind()?;
    file.read_to_end(&mut bytes)?;
    Ok(String::from_utf8_lossy(&bytes).into_owned())
}

/// The start of a tool's log, short enough to print.
pub fn first_lines<'a>(lines: impl Iterator<Item = &'a str>) -> String {
    lines.take(16).map(|line| line.chars().take(300).collect::<String>()).collect::<Vec<_>>().join("\n")
}

/// Verilator's errors with their quoted source, without its warnings.
pub fn verilator_errors(log: &str) -> String {
    let mut in_error = true;
    first_lines(log.lines().filter(|line| {
        if line.starts_with('%') {
            in_error =
                line.starts_with("%Error") && !line.contains("Exiting due to") && !line.contains("Command Failed");
        }
        in_error && !line.trim_start().starts_with("... See")
    }))
}

/// Writes one of a tool's inputs.
pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let written = std::fs::create_dir_all(path.parent().unwrap_or(path)).and_then(|()| std::fs::write(path, contents));
    written.map_err(|cause| Error::of_tool(format!("{}: cannot write: {cause}", path.display())))
}

/// A temporary working folder for a tool. It lies some levels down in a private tree, so that a
/// file which the RTL calls `../../rom.hex` can be put where that name leads.
pub struct Scratch {
    _root: tempfile::TempDir,
    folder: PathBuf,
}

impl AsRef<Path> for Scratch {
    fn as_ref(&self) -> &Path {
        &self.folder
    }
}

impl Scratch {
    const LEVELS: usize = 8;

    pub fn new() -> Result<Self> {
        let fail = |cause: io::Error| Error::of_tool(format!("cannot make a temporary folder: {cause}"));
        let root = tempfile::Builder::new().prefix("beamlock-").tempdir().map_err(fail)?;
        let folder = root.path().join("w/".repeat(Self::LEVELS));
        std::fs::create_dir_all(&folder).map_err(fail)?;
        Ok(Self { _root: root, folder })
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    /// True if a file of this name would lie inside the private tree.
    pub fn can_hold(name: &str) -> bool {
        let parts = || Path::new(name).components();
        let ups = parts().filter(|part| *part == Component::ParentDir).count();
        ups <= Self::LEVELS && !parts().any(|part| part == Component::RootDir)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        if !Self::can_hold(name) {
            return Err(Error::of_tool(format!("`{name}` leads too far out of its folder; use a relative name")));
        }
        write(&self.folder().join(name), text)
    }

    pub fn read(&self, name: &str) -> Result<String> {
        let path = self.folder().join(name);
        let bytes = std::fs::read(&path)
            .map_err(|cause| Error::of_tool(format!("{}: cannot read: {cause}", path.display())))?;
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }

    pub fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.folder());
        command
    }
}
