//! Puts a *shadow* of each watched mutant beside the unchanged chip: a copy of the few cells that follow its change.
//!
//! A shadow reads the chip's own nets and drives none. Its *border* is the nets that the rest of the chip or the bench
//! would read from it. Its alarm goes off if one of those differs from the chip's at an edge where that can matter.
//! While it is silent, the rest of the chip would get the same inputs with the mutant in force, and so do the same.

mod alarms;
mod border;
mod copy;
mod extent;
mod wiring;

pub use alarms::{ALARMS, OBSERVED, REPORTING};

use super::choice::CHOICE;
use super::clocks::OffBeats;
use super::cone::keep_only_what_reaches;
use super::graph::{Bit, Graph, Way};
use crate::ports::Binding;
use alarms::Alarms;
use copy::Shadow;
use extent::Extent;
use std::collections::{HashMap, HashSet};
use wiring::Wiring;

/// Takes away the input that has a switch for each mutant, and adds the output `ALARMS`, which has a bit for each.
/// The error says why the chip cannot be watched.
pub fn add(graph: &mut Graph, binding: &Binding, compared: &[&str]) -> Result<(), String> {
    if graph.port_bits(Way::Inout).next().is_some() {
        return Err("the chip has a two-way port".into());
    }
    keep_only_what_reaches(graph, compared);
    let schema = graph.clone();
    let switches = schema.ports.get(CHOICE).map_or(&[][..], |port| &port.bits);
    let wiring = Wiring::of(&schema, switches, compared);
    let shadows = Shadow::add_all(graph, (0..switches.len()).map(|variant| Extent::of(&wiring, variant)));
    let mut alarms = Alarms::new(graph, binding)?;
    // Until now, the input has kept new nets from getting the number of a switch that is not used.
    graph.ports.remove(CHOICE);
    let switches: HashSet<Bit> = switches.iter().copied().collect();
    for bit in graph.bits_mut().filter(|bit| switches.contains(bit)) {
        *bit = Bit::LOW;
    }

    let mut off_beats = OffBeats::of(graph, binding);
    for shadow in &shadows {
        let borders = shadow.as_ref().and_then(|shadow| border::all_of(shadow, graph, &mut off_beats));
        alarms.add(borders.as_deref());
    }
    alarms.put_into(graph);
    bypass_switches(graph);
    Ok(())
}

/// Takes out each multiplexer whose select is a constant. Yosys would keep its wire, and may route a vector's bits
/// through that, which Verilator takes for a loop.
fn bypass_switches(graph: &mut Graph) {
    let mut passed: HashMap<Bit, Bit> = HashMap::new();
    graph.cells.retain(|_, cell| {
        let way = match cell.port("S") {
            [Bit::LOW] if cell.kind == "$mux" => "A",
            [Bit::HIGH] if cell.kind == "$mux" => "B",
            _ => return true,
        };
        passed.extend(cell.port("Y").iter().copied().zip(cell.port(way).iter().copied()));
        false
    });
    let connections = graph.cells.values_mut().flat_map(|cell| cell.connections.values_mut());
    for bit in connections.chain(graph.ports.values_mut().map(|port| &mut port.bits)).flatten() {
        // A ring of them has no driver.
        let sources = std::iter::successors(Some(*bit), |net| passed.get(net).copied());
        *bit = sources.take(passed.len() + 1).last().unwrap_or(*bit);
    }
}
