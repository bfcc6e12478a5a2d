//! The input with which a mutant schema is told about its mutants.

use super::graph::{Bit, Graph, Way, Wire};
use std::collections::HashMap;

pub const CHOICE: &str = "beamlock_choice";

/// What a mutant schema does with its mutants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SchemaKind {
    /// The input is the number of the one that is in force.
    Chosen,
    /// None is in force. The input has a bit for each, until `shadow` puts an output in its place that says which of
    /// them may have changed the other outputs.
    Watched,
}

impl SchemaKind {
    pub const MOST_WATCHED: usize = 256;

    /// That of the input.
    pub fn width(self) -> usize {
        match self {
            Self::Chosen => 16,
            Self::Watched => Self::MOST_WATCHED,
        }
    }
}

/// Joins every module's undriven wire of that name to one new input.
pub fn connect(graph: &mut Graph, schema_kind: SchemaKind) {
    let is_choice = |name: &str| name.rsplit('.').next() == Some(CHOICE);
    let mut new_net = graph.new_nets();
    let input: Vec<Bit> = (0..schema_kind.width()).map(|_| new_net()).collect();
    let wires = graph.netnames.iter().filter(|(name, _)| is_choice(name));
    let pairs = wires.flat_map(|(_, wire)| wire.bits.iter().copied().zip(input.iter().copied()));
    let joined: HashMap<Bit, Bit> = pairs.filter(|(own, _)| own.is_net()).collect();
    graph.netnames.retain(|name, _| !is_choice(name));
    for bit in graph.bits_mut() {
        *bit = joined.get(bit).copied().unwrap_or(*bit);
    }
    let mut port = Wire::of(&input);
    port.direction = Some(Way::Input);
    graph.ports.insert(CHOICE.into(), port);
}
