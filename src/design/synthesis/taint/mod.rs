//! Adds logic that follows, beside each net, whether a watched variant could have changed it.
//!
//! The netlist itself stays the unchanged chip. A net's *taint* is low only if the net would have the same value
//! with any of the watched variants in force. Each compared output is inverted where it is tainted. So a run that
//! gives the unchanged chip's replies proves that every watched variant gives them too.

mod gates;
mod rules;
#[cfg(test)]
mod tests;

use super::cone::reaching;
use super::graph::{Bit, Cell, Graph, Way};
use gates::Gates;
use rules::Taints;
use std::collections::{BTreeSet, HashMap};

/// `watch` is the input that has a bit for each variant. The error says what cannot be followed.
pub fn add(graph: &mut Graph, watch: &str, compared: &[&str]) -> Result<(), String> {
    if graph.port_bits(Way::Inout).next().is_some() {
        return Err("the chip has a two-way port".into());
    }
    let reached = reaching(graph, compared.iter().copied());
    graph.cells.retain(|_, cell| outputs(cell).any(|bit| reached.contains(&bit)));

    let mut gates = Gates::beside(graph);
    let watched = graph.ports.get(watch).map(|port| port.bits.clone()).unwrap_or_default();
    // The logic sees every variant switched off. The port's bits become the taints of those switches.
    let switches: Vec<Bit> = watched.iter().map(|_| gates.net()).collect();
    gates.drive(&switches, &[]);
    let switch_of: HashMap<Bit, Bit> = watched.iter().copied().zip(switches.iter().copied()).collect();
    for bit in graph.cells.values_mut().flat_map(|cell| cell.connections.values_mut()).flatten() {
        *bit = switch_of.get(bit).copied().unwrap_or(*bit);
    }

    let mut taints = Taints(switches.iter().copied().zip(watched).collect());
    let downstream = cells_after(graph, &switches);
    for bit in downstream.iter().flat_map(|&name| outputs(&graph.cells[name])) {
        taints.0.insert(bit, gates.net());
    }
    for name in downstream {
        rules::follow(&graph.cells[name], &taints, &mut gates)?;
    }
    for (_, port) in graph.ports.iter_mut().filter(|(name, _)| compared.contains(&name.as_str())) {
        port.bits = gates.xor(&port.bits, &taints.of(&port.bits));
    }
    gates.put_into(graph);
    Ok(())
}

fn outputs(cell: &Cell) -> impl Iterator<Item = Bit> {
    cell.ports(Way::Output).flat_map(|(_, bits)| bits).copied().filter(|bit| bit.is_net())
}

/// The cells that depend on these nets, through any number of clock cycles.
fn cells_after<'a>(graph: &'a Graph, sources: &[Bit]) -> BTreeSet<&'a str> {
    let mut readers: HashMap<Bit, Vec<&str>> = HashMap::new();
    for (name, cell) in &graph.cells {
        for &bit in cell.ports(Way::Input).flat_map(|(_, bits)| bits) {
            readers.entry(bit).or_default().push(name);
        }
    }
    let (mut waiting, mut found) = (sources.to_vec(), BTreeSet::new());
    while let Some(bit) = waiting.pop() {
        for &name in readers.get(&bit).into_iter().flatten() {
            if found.insert(name) {
                waiting.extend(outputs(&graph.cells[name]));
            }
        }
    }
    found
}
