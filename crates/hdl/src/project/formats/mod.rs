//! Project files: which sources a board is built from, in what order, and with which macros.

mod quartus;
mod relocate;
mod simulator;
mod tcl;
mod xml;

use super::tree::{Tree, extension, join, parent};
use crate::error::{Error, Result};
use crate::syntax::is_source;
use crate::syntax::verilog::{Prescan, is_identifier};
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
    pub doubts: Vec<Doubt>,
    /// The board's top module, if it names one.
    pub top: Option<String>,
}

/// A part of a project that cannot be read, and that may set a macro.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Doubt {
    /// `None` if it may be any.
    pub name: Option<String>,
    pub cause: String,
}

/// One thing that a project file says.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Item {
    File(String),
    /// A simulator's list, whatever it is called.
    List(String),
    /// Quartus's Tcl, whatever it is called.
    Script(String),
    IncludeDir(String),
    /// `NAME` or `NAME=value`.
    Define(String),
    Top(String),
    /// Only running Tcl would tell whether this holds, or with which value.
    Conditional(Box<Item>),
}

impl Item {
    /// The item without its condition, and whether it has one.
    fn opened(self) -> (Self, bool) {
        match self {
            Self::Conditional(inner) => (inner.opened().0, true),
            sure => (sure, false),
        }
    }
}

/// A project file, or one that it names.
#[derive(Clone, Copy)]
struct List<'a> {
    path: &'a str,
    format: Format,
    is_conditional: bool,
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
            Self::Quartus => quartus::items(text),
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
        let format = Format::of(path).unwrap_or(Format::Simulator);
        project.add(tree, List { path, format, is_conditional: false }, &mut BTreeSet::new())?;
        Ok(project)
    }

    /// A `.qip` is a part of a Quartus project, and does not know that project's macros.
    pub fn is_fragment(&self) -> bool {
        extension(&self.path) == "qip"
    }

    pub fn is_for_quartus(&self) -> bool {
        matches!(Format::of(&self.path), Some(Format::Quartus))
    }

    pub fn lists(&self, path: &str) -> bool {
        self.files.iter().any(|file| file == path)
    }

    /// Adds what a list says. `seen` ends lists that name each other.
    fn add(&mut self, tree: &Tree, list: List, seen: &mut BTreeSet<String>) -> Result<()> {
        let shown = tree.shown(list.path);
        let items = list.format.items(list.path, &tree.text(list.path)?);
        let items = items.map_err(|cause| Error::untestable(format!("{shown}: cannot read this project: {cause}")))?;
        // A path may be meant from the list's own folder, the outer list's, or the root.
        let outer = parent(&self.path).to_string();
        let bases = [parent(list.path), &outer, ""];
        let authors_root = relocate::authors_root(tree, &items);
        for item in items {
            let (item, has_condition) = item.opened();
            let is_conditional = has_condition || list.is_conditional;
            let (name, format) = match &item {
                Item::File(name) if extension(name) == "tcl" => (name, Some(Format::Quartus)),
                Item::File(name) => (name, Format::of(name)),
                Item::List(name) => (name, Some(Format::Simulator)),
                Item::Script(name) => (name, Some(Format::Quartus)),
                Item::IncludeDir(name) => {
                    self.include_dirs.extend(relocate::from_root(name, authors_root.as_deref()));
                    self.include_dirs.extend(bases.iter().map(|base| join(base, name)));
                    continue;
                }
                Item::Define(text) => {
                    self.define(text, is_conditional, &shown);
                    continue;
                }
                Item::Top(name) if !is_conditional => {
                    self.top = Some(name.clone());
                    continue;
                }
                Item::Top(_) | Item::Conditional(_) => continue,
            };
            let places = bases.iter().map(|base| join(base, name));
            let mut places = places.chain(relocate::from_root(name, authors_root.as_deref()));
            let Some(file) = places.find_map(|place| tree.find(&place).filter(|file| !file.is_empty())) else {
                // A `.qip` lists the files of a block, and is often in a submodule that the chips do not need.
                if format.is_some() && extension(name) != "qip" {
                    self.doubts
                        .push(Doubt { name: None, cause: format!("{shown} reads `{name}`, which is not there") });
                }
                self.missing.push(join(bases[0], name));
                continue;
            };
            if !seen.insert(file.clone()) {
                continue;
            }
            self.files.push(file.clone());
            if let Some(format) = format {
                self.add(tree, List { path: &file, format, is_conditional }, seen)?;
            } else if is_conditional && is_source(&file) {
                let cause = format!("{shown} lists {file} under a condition");
                let sets = Prescan::of(&tree.text(&file)?).sets;
                self.doubts.extend(sets.into_iter().map(|name| Doubt { name: Some(name), cause: cause.clone() }));
            }
        }
        Ok(())
    }

    /// `text` is `NAME` or `NAME=value`, from the list that is `shown` so.
    fn define(&mut self, text: &str, is_conditional: bool, shown: &str) {
        let (name, value) = text.split_once('=').unwrap_or((text, ""));
        let name = name.trim().to_string();
        if is_conditional {
            let cause = format!("{shown} sets `{text}` by Tcl, which beamlock does not run");
            self.doubts.push(Doubt { name: is_identifier(&name).then_some(name), cause });
        } else {
            self.defines.insert(name, value.trim().into());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn absolute_paths_are_moved_only_together() {
        for root in ["/home/a/core", r"C:\Users\a"] {
            let list = ["rtl/a.v", "rtl/b.v", "new/c.v"].map(|name| format!("{root}/{name}\n")).concat();
            let files = [("x.f", list.as_str()), ("rtl/a.v", ""), ("rtl/b.v", ""), ("a.v", ""), ("c.v", "")];
            let tree = Tree::in_memory("", files.map(|(path, text)| (path.into(), text.into())).into());
            let project = Project::read(&tree, "x.f").unwrap();
            assert_eq!((project.files, project.missing.len()), (vec!["rtl/a.v".into(), "rtl/b.v".into()], 1));
        }
    }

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
