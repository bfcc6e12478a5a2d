//! Writing files so that an interrupt or a full disk leaves the old file or the new, never a part.

use crate::error::{Error, OnFile, Result};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

/// Writes `path` through a temporary file beside it. A device or pipe is written in place.
pub fn write_with(path: &Path, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<()> {
    let write = || -> io::Result<()> {
        let buffered = |file: &std::fs::File| {
            let mut out = BufWriter::new(file);
            fill(&mut out)?;
            out.flush()
        };
        let existing = std::fs::metadata(path).ok();
        if existing.as_ref().is_some_and(|meta| !meta.is_file()) {
            return buffered(&std::fs::OpenOptions::new().write(true).open(path)?);
        }
        // Through a link, it is the file behind it that is replaced.
        let path = behind_links(path);
        let folder = folder_of(&path);
        std::fs::create_dir_all(folder)?;
        let permissions =
            existing.map_or_else(|| std::os::unix::fs::PermissionsExt::from_mode(0o666), |meta| meta.permissions());
        let file = tempfile::Builder::new().prefix(".beamlock-").permissions(permissions).tempfile_in(folder)?;
        buffered(file.as_file())?;
        file.as_file().sync_data()?;
        file.persist(&path).map(drop).map_err(|failure| failure.error)
    };
    write().or_cannot("write", path)
}

/// The file that `path` leads to, whether or not that exists.
fn behind_links(path: &Path) -> PathBuf {
    let targets =
        std::iter::successors(Some(path.to_path_buf()), |link| Some(folder_of(link).join(link.read_link().ok()?)));
    targets.take(40).last().unwrap_or_default()
}

/// Removes a file, or the one behind a link, if there is one.
pub fn remove(path: &Path) -> Result<()> {
    if path.is_file() { std::fs::remove_file(behind_links(path)).or_cannot("remove", path) } else { Ok(()) }
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    write_with(path, |out| out.write_all(contents.as_ref()))
}

pub fn write_json(path: &Path, value: &impl serde::Serialize) -> Result<()> {
    write_with(path, |out| {
        serde_json::to_writer_pretty(&mut *out, value)?;
        writeln!(out)
    })
}

/// The folder that holds `path`.
pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Writes a file of a kind that users edit. One with other contents is replaced only with `force`.
pub fn write_new(path: &Path, contents: &str, force: bool) -> Result<()> {
    let has_contents = std::fs::metadata(path).is_ok_and(|meta| meta.is_file() && meta.len() > 0);
    if !force && has_contents && !std::fs::read(path).is_ok_and(|old| old == contents.as_bytes()) {
        return Err(Error::input(format!(
            "{}: the file exists; name another, or pass --force to replace it",
            path.display()
        )));
    }
    write(path, contents)
}

/// Refuses outputs that are also inputs, or that are the same file.
pub fn must_be_apart<'a>(
    outputs: impl IntoIterator<Item = &'a Path>,
    inputs: impl IntoIterator<Item = &'a Path>,
) -> Result<()> {
    let real = |path: &Path| path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.into());
    let mut taken: Vec<PathBuf> = inputs.into_iter().map(real).collect();
    for output in outputs.into_iter().filter(|path| std::fs::metadata(path).map_or(true, |meta| meta.is_file())) {
        if taken.contains(&real(output)) {
            return Err(Error::input(format!(
                "{}: this command already reads or writes that file; name another",
                output.display()
            )));
        }
        taken.push(real(output));
    }
    Ok(())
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
