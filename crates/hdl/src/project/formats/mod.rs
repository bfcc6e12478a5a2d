//! Project files: which sources a board is built from, in what order, and with which macros.

mod quartus;
mod simulator;
mod xml;

use super::tree::{Tree, extension, join, parent};
use crate::error::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Debug, Default)]
pub struct Project {
    pub path: String,
    /// Its files, and those of the lists that it names, in its order.
    pub files: Vec<String>,
    /// Names that it lists and the tree lacks.
    pub missing: Vec<String>,
    pub include_dirs: Vec<String>,
    pub defines: BTreeMap<String, String>,
}

/// One thing that a project file says.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Item {
    File(String),
    /// A simulator's list, whatever it is called.
    List(String),
    IncludeDir(String),
    /// `NAME` or `NAME=value`.
    Define(String),
}

#[derive(Clone, Copy)]
enum Format {
    Quartus,
    Simulator,
    Lattice,
    Vivado,
    Ise,
    Gowin,
}

impl Format {
    fn of(path: &str) -> Option<Self> {
        Some(match extension(path).as_str() {
            "qsf" | "qip" => Self::Quartus,
            "f" | "vc" => Self::Simulator,
            "ldf" => Self::Lattice,
            "xpr" => Self::Vivado,
            "xise" => Self::Ise,
            "gprj" => Self::Gowin,
            _ => return None,
        })
    }

    fn items(self, path: &str, text: &str) -> Result<Vec<Item>, String> {
        match self {
            Self::Quartus => Ok(quartus::items(text)),
            Self::Simulator => simulator::items(text),
            Self::Lattice => xml::lattice(text),
            Self::Vivado => xml::vivado(path, text),
            Self::Ise => xml::ise(text),
            Self::Gowin => xml::gowin(text),
        }
    }
}

pub fn is_project(path: &str) -> bool {
    Format::of(path).is_some()
}

impl Project {
    pub fn read(tree: &Tree, path: &str) -> Result<Self> {
        let mut project = Self { path: path.into(), ..Self::default() };
        project.add(tree, path, Format::of(path).unwrap_or(Format::Simulator), &mut BTreeSet::new())?;
        Ok(project)
    }

    /// A `.qip` is a part of a Quartus project, and does not know that project's macros.
    pub fn is_fragment(&self) -> bool {
        extension(&self.path) == "qip"
    }

    pub fn lists(&self, path: &str) -> bool {
        self.files.iter().any(|file| file == path)
    }

    /// Adds what the list at `path` says. `seen` ends lists that name each other.
    fn add(&mut self, tree: &Tree, path: &str, format: Format, seen: &mut BTreeSet<String>) -> Result<()> {
        let items = format
            .items(path, &tree.text(path)?)
            .map_err(|cause| Error::untestable(format!("{}: cannot read this project: {cause}", tree.shown(path))))?;
        // A path may be meant from the list's own folder, the outer list's, or the root.
        let outer = parent(&self.path).to_string();
        let bases = [parent(path), &outer, ""];
        for item in items {
            match &item {
                Item::File(name) | Item::List(name) => {
                    let Some(file) = bases.iter().find_map(|base| tree.find(&join(base, name))) else {
                        self.missing.push(join(bases[0], name));
                        continue;
                    };
                    if !seen.insert(file.clone()) {
                        continue;
                    }
                    self.files.push(file.clone());
                    let nested = match item {
                        Item::List(_) => Some(Format::Simulator),
                        _ if extension(&file) == "tcl" => Some(Format::Quartus),
                        _ => Format::of(&file),
                    };
                    if let Some(format) = nested {
                        self.add(tree, &file, format, seen)?;
                    }
                }
                Item::IncludeDir(name) => self.include_dirs.extend(bases.iter().map(|base| join(base, name))),
                Item::Define(text) => {
                    let (name, value) = text.split_once('=').unwrap_or((text, ""));
                    self.defines.insert(name.trim().into(), value.trim().into());
                }
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn nested_lists_keep_their_order_and_missing_files_are_known() {
        let files = [
            ("board/top.qsf", "source more.tcl\nset_global_assignment -name QIP_FILE ../RTL/all.qip"),
            ("board/more.tcl", "set_global_assignment -name VERILOG_MACRO A=2\nsource more.tcl"),
            (
                "rtl/all.qip",
                "set_global_assignment -name VERILOG_FILE z.v\nset_global_assignment -name VERILOG_FILE gone.v\nset_global_assignment -name VERILOG_FILE a.v",
            ),
            ("rtl/a.v", ""),
            ("rtl/z.v", ""),
        ];
        let tree = Tree::in_memory("", files.map(|(path, text)| (path.into(), text.into())).into());
        let project = Project::read(&tree, "board/top.qsf").unwrap();
        assert_eq!(project.files, ["board/more.tcl", "rtl/all.qip", "rtl/z.v", "rtl/a.v"]);
        assert_eq!((project.missing, &project.defines["A"][..]), (vec!["rtl/gone.v".to_string()], "2"));
    }
}
