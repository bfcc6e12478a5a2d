//! The input that tells a mutant schema which of its mutants is in force.

use super::graph::{Bit, Graph, Way, Wire};
use std::collections::HashMap;

pub const CHOICE: &str = "beamlock_choice";
pub const CHOICE_WIDTH: usize = 16;

/// Joins every module's undriven wire of that name to one new input.
pub fn connect(graph: &mut Graph) {
    let is_choice = |name: &str| name.rsplit('.').next() == Some(CHOICE);
    let mut new_net = graph.new_nets();
    let input: Vec<Bit> = (0..CHOICE_WIDTH).map(|_| new_net()).collect();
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
