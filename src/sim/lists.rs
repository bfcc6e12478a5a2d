//! Project file lists: Quartus `.qip` and `.qsf`, and the `-f` files of simulators.
//! They tell the files in use from archived copies, and give include folders and macros.

use super::tree::{Tree, extension, join, parent};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Default)]
pub struct FileList {
    pub path: String,
    /// Its files, and those of the lists that it names.
    pub files: BTreeSet<String>,
    pub include_dirs: Vec<String>,
    pub defines: BTreeMap<String, String>,
}

pub fn is_list(path: &str) -> bool {
    matches!(extension(path).as_str(), "qip" | "qsf" | "f" | "vc")
}

/// The lists that no other list names.
pub fn outermost(tree: &Tree, paths: impl Iterator<Item = String>) -> Vec<FileList> {
    let mut all: Vec<FileList> = paths.map(|path| read(tree, &path)).collect();
    let named: BTreeSet<String> =
        all.iter().flat_map(|list| list.files.iter().filter(|&file| *file != list.path).cloned()).collect();
    all.retain(|list| !named.contains(&list.path));
    all
}

pub fn read(tree: &Tree, path: &str) -> FileList {
    let mut list = FileList { path: path.into(), ..FileList::default() };
    let mut waiting = vec![path.to_string()];
    while let Some(next) = waiting.pop() {
        let text = tree.text(&next).unwrap_or_default();
        // A path may be meant from the list's own folder, the outer list's, or the root.
        let bases = [parent(&next), parent(path), ""];
        let entries = if matches!(extension(&next).as_str(), "f" | "vc") {
            simulator_entries(&text)
        } else {
            quartus_entries(&text)
        };
        for entry in entries {
            match entry {
                Entry::File(name) => {
                    let Some(file) = bases.iter().map(|base| join(base, &name)).find(|file| tree.has(file)) else {
                        continue;
                    };
                    if list.files.insert(file.clone()) && (is_list(&file) || extension(&file) == "tcl") {
                        waiting.push(file);
                    }
                }
                Entry::IncludeDir(name) => list.include_dirs.extend(bases.iter().map(|base| join(base, &name))),
                Entry::Define(text) => {
                    let (name, value) = text.split_once('=').unwrap_or((&text, ""));
                    list.defines.insert(name.trim().into(), value.trim().into());
                }
            }
        }
    }
    list
}

enum Entry {
    File(String),
    IncludeDir(String),
    Define(String),
}

fn simulator_entries(text: &str) -> Vec<Entry> {
    let lines = text.lines().map(|line| line.split("//").next().unwrap_or(""));
    let mut entries = Vec::new();
    let mut words = lines.flat_map(|line| shlex::split(line).unwrap_or_default());
    while let Some(word) = words.next() {
        if let Some(dirs) = word.strip_prefix("+incdir+").or(word.strip_prefix("-I")) {
            entries.extend(dirs.split('+').map(|dir| Entry::IncludeDir(dir.into())));
        } else if let Some(macros) = word.strip_prefix("+define+").or(word.strip_prefix("-D")) {
            entries.extend(macros.split('+').filter(|text| !text.is_empty()).map(|text| Entry::Define(text.into())));
        } else if word == "-y" {
            entries.extend(words.next().map(Entry::IncludeDir));
        } else if !word.starts_with(['-', '+']) {
            entries.push(Entry::File(word));
        }
    }
    entries
}

/// `set_global_assignment -name VERILOG_FILE [file join $::quartus(qip_path) name.v]` and the like.
fn quartus_entries(text: &str) -> Vec<Entry> {
    let entry = |line: &str| {
        let words = shlex::split(&line.replace('\\', "/").replace(['[', ']'], " "))?;
        if words.first()? == "source" {
            return Some(Entry::File(words.get(1)?.clone()));
        }
        let at = words.iter().position(|word| word == "-name")?;
        let values = words.get(at + 2..)?.iter().take_while(|word| !word.starts_with('-'));
        let parts: Vec<&str> = values
            .map(String::as_str)
            .filter(|word| !matches!(*word, "file" | "join") && !word.starts_with('$'))
            .collect();
        match words[at + 1].as_str() {
            "VERILOG_MACRO" => Some(Entry::Define(parts.join(""))),
            "SEARCH_PATH" => Some(Entry::IncludeDir(parts.join("/"))),
            kind => kind.ends_with("_FILE").then(|| Entry::File(parts.join("/"))),
        }
    };
    text.lines().filter_map(entry).collect()
}
