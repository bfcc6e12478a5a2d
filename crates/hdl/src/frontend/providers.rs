//! Which file gives a module, an entity or a package. Where that is open, the answer is an error.

use super::cells;
use crate::error::{Error, Result};
use crate::project::scope::Scope;
use crate::project::tree::{file_name, stem};
use crate::syntax::is_vhdl;
use std::collections::BTreeSet;

pub struct Providers<'a> {
    pub scope: &'a Scope<'a>,
    /// Choices that rest on no more than a file's name, or that a project left open.
    pub notes: BTreeSet<String>,
    has_noted_old_copies: bool,
}

impl<'a> Providers<'a> {
    pub fn new(scope: &'a Scope<'a>) -> Self {
        Self { scope, notes: BTreeSet::new(), has_noted_old_copies: false }
    }

    /// The files that may declare `name`. VHDL's names have no case.
    pub fn declaring(&self, name: &str) -> Vec<&'a str> {
        let is_replaced = |path: &str| cells::cell_model(name).is_some_and(|cell| cell.replaces(path));
        let lower = name.to_lowercase();
        let all = self.scope.index.prescans.iter();
        let files = all.filter(|(path, prescan)| prescan.outline.declares(if is_vhdl(path) { &lower } else { name }));
        files.map(|(path, _)| path.as_str()).filter(|path| !is_replaced(path)).collect()
    }

    /// The one file in use that declares `name`. `really_declares` is asked about rival Verilog files,
    /// since some may declare it only for simulation, or as a black box.
    pub fn choose(&mut self, name: &str, really_declares: impl Fn(&str) -> bool) -> Result<Option<&'a str>> {
        let scope = self.scope;
        let all = self.declaring(name);
        let mut best = scope.distinct(scope.best(all.iter().copied()));
        if best.len() > 1 {
            let real: Vec<&str> = best.iter().copied().filter(|path| is_vhdl(path) || really_declares(path)).collect();
            best = match self.portable(name, real)[..] {
                [] => best,
                [only] => vec![only],
                ref rivals => return Err(scope.tie(&format!("a module `{name}`"), rivals)),
            };
        }
        self.must_not_replace_a_broken_file(name, best.first().copied())?;
        let Some(&path) = best.first() else { return Ok(None) };
        let rank = scope.rank(path);
        if !rank.current {
            self.notes.insert(format!("`{name}` is from {path}, whose name says that it is out of use"));
        } else if let Some(project) = scope.project
            && !rank.listed
            && !scope.index.is_named(path)
        {
            self.notes.insert(format!("`{name}` is from {path}, which {} does not list", project.path));
        }
        let old = all.iter().find(|other| !scope.rank(other).current && rank.current && !rank.listed);
        if let Some(old) = old
            && !std::mem::replace(&mut self.has_noted_old_copies, true)
        {
            self.notes
                .insert(format!("copies such as {old} are passed over, because their names say that they are old"));
        }
        Ok(Some(path))
    }

    /// Of VHDL rivals, the only one that can be built from the core's own files, if there is one.
    fn portable(&mut self, name: &str, rivals: Vec<&'a str>) -> Vec<&'a str> {
        let needs_vendor = |path: &&str| {
            self.scope.index.prescan(path).vhdl.from_libraries.iter().any(|unit| self.declaring(unit).is_empty())
        };
        let (vendors, portable): (Vec<&str>, Vec<&str>) = rivals.iter().copied().partition(needs_vendor);
        let ([only], false) = (&portable[..], vendors.is_empty()) else { return rivals };
        self.notes.insert(format!(
            "`{name}` is from {only}, and {} is not checked: it needs a vendor's library, and `sources` can choose it",
            vendors.join(", ")
        ));
        portable
    }

    /// A file in use that should hold `name`, and is gone or garbled, must not be replaced by a copy
    /// from elsewhere.
    fn must_not_replace_a_broken_file(&self, name: &str, chosen: Option<&str>) -> Result<()> {
        let scope = self.scope;
        let index = self.scope.index;
        let is_meant = |path: &str| {
            crate::syntax::is_source(path)
                && (stem(path) == name || chosen.is_some_and(|chosen| file_name(chosen) == file_name(path)))
        };
        let rank = chosen.map(|path| scope.rank(path));
        let mut unreadable = index.unreadable.iter();
        if let Some((_, cause)) = unreadable.find(|(path, _)| is_meant(path) && Some(scope.rank(path)) >= rank) {
            return Err(cause.clone());
        }
        let Some(chosen) = chosen.filter(|path| !scope.rank(path).listed) else { return Ok(()) };
        let refuse = |cause: String| {
            Err(Error::untestable(format!(
                "{cause}; {} is not taken in its place\nhelp: fix that, or list the files in use under `sources` in \
                 a beamlock.toml",
                index.tree.shown(chosen)
            )))
        };
        for project in scope.projects() {
            if let Some(path) = project.missing.iter().find(|path| is_meant(path)) {
                return refuse(format!("{} lists {path}, which is not there", index.tree.shown(&project.path)));
            }
        }
        let is_better = |path: &&String| file_name(path) == file_name(chosen) && Some(scope.rank(path)) > rank;
        match index.prescans.keys().find(is_better) {
            Some(path) => refuse(format!("{} does not declare `{name}`", index.tree.shown(path))),
            None => Ok(()),
        }
    }

    /// The VHDL files that the entity `name` in `path` needs, that one first.
    pub fn vhdl_files(&mut self, name: &str, path: &'a str) -> Result<Vec<&'a str>> {
        let scope = self.scope;
        let mut files = vec![path];
        let mut units = vec![(name.to_lowercase(), path)];
        let mut next = 0;
        while let Some((unit, home)) = units.get(next).cloned() {
            let mut own = vec![home];
            if !scope.index.prescan(home).vhdl.bodies.contains(&unit) {
                let bodies = scope.index.prescans.iter().filter(|(_, prescan)| prescan.vhdl.bodies.contains(&unit));
                let apart = bodies.filter(|(_, prescan)| !prescan.outline.declares(&unit));
                match scope.distinct(scope.best(apart.map(|(path, _)| path.as_str())))[..] {
                    ref rivals @ [_, _, ..] => return Err(scope.tie(&format!("a body of `{unit}`"), rivals)),
                    ref body => own.extend(body),
                }
            }
            for file in own {
                if !files.contains(&file) {
                    files.push(file);
                }
                for used in &scope.index.prescan(file).vhdl.uses {
                    let is_new = units.iter().all(|(known, _)| known != used);
                    if is_new && self.declaring(used).into_iter().any(is_vhdl) {
                        let home = self.choose(used, |_| true)?.filter(|path| is_vhdl(path));
                        units.extend(home.map(|home| (used.clone(), home)));
                    }
                }
            }
            next += 1;
        }
        Ok(files)
    }
}
