//! One commit's files as a checkout would have them: with links followed and submodules filled in.

use super::ask;
use super::objects::Objects;
use crate::cores::folder::{Folder, files_under};
use crate::input;
use hdl::error::Result;
use hdl::project::tree::{Store, is_left_out, join, parent, without_kept_copies};
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// Links are followed this often in one path, which ends any that lead in a circle.
const LINKS: usize = 40;

enum Object {
    File(Arc<Objects>, String),
    Link(String),
    /// A file of a submodule's work tree, whose commit cannot be read.
    Lost(String),
}

/// Paths are relative to the top of the repository. One that leaves it is read from the disk.
pub struct Snapshot {
    top: PathBuf,
    /// The core's folder.
    root: String,
    entries: BTreeMap<String, Object>,
    submodules: Vec<String>,
}

fn is_outside(path: &str) -> bool {
    path.starts_with('/') || path.split('/').next() == Some("..")
}

impl Snapshot {
    pub fn of(folder: &Path, commit: &str) -> Result<Self> {
        let root = join("", ask(folder, &["rev-parse", "--show-prefix"])?.trim_end_matches('\n'));
        let top = folder.join(ask(folder, &["rev-parse", "--show-cdup"])?.trim());
        let mut snapshot = Self { top, root, entries: BTreeMap::new(), submodules: Vec::new() };
        snapshot.add(folder, commit, "")?;
        Ok(snapshot)
    }

    /// Adds a commit of the repository in `folder`, under `prefix`.
    fn add(&mut self, folder: &Path, commit: &str, prefix: &str) -> Result<()> {
        let objects = Arc::new(Objects::of(folder));
        for line in ask(folder, &["ls-tree", "-r", "-z", "--full-tree", commit])?.split('\0') {
            let Some((about, name)) = line.split_once('\t') else { continue };
            let path = join(prefix, name);
            let id = about.rsplit(' ').next().unwrap_or_default();
            if about.starts_with("160000") {
                self.add_submodule(&Self::stores(folder, &self.top.join(&path)), id, &path);
            } else if about.starts_with("120000") {
                let link = objects.read(id).map(|target| Object::Link(String::from_utf8_lossy(&target).into()));
                self.entries.insert(path, link.unwrap_or_else(Object::Lost));
            } else {
                self.entries.insert(path, Object::File(objects.clone(), id.into()));
            }
        }
        Ok(())
    }

    /// Where a submodule's commits may be: its work tree, or, if it has since been moved or removed,
    /// one of the stores that git keeps for the repository in `folder`.
    fn stores(folder: &Path, work_tree: &Path) -> Vec<PathBuf> {
        let modules = ask(folder, &["rev-parse", "--git-path", "modules"]).unwrap_or_default();
        let kept = walkdir::WalkDir::new(folder.join(modules.trim())).max_depth(5).into_iter();
        let kept = kept.filter_entry(|entry| entry.file_name() != "objects").flatten().map(|entry| entry.into_path());
        let own = work_tree.join(".git").exists().then(|| work_tree.to_path_buf());
        own.into_iter().chain(kept.filter(|store| store.join("objects").is_dir())).collect()
    }

    /// A submodule that was never checked out is an empty folder, as it is in the work tree.
    fn add_submodule(&mut self, stores: &[PathBuf], commit: &str, path: &str) {
        self.submodules.push(path.into());
        if stores.iter().all(|store| self.add(store, commit, path).is_err()) {
            for file in files_under(&self.top.join(path)) {
                let cause = format!("the submodule {path} lacks the commit {commit}; fetch it");
                self.entries.insert(join(path, &file), Object::Lost(cause));
            }
        }
    }

    /// `path` with every link in it followed.
    fn resolve(&self, path: &str) -> Option<String> {
        let mut path = path.to_string();
        for _ in 0..LINKS {
            let ends = path.match_indices('/').map(|(at, _)| at).chain([path.len()]);
            let link = ends.into_iter().find_map(|end| match self.entries.get(&path[..end]) {
                Some(Object::Link(target)) => Some((end, target)),
                _ => None,
            });
            let Some((end, target)) = link else { return Some(path) };
            path = join(&join(parent(&path[..end]), target), path[end..].trim_start_matches('/'));
        }
        None
    }

    /// Adds the files under the real `folder`, which is reached as `shown`. `open` are the folders
    /// that are being listed.
    fn list(&self, folder: &str, shown: &str, open: &mut Vec<String>, paths: &mut BTreeSet<String>) {
        if is_outside(folder) {
            return paths.extend(files_under(&self.top.join(folder)).iter().map(|file| join(shown, file)));
        }
        open.push(folder.into());
        for (name, entry) in self.under(folder) {
            let (folders, file) = name.rsplit_once('/').unwrap_or(("", name));
            if is_left_out(file, false) || folders.split('/').any(|part| is_left_out(part, true)) {
                continue;
            }
            let path = join(folder, name);
            let target = matches!(entry, Object::Link(_)).then(|| self.resolve(&path)).flatten();
            match target.filter(|target| self.is_folder(target)) {
                None => {
                    paths.insert(join(shown, name));
                }
                Some(target) => {
                    let is_above = target.is_empty() || path.starts_with(&format!("{target}/"));
                    if !is_above && !open.contains(&target) {
                        self.list(&target, &join(shown, name), open, paths);
                    }
                }
            }
        }
        open.pop();
    }

    fn under<'a>(&'a self, folder: &str) -> impl Iterator<Item = (&'a str, &'a Object)> + use<'a> {
        let prefix = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let from = self.entries.range(prefix.clone()..);
        from.map_while(move |(path, entry)| Some((path.strip_prefix(&prefix)?, entry)))
    }

    fn is_folder(&self, path: &str) -> bool {
        if is_outside(path) { self.top.join(path).is_dir() } else { self.under(path).next().is_some() }
    }
}

impl Store for Snapshot {
    fn text(&self, path: &str) -> Result<String, String> {
        let real = self.resolve(&join(&self.root, path)).ok_or("its links lead in a circle")?;
        match self.entries.get(&real) {
            Some(Object::File(objects, id)) => objects.read(id).map(|bytes| input::decode(&bytes)),
            Some(Object::Lost(cause)) => Err(cause.clone()),
            _ if is_outside(&real) => Folder(self.top.clone()).text(&real),
            _ => Err("no such file in this revision".into()),
        }
    }

    fn has(&self, path: &str) -> bool {
        let real = self.resolve(&join(&self.root, path));
        real.is_some_and(|real| {
            self.entries.contains_key(&real) || (is_outside(&real) && self.top.join(&real).is_file())
        })
    }

    fn is_unversioned(&self, path: &str) -> bool {
        self.resolve(&join(&self.root, path)).is_some_and(|real| is_outside(&real))
    }

    /// A file in a submodule goes by the submodule's path.
    fn tracked_path(&self, path: &str) -> String {
        let Some(real) = self.resolve(&join(&self.root, path)).filter(|real| !is_outside(real)) else {
            return path.into();
        };
        let submodule = self.submodules.iter().find(|submodule| real.starts_with(&format!("{submodule}/")));
        let ups = self.root.split('/').filter(|part| !part.is_empty()).count();
        "../".repeat(ups) + submodule.unwrap_or(&real)
    }

    fn paths_under(&self, folder: &str) -> BTreeSet<String> {
        let mut paths = BTreeSet::new();
        if let Some(real) = self.resolve(&join(&self.root, folder)) {
            self.list(&real, folder, &mut Vec::new(), &mut paths);
        }
        without_kept_copies(&paths)
    }
}
