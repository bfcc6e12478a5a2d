//! The places in a chip's text at which an expression can be changed.

use super::expr::{Form, Node};
use super::signals::{Signal, Signals};
use crate::design::Design;
use crate::frontend::preprocess::Source;
use crate::syntax::verilog::{Direction, Kind, Module, Process, Tokens, Trigger, Unit, outline, processes};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SiteId(pub(super) usize);

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// The right side of an assignment.
    Value,
    /// What an `if` tests.
    Condition,
    /// What a `case` looks at, or one of its labels.
    Selector,
    /// What an instance's input gets.
    Connection,
    /// The left side of the procedural assignment with these tokens.
    Target(Range<usize>),
    /// The value of the parameter with this name.
    Parameter(String),
}

#[derive(Clone, Debug)]
pub(super) struct Site {
    pub module: usize,
    pub role: Role,
    pub root: Node,
    /// The first token of the process, assignment or instance that it is in.
    pub item: usize,
    pub is_clocked: bool,
    /// The names whose values it decides.
    pub drives: Vec<String>,
}

pub(super) struct Body<'a> {
    pub unit: &'a Unit,
    pub unit_number: usize,
    pub tokens: Tokens<'a>,
    pub module: Module,
    pub processes: Vec<Process>,
    pub signals: Signals,
    /// The event list of its first clocked process, such as `posedge clk`.
    pub edge: Option<String>,
    /// Each instance's module.
    instances: BTreeMap<String, String>,
    pub links: Vec<Link>,
    /// The ports that `.*` or `.name` connects to the signal of their own name. They have no tokens.
    pub implicit_links: Vec<Link>,
}

/// One port of an instance, with the tokens that are connected to it.
pub(super) struct Link {
    pub module: usize,
    pub port: String,
    pub direction: Direction,
    pub tokens: Range<usize>,
}

/// Every site in the user's Verilog.
pub struct Catalogue<'a> {
    pub(super) units: &'a [Unit],
    sources: &'a [Source],
    top: &'a str,
    /// The configuration gives the top's parameters other values than its own.
    has_parameters: bool,
    pub(super) bodies: Vec<Body<'a>>,
    pub(super) sites: Vec<Site>,
    /// Names that some module uses as a clock. A change to them would be a gated clock.
    pub(super) clocks: BTreeSet<&'a str>,
}

impl<'a> Catalogue<'a> {
    pub fn of(design: &'a Design) -> Self {
        Self::of_text(&design.units, &design.sources, &design.top, !design.parameters.is_empty())
    }

    /// With the Verilog that GHDL has made too, whose lines are those of the VHDL. That cannot be patched.
    pub fn with_translated_vhdl(design: &'a Design) -> Self {
        Self::of_units(&design.units, &design.sources, &design.top, !design.parameters.is_empty(), true)
    }

    pub fn of_text(units: &'a [Unit], sources: &'a [Source], top: &'a str, has_parameters: bool) -> Self {
        Self::of_units(units, sources, top, has_parameters, false)
    }

    fn of_units(units: &'a [Unit], sources: &'a [Source], top: &'a str, has_parameters: bool, takes_all: bool) -> Self {
        let bodies = Vec::new();
        let sites = Vec::new();
        let clocks = BTreeSet::new();
        let mut all = Self { units, sources, top, has_parameters, bodies, sites, clocks };
        for (unit_number, unit) in units.iter().enumerate() {
            let tokens = unit.tokens();
            let edges = (0..tokens.len()).filter(|&at| matches!(tokens.text(at), "posedge" | "negedge"));
            all.clocks.extend(edges.map(|at| tokens.text(at + 1)));
            let modules =
                outline(&tokens).modules.into_iter().filter(|_| takes_all || all.source_of(&unit.file).is_some());
            let bodies: Vec<Body> = modules.map(|module| Body::new(unit, unit_number, module)).collect();
            all.bodies.extend(bodies);
        }
        for module in all.modules_in_use() {
            all.add_processes(module);
            all.add_items(module);
        }
        all.sites.retain(|site| !site.root.tokens.is_empty());
        all.sites.sort_by_key(|site| (site.module, site.root.tokens.start));
        all
    }

