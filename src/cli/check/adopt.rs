//! The parts of `check` that let a core with known faults pass: `--accept`, `--against`, and the offer of either.

use super::Args;
use crate::cli::console::{self, Progress};
use crate::design::config::{self, Config};
use crate::design::{Design, accept};
use crate::diagnose::waivers;
use crate::error::{Error, Result};
use crate::gate::Status;
use crate::lockstep::Bench;
use crate::reference::{Baseline, Source, at_fork_point};
use crate::report::results::Results;
use crate::report::{self, printable};
use crate::scene::Scene;
use std::path::PathBuf;

/// What the flags hold the run against. `baseline` has been read already.
pub fn reference(args: &Args, bench: &Bench, baseline: Option<Baseline>) -> Result<Option<Source>> {
    let Some(revision) = &args.against else { return Ok(baseline.map(Source::Baseline)) };
    let (commit, old) = at_fork_point(bench, revision, args.core.run.project.clone())?;
    let is_lent = old.core.config.file.is_some() && old.core.config.file == bench.core.config.file;
    let config = if is_lent { ", which has no configuration and gets today's" } else { "" };
    console::print(printable(&format!("against {}, the merge base with {revision}{config}\n", commit.short())));
    Ok(Some(Source::Revision { commit, bench: old.into() }))
}

/// Writes every named cause that fails a scene into the configuration, and lets the bench accept them.
pub fn accept_causes(args: &Args, bench: &mut Bench, scenes: &[Scene]) -> Result<()> {
    let folder = bench.core.tree.folder.as_ref().ok_or_else(|| Error::input("--accept needs the folder of a core"))?;
    let file = bench.core.config.file.as_ref().map_or_else(|| folder.join(config::FILE_NAME), PathBuf::from);
    // What a chip does without its netlist may not be what it does with it.
    if let Some(cause) = bench.designs().find_map(Design::failed_synthesis) {
        return Err(Error::untestable(cause));
    }
    let progress = Progress::new(scenes.len());
    let needed = waivers::needed(bench, scenes, args.core.run.jobs(), &|| progress.tick());
    drop(progress);
    let causes = needed.anywhere().iter().count();
    if causes > 0 {
        accept::add(&file, &needed)?;
        bench.core.config.accept = Config::load(&file)?.accept;
        console::print(printable(&format!("accepted {} in {}\n", report::count(causes, "cause"), file.display())));
    }
    Ok(())
}

/// This command line with another verb, and without the flags that only `check` acts on.
fn own_command(verb: &str, more: &[&str]) -> String {
    let own: Vec<String> = std::env::args_os().skip(2).map(|word| word.to_string_lossy().into_owned()).collect();
    let kept = own.iter().map(String::as_str).filter(|&word| word != "--accept");
    report::command([verb].into_iter().chain(kept).chain(more.iter().copied()))
}

/// What to run after a failure, each with what it is for. The last is the likeliest to be wanted.
pub fn next_commands(args: &Args, bench: &Bench, results: &Results) -> Vec<(String, &'static str)> {
    let first = results.failing().next().filter(|group| group.status == Status::Mismatch);
    let Some(first) = first.filter(|_| !args.watch && args.shard.shard.is_none()) else { return Vec::new() };
    let is_adoption =
        bench.core.tree.folder.is_some() && args.against.is_none() && args.baseline.is_none() && !args.accept;
    let locate = (own_command("locate", &[]), "To find the line that this comes from:");
    if is_adoption && results.failing().all(|group| group.quirk().is_some()) {
        let of_first = (own_command("locate", &["--cause", &first.cause]), "To find the line of the first cause:");
        let accept = (own_command("check", &["--accept"]), "To live with today's causes, and fail only for new ones:");
        return vec![of_first, accept];
    }
    vec![locate]
}
