//! New cells for a netlist. A cell whose result is plain from a constant input is left out.

use crate::design::synthesis::graph::{Bit, Cell, Graph};
use std::collections::HashMap;

pub struct Gates {
    new_net: Box<dyn FnMut() -> Bit>,
    cells: Vec<Cell>,
    /// Nets that are only other names for a bit. Yosys and Verilator both do worse with copies.
    aliases: HashMap<Bit, Bit>,
}

pub fn is_low(bits: &[Bit]) -> bool {
    bits.iter().all(|&bit| bit == Bit::LOW)
}

impl Gates {
    pub fn beside(graph: &mut Graph) -> Self {
        Self { new_net: Box::new(graph.new_nets()), cells: Vec::new(), aliases: HashMap::new() }
    }

    pub fn put_into(self, graph: &mut Graph) {
        graph.cells.extend(self.cells.into_iter().enumerate().map(|(number, cell)| (format!("$taint{number}"), cell)));
        for bit in graph.bits_mut() {
            let names = std::iter::successors(Some(*bit), |name| self.aliases.get(name).copied());
            let mut names = names.take(self.aliases.len() + 1);
            // A ring of aliases is the taint of a ring of inverters.
            *bit = names.find(|name| !self.aliases.contains_key(name)).unwrap_or(Bit::HIGH);
        }
    }

    pub fn net(&mut self) -> Bit {
        (self.new_net)()
    }

    pub fn add(&mut self, cell: Cell) {
        self.cells.push(cell);
    }

    fn gate(&mut self, kind: &str, parameters: &[(&str, usize)], inputs: &[(&str, &[Bit])], width: usize) -> Vec<Bit> {
        let output: Vec<Bit> = (0..width).map(|_| self.net()).collect();
        self.add(Cell::gate(kind, parameters, inputs, &output));
        output
    }

    fn unary(&mut self, kind: &str, a: &[Bit], width: usize) -> Vec<Bit> {
        self.gate(kind, &[("A_SIGNED", 0), ("A_WIDTH", a.len()), ("Y_WIDTH", width)], &[("A", a)], width)
    }

    /// Both operands have one width.
    fn binary(&mut self, kind: &str, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        let width = a.len();
        let sizes = [("A_SIGNED", 0), ("B_SIGNED", 0), ("A_WIDTH", width), ("B_WIDTH", width), ("Y_WIDTH", width)];
        self.gate(kind, &sizes, &[("A", a), ("B", b)], width)
    }

    /// Gives nets that have no driver yet these values, and any further ones a low level.
    pub fn drive(&mut self, nets: &[Bit], values: &[Bit]) {
        let values = values.iter().copied().chain(std::iter::repeat(Bit::LOW));
        self.aliases.extend(nets.iter().copied().zip(values).filter(|(net, _)| net.is_net()));
    }

    pub fn not(&mut self, a: &[Bit]) -> Vec<Bit> {
        self.unary("$not", a, a.len())
    }

    /// One bit, which is high if any of `a` is.
    pub fn any(&mut self, a: &[Bit]) -> Vec<Bit> {
        let mut open: Vec<Bit> = a.iter().copied().filter(|&bit| bit != Bit::LOW).collect();
        open.dedup();
        match open.len() {
            0 => vec![Bit::LOW],
            1 => open,
            _ => self.unary("$reduce_or", &open, 1),
        }
    }

    pub fn and(&mut self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        if is_low(a) || is_low(b) { vec![Bit::LOW; a.len()] } else { self.binary("$and", a, b) }
    }

    pub fn or(&mut self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        self.unless_one_is_low("$or", a, b)
    }

    pub fn xor(&mut self, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        self.unless_one_is_low("$xor", a, b)
    }

    fn unless_one_is_low(&mut self, kind: &str, a: &[Bit], b: &[Bit]) -> Vec<Bit> {
        match (is_low(a), is_low(b)) {
            (true, _) => b.into(),
            (_, true) => a.into(),
            _ => self.binary(kind, a, b),
        }
    }

    /// `select` has a bit for each of the words in `ways`. With none of them high, the result is `otherwise`.
    pub fn mux(&mut self, select: &[Bit], ways: &[Bit], otherwise: &[Bit]) -> Vec<Bit> {
        let width = otherwise.len();
        let inputs = [("A", otherwise), ("B", ways), ("S", select)];
        if is_low(select) || (is_low(ways) && is_low(otherwise)) {
            otherwise.into()
        } else if select.len() == 1 {
            self.gate("$mux", &[("WIDTH", width)], &inputs, width)
        } else {
            self.gate("$pmux", &[("WIDTH", width), ("S_WIDTH", select.len())], &inputs, width)
        }
    }
}
