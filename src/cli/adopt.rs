//! The parts of `check` that let a core with known faults pass: `--accept`, `--against`, and the offer of either.

use super::check::Args;
use super::console::{self, Progress};
use crate::design::git::{Commit, Repository};
use crate::design::{accept, config};
use crate::error::{Error, Result};
use crate::lockstep::{Bench, Status, Worker};
use crate::model::Quirks;
use crate::report::results::Results;
use crate::report::{self, printable};
use crate::scene::Scene;
use crate::search::revision::History;
use crate::{output, pool};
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
        .and_then(|old| Bench::from_plan(&old.core, &bench.builder, &bench.options, &old.plan))
        .map_err(|cause| Error::untestable(format!("revision {} cannot be tested: {cause}", commit.short())))?;
    Ok((commit, old))
}

/// Writes every named cause that fails a scene into the configuration, and lets the bench accept them.
pub fn accept_causes(args: &Args, bench: &mut Bench, scenes: &[Scene]) -> Result<()> {
    let progress = Progress::new(scenes.len());
    let causes_in = |worker: &mut Worker, scene: &Scene| {
        progress.tick();
        worker.check(scene).into_iter().flat_map(|checked| checked.outcome.causes).collect::<Quirks>()
    };
    let found = pool::map(args.core.run.jobs(), scenes, || bench.brief_worker(), causes_in);
    drop(progress);
    let causes = found.into_iter().fold(Quirks::NONE, Quirks::union);
    if !causes.is_empty() {
        let (file, list) = (core_paths(args).1, Vec::from_iter(causes.iter()));
        accept::add(&file, &list)?;
        bench.core.config.accept = bench.core.config.accept.union(causes);
        console::print(printable(&format!("accepted {} in {}\n", report::count(list.len(), "cause"), file.display())));
    }
    Ok(())
}

/// What to run after a failure, and what that is for.
pub fn next_command(args: &Args, results: &Results) -> Option<(String, &'static str)> {
    let first = results.failing().next().filter(|group| group.status == Status::Mismatch && !args.watch)?;
    let is_adoption = args.core.core.is_some() && args.against.is_none() && args.baseline.is_none() && !args.accept;
    if is_adoption && args.shard.shard.is_none() && results.failing().all(|group| group.quirk().is_some()) {
        let own: Vec<String> = std::env::args_os().skip(1).map(|word| word.to_string_lossy().into_owned()).collect();
        let command = report::command(own.iter().map(String::as_str).chain(["--accept"]));
        return Some((command, "To live with today's causes, and fail only for new ones:"));
    }
    let reproduce = results.example(first)?.reproduce.as_ref()?;
    match args.report.out {
        None => Some((format!("{reproduce} --out report"), "For pictures and waves of that failure:")),
        Some(_) => {
            let shrink = reproduce.replacen("beamlock check", "beamlock shrink", 1);
            Some((format!("{shrink} --out small.json"), "For the smallest scene that shows that failure:"))
        }
    }
}
