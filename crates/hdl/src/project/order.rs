//! The order in which a chip's files are preprocessed, with the other files whose macros reach them.

use super::scope::Scope;
use super::tree::{extension, file_name};
use crate::syntax::is_verilog;
use std::collections::BTreeSet;

/// Files to preprocess, and other orders that the core's own tools might take. If one of those
/// gives the chip another text, there is no verdict.
pub struct Order {
    pub files: Vec<String>,
    pub other_orders: Vec<OtherOrder>,
}

pub struct OtherOrder {
    pub files: Vec<String>,
    /// A sentence on what is open.
    pub about: String,
}

struct Arranger<'a> {
    scope: &'a Scope<'a>,
    /// The chip's files, and all that they include.
    own: BTreeSet<String>,
    /// The macros that matter to the chip.
    read: BTreeSet<String>,
}

/// `leading` are files that define a macro which the chip expands, and which nothing before it does.
pub fn arrange(scope: &Scope, needed: &[String], leading: &[String]) -> Order {
    let own: BTreeSet<String> = needed.iter().chain(leading).flat_map(|path| scope.with_includes(path)).collect();
    let read = own.iter().flat_map(|path| scope.index.prescan(path).reads.clone()).collect();
    let mut arranger = Arranger { scope, own, read };
    let groups = scope.compiled();
    let setters = arranger.setters(groups.iter().flatten().copied());

    let mut files = leading.to_vec();
    let mut other_orders = Vec::new();
    for group in &groups {
        let (first, rest): (Vec<&str>, Vec<&str>) = group.iter().partition(|path| setters.contains(**path));
        let declarations = rest.iter().filter(|path| arranger.is_free_declarations(path));
        let chips = needed.iter().filter(|path| rest.contains(&path.as_str())).map(String::as_str);
        files.extend(first.into_iter().chain(declarations.copied()).chain(chips).map(String::from));
    }
    files.extend(needed.iter().cloned());
    let files = arranger.packages_first(&files);

    for group in groups.iter().filter(|group| group.len() > 1) {
        let unordered: Vec<&str> = group.iter().copied().filter(|path| setters.contains(*path)).collect();
        other_orders.extend(arranger.reversed(&files, &unordered));
    }
    let has_no_list = groups.is_empty();
    for path in scope.index.prescans.keys().filter(|_| !arranger.read.is_empty()) {
        let position = files.iter().position(|file| file == path);
        let is_late = position.is_some_and(|at| files[..at].iter().any(|file| needed.contains(file)));
        let shown = scope.index.tree.shown(path);
        let about = if is_late && setters.contains(path) && arranger.has_no_module(path) {
            format!("{shown} is listed after files whose text depends on its macros")
        } else if has_no_list && position.is_none() && arranger.may_be_compiled(path) {
            format!("{shown} sets macros on which the text depends, and nothing says whether it is compiled")
        } else {
            continue;
        };
        let others = files.iter().filter(|file| *file != path);
        other_orders.push(OtherOrder { files: [path].into_iter().chain(others).cloned().collect(), about });
    }
    Order { files, other_orders }
}

impl Arranger<'_> {
    /// True if a file, or one that it includes and the chip does not, sets a macro that matters.
    fn sets_macros(&self, path: &str) -> bool {
        let outside = self.scope.with_includes(path).into_iter().filter(|file| !self.own.contains(file));
        outside.into_iter().any(|file| !self.scope.index.prescan(&file).sets.is_disjoint(&self.read))
    }

    /// The files that set a macro which the chip reads, or which another of them reads.
    fn setters<'p>(&mut self, compiled: impl Iterator<Item = &'p str>) -> BTreeSet<String> {
        let mut rest: Vec<&str> = compiled
            .filter(|path| self.scope.index.prescans.contains_key(*path) && !self.own.contains(*path))
            .collect();
        let mut found = BTreeSet::new();
        while let Some(at) = rest.iter().position(|path| !self.read.is_empty() && self.sets_macros(path)) {
            let path = rest.remove(at);
            for file in self.scope.with_includes(path) {
                self.read.extend(self.scope.index.prescan(&file).reads.iter().cloned());
            }
            found.insert(path.to_string());
        }
        found
    }

    fn has_no_module(&self, path: &str) -> bool {
        self.scope.index.prescan(path).outline.modules.is_empty()
    }

    fn is_included_anywhere(&self, path: &str) -> bool {
        let mut names = self.scope.index.prescans.values().flat_map(|prescan| &prescan.includes);
        names.any(|name| file_name(&name.replace('\\', "/")).eq_ignore_ascii_case(file_name(path)))
    }

    fn is_free_declarations(&self, path: &str) -> bool {
        let is_declarations = self.scope.index.prescans.get(path).is_some_and(|prescan| prescan.is_declarations);
        is_declarations && !extension(path).ends_with('h') && !self.is_included_anywhere(path)
    }

    /// With no list of files: true for one that sets the chip's macros and may be part of the core.
    /// A test bench, which has no ports, is not. A header counts through the files that include it.
    fn may_be_compiled(&self, path: &str) -> bool {
        let prescan = self.scope.index.prescan(path);
        let is_part = if self.has_no_module(path) {
            !self.is_included_anywhere(path)
        } else {
            prescan.outline.modules.iter().all(|module| !module.ports.is_empty())
        };
        is_verilog(path) && self.scope.rank(path).current && is_part && self.sets_macros(path)
    }

    /// The same files with `unordered` the other way round.
    fn reversed(&self, files: &[String], unordered: &[&str]) -> Option<OtherOrder> {
        let mut backwards = unordered.iter().rev();
        let swap = |file: &String| {
            if unordered.contains(&file.as_str()) {
                backwards.next().map_or_else(|| file.clone(), |other| other.to_string())
            } else {
                file.clone()
            }
        };
        let shown: Vec<String> = unordered.iter().map(|path| self.scope.index.tree.shown(path)).collect();
        (unordered.len() > 1).then(|| OtherOrder {
            files: files.iter().map(swap).collect(),
            about: format!("the text depends on the order of {}, and nothing gives one", shown.join(", ")),
        })
    }

    /// Each file once, and after the packages that it imports.
    fn packages_first(&self, files: &[String]) -> Vec<String> {
        let mut ordered = Vec::new();
        let mut seen = BTreeSet::new();
        for path in files {
            self.place(path, files, &mut seen, &mut ordered);
        }
        ordered
    }

    fn place(&self, path: &str, files: &[String], seen: &mut BTreeSet<String>, ordered: &mut Vec<String>) {
        if !seen.insert(path.into()) {
            return;
        }
        let index = self.scope.index;
        for file in self.scope.with_includes(path) {
            let imported = &index.prescan(&file).outline.imported;
            for package in files.iter().filter(|other| !index.prescan(other).outline.packages.is_disjoint(imported)) {
                self.place(package, files, seen, ordered);
            }
        }
        ordered.push(path.into());
    }
}
