//! Collects the preprocessed text of one module and of all that it instantiates.

use super::cells::{self, StandIn};
use super::order::{Doubt, arrange};
use super::preprocess::{Expansion, Source, preprocess};
use super::scope::Scope;
use super::tree::{file_name, stem};
use super::verilog::{Edit, Kind, Module, Outline, Unit, outline};
use crate::cache;
use crate::error::{Error, Result};
use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// A chip as text. It has no module that the top does not reach.
#[derive(Clone, Debug)]
pub struct Text {
    pub units: Vec<Unit>,
    pub sources: Vec<Source>,
    /// `None` if the top is not there once its file is preprocessed.
    pub top: Option<Module>,
    /// Macros that one of the files defines and another tests.
    pub defined: BTreeSet<String>,
    /// Choices that rest on no more than a file's name, or that a project left open.
    pub notes: BTreeSet<String>,
}

impl Text {
    /// The same for two texts that differ only in their files' order, comments and layout.
    pub fn essence(&self) -> String {
        let words = |unit: &Unit| {
            let tokens = unit.tokens();
            cache::key((0..tokens.len()).map(|at| tokens.text(at)))
        };
        cache::key(self.units.iter().map(words).collect::<BTreeSet<_>>())
    }
}

/// Where a module or package comes from.
#[derive(Clone)]
enum Provider {
    File(String),
    StandIn(&'static StandIn),
    /// The name is left for synthesis, which knows whether it matters. It may be no module's at all.
    Nothing,
}

struct Gatherer<'a> {
    scope: &'a Scope<'a>,
    verilator: &'a Path,
    top: &'a str,
    needed: Vec<String>,
    /// Files that define macros which the chip expands, and which no file before it defines.
    leading: Vec<String>,
    providers: BTreeMap<String, Provider>,
    notes: BTreeSet<String>,
}

/// Preprocessed files, outlined.
struct Round {
    files: Vec<String>,
    expansion: Expansion,
    outlines: Vec<Outline>,
}

pub fn gather(scope: &Scope, verilator: &Path, top: &str) -> Result<Text> {
    let (needed, leading, providers, notes) = Default::default();
    let mut gatherer = Gatherer { scope, verilator, top, needed, leading, providers, notes };
    gatherer.provide(top, None)?;
    loop {
        let order = arrange(scope, &gatherer.needed, &gatherer.leading);
        let round = gatherer.round(order.files)?;
        let before = gatherer.needed.len() + gatherer.leading.len();
        while let Some(name) = gatherer.reached(&round).into_iter().find(|name| !gatherer.providers.contains_key(name))
        {
            gatherer.provide(&name, Some(&round))?;
        }
        let text = gatherer.text(&round)?;
        gatherer.provide_macros(&text)?;
        if gatherer.needed.len() + gatherer.leading.len() == before {
            order.doubts.into_iter().try_for_each(|doubt| gatherer.settle(doubt, &text))?;
            return Ok(text);
        }
    }
}

