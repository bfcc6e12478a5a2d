//! The parts of `check` that let a core with known faults pass: `--accept`, `--against`, and the offer of either.

use super::Args;
use crate::cli::console::{self, Progress};
use crate::design::git::{Commit, Repository};
use crate::design::{accept, config};
use crate::diagnose::waivers;
use crate::error::{Error, Result};
use crate::lockstep::{Bench, Status};
use crate::output;
use crate::report::results::Results;
use crate::report::{self, printable};
use crate::scene::Scene;
use crate::search::revision::History;
use std::path::{Path, PathBuf};

/// The core's folder, and its configuration file, which need not exist.
fn core_paths(args: &Args) -> (&Path, PathBuf) {
    match args.core.core.as_deref().unwrap_or(Path::new(".")) {
        folder if folder.is_dir() => (folder, folder.join(config::FILE_NAME)),
        file => (output::folder_of(file), file.into()),
    }
}

/// The same core at a revision, built and calibrated.
pub fn bench_at(args: &Args, bench: &Bench, revision: &str) -> Result<(Commit, Bench)> {
    let repository = Repository::open(core_paths(args).0)?;
    let commit = repository.commit(revision)?;
    let (config, project) = (bench.core.config.clone(), args.core.run.project.clone());
    let history = History { repository: &repository, builder: &bench.builder, config, project };
    let old = history
        .revision(&commit, &bench.options.targets)
        .and_then(|old| Bench::from_designs(&old.core, &bench.builder, &bench.options, &old.designs))
        .map_err(|cause| Error::untestable(format!("revision {} cannot be tested: {cause}", commit.short())))?;
    Ok((commit, old))
}

/// Writes every named cause that fails a scene into the configuration, and lets the bench accept them.
pub fn accept_causes(args: &Args, bench: &mut Bench, scenes: &[Scene]) -> Result<()> {
    let progress = Progress::new(scenes.len());
    let causes = waivers::needed(bench, scenes, args.core.run.jobs(), &|| progress.tick());
    drop(progress);
    if !causes.is_empty() {
        let (file, list) = (core_paths(args).1, Vec::from_iter(causes.iter()));
        accept::add(&file, &list)?;
        bench.core.config.accept = bench.core.config.accept.union(causes);
        console::print(printable(&format!("accepted {} in {}\n", report::count(list.len(), "cause"), file.display())));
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
pub fn next_commands(args: &Args, results: &Results) -> Vec<(String, &'static str)> {
    let first = results.failing().next().filter(|group| group.status == Status::Mismatch);
    let Some(first) = first.filter(|_| !args.watch && args.shard.shard.is_none()) else { return Vec::new() };
    let is_adoption = args.core.core.is_some() && args.against.is_none() && args.baseline.is_none() && !args.accept;
    let locate = (own_command("locate", &[]), "To find the line that this comes from:");
    if is_adoption && results.failing().all(|group| group.quirk().is_some()) {
        let of_first = (own_command("locate", &["--cause", &first.cause]), "To find the line of the first cause:");
        let accept = (own_command("check", &["--accept"]), "To live with today's causes, and fail only for new ones:");
        return vec![of_first, accept];
    }
    vec![locate]
}
