//! Which cell of a schema's netlist reads which, and what matters with one mutant in force.

use crate::netlist::cone::{reaching, reaching_nets};
use crate::netlist::graph::{Bit, Cell, Graph, Way};
use std::collections::{BTreeSet, HashMap, HashSet};

/// What a cell does with an input.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Pin {
    /// The output follows it at once.
    Logic,
    /// The same, but only while this mutant is in force.
    Arm(usize),
    /// It is stored at an edge of the cell's clock.
    Sampled,
    Clock,
    /// It can change what is stored at any time, as a reset or a latch's input can.
    Unclocked,
}

impl Pin {
    pub fn is_logic(self) -> bool {
        matches!(self, Self::Logic | Self::Arm(_))
    }
}

/// A cell's place in `Wiring::nodes`, and the kind of its input.
pub type Reader = (usize, Pin);

pub struct Node<'a> {
    pub cell: &'a Cell,
    /// A multiplexer that chooses a mutant's arm.
    pub is_switch: bool,
    /// It drives a compared output.
    pub is_compared: bool,
    /// It reaches a compared output with no mutant in force.
    is_needed: bool,
    readers: BTreeSet<Reader>,
}

pub struct Wiring<'a> {
    pub nodes: Vec<Node<'a>>,
    /// The compared outputs.
    pub ports: Vec<(&'a str, &'a [Bit])>,
    switches: &'a [Bit],
    /// For each mutant, the cells that read its switch.
    roots: Vec<BTreeSet<Reader>>,
    /// For each mutant, further cells that reach a compared output while it is in force.
    also_needed: Vec<HashSet<usize>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edge {
    pub clock: Bit,
    pub is_rising: bool,
}

/// The one edge at which a register or a memory stores.
pub fn edge_of(cell: &Cell) -> Option<Edge> {
    let port = if cell.is_memory() { "WR_CLK" } else { "CLK" };
    let edge =
        |(index, &clock): (usize, &Bit)| Edge { clock, is_rising: cell.flag(&format!("{port}_POLARITY"), index) };
    let edges: BTreeSet<Edge> = cell.port(port).iter().enumerate().map(edge).collect();
    let is_clocked = !cell.parameter("WR_CLK_ENABLE").contains('0');
    edges.first().copied().filter(|_| edges.len() == 1 && is_clocked)
}

fn pin_of(cell: &Cell, port: &str) -> Pin {
    match port {
        _ if !cell.stores() => Pin::Logic,
        "CLK" | "WR_CLK" | "RD_CLK" => Pin::Clock,
        "RD_ADDR" if !cell.has_clocked_read() => Pin::Logic,
        "D" | "EN" | "WR_EN" | "WR_ADDR" | "WR_DATA" if edge_of(cell).is_some() => Pin::Sampled,
        _ => Pin::Unclocked,
    }
}

impl<'a> Wiring<'a> {
    pub fn of(graph: &'a Graph, switches: &'a [Bit], compared: &[&'a str]) -> Self {
        let variants: HashMap<Bit, usize> = switches.iter().copied().zip(0..).collect();
        let switched_by = |cell: &Cell| variants.get(cell.port("S").first().filter(|_| cell.kind == "$mux")?).copied();
        let mut without_arms = graph.clone();
        for cell in without_arms.cells.values_mut().filter(|cell| switched_by(cell).is_some()) {
            cell.connections.remove("B");
        }
        let needed = reaching(&without_arms, compared.iter().copied());

        let ports = compared.iter().filter_map(|&name| Some((name, graph.ports.get(name)?.bits.as_slice())));
        let ports: Vec<(&str, &[Bit])> = ports.collect();
        let outputs: HashSet<Bit> = ports.iter().flat_map(|&(_, bits)| bits).copied().collect();
        let node = |cell: &'a Cell| Node {
            cell,
            is_switch: switched_by(cell).is_some(),
            is_compared: cell.outputs().any(|bit| outputs.contains(&bit)),
            is_needed: cell.outputs().any(|bit| needed.contains(&bit)),
            readers: BTreeSet::new(),
        };
        let mut nodes: Vec<Node> = graph.cells.values().map(node).collect();

        let cells = || graph.cells.values().enumerate();
        let sources: HashMap<Bit, usize> =
            cells().flat_map(|(at, cell)| cell.outputs().map(move |bit| (bit, at))).collect();
        let mut roots = vec![BTreeSet::new(); switches.len()];
        for (at, cell) in cells() {
            for (port, bits) in cell.ports(Way::Input) {
                let pin = switched_by(cell).filter(|_| port == "B").map_or_else(|| pin_of(cell, port), Pin::Arm);
                for bit in bits {
                    if let Some(&source) = sources.get(bit) {
                        nodes[source].readers.insert((at, pin));
                    } else if let Some(&variant) = variants.get(bit) {
                        roots[variant].insert((at, pin));
                    }
                }
            }
        }

        let drivers = without_arms.drivers();
        let behind = |roots: &BTreeSet<Reader>| {
            let is_heard = roots.iter().any(|&(root, _)| nodes[root].is_needed);
            let inputs = roots.iter().filter(|_| is_heard).flat_map(|&(root, _)| nodes[root].cell.inputs());
            let nets = reaching_nets(&without_arms, &drivers, inputs.collect(), &needed);
            nets.iter().filter_map(|bit| sources.get(bit).copied()).collect()
        };
        let also_needed = roots.iter().map(behind).collect();
        Self { nodes, ports, switches, roots, also_needed }
    }
}

/// The cells that matter with one mutant in force.
pub struct View<'a> {
    pub wiring: &'a Wiring<'a>,
    pub variant: usize,
}

impl View<'_> {
    fn matters(&self, &(at, pin): &Reader) -> bool {
        let is_in_force = !matches!(pin, Pin::Arm(variant) if variant != self.variant);
        is_in_force && (self.wiring.nodes[at].is_needed || self.wiring.also_needed[self.variant].contains(&at))
    }

    pub fn switch(&self) -> Bit {
        self.wiring.switches[self.variant]
    }

    /// The cells that read the mutant's switch.
    pub fn roots(&self) -> impl Iterator<Item = Reader> {
        self.wiring.roots[self.variant].iter().copied().filter(|reader| self.matters(reader))
    }

    pub fn readers(&self, at: usize) -> impl Iterator<Item = Reader> {
        self.wiring.nodes[at].readers.iter().copied().filter(|reader| self.matters(reader))
    }
}
