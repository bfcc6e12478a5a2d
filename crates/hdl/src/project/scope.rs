//! The files as one project sees them: which are in use, where an included name leads, and which
//! macros are set. Where that is open, the answer is an error that names the candidates.

use super::formats::Project;
use super::index::{Index, looks_old};
use super::sources::Selection;
use super::tree::{file_name, join, parent};
use crate::cache;
use crate::error::{Error, Result};
use crate::syntax::verilog::Tokens;
use std::collections::BTreeMap;

/// How likely a file is to be in use: listed by a project, then not under a name like `old`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    pub listed: bool,
    pub current: bool,
}

#[derive(Clone, Copy)]
pub struct Scope<'a> {
    pub index: &'a Index<'a>,
    /// One of the index's rival projects. Those that `sources` names are in every scope.
    pub project: Option<&'a Project>,
}

impl<'a> Scope<'a> {
    pub fn projects(&self) -> impl Iterator<Item = &'a Project> + use<'a> {
        self.project.into_iter().chain(&self.index.named_projects)
    }

    pub fn rank(&self, path: &str) -> Rank {
        let listed = self.projects().any(|project| project.lists(path));
        Rank { listed, current: listed || self.index.is_named(path) || !looks_old(path) }
    }

    pub fn is_for_quartus(&self) -> bool {
        self.projects().any(Project::is_for_quartus)
    }

    /// The macro that the project's synthesis tool defines by itself.
    pub fn vendor_macro(&self) -> &'static str {
        if self.is_for_quartus() { "ALTERA_RESERVED_QIS" } else { "SYNTHESIS" }
    }

    /// The projects' macros, then the configuration's.
    pub fn macros(&self) -> BTreeMap<String, String> {
        let all = self.projects().flat_map(|project| &project.defines).chain(&self.index.config.defines);
        let valid = all.filter(|(name, _)| crate::syntax::verilog::is_identifier(name));
        valid.map(|(name, value)| (name.clone(), value.clone())).collect()
    }

    /// The files that are known to be compiled, in groups. The groups are in order, and the files
    /// within one are not.
    pub fn compiled(&self) -> Vec<Vec<&'a str>> {
        let in_order = |project: &'a Project| project.files.iter().map(|file| vec![file.as_str()]);
        let mut groups = Vec::new();
        let mut unplaced = self.project;
        for selection in &self.index.sources {
            match selection {
                Selection::One(path) => match self.index.named_projects.iter().find(|named| named.path == *path) {
                    Some(project) => groups.extend(in_order(project)),
                    None => groups.push(vec![path.as_str()]),
                },
                // A project in a folder says which of its files are meant.
                Selection::Many(paths) if self.project.is_some_and(|project| paths.contains(&project.path)) => {
                    groups.extend(unplaced.take().into_iter().flat_map(in_order));
                }
                Selection::Many(paths) => {
                    groups.push(paths.iter().map(String::as_str).filter(|path| self.rank(path).current).collect());
                }
            }
        }
        groups.extend(unplaced.into_iter().flat_map(in_order));
        groups
    }

    /// The file that `from` means by `name`: beside it, in an include folder, beside the project,
    /// or else the only one of that name.
    pub fn locate(&self, from: &str, name: &str) -> Result<Option<String>> {
        let tree = self.index.tree;
        let mut folders = vec![parent(from)];
        folders.extend(self.index.config.include_dirs.iter().map(String::as_str));
        folders.extend(self.projects().flat_map(|project| &project.include_dirs).map(String::as_str));
        folders.extend(self.projects().map(|project| parent(&project.path)).chain([""]));
        if let Some(path) = folders.into_iter().find_map(|folder| tree.find(&join(folder, name))) {
            return Ok(Some(path));
        }
        let wanted = join("", name);
        let listed = self.projects().flat_map(|project| &project.files);
        let same_name = tree.paths.iter().chain(listed).filter(|path| file_name(path) == file_name(&wanted));
        let best = self.best(same_name.map(String::as_str));
        match best.iter().find(|path| tree.text(path) != tree.text(best[0])) {
            None => Ok(best.first().map(|path| path.to_string())),
            Some(other) => Err(Error::untestable(format!(
                "{} asks for `{name}`, and nothing says whether that is {} or {}\nhelp: put the folder of one in \
                 `include_dirs` in a beamlock.toml (`beamlock init` writes one)",
                tree.shown(from),
                tree.shown(best[0]),
                tree.shown(other)
            ))),
        }
    }

    /// A file, and all that it may include.
    pub fn with_includes(&self, path: &str) -> Vec<String> {
        let mut all = vec![path.to_string()];
        let mut next = 0;
        while let Some(file) = all.get(next).cloned() {
            for name in &self.index.prescan(&file).includes {
                let found = self.locate(&file, name).ok().flatten();
                all.extend(found.filter(|path| !all.contains(path)));
            }
            next += 1;
        }
        all
    }

    /// The most current of the candidates.
    pub fn best<'p>(&self, candidates: impl Iterator<Item = &'p str>) -> Vec<&'p str> {
        let mut all: Vec<(Rank, &str)> = candidates.map(|path| (self.rank(path), path)).collect();
        let best = all.iter().map(|&(rank, _)| rank).max();
        all.retain(|&(rank, _)| Some(rank) == best);
        all.into_iter().map(|(_, path)| path).collect()
    }

    /// One of each set of identical copies.
    pub fn distinct<'p>(&self, paths: Vec<&'p str>) -> Vec<&'p str> {
        let mut seen = std::collections::BTreeSet::new();
        if paths.len() < 2 {
            paths
        } else {
            paths.into_iter().filter(|path| seen.insert(self.identity(path))).collect()
        }
    }

    /// Copies are identical only if the files that they include or load are too.
    fn identity(&self, path: &str) -> String {
        let tree = self.index.tree;
        // A file that cannot be read is like no other.
        let text_of = |file: &str| tree.text(file).unwrap_or_else(|cause| format!("{file}: {cause}").into());
        let mut texts = Vec::new();
        for file in self.with_includes(path) {
            let text = text_of(&file);
            let beside = Tokens::of(&text)
                .strings()
                .filter_map(|name| tree.find(&join(parent(&file), name)))
                .collect::<Vec<_>>();
            texts.extend(beside.iter().map(|data| text_of(data)));
            texts.push(text);
        }
        cache::hash(texts.iter().map(|text| text.as_bytes()))
    }

    /// The error for files that all hold `what`.
    pub fn tie(&self, what: &str, paths: &[&str]) -> Error {
        let shown: String = paths.iter().map(|path| format!("\n  {}", self.index.tree.shown(path))).collect();
        Error::untestable(format!(
            "these files differ, each holds {what}, and nothing says which is in use:{shown}\nhelp: name the folder \
             of one, or list `sources` in a beamlock.toml (`beamlock init` writes one)"
        ))
    }
}
