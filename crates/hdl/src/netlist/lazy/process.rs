//! Writes one process, with its own copy of the wires that have moved into it.

use super::items::Text;
use super::places::{Place, Wire, Wires};
use super::{Ports, READING};
use crate::netlist::clocks::ENABLED_CLOCK;
use std::collections::BTreeMap;
use std::fmt::Write;

/// A wire is written out where it is read, if that takes fewer bytes than this. Compilers are slow on deep expressions.
const LONGEST: usize = 2000;

pub struct Process<'a> {
    /// It sets the variables' names apart from those of other processes.
    number: usize,
    /// In the order in which they can be worked out.
    wires: Vec<&'a Wire<'a>>,
    /// What stands for a name.
    spellings: BTreeMap<&'a str, String>,
    declarations: String,
    variables: Vec<String>,
}

/// How a process reads a name.
#[derive(Clone, Copy)]
struct Use {
    first_body: usize,
    count: usize,
    has_select: bool,
}

impl<'a> Process<'a> {
    pub fn new(number: usize, place: Place<'a>, wires: &'a Wires<'a>, ports: &Ports<'a>) -> Self {
        let phases = ports.phases.iter().filter(|_| place == Place::Clocked(ENABLED_CLOCK));
        let levels = phases.filter_map(|&(port, level)| Some((port, format!("1'b{}", u8::from(level?)))));
        let wires = wires.moved_to(place).collect();
        let spellings = levels.collect();
        Self { number, wires, spellings, declarations: String::new(), variables: Vec::new() }
    }

    fn uses(&self, bodies: &[&'a Text<'a>]) -> BTreeMap<&'a str, Use> {
        let mut all: BTreeMap<&str, Use> = BTreeMap::new();
        let add = |all: &mut BTreeMap<&'a str, Use>, text: &Text<'a>, body: usize| {
            for name in &text.names {
                let known = all.entry(name.text).or_insert(Use { first_body: body, count: 0, has_select: false });
                known.first_body = known.first_body.min(body);
                known.count += 1;
                known.has_select |= name.has_select;
            }
        };
        for (body, text) in bodies.iter().enumerate() {
            add(&mut all, text, body);
        }
        for wire in self.wires.iter().rev() {
            let body = all[wire.name].first_body;
            add(&mut all, wire.value, body);
        }
        all
    }

    fn respelt(&self, text: &Text) -> String {
        text.respelt(|name| self.spellings.get(name).cloned())
    }

    /// For each body, the assignments that must come before it. They stand as late as they can, so that
    /// few values are held at a time.
    fn assignments(&mut self, bodies: &[&'a Text<'a>]) -> Vec<String> {
        let uses = self.uses(bodies);
        let mut all = vec![String::new(); bodies.len()];
        // Only a variable can have a select.
        self.spellings.retain(|name, _| uses.get(name).is_some_and(|one| !one.has_select));
        for wire in std::mem::take(&mut self.wires) {
            let value = self.respelt(wire.value);
            let Use { first_body, count, has_select } = uses[wire.name];
            let is_signed = ["$signed", "'s"].iter().any(|sign| wire.value.source.contains(sign));
            if count == 1 && !has_select && !is_signed && value.len() < LONGEST {
                self.spellings.insert(wire.name, format!("{{{}'({value})}}", wire.width));
                continue;
            }
            let variable = format!("\\{}${} ", wire.name.trim_start_matches('\\'), self.number);
            let _ = writeln!(self.declarations, "  reg{}{variable};", wire.range);
            let _ = writeln!(all[first_body], "    {variable}={value};");
            self.variables.push(variable.clone());
            self.spellings.insert(wire.name, variable);
        }
        all
    }

    pub fn clocked(mut self, clock: &str, bodies: &[&'a Text<'a>]) -> String {
        let parts = self.assignments(bodies).into_iter().zip(bodies);
        let statements: String = parts.map(|(before, body)| before + &self.respelt(body)).collect();
        format!("{}  always @(posedge {clock} ) begin\n{statements}  end\n", self.declarations)
    }

    /// The one body is the value of `port`. Each variable is cleared first, since it must not be a latch.
    pub fn while_reading(mut self, port: &str, bodies: &[&'a Text<'a>]) -> String {
        let assignments = self.assignments(bodies).concat();
        let value = self.respelt(bodies[0]);
        let cleared: String = self.variables.iter().map(|variable| format!("    {variable}= 0;\n")).collect();
        format!(
            "{}  always @* begin\n{cleared}    {port} = 0;\n    if ({READING}) begin\n\
             {assignments}    {port} ={value};\n    end\n  end\n",
            self.declarations
        )
    }
}
