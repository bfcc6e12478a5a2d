//! Every source file and project of a tree, pre-scanned.

use super::config::RtlConfig;
use super::formats::{Project, is_project};
use super::sources::{self, Selection};
use super::tree::{Tree, file_name, join, parent};
use crate::error::{Error, Result};
use crate::syntax::verilog::{Edit, Prescan, Tokens, edited, includes};
use crate::syntax::{is_source, is_vhdl, vhdl};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, OnceLock};

/// A folder or file with one of these words in its name is taken to be out of use.
const OLD_WORDS: [&str; 16] = [
    "old",
    "archive",
    "archived",
    "archives",
    "attic",
    "backup",
    "backups",
    "bak",
    "copy",
    "deprecated",
    "legacy",
    "obsolete",
    "orig",
    "original",
    "unused",
    "previous",
];

pub fn looks_old(path: &str) -> bool {
    // The way to a file outside the root says nothing about that file.
    let path = if path.starts_with('/') { file_name(path) } else { path };
    path.split(|c: char| !c.is_ascii_alphabetic())
        .any(|word| OLD_WORDS.iter().any(|old| old.eq_ignore_ascii_case(word)))
}

/// A module may have its ports in a file beside it, which it includes.
fn add_included_ports(tree: &Tree, path: &str, text: &str, prescan: &mut Prescan) {
    if prescan.includes.is_empty() {
        return;
    }
    let splice = |(bytes, name): (std::ops::Range<usize>, &str)| {
        let ports = tree.text(&tree.find(&join(parent(path), name))?).ok()?;
        (ports.contains("input") && !ports.contains("endmodule"))
            .then(|| Edit::replace(bytes, format!("\"\"\n{ports}\n")))
    };
    let edits: Vec<Edit> = includes(&Tokens::of(text)).into_iter().filter_map(splice).collect();
    if !edits.is_empty() {
        prescan.outline = Prescan::of(&edited(text, edits)).outline;
    }
}

/// How well a module fits a chip.
pub struct Fit {
    pub path: String,
    /// Its place among that file's modules.
    pub module: usize,
    pub is_named: bool,
    /// How many of the roles that the chip needs have no port.
    pub unbound: usize,
}

pub struct Index<'a> {
    pub tree: &'a Tree,
    pub config: &'a RtlConfig,
    /// Empty if the configuration has no `sources`.
    pub sources: Vec<Selection>,
    pub prescans: BTreeMap<String, Arc<Prescan>>,
    /// Sources and projects that could not be read.
    pub unreadable: BTreeMap<String, Error>,
    /// The projects that were found, and that no other names. Each may be the one in use.
    pub projects: Vec<Project>,
    /// The projects that `sources` names. All of them are in use.
    pub named_projects: Vec<Project>,
    /// For Denise and for Agnus, once they have been sought: the modules that may be that chip.
    pub candidates: [OnceLock<Vec<Fit>>; 2],
}

impl<'a> Index<'a> {
    pub fn new(tree: &'a Tree, config: &'a RtlConfig) -> Result<Self> {
        let mut index = Self {
            tree,
            config,
            sources: sources::select(tree, config)?,
            prescans: BTreeMap::new(),
            unreadable: BTreeMap::new(),
            projects: Vec::new(),
            named_projects: Vec::new(),
            candidates: Default::default(),
        };
        let mut paths: BTreeSet<String> = if index.sources.is_empty() {
            tree.paths.clone()
        } else {
            index.sources.iter().flat_map(Selection::files).cloned().collect()
        };
        index.read_projects(&paths)?;
        // A project may name files outside the root, or outside the sources.
        paths.extend(index.projects.iter().chain(&index.named_projects).flat_map(|project| project.files.clone()));
        for path in paths {
            if !is_source(&path) && (!index.is_named(&path) || is_project(&path)) {
                continue;
            }
            match tree.text(&path) {
                Ok(text) if is_vhdl(&path) => {
                    index.prescans.insert(path, vhdl::prescan(&text).into());
                }
                Ok(text) => {
                    let mut prescan = Prescan::of(&text);
                    add_included_ports(tree, &path, &text, &mut prescan);
                    index.prescans.insert(path, prescan.into());
                }
                Err(cause) => {
                    index.unreadable.insert(path, cause);
                }
            }
        }
        Ok(index)
    }

    /// True if `sources` gives this file by its name.
    pub fn is_named(&self, path: &str) -> bool {
        self.sources.iter().any(|selection| matches!(selection, Selection::One(named) if named == path))
    }

    /// Also for an included file, which may have any extension.
    pub fn prescan(&self, path: &str) -> Arc<Prescan> {
        let read = || Prescan::of(&self.tree.text(path).unwrap_or_default()).into();
        self.prescans.get(path).cloned().unwrap_or_else(read)
    }

    fn read_projects(&mut self, paths: &BTreeSet<String>) -> Result<()> {
        for path in paths.iter().filter(|path| is_project(path)) {
            match Project::read(self.tree, path) {
                project if self.is_named(path) => self.named_projects.push(project?),
                Ok(project) => self.projects.push(project),
                Err(cause) => {
                    self.unreadable.insert(path.clone(), cause);
                }
            }
        }
        if let Some(wanted) = &self.config.project {
            self.projects = vec![Project::read(self.tree, &self.chosen_project(wanted)?)?];
            return Ok(());
        }
        let mut nested = BTreeSet::new();
        for project in self.projects.iter().chain(&self.named_projects) {
            nested.extend(project.files.iter().filter(|&file| *file != project.path).cloned());
        }
        self.projects.retain(|project| !nested.contains(&project.path));
        Ok(())
    }

    /// The project at the path `wanted`, or the only one that has it in its path.
    fn chosen_project(&self, wanted: &str) -> Result<String> {
        let from_here = self.tree.folder.as_ref().and_then(|root| std::path::Path::new(wanted).strip_prefix(root).ok());
        let mut paths = [Some(wanted), from_here.and_then(|path| path.to_str())].into_iter().flatten();
        if let Some(path) = paths.find_map(|path| self.tree.find(&join("", path))) {
            return Ok(path);
        }
        let all: Vec<&str> = self.projects.iter().filter(|p| !p.is_fragment()).map(|p| p.path.as_str()).collect();
        let like: Vec<&str> =
            all.iter().copied().filter(|path| path.to_lowercase().contains(&wanted.to_lowercase())).collect();
        let root = &self.tree.label;
        Err(Error::input(match like[..] {
            [path] => return Ok(path.into()),
            [] if all.is_empty() => format!("{root}: `{wanted}` names no project, and there is none"),
            [] => format!("{root}: `{wanted}` names no project; there are {}", all.join(", ")),
            _ => format!("{root}: `{wanted}` could be any of the projects {}", like.join(", ")),
        }))
    }
}
