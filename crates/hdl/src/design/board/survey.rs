//! Reads the boards of one project, from the chips as far up as they can be read.

use super::ancestors::{Ancestors, Declared};
use super::vhdl_parent;
use crate::error::{Error, Result};
use crate::frontend::gather::{Text, gather_only};
use crate::frontend::preprocess::with_real_names;
use crate::frontend::slice::Slice;
use crate::netlist::parents::{self, Given, Parents};
use crate::ports::Binding;
use crate::project::scope::Scope;
use crate::syntax::is_vhdl;
use crate::syntax::verilog::{Direction, Module, Tokens, Unit, instances, outline};
use crate::syntax::vhdl::Words;
use crate::tools::Tools;
use model::Chip;
use std::collections::BTreeSet;

/// The wiring is followed through so many modules in a row.
const MOST_SIBLINGS: usize = 3;

/// The highest module of one board that could be read.
pub struct Reading {
    /// Its name and file, as a header gives them.
    pub top: String,
    pub parents: Parents,
}

/// A module that holds a chip and could not be read.
pub struct Unread {
    pub path: String,
    pub cause: String,
    /// The chips, and the tops that were read in its place, to which it gives parameters.
    pub gives_parameters_to: BTreeSet<String>,
}

#[derive(Default)]
pub struct Survey {
    pub readings: Vec<Reading>,
    pub unread: Vec<Unread>,
}

struct Surveyor<'a> {
    scope: &'a Scope<'a>,
    tools: &'a Tools,
    chips: &'a [(Chip, String)],
    ancestors: Ancestors<'a>,
    unread: Vec<(Declared<'a>, String)>,
}

/// `chips` has the module of each chip that is there.
pub fn survey(scope: &Scope, tools: &Tools, chips: &[(Chip, String)]) -> Result<Survey> {
    let modules = Vec::from_iter(chips.iter().map(|(_, module)| module.clone()));
    let mut surveyor =
        Surveyor { scope, tools, chips, ancestors: Ancestors::of(scope, modules.clone()), unread: Vec::new() };
    let mut readings = loop {
        match surveyor.read_all()? {
            Ok(readings) => break readings,
            Err((declared, cause)) => {
                surveyor.ancestors = surveyor.ancestors.without(&declared.module.name);
                surveyor.unread.push((declared, cause));
            }
        }
    };
    for module in &modules {
        if let Some((parent, given)) = surveyor.given_by_vhdl(module) {
            let parents = Parents { instances: [(module.clone(), vec![given])].into(), ..Parents::default() };
            readings.push(Reading { top: format!("the literals in {}", parent.path), parents });
        }
    }
    let tops = surveyor.ancestors.tops();
    let below = Vec::from_iter(tops.iter().map(|top| &top.module.name).chain(&modules));
    let described = |(declared, cause): &(Declared, String)| {
        let text = scope.index.tree.text(declared.path).unwrap_or_default();
        let unknown = below
            .iter()
            .filter(|name| gives_parameters(*declared, &text, name) && surveyor.given_by_vhdl(name).is_none());
        Unread {
            path: declared.path.into(),
            cause: cause.clone(),
            gives_parameters_to: unknown.map(|name| name.to_string()).collect(),
        }
    };
    let next_up = surveyor.unread.iter().filter(|(declared, _)| below.iter().any(|name| declared.instantiates(name)));
    Ok(Survey { readings, unread: next_up.map(described).collect() })
}

fn gives_parameters(parent: Declared, text: &str, child: &str) -> bool {
    if is_vhdl(parent.path) {
        let words = Words::of(text);
        let maps =
            |at: usize| (at + 1..at + 5).any(|next| (words.text(next), words.text(next + 1)) == ("generic", "map"));
        return (0..words.len()).any(|at| words.text(at).eq_ignore_ascii_case(child) && maps(at));
    }
    let tokens = Tokens::of(text);
    outline(&tokens).modules.iter().any(|module| {
        let mut own = instances(&tokens, module).into_iter().filter(|instance| instance.module == child);
        own.any(|instance| instance.has_parameters || instance.with_defparams(&tokens, module).len() > 1)
    })
}