    /// The user's file whose private copy has this name.
    pub(super) fn source_of(&self, copy: &str) -> Option<&'a Source> {
        self.sources.iter().find(|source| source.copy == copy && !source.path.is_empty() && !source.is_vhdl())
    }

    pub fn sites(&self) -> impl Iterator<Item = SiteId> + use<> {
        (0..self.sites.len()).map(SiteId)
    }

    /// The file, relative to the core, and the line of a byte of a module's unit.
    pub(super) fn line_at(&self, module: usize, byte: usize) -> (&'a str, usize) {
        let place = self.bodies[module].unit.place(byte);
        (self.source_of(&place.file).map_or("", |source| &source.path), place.line)
    }

    /// The file and the lines of a site.
    pub fn lines(&self, id: SiteId) -> (&'a str, std::ops::RangeInclusive<usize>) {
        let site = &self.sites[id.0];
        let bytes = self.bodies[site.module].tokens.bytes(site.root.tokens.clone());
        let [(file, first), (_, last)] = [bytes.start, bytes.end].map(|byte| self.line_at(site.module, byte));
        (file, first..=last)
    }

    /// The module of a signal such as `sprites.first.armed`, that module's path with its dot, and the signal's own name.
    fn scope_of<'p>(&self, path: &'p str) -> (Option<usize>, &'p str, &'p str) {
        let (scope, name) = path.split_at(path.rfind('.').map_or(0, |dot| dot + 1));
        let mut module = self.module_named(self.top);
        // A generate block is a part of the path, and no instance.
        for part in scope.split('.') {
            if let Some(inner) = module.and_then(|module| self.bodies[module].instances.get(part)) {
                module = self.module_named(inner);
            }
        }
        (module, scope, name)
    }

    /// The file, as messages give it, and the line at which a signal gets an x, or else any value, or else is first
    /// named. The rank says which of the three it is.
    pub fn place_of(&self, path: &str) -> Option<(u8, &'a str, usize)> {
        let (module, _, name) = self.scope_of(path);
        let has_x = |site: &&Site| {
            let Body { tokens, signals, .. } = &self.bodies[site.module];
            let parameter =
                |at: usize| signals.find(tokens.text(at), at).filter(|signal| signal.is_parameter)?.value.clone();
            let mut words = site.root.tokens.clone().flat_map(|at| parameter(at).unwrap_or(at..at + 1));
            words.any(|at| tokens.is(at, Kind::Number) && tokens.text(at).contains(['x', 'X']))
        };
        let sites = self.drivers(path).into_iter().chain(self.connections(path)).map(|(id, _)| &self.sites[id.0]);
        let values = Vec::from_iter(sites.filter(|site| site.role != Role::Condition));
        let start = |site: &Site| (site.module, site.root.tokens.start);
        let body = &self.bodies[module?];
        let named = body.module.span.clone().find(|&at| body.tokens.text(at) == name);
        let ranked =
            [values.iter().copied().find(has_x).map(start), values.first().copied().map(start), module.zip(named)];
        let (rank, (module, at)) = (0..).zip(ranked).find_map(|(rank, place)| Some((rank, place?)))?;
        let Body { tokens, unit, .. } = &self.bodies[module];
        let place = unit.place(tokens.list[at].start);
        Some((rank, &self.sources.iter().find(|source| source.copy == *place.file)?.shown, place.line))
    }

    /// The sites that decide a signal, each with the signals that it reads.
    pub fn drivers(&self, path: &str) -> Vec<(SiteId, Vec<String>)> {
        let (module, scope, name) = self.scope_of(path);
        let drives = |site: &Site| Some(site.module) == module && site.drives.iter().any(|driven| driven == name);
        let reads = |site: &Site| self.names_in(site).into_iter().map(|name| format!("{scope}{name}")).collect();
        let found = self.sites().map(|id| (id, &self.sites[id.0]));
        let found = found.filter(|(_, site)| drives(site) && matches!(site.role, Role::Value | Role::Condition));
        found.map(|(id, site)| (id, reads(site))).collect()
    }

    /// Like [`Self::drivers`], for an instance's input: what its parent may connect to it.
    pub fn connections(&self, path: &str) -> Vec<(SiteId, Vec<String>)> {
        let (module, scope, name) = self.scope_of(path);
        let (parent, scope, _) = self.scope_of(scope.trim_end_matches('.'));
        let links = parent.iter().flat_map(|&parent| &self.bodies[parent].links);
        let links = Vec::from_iter(links.filter(|link| Some(link.module) == module && link.port == name));
        let is_one =
            |site: &Site| Some(site.module) == parent && links.iter().any(|link| link.tokens == site.root.tokens);
        let reads = |site: &Site| self.names_in(site).into_iter().map(|name| format!("{scope}{name}")).collect();
        self.sites().zip(&self.sites).filter(|(_, site)| is_one(site)).map(|(id, site)| (id, reads(site))).collect()
    }

    pub fn reads(&self, id: SiteId, name: &str) -> bool {
        self.names_in(&self.sites[id.0]).contains(&name)
    }

    pub(super) fn names_in(&self, site: &Site) -> Vec<&'a str> {
        let tokens = &self.bodies[site.module].tokens;
        site.root.tokens.clone().filter(|&at| tokens.is(at, Kind::Word)).map(|at| tokens.text(at)).collect()
    }

    fn module_named(&self, name: &str) -> Option<usize> {
        self.bodies.iter().position(|body| body.module.name == name)
    }

    /// The top and what is below it. If the top is not Verilog, all may be.
    fn modules_in_use(&self) -> Vec<usize> {
        let Some(top) = self.module_named(self.top) else { return (0..self.bodies.len()).collect() };
        let mut used = vec![top];
        let mut next = 0;
        while let Some(&module) = used.get(next) {
            let inner = self.bodies[module].module.instantiated.iter().filter_map(|name| self.module_named(name));
            let new: Vec<usize> = inner.filter(|inner| !used.contains(inner)).collect();
            used.extend(new);
            next += 1;
        }
        used
    }

    fn add_processes(&mut self, module: usize) {
        let body = &self.bodies[module];
        let tokens = &body.tokens;
        for process in body.processes.iter().filter(|p| !matches!(p.trigger, Trigger::Other | Trigger::Assertion)) {
            let fixed = asynchronous_part(tokens, process);
            let mut add = |role: Role, range: Range<usize>, drives: &[String]| {
                let item = process.start;
                let is_clocked = process.trigger == Trigger::Edge;
                if !fixed.contains(&range.start) {
                    let root = Node::parse(tokens, range);
                    self.sites.push(Site { module, role, root, item, is_clocked, drives: drives.into() });
                }
            };
            let mut all_driven = Vec::new();
            for statement in &process.statements {
                let Some((target, value)) = assignment(tokens, statement.clone()) else { continue };
                let drives = driven_names(tokens, &Node::parse(tokens, target.clone()));
                add(Role::Value, value, &drives);
                add(Role::Target(statement.clone()), target, &drives);
                all_driven.extend(drives);
            }
            for range in process.conditions.iter() {
                add(Role::Condition, range.clone(), &all_driven);
            }
            let plain =
                process.selectors.iter().filter(|&range| Node::parse(tokens, range.clone()).form != Form::Other);
            for range in plain {
                add(Role::Selector, range.clone(), &all_driven);
            }
        }
    }

    /// Continuous assignments, parameters and instances.
    fn add_items(&mut self, module: usize) {
        let body = &self.bodies[module];
        let tokens = &body.tokens;
        let mut found: Vec<(Role, Range<usize>, usize, Vec<String>)> = Vec::new();
        for Signal { name, value, is_parameter, declared_at, .. } in &body.signals.0 {
            let role = if *is_parameter { Role::Parameter(name.clone()) } else { Role::Value };
            let item = (0..*declared_at).rfind(|&at| tokens.text(at) == "wire").unwrap_or(*declared_at);
            let is_possible = !is_parameter || !self.may_be_overridden(body);
            found.extend(value.clone().filter(|_| is_possible).map(|value| (role, value, item, vec![name.clone()])));
        }
        let mut instances = BTreeMap::new();
        let mut all_links = Vec::new();
        let mut implicit_links = Vec::new();
        for at in body.module.span.clone().filter(|at| !body.processes.iter().any(|p| p.tokens().contains(at))) {
            if tokens.text(at) == "assign" {
                let list = past_delay(tokens, at + 1)..tokens.find_outside_brackets(at, ";");
                for one in tokens.split_at_commas(list) {
                    let equals = tokens.find_outside_brackets(one.start, "=").min(one.end);
                    let drives = driven_names(tokens, &Node::parse(tokens, one.start..equals));
                    found.push((Role::Value, equals + 1..one.end, at, drives));
                }
            } else if let Some(inner) = self.module_named(tokens.text(at))
                && at > body.module.span.start + 1
            {
                let name = past_delay(tokens, at + 1);
                if tokens.is(name, Kind::Word) && tokens.text(name + 1) == "(" {
                    instances.insert(tokens.text(name).to_string(), tokens.text(at).to_string());
                    let links = self.links(tokens, name + 1, inner);
                    let (inputs, outputs): (Vec<&Link>, _) =
                        links.iter().partition(|link| link.direction == Direction::Input);
                    // Only through a module without a clock do the outputs follow the inputs at once.
                    let outputs = outputs.iter().filter(|_| self.bodies[inner].edge.is_none());
                    let drives: Vec<String> = outputs
                        .flat_map(|link| driven_names(tokens, &Node::parse(tokens, link.tokens.clone())))
                        .collect();
                    found.extend(inputs.iter().map(|link| (Role::Connection, link.tokens.clone(), at, drives.clone())));
                    all_links.extend(links);
                    implicit_links.extend(self.implicit_links(tokens, name + 1, inner));
                }
            }
        }
        for (role, range, item, drives) in found {
            self.sites.push(Site { module, role, root: Node::parse(tokens, range), item, is_clocked: false, drives });
        }
        self.bodies[module].instances = instances;
        self.bodies[module].links = all_links;
        self.bodies[module].implicit_links = implicit_links;
    }

    /// The same as [`links`](Self::links), for the connections that name no signal.
    fn implicit_links(&self, tokens: &Tokens, open: usize, module: usize) -> Vec<Link> {
        let list = tokens.split_at_commas(open + 1..tokens.past_brackets(open) - 1);
        let has_wildcard = list.iter().any(|one| one.clone().map(|at| tokens.text(at)).collect::<String>() == ".*");
        let is_implicit = |name: &str| match list.iter().find(|one| tokens.text(one.start + 1) == name) {
            Some(own) => own.len() == 2,
            None => has_wildcard,
        };
        let ports = self.bodies[module].module.ports.iter().filter(|port| is_implicit(&port.name));
        ports.map(|port| Link { module, port: port.name.clone(), direction: port.direction, tokens: 0..0 }).collect()
    }

    /// The named connections of an instance of `module`, whose list opens at token `open`.
    fn links(&self, tokens: &Tokens, open: usize, module: usize) -> Vec<Link> {
        let link = |one: Range<usize>| {
            let is_named = tokens.text(one.start) == "." && tokens.text(one.start + 2) == "(" && one.len() > 4;
            let mut ports = self.bodies[module].module.ports.iter();
            let port = ports.find(|port| is_named && port.name == tokens.text(one.start + 1))?;
            Some(Link {
                module,
                port: port.name.clone(),
                direction: port.direction,
                tokens: one.start + 3..one.end - 1,
            })
        };
        tokens.split_at_commas(open + 1..tokens.past_brackets(open) - 1).into_iter().filter_map(link).collect()
    }

    /// True if something may give a module's parameters other values than their own.
    fn may_be_overridden(&self, body: &Body) -> bool {
        let overrides = |other: &Body| {
            let sets = |at: usize| other.tokens.text(at) == body.module.name && other.tokens.text(at + 1) == "#";
            other.module.span.clone().skip(2).any(|at| sets(at) || other.tokens.text(at) == "defparam")
        };
        (body.module.name == self.top && self.has_parameters) || self.bodies.iter().any(overrides)
    }
}

