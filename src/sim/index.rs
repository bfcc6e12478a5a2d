//! Every Verilog file of a tree, outlined and ranked: which are in use, and which are old copies.

use super::config::Config;
use super::lists::{self, FileList};
use super::tree::{Tree, extension, file_name, join, parent, shared_depth};
use super::verilog::{Outline, Stream, outline};
use crate::error::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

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

fn looks_old(path: &str) -> bool {
    path.split(|c: char| !c.is_ascii_alphabetic())
        .any(|word| OLD_WORDS.iter().any(|old| old.eq_ignore_ascii_case(word)))
}

pub struct Entry {
    pub path: String,
    pub outline: Outline,
    /// The macros that it defines.
    pub defines: BTreeSet<String>,
}

/// How likely a file is to be in use: named by a file list, then not under a name like `old`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Standing {
    pub listed: bool,
    pub current: bool,
}

pub struct Index<'a> {
    pub tree: &'a Tree,
    pub config: &'a Config,
    pub entries: Vec<Entry>,
    /// Files that could not be read.
    pub unreadable: Vec<(String, Error)>,
    lists: Vec<FileList>,
}

pub fn is_verilog(path: &str) -> bool {
    matches!(extension(path).as_str(), "v" | "sv" | "vh" | "svh")
}

impl<'a> Index<'a> {
    pub fn new(tree: &'a Tree, config: &'a Config) -> Result<Self> {
        let mut paths = if config.sources.is_empty() { tree.paths.clone() } else { chosen_sources(tree, config)? };
        let lists = lists::outermost(
            tree,
            paths
                .iter()
                .filter(|path| lists::is_list(path) && (!looks_old(path) || !config.sources.is_empty()))
                .cloned(),
        );
        // A list may name files outside the root, or outside the chosen sources.
        paths.extend(lists.iter().flat_map(|list| list.files.iter().cloned()));
        let mut index = Self { tree, config, entries: Vec::new(), unreadable: Vec::new(), lists };
        for path in paths.into_iter().filter(|path| is_verilog(path)) {
            match index.stream(&path, &index.macros(&path).into_keys().collect()) {
                Ok(stream) => index.entries.push(Entry { outline: outline(&stream), defines: stream.defines, path }),
                Err(cause) => index.unreadable.push((path, cause)),
            }
        }
        Ok(index)
    }

    pub fn standing(&self, path: &str) -> Standing {
        Standing { listed: self.lists_of(path).next().is_some(), current: !looks_old(path) }
    }

    fn lists_of(&self, path: &str) -> impl Iterator<Item = &FileList> {
        self.lists.iter().filter(move |list| list.files.contains(path))
    }

    /// The macros for a design whose top is in `path`: those on which all of its projects agree,
    /// then the configuration's.
    pub fn macros(&self, path: &str) -> BTreeMap<String, String> {
        let projects = self.lists_of(path).filter(|list| extension(&list.path) != "qip" || !list.defines.is_empty());
        let agreed = projects.map(|list| list.defines.clone()).reduce(|mut all, next| {
            all.retain(|name, value| next.get(name) == Some(value));
            all
        });
        let mut macros = agreed.unwrap_or_default();
        macros.retain(|name, value| super::config::is_identifier(name) && super::config::is_plain_value(value));
        macros.extend(self.config.defines.clone());
        macros
    }

    pub fn stream(&self, path: &str, defined: &BTreeSet<String>) -> Result<Stream> {
        let mut defined = defined.clone();
        defined.extend(["VERILATOR", "verilator", "SYSTEMVERILOG"].map(String::from));
        Ok(Stream::read(path, self.tree.text(path)?, &defined, &|from, name| self.locate(path, from, name)))
    }

