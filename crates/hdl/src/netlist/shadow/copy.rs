//! The copies of a shadow's cells.

use super::extent::Extent;
use crate::netlist::graph::{Bit, Graph, Wire};
use crate::netlist::names::initial_values;
use std::collections::HashMap;

pub struct Shadow<'a> {
    pub extent: Extent<'a>,
    /// The shadow's own net for each output of a copied cell.
    nets: HashMap<Bit, Bit>,
}

impl<'a> Shadow<'a> {
    /// A mutant without an extent gets no shadow.
    pub fn add_all(graph: &mut Graph, extents: impl Iterator<Item = Option<Extent<'a>>>) -> Vec<Option<Self>> {
        let mut new_net = graph.new_nets();
        let initial = initial_values(&graph.netnames);
        let mut add = |extent: Extent<'a>| {
            let outputs = extent.cells.iter().flat_map(|&at| extent.view.wiring.nodes[at].cell.outputs());
            let nets = outputs.map(|bit| (bit, new_net())).chain([(extent.view.switch(), Bit::HIGH)]).collect();
            let shadow = Self { extent, nets };
            shadow.put_into(graph, &initial);
            shadow
        };
        extents.map(|extent| extent.map(&mut add)).collect()
    }

    /// The net that stands for `bit` in this shadow.
    pub fn net(&self, bit: Bit) -> Bit {
        self.nets.get(&bit).copied().unwrap_or(bit)
    }

    pub fn name_of_copy(&self, at: usize) -> String {
        format!("$shadow{}_{at}", self.extent.view.variant)
    }

    fn put_into(&self, graph: &mut Graph, initial: &HashMap<Bit, char>) {
        for &at in &self.extent.cells {
            let mut cell = self.extent.view.wiring.nodes[at].cell.clone();
            let name = self.name_of_copy(at);
            let held = cell.port("Q");
            let mut wire = Wire::of(&Vec::from_iter(held.iter().map(|&bit| self.net(bit))));
            if wire.start_like(held, initial) {
                graph.netnames.insert(format!("{name}_held"), wire);
            }
            if let Some(memory) = cell.parameters.get_mut("MEMID") {
                *memory = format!("{name}_words").into();
            }
            for bit in cell.connections.values_mut().flatten() {
                *bit = self.net(*bit);
            }
            graph.cells.insert(name, cell);
        }
    }
}
