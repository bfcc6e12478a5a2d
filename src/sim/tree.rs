//! A core's files, wherever they are: a folder, a git revision or the binary itself.

use crate::error::{Error, OnFile, Result};
use crate::input::{self, limits};
use std::collections::{BTreeSet, HashMap};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

type Loader = dyn Fn(&str) -> Result<Vec<u8>, String> + Send + Sync;

/// Paths are relative to the root, with `/` between their parts. A file is read at most once.
pub struct Tree {
    /// What messages call the root.
    pub label: String,
    /// The folder, if the files are on disk.
    pub folder: Option<PathBuf>,
    pub paths: BTreeSet<String>,
    load: Box<Loader>,
    texts: Mutex<HashMap<String, Result<Arc<str>, String>>>,
}

impl Tree {
    pub fn new(
        label: String,
        paths: BTreeSet<String>,
        load: impl Fn(&str) -> Result<Vec<u8>, String> + Send + Sync + 'static,
    ) -> Self {
        Self { label, folder: None, paths, load: Box::new(load), texts: Mutex::default() }
    }

    pub fn in_memory(label: &str, files: HashMap<String, String>) -> Self {
        let paths = files.keys().cloned().collect();
        Self::new(label.into(), paths, move |path| {
            files.get(path).map(|text| text.clone().into_bytes()).ok_or_else(|| "no such file".into())
        })
    }

    /// Everything under `folder` but hidden entries and build output.
    pub fn on_disk(folder: &Path) -> Result<Self> {
        std::fs::read_dir(folder).or_cannot("read", folder)?;
        let wanted = |entry: &walkdir::DirEntry| {
            let name = entry.file_name().to_string_lossy();
            let is_output = entry.file_type().is_dir()
                && (name.starts_with("obj_dir") || entry.path().join("CACHEDIR.TAG").exists());
            entry.depth() == 0 || !(name.starts_with('.') || is_output)
        };
        let files = walkdir::WalkDir::new(folder)
            .follow_links(true)
            .into_iter()
            .filter_entry(wanted)
            .flatten()
            .filter(|entry| entry.file_type().is_file());
        let paths =
            files.filter_map(|entry| Some(entry.path().strip_prefix(folder).ok()?.to_str()?.to_string())).collect();
        let root = folder.to_path_buf();
        let load =
            move |path: &str| input::read_bytes(&root.join(path), limits::RTL_BYTES).map_err(|cause| cause.to_string());
        Ok(Self { folder: Some(folder.into()), ..Self::new(folder.display().to_string(), paths, load) })
    }

    pub fn text(&self, path: &str) -> Result<Arc<str>> {
        let mut texts = self.texts.lock().unwrap_or_else(PoisonError::into_inner);
        let text =
            texts.entry(path.into()).or_insert_with(|| (self.load)(path).map(|bytes| input::decode(&bytes).into()));
        text.clone().map_err(|cause| {
            Error::untestable(if self.folder.is_some() {
                cause
            } else {
                format!("{}: cannot read: {cause}", self.shown(path))
            })
        })
    }

    /// True for a listed file, and for one on disk outside the root.
    pub fn has(&self, path: &str) -> bool {
        self.paths.contains(path) || self.folder.as_ref().is_some_and(|folder| folder.join(path).is_file())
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

/// The extension in lower case.
pub fn extension(path: &str) -> String {
    file_name(path).rsplit_once('.').map_or_else(String::new, |(_, extension)| extension.to_lowercase())
}

/// `relative` as seen from `folder`, with `.` and `..` worked out.
pub fn join(folder: &str, relative: &str) -> String {
    if relative.starts_with('/') {
        return relative.into();
    }
    let mut parts: Vec<&str> = Vec::new();
    for part in folder.split('/').chain(relative.split(['/', '\\'])) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|&last| last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    format!("{}{}", if folder.starts_with('/') { "/" } else { "" }, parts.join("/"))
}

/// How many leading folders two paths share.
pub fn shared_depth(a: &str, b: &str) -> usize {
    parent(a).split('/').zip(parent(b).split('/')).take_while(|(a, b)| a == b).count()
}
