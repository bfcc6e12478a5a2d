//! What is known about a netlist's nets when some of them are constants.
//!
//! The answer is always safe: a net about which nothing can be proved is only equal to itself.

use super::graph::{Bit, Cell, Driver, Graph};
use std::collections::HashMap;

/// Logic is followed this deep, which also ends loops.
const DEPTH: usize = 400;

pub struct Values<'a> {
    graph: &'a Graph,
    drivers: HashMap<Bit, Vec<Driver<'a>>>,
    known: HashMap<Bit, Bit>,
}

fn constant(level: bool) -> Bit {
    if level { Bit::HIGH } else { Bit::LOW }
}

fn inverted(bit: Option<Bit>) -> Option<Bit> {
    bit.filter(|&bit| bit == Bit::LOW || bit == Bit::HIGH).map(|bit| constant(bit == Bit::LOW))
}

/// AND if `decisive` is low, and OR if it is high.
fn combined(bits: &[Bit], decisive: Bit) -> Option<Bit> {
    let neutral = constant(decisive == Bit::LOW);
    let others: Vec<Bit> = bits.iter().copied().filter(|&bit| bit != neutral).collect();
    match others[..] {
        _ if others.contains(&decisive) => Some(decisive),
        [] => Some(neutral),
        [only] => Some(only),
        _ => None,
    }
}

impl<'a> Values<'a> {
    pub fn assuming(graph: &'a Graph, given: impl IntoIterator<Item = (Bit, Bit)>) -> Self {
        Self { graph, drivers: graph.drivers(), known: given.into_iter().collect() }
    }

    /// A constant or another net that `bit` is equal to, or else `bit` itself.
    pub fn of(&mut self, bit: Bit) -> Bit {
        self.follow(bit, 0)
    }

    fn follow(&mut self, bit: Bit, depth: usize) -> Bit {
        if let Some(&known) = self.known.get(&bit) {
            return known;
        }
        let Some(&[driver]) = self.drivers.get(&bit).map(Vec::as_slice).filter(|_| depth < DEPTH) else { return bit };
        self.known.insert(bit, bit);
        let value = self.output(&self.graph.cells[driver.name], driver.index, depth + 1).unwrap_or(bit);
        self.known.insert(bit, value);
        value
    }

    fn all(&mut self, bits: &[Bit], depth: usize) -> Vec<Bit> {
        bits.iter().map(|&bit| self.follow(bit, depth)).collect()
    }

    /// Bit `index` of an operand that is widened to the cell's size.
    fn operand(&mut self, cell: &Cell, port: &str, index: usize, depth: usize) -> Bit {
        let bits = cell.port(port);
        let sign = bits.last().filter(|_| cell.flag("A_SIGNED", 0) && (port == "A" || cell.flag("B_SIGNED", 0)));
        self.follow(bits.get(index).or(sign).copied().unwrap_or(Bit::LOW), depth)
    }

    /// An operand as a truth value, if that is a single bit.
    fn truth(&mut self, cell: &Cell, port: &str, depth: usize) -> Option<Bit> {
        combined(&self.all(cell.port(port), depth), Bit::HIGH)
    }

    fn output(&mut self, cell: &Cell, index: usize, depth: usize) -> Option<Bit> {
        match cell.kind.as_str() {
            "$mux" | "$pmux" => self.selected(cell, index, depth),
            "$pos" | "$buf" => Some(self.operand(cell, "A", index, depth)),
            "$not" => inverted(Some(self.operand(cell, "A", index, depth))),
            kind @ ("$and" | "$or") => {
                let bits = ["A", "B"].map(|port| self.operand(cell, port, index, depth));
                combined(&bits, constant(kind == "$or"))
            }
            "$xor" => match ["A", "B"].map(|port| self.operand(cell, port, index, depth)) {
                [Bit::LOW, other] | [other, Bit::LOW] => Some(other),
                [Bit::HIGH, other] | [other, Bit::HIGH] => inverted(Some(other)),
                _ => None,
            },
            _ if index > 0 => None,
            "$reduce_or" | "$reduce_bool" => self.truth(cell, "A", depth),
            "$reduce_and" => combined(&self.all(cell.port("A"), depth), Bit::LOW),
            "$logic_not" => inverted(self.truth(cell, "A", depth)),
            kind @ ("$logic_and" | "$logic_or") => {
                let decisive = constant(kind == "$logic_or");
                match ["A", "B"].map(|port| self.truth(cell, port, depth)) {
                    [Some(a), Some(b)] => combined(&[a, b], decisive),
                    sides => sides.contains(&Some(decisive)).then_some(decisive),
                }
            }
            "$eq" => self.equality(cell, depth),
            "$ne" => inverted(self.equality(cell, depth)),
            _ => None,
        }
    }

    /// The input that a multiplexer passes on, if every one that it may select is the same.
    fn selected(&mut self, cell: &Cell, index: usize, depth: usize) -> Option<Bit> {
        let selects = self.all(cell.port("S"), depth);
        let width = cell.port("A").len();
        let mut inputs: Vec<Bit> = Vec::new();
        if !selects.contains(&Bit::HIGH) {
            inputs.push(cell.port("A")[index]);
        }
        let possible = selects.iter().enumerate().filter(|&(_, &select)| select != Bit::LOW);
        inputs.extend(possible.map(|(way, _)| cell.port("B")[way * width + index]));
        let first = self.follow(inputs[0], depth);
        inputs.into_iter().all(|input| self.follow(input, depth) == first).then_some(first)
    }

    fn equality(&mut self, cell: &Cell, depth: usize) -> Option<Bit> {
        let mut is_equal = true;
        for index in 0..cell.port("A").len().max(cell.port("B").len()) {
            let [a, b] = ["A", "B"].map(|port| self.operand(cell, port, index, depth));
            if inverted(Some(a)) == Some(b) {
                return Some(Bit::LOW);
            }
            is_equal &= a == b;
        }
        is_equal.then_some(Bit::HIGH)
    }
}
