//! One of the two netlists that are compared, with what is needed to look things up in it.

use super::aig::Lit;
use crate::design::Design;
use crate::error::Result;
use crate::netlist::graph::{Bit, Cell, Graph, Way};
use crate::netlist::initial_values;
use std::collections::HashMap;

pub struct Side<'a> {
    pub design: &'a Design,
    pub graph: &'a Graph,
    /// Each net's cell by name, and which bit of its output the net is.
    pub drivers: HashMap<Bit, (&'a str, usize)>,
    /// The user's names of each net, the shortest first, with the net's place in each.
    names: HashMap<Bit, Vec<(&'a str, usize)>>,
    /// What the other side probably calls the nets whose names it lacks.
    renames: HashMap<&'a str, &'a str>,
    initial: HashMap<Bit, char>,
    /// What has been built.
    pub values: HashMap<Bit, Lit>,
    pub words: HashMap<(&'a str, usize), Vec<Lit>>,
}

pub fn graph_of(design: &Design) -> Result<Option<Graph>> {
    design.netlist().map(|netlist| Graph::from_json(&netlist.graph)).transpose()
}

impl<'a> Side<'a> {
    pub fn new(design: &'a Design, graph: &'a Graph) -> Self {
        let mut drivers = HashMap::new();
        for (name, cell) in &graph.cells {
            for (_, bits) in cell.ports(Way::Output) {
                drivers.extend(bits.iter().copied().zip((0..).map(|index| (name.as_str(), index))));
            }
        }
        let mut names: HashMap<Bit, Vec<(&str, usize)>> = HashMap::new();
        for (name, wire) in graph.netnames.iter().filter(|(name, _)| is_the_users(name)) {
            for (index, &bit) in wire.bits.iter().enumerate() {
                names.entry(bit).or_default().push((name, index));
            }
        }
        for own in names.values_mut() {
            own.sort_by_key(|(name, _)| name.len());
        }
        Self {
            design,
            graph,
            drivers,
            names,
            renames: HashMap::new(),
            initial: initial_values(&graph.netnames),
            values: HashMap::new(),
            words: HashMap::new(),
        }
    }

    /// Pairs the names that only one side has, in the order of their declarations. Like any pairing, that is then checked.
    pub fn guess_renames(&mut self, other: &'a Graph) {
        let theirs = names_lacking_in(self.graph, other);
        for (kind, own) in names_lacking_in(other, self.graph) {
            if let Some(theirs) = theirs.get(&kind).filter(|theirs| theirs.len() == own.len()) {
                self.renames.extend(own.into_iter().zip(theirs.iter().copied()));
            }
        }
    }

    pub fn driver(&self, bit: Bit) -> Option<(&'a Cell, usize)> {
        self.drivers.get(&bit).map(|&(name, index)| (&self.graph.cells[name], index))
    }

    pub fn starts_high(&self, bit: Bit) -> bool {
        self.initial.get(&bit) == Some(&'1')
    }

    pub fn is_register(&self, bit: Bit) -> bool {
        self.driver(bit).is_some_and(|(cell, _)| cell.connections.contains_key("Q"))
    }

    /// The net of `other` that has one of this one's names, and is a register if and only if this is.
    pub fn namesake(&self, bit: Bit, other: &Self) -> Option<Bit> {
        let mut named = self.names.get(&bit)?.iter().filter_map(|&(name, index)| {
            let theirs = other
                .graph
                .netnames
                .get(*self.renames.get(name).unwrap_or(&name))
                .filter(|theirs| theirs.bits.len() == self.graph.netnames[name].bits.len());
            Some(theirs?.bits[index])
        });
        named.find(|&theirs| other.is_register(theirs) == self.is_register(bit))
    }

    /// A net's name in the module that drives it, and the place of its logic.
    pub fn describe(&self, bit: Bit) -> (&'a str, String) {
        let place = self.driver(bit).map(|(cell, _)| cell.place()).unwrap_or_default();
        let file = place.split(':').next().unwrap_or_default();
        let names = || self.names.get(&bit).into_iter().flatten().map(|&(name, _)| name);
        let name = names()
            .find(|name| self.graph.netnames[*name].place().starts_with(file))
            .or(names().next())
            .unwrap_or_default();
        let declared = || self.graph.netnames.get(name).map(|wire| wire.place()).unwrap_or_default();
        (name, if place.is_empty() { declared() } else { place })
    }
}

/// Yosys numbers the blocks that have no name, across all files.
const UNNAMED: &str = "$unnamed_block$";

fn is_the_users(name: &str) -> bool {
    !plain(name).contains('$')
}

/// A net's path without its unnamed blocks.
pub fn plain(name: &str) -> String {
    let parts = name.trim_start_matches("$flatten").split('.').filter(|part| !part.starts_with(UNNAMED));
    Vec::from_iter(parts.map(|part| part.trim_start_matches('\\'))).join(".")
}

/// The names of `graph` that `other` lacks, by file and width, in the order of their declarations.
fn names_lacking_in<'a>(other: &Graph, graph: &'a Graph) -> HashMap<(&'a str, usize), Vec<&'a str>> {
    let lacking = graph
        .netnames
        .iter()
        .filter(|(name, _)| is_the_users(name) && (name.contains(UNNAMED) || !other.netnames.contains_key(*name)));
    let mut placed = Vec::from_iter(lacking.filter_map(|(name, wire)| Some((wire.position()?, name, wire.bits.len()))));
    placed.sort();
    let mut kinds: HashMap<(&str, usize), Vec<&str>> = HashMap::new();
    for ((file, ..), name, width) in placed {
        kinds.entry((file, width)).or_default().push(name);
    }
    kinds
}
