//! The contents of a repository's files, through a `git cat-file --batch` that stays open.

use super::git;
use crate::input::limits;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, ChildStdout, Stdio};
use std::sync::{Mutex, PoisonError};

pub struct Objects {
    folder: PathBuf,
    batch: Mutex<Option<Batch>>,
}

impl Objects {
    pub fn of(folder: &Path) -> Self {
        Self { folder: folder.into(), batch: Mutex::default() }
    }

    pub fn read(&self, id: &str) -> Result<Vec<u8>, String> {
        let mut slot = self.batch.lock().unwrap_or_else(PoisonError::into_inner);
        // git gives up on some missing objects, and is then started anew.
        let mut batch = slot.take().map_or_else(|| Batch::open(&self.folder), Ok).map_err(|cause| cause.to_string())?;
        let bytes = batch.read(id).map_err(|_| "the repository lacks its contents")?;
        *slot = Some(batch);
        bytes.ok_or_else(|| "the repository lacks its contents, or it is too large".into())
    }
}

struct Batch {
    child: Child,
    output: BufReader<ChildStdout>,
}

impl Batch {
    fn open(folder: &Path) -> io::Result<Self> {
        let mut child = git(folder)
            .args(["cat-file", "--batch"])
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::null())
            .spawn()?;
        let output = BufReader::new(child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?);
        Ok(Self { child, output })
    }

    /// `None` for an object that is missing or too large.
    fn read(&mut self, id: &str) -> io::Result<Option<Vec<u8>>> {
        writeln!(self.child.stdin.as_ref().ok_or(io::ErrorKind::BrokenPipe)?, "{id}")?;
        let mut header = String::new();
        if self.output.read_line(&mut header)? == 0 {
            return Err(io::ErrorKind::UnexpectedEof.into());
        }
        let Some(size) = header.split_whitespace().nth(2).and_then(|size| size.parse::<usize>().ok()) else {
            return Ok(None);
        };
        let mut bytes = vec![0; if size <= limits::RTL_BYTES { size } else { 0 }];
        self.output.read_exact(&mut bytes)?;
        io::copy(&mut (&mut self.output).take((size - bytes.len()) as u64 + 1), &mut io::sink())?;
        Ok((bytes.len() == size).then_some(bytes))
    }
}

impl Drop for Batch {
    fn drop(&mut self) {
        drop(self.child.stdin.take());
        let _ = self.child.wait();
    }
}
