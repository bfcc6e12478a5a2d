//! Where a path leads, and how bytes get there.

use super::folder_of;
use same_file::Handle;
use std::fs::{self, File, Permissions};
use std::io::{self, BufWriter, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

/// Links are followed this often in one path, which ends any that lead in a circle.
const LINKS: usize = 40;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Destination {
    /// A file at this path, which is no link and need not exist.
    File(PathBuf),
    /// A pipe, a device, an open file descriptor or a CI step's summary. Others write there too.
    Stream(PathBuf),
    StandardOutput,
    StandardError,
}

/// `path`, and each path that its links lead through.
fn link_chain(path: &Path) -> Vec<PathBuf> {
    let target = |link: &PathBuf| Some(folder_of(link).join(link.read_link().ok()?));
    std::iter::successors(Some(path.to_path_buf()), target).take(LINKS).collect()
}

/// The one name of a file, whether or not it exists.
fn real_path(path: &Path) -> PathBuf {
    let file = link_chain(path).pop().unwrap_or_default();
    match (folder_of(&file).canonicalize(), file.file_name()) {
        (Ok(folder), Some(name)) => folder.join(name),
        _ => std::path::absolute(&file).unwrap_or(file),
    }
}

fn is_descriptor(path: &Path) -> bool {
    let folder = folder_of(path).canonicalize();
    folder.is_ok_and(|folder| folder == Path::new("/dev/fd") || (folder.starts_with("/proc") && folder.ends_with("fd")))
}

fn is_step_summary(path: &Path) -> bool {
    hdl::tools::process::setting("GITHUB_STEP_SUMMARY")
        .is_some_and(|summary| real_path(summary.as_ref()) == real_path(path))
}

impl Destination {
    pub fn of(path: &Path) -> Self {
        // Opening a named pipe would wait for its other end.
        let is_open_as = |stream: io::Result<Handle>| {
            path.is_file() && stream.is_ok_and(|stream| Handle::from_path(path).is_ok_and(|file| file == stream))
        };
        let is_special = path.exists() && !path.is_file() && !path.is_dir();
        if is_open_as(Handle::stdout()) {
            Self::StandardOutput
        } else if is_open_as(Handle::stderr()) {
            Self::StandardError
        } else if is_special || link_chain(path).iter().any(|link| is_descriptor(link)) || is_step_summary(path) {
            Self::Stream(path.into())
        } else {
            Self::File(real_path(path))
        }
    }

    /// Appends to a stream. A file is replaced in one step, so that an interrupt or a full disk leaves the old one.
    pub fn write(&self, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
        match self {
            Self::StandardOutput => buffered(io::stdout(), fill),
            Self::StandardError => buffered(io::stderr(), fill),
            Self::Stream(path) => buffered(File::options().create(true).append(true).open(path)?, fill),
            Self::File(path) => {
                let folder = folder_of(path);
                fs::create_dir_all(folder)?;
                let permissions = fs::metadata(path).map_or(Permissions::from_mode(0o666), |old| old.permissions());
                let draft =
                    tempfile::Builder::new().prefix(".beamlock-").permissions(permissions).tempfile_in(folder)?;
                buffered(draft.as_file(), fill)?;
                draft.as_file().sync_data()?;
                draft.persist(path)?;
                Ok(())
            }
        }
    }
}

fn buffered(out: impl Write, fill: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> io::Result<()> {
    let mut out = BufWriter::new(out);
    fill(&mut out)?;
    out.flush()
}
