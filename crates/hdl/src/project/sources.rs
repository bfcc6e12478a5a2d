//! The `sources` of a `beamlock.toml`, as files.

use super::config::RtlConfig;
use super::tree::{Tree, join};
use crate::error::{Error, Result};

/// What one entry of `sources` selects.
#[derive(Clone, Debug)]
pub enum Selection {
    /// A file, by its name.
    One(String),
    /// A folder or a glob. Nothing says in which order these files are compiled.
    Many(Vec<String>),
}

impl Selection {
    pub fn files(&self) -> &[String] {
        match self {
            Self::One(path) => std::slice::from_ref(path),
            Self::Many(paths) => paths,
        }
    }
}

pub fn select(tree: &Tree, config: &RtlConfig) -> Result<Vec<Selection>> {
    let mut all = Vec::new();
    for (source, line) in &config.sources {
        let source = join("", source);
        let selection = if tree.store.has(&source) { Selection::One(source.clone()) } else { many(tree, &source) };
        if selection.files().is_empty() {
            let file = config.file.as_deref().unwrap_or_default();
            return Err(Error::input(format!("{file}:{line}: `{source}` matches no file under {}", tree.label)));
        }
        all.push(selection);
    }
    Ok(all)
}

fn many(tree: &Tree, source: &str) -> Selection {
    let in_folder = tree.store.paths_under(source);
    let Some(pattern) = glob::Pattern::new(source).ok().filter(|_| in_folder.is_empty()) else {
        return Selection::Many(in_folder.into_iter().collect());
    };
    let Some(wildcard) = source.find(['*', '?', '[']) else { return Selection::Many(Vec::new()) };
    let fixed_folder = &source[..source[..wildcard].rfind('/').unwrap_or(0)];
    let options = glob::MatchOptions { require_literal_separator: true, ..glob::MatchOptions::new() };
    let paths = tree.store.paths_under(fixed_folder).into_iter();
    Selection::Many(paths.filter(|path| pattern.matches_with(path, options)).collect())
}
