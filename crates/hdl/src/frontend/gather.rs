//! Collects the preprocessed text of one module and of all that it instantiates.

use super::cells::{self, CellModel};
use super::doubts;
use super::preprocess::{Expansion, Forced, Source, preprocess};
use super::providers::Providers;
use super::vhdl::{self, Entity, Translated, Translation, Variants};
use crate::cache;
use crate::error::{Error, Result};
use crate::project::order::{OtherOrder, arrange};
use crate::project::scope::Scope;
use crate::syntax::is_vhdl;
use crate::syntax::verilog::{Edit, Kind, Module, Outline, Unit, outline};
use crate::tools::Tools;
use model::Chip;
use std::collections::{BTreeMap, BTreeSet};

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
    pub entities: Vec<Translated>,
}

impl Text {
    /// The same for two texts that differ only in their files' order, comments and layout.
    pub fn content_hash(&self) -> String {
        let words = |unit: &Unit| {
            let tokens = unit.tokens();
            cache::hash((0..tokens.len()).map(|at| tokens.text(at)))
        };
        cache::hash(self.units.iter().map(words).collect::<BTreeSet<_>>())
    }
}

/// Where a module or package comes from.
#[derive(Clone)]
enum Provider {
    File(String),
    /// A VHDL entity, as Verilog.
    Entity(Translation),
    CellModel(&'static CellModel),
    /// The name is left for synthesis, which knows whether it matters. It may be no module's at all.
    Nothing,
}

struct Gatherer<'a> {
    scope: &'a Scope<'a>,
    tools: &'a Tools,
    variants: &'a Variants,
    files: Providers<'a>,
    top: &'a str,
    /// If it is set, other modules are left out.
    only: Option<&'a BTreeSet<String>>,
    needed: Vec<String>,
    /// Files that define macros which the chip expands, and which no file before it defines.
    leading: Vec<String>,
    providers: BTreeMap<String, Provider>,
    vhdl_sources: Vec<Source>,
}

/// Preprocessed files, outlined.
struct Round {
    files: Vec<String>,
    expansion: Expansion,
    outlines: Vec<Outline>,
}

/// `variants` are the generics with which Verilog is known to instantiate VHDL.
pub fn gather(scope: &Scope, tools: &Tools, top: &str, variants: &Variants) -> Result<Text> {
    gather_some(scope, tools, top, variants, None)
}

/// The text of `top` and of `modules`, with their packages and without what else they instantiate.
pub fn gather_only(scope: &Scope, tools: &Tools, top: &str, modules: &BTreeSet<String>) -> Result<Text> {
    gather_some(scope, tools, top, &Variants::new(), Some(modules))
}

fn gather_some(
    scope: &Scope,
    tools: &Tools,
    top: &str,
    variants: &Variants,
    only: Option<&BTreeSet<String>>,
) -> Result<Text> {
    let mut gatherer = Gatherer {
        scope,
        tools,
        variants,
        files: Providers::new(scope),
        top,
        only,
        needed: Vec::new(),
        leading: Vec::new(),
        providers: BTreeMap::new(),
        vhdl_sources: Vec::new(),
    };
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
            for other_order in order.other_orders {
                gatherer.settle(other_order, &text)?;
            }
            doubts::settle(scope, &round.expansion.sources, |forced| {
                let other = gatherer.round_with(round.files.clone(), forced).and_then(|other| gatherer.text(&other));
                other.is_ok_and(|other| other.content_hash() == text.content_hash())
            })?;
            return Ok(text);
        }
    }
}

impl<'a> Gatherer<'a> {
    fn round(&self, files: Vec<String>) -> Result<Round> {
        self.round_with(files, &Forced::new())
    }

    fn round_with(&self, files: Vec<String>, forced: &Forced) -> Result<Round> {
        let expansion = preprocess(self.scope, self.tools, &files, &self.needed, forced)?;
        let outlines = expansion.units.iter().map(|unit| outline(&unit.tokens())).collect();
        Ok(Round { files, expansion, outlines })
    }