/// A connection to a port that its module lacks. That board is out of date, and leaves open what it means to drive.
fn wrong_port(unit: &Unit, modules: &[Module]) -> Option<String> {
    let tokens = unit.tokens();
    for instance in outline(&tokens).modules.iter().flat_map(|module| instances(&tokens, module)) {
        let Some(module) = modules.iter().find(|module| module.name == instance.module) else { continue };
        let connections = tokens.split_at_commas(instance.connections).into_iter();
        // One that is left open carries nothing that could be missed.
        let mut names = connections
            .filter(|connection| connection.len() != 4)
            .map(|connection| connection.start + 1)
            .filter(|&at| tokens.before(at) == ".");
        let has =
            |name: &str| name == "*" || module.ports.iter().any(|port| port.name == name.trim_start_matches('\\'));
        if let Some(at) = names.find(|&at| !has(tokens.text(at))) {
            return Some(format!(
                "{}: `{}` has no port `{}`",
                unit.place(tokens.list[at].start),
                module.name,
                tokens.text(at)
            ));
        }
    }
    None
}

impl<'a> Surveyor<'a> {
    /// What a module is given, if its only parent is in VHDL and says that in literals.
    fn given_by_vhdl(&self, name: &str) -> Option<(Declared<'a>, Given)> {
        let parents =
            Vec::from_iter(self.unread.iter().map(|(parent, _)| *parent).filter(|parent| parent.instantiates(name)));
        let [parent] = parents[..] else { return None };
        let text = self.scope.index.tree.text(parent.path).ok().filter(|_| is_vhdl(parent.path))?;
        Some((parent, vhdl_parent::given_to(&text, self.ancestors.in_use(name)?.module)?))
    }

    /// The inner error is a module that cannot be read, with the cause.
    fn read_all(&self) -> Result<Result<Vec<Reading>, (Declared<'a>, String)>> {
        if let Some(&declared) = self.ancestors.all.values().find(|declared| is_vhdl(declared.path)) {
            return Ok(Err((declared, "it is VHDL, of which only literal generics and ties are read".into())));
        }
        let mut readings = Vec::new();
        for top in self.ancestors.tops() {
            match self.read_with_siblings(top)? {
                Ok(parents) => {
                    readings.push(Reading { top: format!("`{}` in {}", top.module.name, top.path), parents })
                }
                Err(cause) => {
                    return Ok(Err((
                        top,
                        cause
                            .lines()
                            .take_while(|line| !line.starts_with("help:"))
                            .take(2)
                            .collect::<Vec<_>>()
                            .join(" "),
                    )));
                }
            }
        }
        Ok(Ok(readings))
    }

    /// Reads a board, and again with each module that turns out to drive Denise's bus or blanking.
    fn read_with_siblings(&self, top: Declared) -> Result<Result<Parents, String>> {
        let below = self.ancestors.below(&top.module.name);
        let own = self.ancestors.all.values().filter(|declared| below.contains(&declared.module.name));
        let (whole, upper): (Vec<&Declared>, Vec<&Declared>) =
            own.partition(|own| self.ancestors.may_join_the_chips(own));
        let names = |all: Vec<&Declared>| all.iter().map(|declared| declared.module.name.clone()).collect();
        let chips =
            self.chips.iter().map(|(_, module)| module.clone()).filter(|module| below.contains(module)).collect();
        let mut slice = Slice { chips, upper: names(upper), whole: names(whole) };
        let (mut text, mut parents) = match self.read(top, &slice)? {
            Ok(read) => read,
            Err(cause) => return Ok(Err(cause)),
        };
        for _ in 0..MOST_SIBLINGS {
            let siblings = self.siblings(&text, &slice, &parents.joint.unknown);
            if siblings.is_empty() {
                break;
            }
            slice.whole.extend(siblings.iter().flat_map(|sibling| self.ancestors.below(sibling)));
            match self.read(top, &slice)? {
                Ok(read) => (text, parents) = read,
                Err(cause) => {
                    log::info!("{siblings:?} drive Denise, and cannot be read: {cause}");
                    break;
                }
            }
        }
        Ok(Ok(parents))
    }