impl<'a> Body<'a> {
    fn new(unit: &'a Unit, unit_number: usize, module: Module) -> Self {
        let tokens = unit.tokens();
        let processes = processes(&tokens, &module);
        let edge = module.span.clone().find(|&at| tokens.text(at) == "posedge").map(|at| tokens.spelling(at..at + 2));
        let signals = Signals::of(&tokens, &module, &processes);
        Self {
            unit,
            unit_number,
            tokens,
            module,
            processes,
            signals,
            edge,
            instances: BTreeMap::new(),
            links: Vec::new(),
            implicit_links: Vec::new(),
        }
    }
}

/// The token after `#1` or `#(…)`, if that is at `at`.
fn past_delay(tokens: &Tokens, at: usize) -> usize {
    if tokens.text(at) == "#" { tokens.past_brackets(at + 1) } else { at }
}

/// The two sides of a statement, if it assigns and declares nothing.
fn assignment(tokens: &Tokens, statement: Range<usize>) -> Option<(Range<usize>, Range<usize>)> {
    let operator = ["=", "<="].map(|word| tokens.find_outside_brackets(statement.start, word)).into_iter().min()?;
    let target = Some(statement.start..operator).filter(|_| operator < statement.end)?;
    let is_target = matches!(Node::parse(tokens, target.clone()).form, Form::Name(_) | Form::Concatenation);
    is_target.then(|| (target, past_delay(tokens, operator + 1)..statement.end - 1))
}

fn driven_names(tokens: &Tokens, target: &Node) -> Vec<String> {
    match target.form {
        Form::Concatenation => target.parts.iter().flat_map(|part| driven_names(tokens, part)).collect(),
        _ => vec![tokens.text(target.tokens.start).into()],
    }
}

/// The test of an asynchronous reset and its branch, which synthesis must find as they are.
fn asynchronous_part(tokens: &Tokens, process: &Process) -> Range<usize> {
    let edges = (process.start..process.body.start).filter(|&at| tokens.text(at).ends_with("edge")).count();
    let mut branches = process.body.clone().filter(|&at| tokens.text(at) == "else");
    match edges {
        0 | 1 => 0..0,
        _ => process.body.start..branches.nth(edges - 2).unwrap_or(process.body.end),
    }
}