impl Gatherer<'_> {
    fn round(&self, files: Vec<String>) -> Result<Round> {
        let expansion = preprocess(self.scope, self.verilator, &files, &self.needed)?;
        let outlines = expansion.units.iter().map(|unit| outline(&unit.tokens())).collect();
        Ok(Round { files, expansion, outlines })
    }

    fn settle(&self, doubt: Doubt, text: &Text) -> Result<()> {
        if self.text(&self.round(doubt.files)?)?.essence() == text.essence() {
            return Ok(());
        }
        Err(Error::untestable(format!(
            "`{}` cannot be read one way only: {}\nhelp: list the files that are compiled, in their order, under \
             `sources` in a beamlock.toml (`beamlock init` writes one)",
            self.top, doubt.about
        )))
    }

    /// The unit that gives `name` in this round.
    fn unit_of(&self, round: &Round, name: &str) -> Option<usize> {
        let Some(Provider::File(path)) = self.providers.get(name) else { return None };
        round.files.iter().position(|file| file == path)
    }

    /// The top, and every name that it leads to in this round.
    fn reached(&self, round: &Round) -> Vec<String> {
        let mut names = vec![self.top.to_string()];
        let mut next = 0;
        while let Some(name) = names.get(next).cloned() {
            if let Some(outline) = self.unit_of(round, &name).map(|unit| &round.outlines[unit]) {
                let instantiated = outline.module(&name).into_iter().flat_map(|module| &module.instantiated);
                let new: Vec<&String> =
                    instantiated.chain(&outline.imported).filter(|name| !names.contains(name)).collect();
                names.extend(new.into_iter().cloned());
            }
            next += 1;
        }
        names
    }

    fn provide(&mut self, name: &str, round: Option<&Round>) -> Result<()> {
        let provider = match round.and_then(|round| self.includer_of(round, name)) {
            Some(path) => Provider::File(path),
            None => self.choose(name)?,
        };
        if let Provider::File(path) = &provider {
            self.need(path);
        }
        self.providers.insert(name.into(), provider);
        Ok(())
    }

    /// The chip's file that includes the declaration of `name`, which says that this one is in use.
    fn includer_of(&self, round: &Round, name: &str) -> Option<String> {
        let has_it = |(path, outline): &(&String, &Outline)| {
            self.needed.contains(path)
                && outline.declares(name)
                && !self.scope.index.sketch(path).outline.declares(name)
        };
        round.files.iter().zip(&round.outlines).find(has_it).map(|(path, _)| path.clone())
    }

    /// Adds a file. To save rounds, it also adds those that the file seems to need, where there is
    /// no choice and they can change nothing else.
    fn need(&mut self, path: &str) {
        if self.needed.iter().any(|known| known == path) {
            return;
        }
        self.needed.push(path.into());
        let sketch = self.scope.index.sketch(path);
        for name in sketch.outline.modules.iter().flat_map(|module| &module.instantiated) {
            if let [only] = self.scope.best(self.declaring(name).into_iter())[..] {
                let sketch = self.scope.index.sketch(only);
                if sketch.sets.is_empty() && sketch.includes.is_empty() {
                    self.need(only);
                }
            }
        }
    }

    fn declaring<'s>(&self, name: &str) -> Vec<&'s str>
    where
        Self: 's,
    {
        let is_replaced = |path: &str| cells::stand_in(name).is_some_and(|cell| cell.replaces(path));
        let files = self.scope.index.sketches.iter().filter(|(_, sketch)| sketch.outline.declares(name));
        files.map(|(path, _)| path.as_str()).filter(|path| !is_replaced(path)).collect()
    }

    /// The one file in use that declares `name`.
    fn choose(&mut self, name: &str) -> Result<Provider> {
        let scope = self.scope;
        let all = self.declaring(name);
        let mut best = scope.distinct(scope.best(all.iter().copied()));
        if best.len() > 1 {
            // Some may declare it only for simulation, or as a black box.
            let real: Vec<&str> = best.iter().copied().filter(|path| self.really_declares(path, name)).collect();
            if real.len() > 1 {
                return Err(scope.tie(&format!("a module `{name}`"), &real));
            }
            best = if real.is_empty() { best } else { real };
        }
        self.must_not_replace_a_broken_file(name, best.first().copied())?;
        let Some(&path) = best.first() else {
            return Ok(cells::stand_in(name).map_or(Provider::Nothing, Provider::StandIn));
        };
        let standing = scope.standing(path);
        if !standing.current {
            self.notes.insert(format!("`{name}` is from {path}, whose name says that it is out of use"));
        } else if let Some(project) = scope.project.filter(|_| !standing.listed && !scope.index.is_named(path)) {
            self.notes.insert(format!("`{name}` is from {path}, which {} does not list", project.path));
        }
        let archived = all.iter().find(|other| !scope.standing(other).current && standing.current && !standing.listed);
        if let Some(other) = archived.filter(|_| self.notes.iter().all(|note| !note.starts_with("copies such as"))) {
            self.notes
                .insert(format!("copies such as {other} are passed over, because their names say that they are old"));
        }
        Ok(Provider::File(path.into()))
    }

    /// A file that cannot be preprocessed may well declare it.
    fn really_declares(&self, path: &str, name: &str) -> bool {
        let needed = [&self.needed[..], &[path.to_string()]].concat();
        let Ok(round) = self.round(arrange(self.scope, &needed, &self.leading).files) else { return true };
        round.files.iter().zip(&round.outlines).filter(|(file, _)| *file == path).any(|(_, outline)| {
            outline.packages.contains(name) || outline.module(name).is_some_and(|module| !module.is_stub)
        })
    }

    /// A file in use that should hold `name`, and is gone or garbled, must not be replaced by a copy
    /// from elsewhere.
    fn must_not_replace_a_broken_file(&self, name: &str, chosen: Option<&str>) -> Result<()> {
        let (scope, index) = (self.scope, self.scope.index);
        let is_meant =
            |path: &str| stem(path) == name || chosen.is_some_and(|chosen| file_name(chosen) == file_name(path));
        let standing = chosen.map(|path| scope.standing(path));
        if let Some((_, cause)) =
            index.unreadable.iter().find(|(path, _)| is_meant(path) && Some(scope.standing(path)) >= standing)
        {
            return Err(cause.clone());
        }
        let Some(chosen) = chosen.filter(|path| !scope.standing(path).listed) else { return Ok(()) };
        let refuse = |cause: String| {
            Err(Error::untestable(format!(
                "{cause}; {} is not taken in its place\nhelp: mend that, or list the files in use under `sources` in \
                 a beamlock.toml",
                index.tree.shown(chosen)
            )))
        };
        for project in scope.projects() {
            if let Some(path) = project.missing.iter().find(|path| is_meant(path)) {
                return refuse(format!("{} lists {path}, which is not there", index.tree.shown(&project.path)));
            }
        }
        let is_better = |path: &&String| file_name(path) == file_name(chosen) && Some(scope.standing(path)) > standing;
        match index.sketches.keys().find(is_better) {
            Some(path) => refuse(format!("{} does not declare `{name}`", index.tree.shown(path))),
            None => Ok(()),
        }
    }

    /// Finds the files that define the macros which are left in the text.
    fn provide_macros(&mut self, text: &Text) -> Result<()> {
        for unit in &text.units {
            let tokens = unit.tokens();
            for name in (0..tokens.len()).filter(|&at| tokens.is(at, Kind::Directive)).map(|at| &tokens.text(at)[1..]) {
                let setting = self.scope.index.sketches.iter().filter(|(_, sketch)| sketch.sets.contains(name));
                match self.scope.distinct(self.scope.best(setting.map(|(path, _)| path.as_str())))[..] {
                    [path] if self.leading.iter().all(|known| known != path) => self.leading.push(path.into()),
                    [] | [_] => {}
                    ref paths => return Err(self.scope.tie(&format!("the macro {name}"), paths)),
                }
            }
        }
        Ok(())
    }

    /// What the top reaches of this round's text.
    fn text(&self, round: &Round) -> Result<Text> {
        let reached = self.reached(round);
        let Expansion { sources, defined, .. } = &round.expansion;
        let (sources, defined, notes) = (sources.clone(), defined.clone(), self.notes.clone());
        let mut text = Text { units: Vec::new(), sources, top: None, defined, notes };
        for (number, (unit, outline)) in round.expansion.units.iter().zip(&round.outlines).enumerate() {
            let gives = |name: &String| reached.contains(name) && self.unit_of(round, name) == Some(number);
            if !reached.iter().any(gives) && !self.scope.index.sketch(&round.files[number]).is_declarations {
                continue;
            }
            let (tokens, mut edits) = (unit.tokens(), Vec::new());
            for module in &outline.modules {
                let words = |module: &Module| module.span.clone().map(|at| tokens.text(at)).collect::<Vec<_>>();
                let first = outline.module(&module.name).unwrap_or(module);
                if gives(&module.name) && words(first) != words(module) {
                    let [one, other] = [first, module].map(|m| unit.place(tokens.list[m.span.start].start).to_string());
                    let message =
                        format!("{one} and {other} both declare a module `{}`\nhelp: remove one", module.name);
                    return Err(Error::untestable(super::preprocess::with_real_names(&text.sources, &message)));
                } else if !gives(&module.name) || first.span != module.span {
                    edits.push(Edit::replace(with_attributes(&tokens, &module.span), ""));
                } else if module.name == self.top {
                    text.top = Some(module.clone());
                }
            }
            text.units.push(unit.edited(edits));
        }
        let stand_ins = reached.iter().filter_map(|name| match self.providers.get(name) {
            Some(Provider::StandIn(cell)) => Some(*cell),
            _ => None,
        });
        for source in cells::sources(stand_ins) {
            text.units.push(Unit::verbatim(&source.copy, &source.text));
            text.sources.push(source);
        }
        Ok(text)
    }
}

/// The bytes of some tokens, with the attributes that stand before them.
fn with_attributes(tokens: &super::verilog::Tokens, span: &std::ops::Range<usize>) -> std::ops::Range<usize> {
    let start = span.start.checked_sub(1).map_or(0, |before| tokens.list[before].end);
    start..tokens.bytes(span.clone()).end
}
