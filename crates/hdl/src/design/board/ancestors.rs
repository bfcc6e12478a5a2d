//! The modules in use that hold a chip, at any depth, going by pre-scans alone.

use crate::project::scope::Scope;
use crate::syntax::is_vhdl;
use crate::syntax::verilog::Module;
use std::collections::{BTreeMap, BTreeSet};

/// A folder or file with one of these words in its name holds a bench, unless a project makes it the top.
const BENCH_WORDS: [&str; 9] = ["tb", "test", "tests", "testbench", "bench", "sim", "simulation", "verif", "formal"];

#[derive(Clone, Copy)]
pub struct Declared<'a> {
    pub path: &'a str,
    pub module: &'a Module,
}

impl Declared<'_> {
    pub fn instantiates(&self, name: &str) -> bool {
        self.module.instantiated.contains(name)
            || self.module.instantiated.contains(&name.to_lowercase()) && is_vhdl(self.path)
    }
}

#[derive(Clone)]
pub struct Ancestors<'a> {
    chips: Vec<String>,
    in_use: Vec<Declared<'a>>,
    pub all: BTreeMap<&'a str, Declared<'a>>,
}

impl<'a> Ancestors<'a> {
    pub fn of(scope: &Scope<'a>, chips: Vec<String>) -> Self {
        let has_project = scope.projects().next().is_some();
        let top = scope.projects().find_map(|project| project.top.as_deref());
        let mut in_use = Vec::new();
        for (path, prescan) in &scope.index.prescans {
            let rank = scope.rank(path);
            if rank.listed || scope.index.is_named(path) || (rank.current && !has_project) {
                in_use.extend(prescan.outline.modules.iter().map(|module| Declared { path, module }));
            }
        }
        let mut found = Self { chips, in_use, all: BTreeMap::new() }.climbed();
        match top.and_then(|top| found.all.keys().find(|name| name.eq_ignore_ascii_case(top))) {
            Some(top) => {
                let below = found.below(top);
                found.in_use.retain(|declared| below.contains(&declared.module.name));
            }
            None => found.in_use.retain(|declared| !is_bench(declared)),
        }
        found.climbed()
    }

    fn climbed(mut self) -> Self {
        self.all.clear();
        let mut waiting = self.chips.clone();
        while let Some(name) = waiting.pop() {
            for parent in self.in_use.iter().filter(|declared| declared.instantiates(&name)) {
                if !self.chips.contains(&parent.module.name) && self.all.insert(&parent.module.name, *parent).is_none()
                {
                    waiting.push(parent.module.name.clone());
                }
            }
        }
        self
    }

    /// The same without one module, and so without those that hold the chips only through it.
    pub fn without(mut self, name: &str) -> Self {
        self.in_use.retain(|declared| declared.module.name != name);
        self.climbed()
    }

    /// Those that no other holds.
    pub fn tops(&self) -> Vec<Declared<'a>> {
        let is_held = |name: &str| self.all.values().any(|other| other.module.name != name && other.instantiates(name));
        self.all.values().copied().filter(|declared| !is_held(&declared.module.name)).collect()
    }

    /// A module and all that it instantiates, at any depth. Some of these words are no modules.
    pub fn below(&self, name: &str) -> BTreeSet<String> {
        let mut all = BTreeSet::new();
        let mut waiting = vec![name.to_string()];
        while let Some(name) = waiting.pop() {
            if all.insert(name.clone()) {
                for parent in self.in_use.iter().filter(|declared| declared.module.name == name) {
                    let children = self.in_use.iter().filter(|child| parent.instantiates(&child.module.name));
                    waiting.extend(children.map(|child| child.module.name.clone()));
                    waiting.extend(self.chips.iter().filter(|chip| parent.instantiates(chip)).cloned());
                }
            }
        }
        all
    }

    /// True if the wiring between the chips may run through this module.
    pub fn may_join_the_chips(&self, declared: &Declared) -> bool {
        let holds_both = |name: &str| self.chips.iter().all(|chip| self.below(name).contains(chip));
        let mut children = self.all.keys().filter(|name| declared.instantiates(name) && **name != declared.module.name);
        self.chips.len() == 2 && !children.any(|child| holds_both(child))
    }

    pub fn in_use(&self, name: &str) -> Option<Declared<'a>> {
        self.in_use.iter().copied().find(|declared| declared.module.name == name)
    }
}

fn is_bench(declared: &Declared) -> bool {
    // The way to a file outside the root says nothing about that file.
    let path =
        if declared.path.starts_with('/') { crate::project::tree::file_name(declared.path) } else { declared.path };
    let mut words = path.split(|c: char| !c.is_ascii_alphabetic());
    declared.module.ports.is_empty()
        || words.any(|word| BENCH_WORDS.iter().any(|known| known.eq_ignore_ascii_case(word)))
}
