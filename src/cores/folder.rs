//! A core's files on disk.

use crate::input::{self, limits};
use hdl::error::{OnFile, Result};
use hdl::project::tree::{Store, Tree, WRAPPER, file_name, is_left_out, join, without_kept_copies};
use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

pub struct Folder(pub PathBuf);

pub fn tree(folder: &Path) -> Result<Tree> {
    std::fs::read_dir(folder).or_cannot("read", folder)?;
    Ok(Tree::in_folder(folder, Arc::new(Folder(folder.into()))))
}

impl Store for Folder {
    fn text(&self, path: &str) -> Result<String, String> {
        let bytes = input::read_bytes(&self.0.join(path), limits::RTL_BYTES).map_err(|cause| cause.to_string())?;
        Ok(input::decode(&bytes))
    }

    fn has(&self, path: &str) -> bool {
        self.0.join(path).is_file()
    }

    fn paths_under(&self, folder: &str) -> BTreeSet<String> {
        files_under(&self.0.join(folder)).iter().map(|path| join(folder, path)).collect()
    }
}

/// The files under `folder`, through links. A link that leads nowhere is listed too, so that no
/// other copy takes its place in silence.
pub fn files_under(folder: &Path) -> BTreeSet<String> {
    let is_wanted = |entry: &walkdir::DirEntry| {
        let is_folder = entry.file_type().is_dir();
        // A tag beside the wrapper was put there by `--keep`, and says nothing of the user's files.
        let is_cache = is_folder && entry.path().join("CACHEDIR.TAG").exists() && !entry.path().join(WRAPPER).exists();
        entry.depth() == 0 || !(is_cache || is_left_out(&entry.file_name().to_string_lossy(), is_folder))
    };
    let mut paths = BTreeSet::new();
    for entry in walkdir::WalkDir::new(folder).follow_links(true).into_iter().filter_entry(is_wanted) {
        let path = match &entry {
            Ok(entry) => Some(entry.path()).filter(|_| entry.file_type().is_file()),
            Err(failure) => failure.path().filter(|path| path.is_symlink() && !path.exists()),
        };
        let path = path.and_then(|path| path.strip_prefix(folder).ok()?.to_str());
        paths.extend(path.filter(|path| !is_left_out(file_name(path), false)).map(String::from));
    }
    without_kept_copies(&paths)
}