    /// A file that `from` names: beside it, in an include folder, or else the nearest of that name.
    pub fn locate(&self, unit: &str, from: &str, name: &str) -> Option<(String, Arc<str>)> {
        let listed = self.lists_of(unit).flat_map(|list| list.include_dirs.iter().map(String::as_str));
        let folders = [parent(from)]
            .into_iter()
            .chain(self.config.include_dirs.iter().map(String::as_str))
            .chain(listed)
            .chain([""]);
        let nearest = || {
            let same_name = self.tree.paths.iter().filter(|path| file_name(path) == file_name(name));
            same_name.rev().max_by_key(|path| (self.standing(path), shared_depth(path, from))).cloned()
        };
        let path = folders.map(|folder| join(folder, name)).find(|path| self.tree.has(path)).or_else(nearest)?;
        self.tree.text(&path).ok().map(|text| (path, text))
    }

    /// The file that a design whose top is in `top` gets `what` from, among those that `offer` it.
    pub fn provider(&self, top: &str, what: &str, offers: impl Fn(&Entry) -> bool) -> Result<Option<&Entry>> {
        let rank = |path: &str| {
            let together = self.lists_of(top).any(|list| list.files.contains(path));
            (
                together,
                self.standing(path).current == self.standing(top).current,
                parent(path) == parent(top),
                self.standing(path),
                shared_depth(path, top),
            )
        };
        // A file in use that cannot be read must not be replaced by a copy from elsewhere.
        let best = self.best(
            what,
            self.entries
                .iter()
                .filter(|entry| offers(entry))
                .map(|entry| (rank(&entry.path), entry.path.as_str(), entry)),
        )?;
        let lost = self.unreadable.iter().find(|(path, _)| {
            file_name(path).split('.').next() == Some(what) && best.is_none_or(|entry| rank(path) > rank(&entry.path))
        });
        lost.map_or(Ok(best), |(_, cause)| Err(cause.clone()))
    }

    /// The candidate of the highest rank. A tie between different files is the user's to settle.
    pub fn best<'c, R: Ord, T: Copy>(
        &self,
        what: &str,
        candidates: impl Iterator<Item = (R, &'c str, T)>,
    ) -> Result<Option<T>> {
        let mut all: Vec<_> = candidates.collect();
        all.sort_by(|a, b| b.0.cmp(&a.0));
        let Some((rank, path, best)) = all.first() else { return Ok(None) };
        match all
            .iter()
            .find(|(other, other_path, _)| other == rank && self.tree.text(other_path) != self.tree.text(path))
        {
            None => Ok(Some(*best)),
            Some((_, other, _)) => Err(Error::untestable(format!(
                "{} and {} both hold {what}, and nothing says which is in use\nhelp: name the folder of one, or list `sources` in a beamlock.toml (`beamlock init` writes one)",
                self.tree.shown(path),
                self.tree.shown(other)
            ))),
        }
    }
}

/// The files that the `sources` patterns select. A folder stands for all that is under it.
fn chosen_sources(tree: &Tree, config: &Config) -> Result<BTreeSet<String>> {
    let mut chosen = BTreeSet::new();
    for (source, line) in &config.sources {
        let fail =
            |cause: String| Error::input(format!("{}:{line}: {cause}", config.file.as_deref().unwrap_or_default()));
        let source = join("", source);
        let pattern = glob::Pattern::new(&source).ok();
        let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
        let selects = |path: &&String| {
            source.is_empty()
                || **path == source
                || path.starts_with(&format!("{source}/"))
                || pattern.as_ref().is_some_and(|p| p.matches_with(path, options))
        };
        let mut found: Vec<String> = tree.paths.iter().filter(selects).cloned().collect();
        if let Some(folder) = tree.folder.as_ref().filter(|_| source.starts_with("..") || source.starts_with('/')) {
            let root = glob::Pattern::escape(
                &std::path::absolute(folder).unwrap_or_else(|_| folder.clone()).to_string_lossy(),
            );
            let pattern =
                std::path::Path::new(&root).join(&source).join(if folder.join(&source).is_dir() { "**/*" } else { "" });
            let outside = glob::glob(pattern.to_string_lossy().trim_end_matches('/')).into_iter().flatten().flatten();
            found.extend(outside.filter_map(|path| path.canonicalize().ok()?.to_str().map(String::from)));
        }
        if found.is_empty() {
            return Err(fail(format!("`{source}` matches no file under {}", tree.label)));
        }
        chosen.extend(found);
    }
    Ok(chosen)
}
