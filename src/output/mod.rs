//! Writes and removes every file outside the cache and the temporary folders, by one rule.
//!
//! A file is replaced or removed only if it is empty or of the [`Kind`] that goes there, and never if this process
//! has read it. A stream is appended to.

mod destination;
mod kind;

pub use kind::{Kind, MARKDOWN_START, is_generated};

use crate::input;
use destination::Destination;
use hdl::error::{Error, OnFile, Result};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

fn refusal(path: &Path, cause: &str) -> Error {
    Error::input(format!("{}: {cause}", path.display()))
}

/// Where to write. `objection` is asked about a file that has contents.
fn destination(path: &Path, objection: impl FnOnce(&Path) -> Option<String>) -> Result<Destination> {
    if path.is_dir() {
        return Err(refusal(path, "this is a folder; name a file"));
    }
    if path.is_file() && input::was_read(path) {
        return Err(refusal(path, "this command already reads or writes that file; name another"));
    }
    let destination = Destination::of(path);
    if let Destination::File(file) = &destination
        && file.metadata().is_ok_and(|old| old.len() > 0)
        && let Some(cause) = objection(file)
    {
        return Err(refusal(path, &cause));
    }
    Ok(destination)
}

fn destination_for(path: &Path, kind: Kind) -> Result<Destination> {
    let words = || format!("the file exists, and is not {}; move it away, or write elsewhere", kind.in_words());
    destination(path, |file| (!kind.is_kind_of(file)).then(words))
}

/// Refuses outputs that could not be written, so that a command can stop before it has done or written anything.
pub fn claim(outputs: &[(PathBuf, Kind)]) -> Result<()> {
    let mut files: std::collections::HashMap<PathBuf, Kind> = Default::default();
    for (path, kind) in outputs {
        if let Destination::File(file) = destination_for(path, *kind)?
            && files.insert(file, *kind).is_some_and(|other| other != *kind)
        {
            return Err(refusal(path, "this command already reads or writes that file; name another"));
        }
    }
    Ok(())
}

/// Like [`claim`], and first removes what an earlier run left there, so that it cannot pass for this run's.
pub fn claim_for_results(outputs: &[(PathBuf, Kind)]) -> Result<()> {
    for (path, kind) in outputs {
        remove(path, *kind)?;
    }
    claim(outputs)
}

/// True if [`write`] would not refuse.
pub fn is_free(path: &Path, kind: Kind) -> bool {
    destination_for(path, kind).is_ok()
}

/// Removes a file of this kind, or the one behind a link. Anything else stays.
pub fn remove(path: &Path, kind: Kind) -> Result<()> {
    match destination_for(path, kind) {
        Ok(Destination::File(file)) if kind.is_kind_of(&file) => std::fs::remove_file(file).or_cannot("remove", path),
        _ => Ok(()),
    }
}

pub fn remove_folder_if_empty(folder: &Path) -> Result<()> {
    let is_empty = !folder.is_symlink() && folder.read_dir().is_ok_and(|mut entries| entries.next().is_none());
    if is_empty { std::fs::remove_dir(folder).or_cannot("remove", folder) } else { Ok(()) }
}

pub fn write(path: &Path, kind: Kind, contents: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, kind, |out| {
        out.write_all(contents.as_ref())?;
        out.write_all(kind.seal(contents.as_ref()).as_bytes())
    })
}

/// For a kind without a seal.
pub fn write_with(path: &Path, kind: Kind, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    destination_for(path, kind)?.write(fill).or_cannot("write", path)
}

pub fn write_json(path: &Path, kind: Kind, value: &impl serde::Serialize) -> Result<()> {
    write_with(path, kind, |out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

const NEEDS_FORCE: &str = "the file exists; name another, or pass --force to replace it";

/// Refuses a path at which [`write_new`] would refuse any new contents.
pub fn claim_new(path: &Path, force: bool) -> Result<()> {
    destination(path, |_| (!force).then(|| NEEDS_FORCE.into())).map(drop)
}

/// Writes a file that is the user's from then on, such as a scene. Other contents are replaced only with `force`.
pub fn write_new(path: &Path, contents: &str, force: bool) -> Result<()> {
    let is_same = |file: &Path| std::fs::read(file).is_ok_and(|old| old == contents.as_bytes());
    let destination = destination(path, |file| (!force && !is_same(file)).then(|| NEEDS_FORCE.into()))?;
    destination.write(|out| out.write_all(contents.as_bytes())).or_cannot("write", path)
}

/// Writes back a configuration or a baseline that the user has asked to have changed.
pub fn update(path: &Path, contents: &str) -> Result<()> {
    Destination::of(path).write(|out| out.write_all(contents.as_bytes())).or_cannot("write", path)
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// A file name made from a scene's name. It has no separator and no leading dot or dash, so it
/// stays in its folder. Names that had to be changed get a hash, so that two stay distinct.
pub fn file_stem(name: &str) -> String {
    let safe: String =
        name.chars().take(80).map(|c| if c.is_ascii_alphanumeric() || "-_".contains(c) { c } else { '_' }).collect();
    if safe == name && !safe.is_empty() && !safe.starts_with('-') {
        return safe;
    }
    format!("{}_{}", safe.trim_start_matches('-'), &blake3::hash(name.as_bytes()).to_hex()[..8])
}