    fn settle(&self, other_order: OtherOrder, text: &Text) -> Result<()> {
        if self.text(&self.round(other_order.files)?)?.content_hash() == text.content_hash() {
            return Ok(());
        }
        Err(Error::untestable(format!(
            "`{}` cannot be read one way only: {}\nhelp: list the files that are compiled, in their order, under \
             `sources` in a beamlock.toml (`beamlock init` writes one)",
            self.top, other_order.about
        )))
    }

    /// The unit that gives `name` in this round.
    fn unit_of(&self, round: &Round, name: &str) -> Option<usize> {
        let Some(Provider::File(path)) = self.providers.get(name) else { return None };
        round.files.iter().position(|file| file == path)
    }

    fn entity(&self, name: &str) -> &[Unit] {
        match self.providers.get(name) {
            Some(Provider::Entity(translation)) => &translation.units,
            _ => &[],
        }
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
            if let Some(Provider::CellModel(cell)) = self.providers.get(&name) {
                let inner = cell.module().into_iter().flat_map(|module| module.instantiated);
                names.extend(inner.filter(|name| !names.contains(name)).collect::<Vec<_>>());
            }
            for unit in self.entity(&name) {
                let modules = outline(&unit.tokens()).modules;
                let new = modules.iter().flat_map(|module| &module.instantiated).filter(|name| !names.contains(name));
                names.extend(new.cloned().collect::<BTreeSet<_>>());
            }
            next += 1;
        }
        names
    }

    fn is_left_out(&self, name: &str) -> bool {
        let is_package = || self.scope.index.prescans.values().any(|prescan| prescan.outline.packages.contains(name));
        self.only.is_some_and(|modules| !modules.contains(name) && !is_package())
    }

    fn provide(&mut self, name: &str, round: Option<&Round>) -> Result<()> {
        let provider = match round.and_then(|round| self.includer_of(round, name)) {
            _ if self.is_left_out(name) => Provider::Nothing,
            Some(path) => Provider::File(path),
            None => self.choose(name, round)?,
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
                && !self.scope.index.prescan(path).outline.declares(name)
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
        let prescan = self.scope.index.prescan(path);
        for name in prescan.outline.modules.iter().flat_map(|module| &module.instantiated) {
            if !self.is_left_out(name)
                && let [only] = self.scope.best(self.files.declaring(name).into_iter())[..]
            {
                let prescan = self.scope.index.prescan(only);
                if !is_vhdl(only) && prescan.sets.is_empty() && prescan.includes.is_empty() {
                    self.need(only);
                }
            }
        }
    }

    fn choose(&mut self, name: &str, round: Option<&Round>) -> Result<Provider> {
        let rivals = self.scope.distinct(self.scope.best(self.files.declaring(name).into_iter()));
        let is_real = |path: &&str| rivals.len() > 1 && !is_vhdl(path) && self.really_declares(path, name);
        let real: Vec<&str> = rivals.iter().copied().filter(is_real).collect();
        Ok(match self.files.choose(name, |path| real.contains(&path))? {
            Some(path) if is_vhdl(path) => Provider::Entity(self.translate(name, path, round)?),
            Some(path) => Provider::File(path.into()),
            None => cells::cell_model(name).map_or(Provider::Nothing, Provider::CellModel),
        })
    }

    fn translate(&mut self, name: &str, path: &'a str, round: Option<&Round>) -> Result<Translation> {
        let mut sources = Vec::new();
        for file in self.files.vhdl_files(name, path)? {
            if self.vhdl_sources.iter().all(|known| known.path != file) {
                self.vhdl_sources.push(Source::read(self.scope, file, &format!("vhdl{}", self.vhdl_sources.len()))?);
            }
            sources.extend(self.vhdl_sources.iter().find(|known| known.path == file).cloned());
        }
        let mut spellings: BTreeSet<String> = self.parameter_names();
        for unit in round.iter().flat_map(|round| &round.expansion.units) {
            let tokens = unit.tokens();
            spellings.extend((0..tokens.len()).filter(|&at| tokens.before(at) == ".").map(|at| tokens.text(at).into()));
        }
        let verilog_module = |component: &str| {
            let prescans = self.scope.index.prescans.iter().filter(|(path, _)| !is_vhdl(path));
            let mut modules = prescans.flat_map(|(_, prescan)| &prescan.outline.modules);
            modules
                .find(|module| module.name.eq_ignore_ascii_case(component))
                .cloned()
                .or_else(|| cells::module(component))
        };
        let variants = self.variants.get(name);
        let entity =
            Entity { name, sources: &sources, variants, spellings: &spellings, verilog_module: &verilog_module };
        vhdl::translate(self.tools, &entity)
    }

    /// The parameters that the configuration gives a top.
    fn parameter_names(&self) -> BTreeSet<String> {
        let configs = Chip::ALL.map(|chip| self.scope.index.config.chip(chip));
        configs.iter().flat_map(|config| config.parameters.keys().cloned()).collect()
    }

    /// A file that cannot be preprocessed may well declare it.
    fn really_declares(&self, path: &str, name: &str) -> bool {
        let needed = [&self.needed[..], &[path.to_string()]].concat();
        let Ok(round) = self.round(arrange(self.scope, &needed, &self.leading).files) else { return true };
        round.files.iter().zip(&round.outlines).filter(|(file, _)| *file == path).any(|(_, outline)| {
            outline.packages.contains(name) || outline.module(name).is_some_and(|module| !module.is_stub)
        })
    }

    /// Finds the files that define the macros which are left in the text.
    fn provide_macros(&mut self, text: &Text) -> Result<()> {
        for unit in &text.units {
            let tokens = unit.tokens();
            for name in (0..tokens.len()).filter(|&at| tokens.is(at, Kind::Directive)).map(|at| &tokens.text(at)[1..]) {
                let setting = self.scope.index.prescans.iter().filter(|(_, prescan)| prescan.sets.contains(name));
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
        let sources = sources.clone();
        let defined = defined.clone();
        let notes = self.files.notes.clone();
        let mut text = Text { units: Vec::new(), sources, top: None, defined, notes, entities: Vec::new() };
        for (number, (unit, outline)) in round.expansion.units.iter().zip(&round.outlines).enumerate() {
            let gives = |name: &String| reached.contains(name) && self.unit_of(round, name) == Some(number);
            if !reached.iter().any(gives) && !self.scope.index.prescan(&round.files[number]).is_declarations {
                continue;
            }
            let tokens = unit.tokens();
            let mut edits = Vec::new();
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
        text.units.extend(reached.iter().flat_map(|name| self.entity(name)).cloned());
        for name in &reached {
            if let Some(Provider::Entity(translation)) = self.providers.get(name) {
                text.entities.extend(translation.variants.iter().cloned());
            }
        }
        text.sources.extend(self.vhdl_sources.iter().cloned());
        if let Some(shell) = self.entity(self.top).first() {
            text.top = outline(&shell.tokens()).modules.pop();
        }
        let cell_models = reached.iter().filter_map(|name| match self.providers.get(name) {
            Some(Provider::CellModel(cell)) => Some(*cell),
            _ => None,
        });
        for source in cells::sources(cell_models) {
            text.units.push(Unit::verbatim(&source.copy, &source.text));
            text.sources.push(source);
        }
        Ok(text)
    }
}

/// The bytes of some tokens, with the attributes that stand before them.
fn with_attributes(tokens: &crate::syntax::verilog::Tokens, span: &std::ops::Range<usize>) -> std::ops::Range<usize> {
    let start = span.start.checked_sub(1).map_or(0, |before| tokens.list[before].end);
    start..tokens.bytes(span.clone()).end
}