    fn read(&self, top: Declared, slice: &Slice) -> Result<Result<(Text, Parents), String>> {
        let text = match gather_only(self.scope, self.tools, &top.module.name, &slice.modules()) {
            Ok(text) => text,
            Err(cause) if cause.is_a_tools_failure() => return Err(cause),
            Err(cause) => return Ok(Err(cause.to_string())),
        };
        let modules = Vec::from_iter(text.units.iter().flat_map(|unit| outline(&unit.tokens()).modules));
        if let Some(cause) = text.units.iter().find_map(|unit| wrong_port(unit, &modules)) {
            return Ok(Err(with_real_names(&text.sources, &cause)));
        }
        let bound = |wanted: Chip| {
            let (_, name) = self.chips.iter().find(|(chip, _)| *chip == wanted)?;
            let module = modules.iter().find(|module| module.name == *name)?;
            Some((name.as_str(), Binding::partial(wanted, module, self.scope.index.config.chip(wanted)).ok()?))
        };
        let [denise, agnus] = [Chip::Denise, Chip::Agnus].map(bound);
        let request = parents::Request {
            units: text.units.iter().map(|unit| slice.of(unit)).collect(),
            top: &top.module.name,
            given: self.given_by_vhdl(&top.module.name).map(|(_, given)| given).unwrap_or_default(),
            denise: denise.as_ref().map(|(name, binding)| (*name, binding)),
            agnus: agnus.as_ref().map(|(name, binding)| (*name, binding)),
        };
        let real = |cause: &str| with_real_names(&text.sources, cause);
        let parents =
            parents::read(self.tools, &request).map_err(|cause| Error::untestable(real(&cause.to_string())))?;
        let parents = parents.map_err(|cause| real(&cause));
        Ok(parents.map(|parents| (text, parents)))
    }

    /// The modules, not yet read, whose instances may drive one of these nets.
    fn siblings(&self, text: &Text, slice: &Slice, nets: &BTreeSet<String>) -> BTreeSet<String> {
        let nets = BTreeSet::from_iter(nets.iter().filter_map(|path| path.rsplit('.').next()));
        let known = slice.modules();
        let mut all = BTreeSet::new();
        for unit in &text.units {
            let tokens = unit.tokens();
            let modules = outline(&tokens).modules.into_iter().filter(|module| slice.whole.contains(&module.name));
            for instance in modules.flat_map(|module| instances(&tokens, &module)) {
                let declared = self.ancestors.in_use(instance.module).filter(|_| !known.contains(instance.module));
                let Some(ports) =
                    declared.filter(|declared| !is_vhdl(declared.path)).map(|declared| &declared.module.ports)
                else {
                    continue;
                };
                let outputs = || ports.iter().filter(|port| port.direction == Direction::Output);
                let drives = |(number, connection): (usize, std::ops::Range<usize>)| {
                    let port = match (tokens.text(connection.start), tokens.text(connection.start + 1)) {
                        (".", "*") => return outputs().any(|port| nets.contains(port.name.as_str())),
                        (".", name) => name,
                        _ => ports.get(number).map_or("", |port| &port.name),
                    };
                    outputs().any(|output| output.name == port)
                        && connection.into_iter().any(|at| nets.contains(tokens.text(at)))
                };
                if tokens.split_at_commas(instance.connections.clone()).into_iter().enumerate().any(drives) {
                    all.insert(instance.module.to_string());
                }
            }
        }
        all
    }
}
