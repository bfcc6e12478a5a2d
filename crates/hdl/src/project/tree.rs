//! A core's files, wherever they are: a folder, a git revision or the binary itself.

use crate::error::{Error, Result};
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

/// What beamlock calls its copies of a chip, in the cache and in the folder of `--keep`.
pub const WRAPPER: &str = "beamlock_wrapper.sv";
pub const PREPROCESSED: &str = "preprocessed.sv";
pub const NETLIST: &str = "netlist.v";
pub const SOURCE: &str = "source.sv";
pub const KEPT_COPIES: [&str; 4] = [WRAPPER, PREPROCESSED, NETLIST, SOURCE];

/// Where a tree's files are kept. Paths may lead outside the root.
///
/// A store gives the same answers for as long as it lives, and changes no file.
pub trait Store: Send + Sync {
    /// A file's text, with lines that end in `\n`.
    fn text(&self, path: &str) -> Result<String, String>;

    /// True if `path` is a file, or a link to one.
    fn has(&self, path: &str) -> bool;

    /// The files in `folder` and below it.
    fn paths_under(&self, folder: &str) -> BTreeSet<String>;

    /// True if the files are a revision's, and this one is read from the disk as it is today.
    fn is_unversioned(&self, _path: &str) -> bool {
        false
    }

    /// The path under which version control knows the contents of `path`.
    fn tracked_path(&self, path: &str) -> String {
        path.into()
    }
}

impl Store for HashMap<String, String> {
    fn text(&self, path: &str) -> Result<String, String> {
        self.get(path).cloned().ok_or_else(|| "no such file".into())
    }

    fn has(&self, path: &str) -> bool {
        self.contains_key(path)
    }

    fn paths_under(&self, folder: &str) -> BTreeSet<String> {
        self.keys().filter(|path| folder.is_empty() || path.starts_with(&format!("{folder}/"))).cloned().collect()
    }
}

/// Paths are relative to the root, with `/` between their parts. A file is read at most once.
pub struct Tree {
    /// What messages call the root.
    pub label: String,
    /// The folder, if the files are on disk.
    pub folder: Option<PathBuf>,
    pub paths: BTreeSet<String>,
    pub store: Arc<dyn Store>,
    texts: Mutex<HashMap<String, Result<Arc<str>, String>>>,
}

/// True for the name of a file or folder that is no part of a core: a hidden one, or Verilator's output.
pub fn is_left_out(name: &str, is_folder: bool) -> bool {
    name.starts_with('.') || (is_folder && name.starts_with("obj_dir"))
}

/// The copies that lie beside a wrapper are not the core's own modules.
pub fn without_kept_copies(paths: &BTreeSet<String>) -> BTreeSet<String> {
    let is_copy = |path: &str| KEPT_COPIES.contains(&file_name(path)) && paths.contains(&join(parent(path), WRAPPER));
    paths.iter().filter(|path| !is_copy(path)).cloned().collect()
}

impl Tree {
    pub fn new(label: String, store: Arc<dyn Store>) -> Self {
        Self { label, folder: None, paths: store.paths_under(""), store, texts: Mutex::default() }
    }

    /// A tree whose files lie in `folder`.
    pub fn in_folder(folder: &Path, store: Arc<dyn Store>) -> Self {
        Self { folder: Some(folder.into()), ..Self::new(folder.display().to_string(), store) }
    }

    pub fn in_memory(label: &str, files: HashMap<String, String>) -> Self {
        Self::new(label.into(), Arc::new(files))
    }

    /// This tree with another text in one file.
    pub fn with_file(&self, path: &str, text: &str) -> Self {
        let mut texts = self.texts.lock().unwrap_or_else(PoisonError::into_inner).clone();
        texts.insert(path.into(), Ok(text.into()));
        Self {
            label: self.label.clone(),
            folder: self.folder.clone(),
            paths: self.paths.clone(),
            store: self.store.clone(),
            texts: Mutex::new(texts),
        }
    }

    pub fn text(&self, path: &str) -> Result<Arc<str>> {
        let mut texts = self.texts.lock().unwrap_or_else(PoisonError::into_inner);
        let load = || self.store.text(path).map(Arc::from);
        texts.entry(path.into()).or_insert_with(load).clone().map_err(|cause| {
            Error::untestable(if self.folder.is_some() {
                cause
            } else {
                format!("{}: cannot read: {cause}", self.shown(path))
            })
        })
    }

    /// The file at `path`, which may be outside the root. Projects that were made on Windows may
    /// have the case of a name wrong.
    pub fn find(&self, path: &str) -> Option<String> {
        if self.paths.contains(path) || self.store.has(path) {
            return Some(path.into());
        }
        self.paths.iter().find(|known| known.eq_ignore_ascii_case(path)).cloned()
    }

    /// A path as messages give it.
    pub fn shown(&self, path: &str) -> String {
        self.folder.as_ref().map_or_else(|| path.into(), |folder| folder.join(path).display().to_string())
    }
}

/// The folder part of a path; empty at the root.
pub fn parent(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

pub fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

/// The file's name up to its first dot.
pub fn stem(path: &str) -> &str {
    file_name(path).split('.').next().unwrap_or_default()
}

/// The extension in lower case.
pub fn extension(path: &str) -> String {
    file_name(path).rsplit_once('.').map_or_else(String::new, |(_, extension)| extension.to_lowercase())
}

/// `relative` as seen from `folder`, with `.` and `..` worked out.
pub fn join(folder: &str, relative: &str) -> String {
    let path = path_clean::clean(Path::new(folder).join(relative.replace('\\', "/")));
    if path == Path::new(".") { String::new() } else { path.display().to_string() }
}
