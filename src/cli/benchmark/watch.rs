//! Measures the time from saving a faulty edit to the first failure that `check --watch` shows.

use crate::design::Chip;
use crate::error::{Error, Result};
use crate::lockstep::Bench;
use crate::search::mutate::Stock;
use crate::tool;
use std::io::{BufRead, BufReader, Lines, PipeReader};
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

/// So many mutants are drawn. Those of Denise are saved in turn, until enough have broken a scene.
const MUTANTS: usize = 100;
const SEED: u64 = 1;

/// How the lines start that show a run's start, a failing scene and a run's end.
const START: &str = "checking ";
const MISMATCH: &str = "mismatch ";
const END: &str = "watching for changes";

/// A `check --watch` that is running.
struct Watcher {
    child: Child,
    printed: Lines<BufReader<PipeReader>>,
}

impl Watcher {
    fn start(mut check: Command) -> std::io::Result<Self> {
        let (reader, writer) = std::io::pipe()?;
        let child = check.arg("--watch").stdout(writer.try_clone()?).stderr(writer).spawn()?;
        Ok(Self { child, printed: BufReader::new(reader).lines() })
    }

    /// Reads up to the first line that starts with one of `starts`, and returns which.
    fn wait_for<'s>(&mut self, starts: &[&'s str]) -> Result<&'s str> {
        let mut lines = self.printed.by_ref().map_while(std::io::Result::ok);
        let found = lines.find_map(|line| starts.iter().copied().find(|start| line.starts_with(start)));
        found.ok_or_else(|| Error::untestable("`check --watch` has stopped"))
    }
}

impl Drop for Watcher {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
    }
}

/// A check of the copy in `folder`. Its cache is its own, so no edit has been built before.
fn check_in(folder: &Path, bench: &Bench) -> Result<Command> {
    let mut command = Command::new(std::env::current_exe().map_err(Error::input)?);
    command.current_dir(folder).env("BEAMLOCK_CACHE", folder.join("cache")).env("NO_COLOR", "1").stdin(Stdio::null());
    command.args(["check", "core", "--baseline", "known.json"]);
    command.args(bench.core.config.project.iter().flat_map(|project| ["--project", project]));
    Ok(command)
}

/// Seconds for each of `count` edits that break a scene. They are made in a copy of the core.
pub fn seconds_to_failure(bench: &Bench, count: usize) -> Result<Vec<f64>> {
    let (folder, tree) = (tempfile::tempdir().map_err(Error::input)?, &bench.core.tree);
    let save = |path: &str, bytes: &[u8]| tool::write(&folder.path().join("core").join(path), bytes);
    for path in &tree.paths {
        // A file that is too large to read is no source.
        tree.store.read(path).iter().try_for_each(|bytes| save(path, bytes))?;
    }
    check_in(folder.path(), bench)?.arg("--update-baseline").output().map_err(Error::input)?;
    let mut watcher = Watcher::start(check_in(folder.path(), bench)?).map_err(Error::input)?;
    watcher.wait_for(&[END])?;

    let (stock, mut seconds) = (Stock::of(bench, &[])?, Vec::new());
    let is_in_copy = |path: &str| tree.paths.contains(path);
    for mutation in stock.sample(SEED, MUTANTS).iter().filter(|m| m.chip == Chip::Denise && is_in_copy(&m.patch.file)) {
        let file = &mutation.patch.file;
        save(file, mutation.patch.after.as_bytes())?;
        let saved = Instant::now();
        if watcher.wait_for(&[MISMATCH, END])? == MISMATCH {
            seconds.push(saved.elapsed().as_secs_f64());
        }
        if seconds.len() == count {
            return Ok(seconds);
        }
        save(file, tree.text(file)?.as_bytes())?;
        watcher.wait_for(&[START])?;
        watcher.wait_for(&[END])?;
    }
    Err(Error::untestable("too few edits of Denise break a scene"))
}
