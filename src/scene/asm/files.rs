//! Finds the files that `include` and `incbin` name.

use super::pass::Pass;
use super::{Dialect, SourceLine};
use hdl::error::Result;
use std::path::{Path, PathBuf};

/// `name` below `folder`. The Amiga ignores letter case, and so does this if it must.
fn below(folder: &Path, name: &str) -> Option<PathBuf> {
    if folder.join(name).exists() {
        return Some(folder.join(name));
    }
    name.split(['/', '\\']).try_fold(folder.to_path_buf(), |folder, part| match part {
        "" | "." | ".." => Some(folder.join(part)),
        _ => {
            let mut entries = std::fs::read_dir(folder).ok()?.flatten();
            entries.find(|entry| entry.file_name().eq_ignore_ascii_case(part)).map(|entry| entry.path())
        }
    })
}

pub fn unquoted(operand: &str) -> &str {
    operand.trim_matches(['"', '\''])
}

impl Pass<'_> {
    /// `None` if a source's file is missing, and is skipped.
    pub(super) fn find_file(&mut self, line: &SourceLine, operand: &str) -> Result<Option<PathBuf>> {
        let name = unquoted(operand);
        let first = self.folders.first().ok_or_else(|| line.error("this listing has no folder to read files from"))?;
        let beside_line = Path::new(&*line.file).parent().filter(|_| self.dialect == Dialect::Source);
        let mut folders = self.folders.iter().map(PathBuf::as_path).chain(beside_line);
        match folders.find_map(|folder| below(folder, name).filter(|path| !path.is_dir())) {
            None if self.dialect == Dialect::Source => {
                self.gaps.skip_file(line, name);
                Ok(None)
            }
            // Reading it gives the error.
            None => Ok(Some(first.join(name))),
            found => Ok(found),
        }
    }

    pub(super) fn add_folder(&mut self, operand: &str) {
        let folder = self.folders.first().and_then(|first| below(first, unquoted(operand)));
        let is_new =
            |folder: &PathBuf| !self.folders.contains(folder) && self.folders.len() < crate::input::limits::DEPTH;
        self.folders.extend(folder.filter(is_new));
    }
}
