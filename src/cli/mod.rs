//! The command line: one file a verb. `docs/commands.md` is its manual.

mod artifacts;
mod bisect;
mod cache;
mod check;
mod console;
mod doctor;
mod explain;
mod fuzz;
mod import;
mod init;
mod list;
mod locate;
mod merge;
mod mutate;
mod options;
mod render;
mod replay;
mod shrink;
mod vectors;

use crate::cores::git;
use crate::gate;
use crate::output;
use clap::{CommandFactory, Parser, Subcommand};
use hdl::error::{ErrorKind, OnFile, Result};
use std::path::Path;
use std::path::PathBuf;
use std::process::ExitCode;

const AFTER_HELP: &str = "\
Examples:
  beamlock check --bundled                check the bundled core
  beamlock check path/to/core --out out   check your core, and write an HTML report
  beamlock locate path/to/core            name the line that a failure comes from
  beamlock bisect path/to/repo --from v1 --to HEAD --scene 'timing-*'

Exit codes:
  0 match   1 mismatch   2 bad usage or input   125 the core cannot be built or tested";

/// Runs a golden model of the Amiga's sprites and playfields in lockstep with your RTL.
#[derive(Parser)]
#[command(name = "beamlock", version, after_help = AFTER_HELP)]
struct Cli {
    #[command(subcommand)]
    verb: Verb,
}

#[derive(Subcommand)]
enum Verb {
    Check(check::Args),
    Explain(explain::Args),
    Locate(locate::Args),
    Render(render::Args),
    List(list::Args),
    Init(init::Args),
    /// Check the toolchain and the cache
    Doctor,
    Fuzz(fuzz::Args),
    Shrink(shrink::Args),
    Bisect(bisect::Args),
    Mutate(mutate::Args),
    Vectors(vectors::Args),
    Replay(replay::Args),
    Import(import::Args),
    Merge(merge::Args),
    Cache(cache::Args),
    /// Print a shell's completion script
    #[command(
        after_help = "Example:\n  beamlock completions bash > ~/.local/share/bash-completion/completions/beamlock"
    )]
    Completions {
        shell: clap_complete::Shell,
    },
    /// Write the manual pages of beamlock and its verbs into a folder
    #[command(hide = true)]
    Manual {
        folder: PathBuf,
    },
}

fn completions(shell: clap_complete::Shell) -> Result<u8> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Cli::command(), "beamlock", &mut script);
    console::print(String::from_utf8_lossy(&script));
    Ok(0)
}

fn manual(folder: &Path) -> Result<u8> {
    let mut command = Cli::command().disable_help_subcommand(true);
    command.build();
    for command in [&command].into_iter().chain(command.get_subcommands()).filter(|command| !command.is_hide_set()) {
        let page = clap_mangen::Man::new(command.clone());
        let path = folder.join(page.get_filename());
        let mut text = Vec::new();
        page.render(&mut text).or_cannot("write", &path)?;
        output::write_new(&path, &String::from_utf8_lossy(&text), false)?;
    }
    Ok(gate::EXIT_PASS)
}

/// Runs the `beamlock` command with this process's arguments.
pub fn main() -> ExitCode {
    console::start_log();
    let verb = Cli::parse().verb;
    let gives_verdict =
        matches!(verb, Verb::Check(_) | Verb::Locate(_) | Verb::Fuzz(_) | Verb::Replay(_) | Verb::Merge(_));
    let result = match verb {
        Verb::Check(args) => check::run(&args),
        Verb::Explain(args) => explain::run(&args),
        Verb::Locate(args) => locate::run(&args),
        Verb::Render(args) => render::run(&args),
        Verb::List(args) => list::run(&args),
        Verb::Init(args) => init::run(&args),
        Verb::Doctor => doctor::run(),
        Verb::Fuzz(args) => fuzz::run(&args),
        Verb::Shrink(args) => shrink::run(&args),
        Verb::Bisect(args) => bisect::run(&args),
        Verb::Mutate(args) => mutate::run(&args),
        Verb::Vectors(args) => vectors::run(&args),
        Verb::Replay(args) => replay::run(&args),
        Verb::Import(args) => import::run(&args),
        Verb::Merge(args) => merge::run(&args),
        Verb::Cache(args) => cache::run(&args),
        Verb::Completions { shell } => completions(shell),
        Verb::Manual { folder } => manual(&folder),
    };
    let code = result.unwrap_or_else(|error| {
        console::error(&error);
        if error.kind() == ErrorKind::Input { gate::EXIT_BAD_INPUT } else { gate::EXIT_UNTESTABLE }
    });
    // `git bisect run` takes 2 for a bad commit, and would blame one that only lacks a project or a scene.
    if code == gate::EXIT_BAD_INPUT && gives_verdict && git::is_bisecting(Path::new(".")) {
        console::inform("note: `git bisect` is under way, so the exit code is 125, which it takes as \"skip\"");
        return gate::EXIT_UNTESTABLE.into();
    }
    code.into()
}
