//! The nets that are read outside a shadow, and when a difference in them would be noticed.

use super::copy::Shadow;
use super::extent::Extent;
use super::wiring::{Edge, Pin, Reader, edge_of};
use crate::netlist::clocks::OffBeats;
use crate::netlist::graph::{Bit, Graph};
use crate::netlist::values::Values;
use std::collections::{BTreeSet, HashSet};

/// What takes a value from a net.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sink<'a> {
    /// A register or a memory.
    Store(Edge),
    /// A compared output.
    Port(&'a str),
}

/// Some outputs of one copied cell.
pub struct Border<'a> {
    source: usize,
    pub in_the_chip: Vec<Bit>,
    pub in_the_shadow: Vec<Bit>,
    /// All that they lead to through logic alone.
    pub sinks: BTreeSet<Sink<'a>>,
    /// Those that can notice them while the 7 MHz enable is low.
    pub off_beat_sinks: BTreeSet<Sink<'a>>,
}

/// `None` if one leads to something that needs no edge. `graph` has the chip and its shadows.
pub fn all_of<'a>(shadow: &Shadow<'a>, graph: &Graph, off_beats: &mut OffBeats) -> Option<Vec<Border<'a>>> {
    let Extent { view, cells } = &shadow.extent;
    let nodes = &view.wiring.nodes;
    let border = |at: usize, read: HashSet<Bit>, sinks: BTreeSet<Sink<'a>>| {
        let in_the_chip: Vec<Bit> = nodes[at].cell.outputs().filter(|bit| read.contains(bit)).collect();
        let in_the_shadow = in_the_chip.iter().map(|&bit| shadow.net(bit)).collect();
        Border { source: at, in_the_chip, in_the_shadow, off_beat_sinks: sinks.clone(), sinks }
    };
    let mut to_ports = Vec::new();
    let mut to_cells = Vec::new();
    for &at in cells {
        if nodes[at].is_compared {
            for &(port, bits) in view.wiring.ports.iter() {
                to_ports.push(border(at, bits.iter().copied().collect(), [Sink::Port(port)].into()));
            }
        }
        let outside = view.readers(at).filter(|(reader, _)| !cells.contains(reader));
        let read = outside.flat_map(|(reader, _)| nodes[reader].cell.inputs()).collect();
        to_cells.push(border(at, read, sinks_after(&shadow.extent, at, &mut |_, _| true)?));
    }

    let unsure = unsure_nets(&to_cells, off_beats);
    let off_beats = &mut off_beats.freeing(&unsure);
    if unsure_nets(&to_cells, off_beats).is_empty() && !wakes_a_register(shadow, graph, off_beats) {
        let mut is_heard = |source: usize, reader: Reader| is_heard_off_beat(&shadow.extent, source, reader, off_beats);
        for border in &mut to_cells {
            border.off_beat_sinks = sinks_after(&shadow.extent, border.source, &mut is_heard)?;
        }
    }
    Some(to_ports.into_iter().chain(to_cells).filter(|border| !border.in_the_chip.is_empty()).collect())
}

/// Follows a copied cell's output out of the shadow and on through logic, by the steps from a cell to a reader
/// that `passes` allows.
fn sinks_after<'a>(
    Extent { view, cells }: &Extent<'a>,
    first: usize,
    passes: &mut dyn FnMut(usize, Reader) -> bool,
) -> Option<BTreeSet<Sink<'a>>> {
    let nodes = &view.wiring.nodes;
    let mut waiting = vec![first];
    let mut logic = BTreeSet::new();
    let mut sinks = BTreeSet::new();
    while let Some(source) = waiting.pop() {
        let readers = view.readers(source).filter(|(at, _)| source != first || !cells.contains(at));
        for (at, pin) in readers.filter(|&reader| passes(source, reader)) {
            match pin {
                Pin::Clock | Pin::Unclocked => return None,
                Pin::Sampled => sinks.extend(edge_of(nodes[at].cell).map(Sink::Store)),
                Pin::Logic | Pin::Arm(_) => waiting.extend(logic.insert(at).then_some(at)),
            }
        }
    }
    let compared = logic.into_iter().filter(|&at| nodes[at].is_compared);
    let driven: HashSet<Bit> = compared.flat_map(|at| nodes[at].cell.outputs()).collect();
    let ports = view.wiring.ports.iter().filter(|(_, bits)| bits.iter().any(|bit| driven.contains(bit)));
    sinks.extend(ports.map(|&(port, _)| Sink::Port(port)));
    Some(sinks)
}

/// False if a reader is sure to ignore the cell `source` while the 7 MHz enable is low.
fn is_heard_off_beat(extent: &Extent, source: usize, (at, pin): Reader, off_beats: &mut OffBeats) -> bool {
    let [source, reader] = [source, at].map(|at| extent.view.wiring.nodes[at].cell);
    let may_follow = |values: &mut Values| {
        let given: HashSet<Bit> = source.outputs().map(|bit| values.of(bit)).filter(|bit| bit.is_net()).collect();
        reader.outputs().any(|bit| values.of(bit) == bit || given.contains(&values.of(bit)))
    };
    match pin {
        Pin::Sampled => off_beats.idle_clock(reader).is_none(),
        // What is known about the chip's cell says nothing about its copy.
        _ => extent.cells.contains(&at) || off_beats.ticks.iter_mut().any(may_follow),
    }
}

/// The nets of a border about which something is known while the 7 MHz enable is low that may not hold in the shadow.
/// If there are none, all that is known outside the shadow also holds with the mutant in force.
fn unsure_nets(borders: &[Border], off_beats: &mut OffBeats) -> Vec<Bit> {
    let pairs = borders.iter().flat_map(|border| border.in_the_chip.iter().zip(&border.in_the_shadow));
    let unsure = pairs.filter(|&(&own, &copy)| {
        off_beats.ticks.iter_mut().any(|values| values.of(own) != own && values.of(own) != values.of(copy))
    });
    unsure.map(|(&own, _)| own).collect()
}

/// True if a register is idle while the 7 MHz enable is low, and its copy may not be.
fn wakes_a_register(shadow: &Shadow, graph: &Graph, off_beats: &mut OffBeats) -> bool {
    shadow.extent.cells.iter().any(|&at| {
        let own = shadow.extent.view.wiring.nodes[at].cell;
        let copy = &graph.cells[&shadow.name_of_copy(at)];
        off_beats.idle_clock(own).is_some() && off_beats.idle_clock(copy).is_none()
    })
}
