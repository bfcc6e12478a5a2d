//! Gives each cell's output a wire of its own.
//!
//! Left to itself, Yosys routes logic through the user's vectors bit by bit. Verilator takes a
//! vector that feeds its own bits for a loop, and runs it several times slower.

use super::graph::{Bit, Cell, Graph, Way, Wire};
use std::collections::{BTreeMap, HashMap};

/// A wire takes the user's name for exactly its bits, if there is one. With `keeps_all`, the user's
/// other names stay too, as copies that drive nothing.
pub fn rewire(graph: &mut Graph, keeps_all: bool) {
    let mut new_net = graph.new_nets();
    let mut named: BTreeMap<String, Wire> = std::mem::take(&mut graph.netnames);
    let initial = initial_values(&named);
    named.retain(|name, _| !name.contains('$') && !graph.ports.contains_key(name));
    let mut best_names: HashMap<Vec<Bit>, String> = HashMap::new();
    for (name, wire) in &named {
        let best = best_names.entry(wire.bits.clone()).or_insert_with(|| name.clone());
        if name.len() < best.len() {
            best.clone_from(name);
        }
    }

    // A port gets a copy as well, so that no logic runs through it.
    let mut copies: Vec<(Vec<Bit>, Vec<Bit>)> = Vec::new();
    let mut copied = |wire: &mut Wire| {
        let copy: Vec<Bit> = wire.bits.iter().map(|_| new_net()).collect();
        copies.push((std::mem::replace(&mut wire.bits, copy.clone()), copy));
    };
    graph.ports.values_mut().filter(|port| port.direction == Some(Way::Output)).for_each(&mut copied);

    let outputs = graph.cells.values().filter(|cell| cell.kind != "$tribuf").flat_map(outputs);
    for (number, bits) in outputs.enumerate() {
        let own = best_names.get(bits).and_then(|name| named.remove_entry(name));
        let (name, mut wire) = own.unwrap_or_else(|| (format!("$net{number}"), Wire::of(bits)));
        wire.start_like(bits, &initial);
        graph.netnames.insert(name, wire);
    }
    for (name, mut wire) in named.into_iter().filter(|(_, wire)| keeps_all && !wire.bits.is_empty()) {
        wire.attributes.remove("init");
        copied(&mut wire);
        graph.netnames.insert(name, wire);
    }
    for (number, (bits, copy)) in copies.into_iter().enumerate() {
        graph.cells.insert(format!("$copy{number}"), Cell::unsigned("$pos", &[("A", &bits)], &copy));
    }
}

/// A memory has one for each read port.
fn outputs(cell: &Cell) -> impl Iterator<Item = &[Bit]> {
    let word = cell.number("WIDTH").filter(|_| cell.is_memory());
    cell.ports(Way::Output).flat_map(move |(_, bits)| bits.chunks(word.unwrap_or(bits.len()).max(1)))
}

pub fn initial_values(wires: &BTreeMap<String, Wire>) -> HashMap<Bit, char> {
    let mut initial = HashMap::new();
    for wire in wires.values() {
        let digits = wire.attributes.get("init").and_then(|value| value.as_str()).unwrap_or_default();
        let values = wire.bits.iter().copied().zip(digits.chars().rev());
        initial.extend(values.filter(|&(_, digit)| digit == '0' || digit == '1'));
    }
    initial
}
