//! Which core is meant if a command names none.

use super::config::FILE_NAME;
use super::faults;
use crate::output;
use hdl::error::{Error, OnFile, Result};
use hdl::project::tree::{KEPT_COPIES, is_left_out};
use hdl::syntax::is_source;
use std::path::{Path, PathBuf};

/// RTL that lies deeper than this belongs to some other project.
const DEPTH: usize = 5;

/// The first source at or below `folder` that is not one of beamlock's own.
fn users_rtl(folder: &Path) -> Result<Option<PathBuf>> {
    let bundled = faults::bundled_files(None)?;
    let is_searched = |entry: &walkdir::DirEntry| {
        entry.depth() == 0 || !is_left_out(&entry.file_name().to_string_lossy(), entry.file_type().is_dir())
    };
    let is_users = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let is_ours = |text: String| output::is_generated(&text) || bundled.iter().any(|(_, own)| *own == text);
        is_source(&name) && !KEPT_COPIES.contains(&&*name) && !std::fs::read_to_string(path).is_ok_and(is_ours)
    };
    // What cannot be listed is not the user's core.
    let entries = walkdir::WalkDir::new(folder)
        .max_depth(DEPTH)
        .follow_links(true)
        .into_iter()
        .filter_entry(is_searched)
        .flatten();
    Ok(entries.filter(|entry| entry.file_type().is_file()).map(walkdir::DirEntry::into_path).find(is_users))
}

/// The folder at or above the current one that has a `beamlock.toml`. Without one it is `None`, for the bundled core,
/// but only where nobody could take a verdict on that for one on their own.
pub fn core_here() -> Result<Option<PathBuf>> {
    let current = std::env::current_dir().or_cannot("read", Path::new("."))?;
    if let Some(folder) = current.ancestors().find(|folder| folder.join(FILE_NAME).exists()) {
        return Ok(Some(if folder == current { ".".into() } else { folder.into() }));
    }
    let project = current.ancestors().find(|folder| folder.join(".git").exists()).unwrap_or(&current);
    match users_rtl(project)? {
        None => Ok(None),
        Some(file) => Err(Error::input(format!(
            "no core is named, and there is RTL here, such as {}\nhelp: name the core's folder, as in `beamlock check \
             .`, or pass --bundled for the bundled core",
            file.strip_prefix(&current).unwrap_or(&file).display()
        ))),
    }
}
