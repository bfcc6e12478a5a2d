//! Absolute paths from the machine of a project's author.

use super::Item;
use crate::project::tree::{Tree, join};
use std::collections::BTreeMap;

fn is_absolute(path: &str) -> bool {
    path.starts_with('/') || path.get(1..3) == Some(":/")
}

/// Where the tree's root was on that machine: the one folder that leads most of the absolute paths to a file.
pub(super) fn authors_root(tree: &Tree, items: &[Item]) -> Option<String> {
    let mut votes: BTreeMap<String, usize> = BTreeMap::new();
    for item in items {
        let (Item::File(name) | Item::List(name) | Item::Script(name)) = item else { continue };
        let path = join("", name);
        if !is_absolute(&path) {
            continue;
        }
        for (slash, _) in path.match_indices('/') {
            let (root, rest) = path.split_at(slash + 1);
            if tree.paths.contains(rest) {
                *votes.entry(root.into()).or_default() += 1;
            }
        }
    }
    let most = *votes.values().max()?;
    votes.retain(|_, &mut count| count == most);
    if votes.len() == 1 { votes.into_keys().next() } else { None }
}

/// The path in the tree, if `name` lies under the author's `root`.
pub(super) fn from_root(name: &str, root: Option<&str>) -> Option<String> {
    join("", name).strip_prefix(root?).map(String::from)
}
