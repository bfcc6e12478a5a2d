//! The time from saving a faulty edit to the first failure that `check --watch` shows.

use crate::timing::Result;
use beamlock::{Bench, measuring};
use hdl::mutants::Patch;
use hdl::tools::process;
use std::io::{BufRead, BufReader, Lines, PipeReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

/// So many mutants are drawn. Those of Denise are saved in turn, until enough have broken a scene.
const MUTANTS: usize = 100;
const SEED: u64 = 1;

/// How the lines start that show a run's start, a failing scene and a run's end.
const START: &str = "checking ";
const MISMATCH: &str = "mismatch ";
const END: &str = "watching for changes";

/// A copy of a core, to make edits in.
pub struct CoreCopy(tempfile::TempDir);

impl CoreCopy {
    pub fn of(bench: &Bench) -> Result<Self> {
        let copy = Self(tempfile::tempdir()?);
        let tree = measuring::tree(bench);
        for path in &tree.paths {
            // A file that is too large to read is no source.
            if let Ok(text) = tree.store.text(path) {
                copy.save(path, &text)?;
            }
        }
        Ok(copy)
    }

    pub fn core(&self) -> PathBuf {
        self.0.path().join("core")
    }

    pub fn save(&self, path: &str, text: &str) -> Result<()> {
        Ok(process::write(&self.core().join(path), text)?)
    }

    /// Its cache is its own, so no edit has been built before.
    fn check(&self) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_beamlock"));
        command.current_dir(&self.0).env("BEAMLOCK_CACHE", "cache").env("NO_COLOR", "1").stdin(Stdio::null());
        command.args(["check", "core", "--baseline", "known.json"]);
        command
    }
}

/// A `check --watch` that is running.
pub struct Watcher<'a> {
    copy: &'a CoreCopy,
    edits: std::vec::IntoIter<Patch>,
    child: Child,
    printed: Lines<BufReader<PipeReader>>,
}

impl<'a> Watcher<'a> {
    pub fn start(bench: &Bench, copy: &'a CoreCopy) -> Result<Self> {
        let mut edits = measuring::mutants_of_denise(bench, SEED, MUTANTS)?;
        edits.retain(|edit| measuring::tree(bench).paths.contains(&edit.file));
        copy.check().arg("--update-baseline").output()?;
        let (reader, writer) = std::io::pipe()?;
        let child = copy.check().arg("--watch").stdout(writer.try_clone()?).stderr(writer).spawn()?;
        let mut watcher = Self { copy, edits: edits.into_iter(), child, printed: BufReader::new(reader).lines() };
        watcher.wait_for(&[END])?;
        Ok(watcher)
    }

    /// Reads up to the first line that starts with one of `starts`, and returns which.
    fn wait_for<'s>(&mut self, starts: &[&'s str]) -> Result<&'s str> {
        for line in &mut self.printed {
            let line = line?;
            if let Some(start) = starts.iter().find(|&&start| line.starts_with(start)) {
                return Ok(start);
            }
        }
        Err("`check --watch` has stopped".into())
    }

    /// For the next edit that breaks a scene. It is then undone.
    pub fn seconds_to_failure(&mut self) -> Result<f64> {
        while let Some(edit) = self.edits.next() {
            self.copy.save(&edit.file, &edit.after)?;
            let saved = Instant::now();
            let has_failed = self.wait_for(&[MISMATCH, END])? == MISMATCH;
            let seconds = saved.elapsed().as_secs_f64();
            self.copy.save(&edit.file, &edit.before)?;
            self.wait_for(&[START])?;
            self.wait_for(&[END])?;
            if has_failed {
                return Ok(seconds);
            }
        }
        Err("too few edits of Denise break a scene".into())
    }
}

impl Drop for Watcher<'_> {
    fn drop(&mut self) {
        if self.child.kill().is_ok() {
            self.child.wait().expect("a child that was killed can be waited for");
        }
    }
}
