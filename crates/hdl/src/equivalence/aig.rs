//! An and-inverter graph. Equal logic over equal variables is built only once, and so is seen to be equal.

use std::collections::HashMap;
use std::ops::Not;

/// A node, or its inverse.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit(u32);

impl Lit {
    pub const FALSE: Self = Self(0);
    pub const TRUE: Self = Self(1);

    pub fn of(level: bool) -> Self {
        Self(level.into())
    }

    fn node(self) -> usize {
        self.0 as usize / 2
    }

    pub fn inverted_if(self, condition: bool) -> Self {
        Self(self.0 ^ u32::from(condition))
    }

    fn is_inverted(self) -> bool {
        self.0 & 1 == 1
    }
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        self.inverted_if(true)
    }
}

/// A flip-flop of the one clock.
#[derive(Clone, Copy)]
pub struct State {
    pub variable: Lit,
    pub next: Lit,
    pub starts_high: bool,
}

pub struct Aig {
    /// The two inputs of each node. Node 0 is the constant, and the others without inputs are variables.
    nodes: Vec<Option<[Lit; 2]>>,
    known: HashMap<[Lit; 2], Lit>,
}

impl Default for Aig {
    fn default() -> Self {
        Self { nodes: vec![None], known: HashMap::new() }
    }
}

impl Aig {
    pub fn variable(&mut self) -> Lit {
        self.nodes.push(None);
        Lit(2 * (self.nodes.len() as u32 - 1))
    }

    pub fn and(&mut self, a: Lit, b: Lit) -> Lit {
        let inputs = [a.min(b), a.max(b)];
        match inputs {
            [Lit::FALSE, _] => Lit::FALSE,
            [Lit::TRUE, other] => other,
            _ if a == b => a,
            _ if a == !b => Lit::FALSE,
            _ => *self.known.entry(inputs).or_insert_with(|| {
                self.nodes.push(Some(inputs));
                Lit(2 * (self.nodes.len() as u32 - 1))
            }),
        }
    }

    pub fn or(&mut self, a: Lit, b: Lit) -> Lit {
        !self.and(!a, !b)
    }

    pub fn mux(&mut self, select: Lit, high: Lit, low: Lit) -> Lit {
        if high == low {
            return high;
        }
        let [high, low] = [self.and(select, high), self.and(!select, low)];
        self.or(high, low)
    }

    pub fn xor(&mut self, a: Lit, b: Lit) -> Lit {
        self.mux(a.min(b), !a.max(b), a.max(b))
    }

    pub fn any(&mut self, bits: &[Lit]) -> Lit {
        bits.iter().fold(Lit::FALSE, |any, &bit| self.or(any, bit))
    }

    pub fn is_number(&mut self, bits: &[Lit], number: usize) -> Lit {
        let is_high = |index: usize| number.checked_shr(index as u32).unwrap_or(0) & 1 == 1;
        let differing = Vec::from_iter(bits.iter().enumerate().map(|(index, bit)| bit.inverted_if(is_high(index))));
        let fits = number.checked_shr(bits.len() as u32).unwrap_or(0) == 0;
        if fits { !self.any(&differing) } else { Lit::FALSE }
    }

    /// The part of the graph on which `roots` depend, through any number of steps of `states`.
    pub fn cone(&self, roots: &[Lit], states: &[State]) -> Cone {
        let by_node: HashMap<usize, State> = states.iter().map(|&state| (state.variable.node(), state)).collect();
        let mut is_reached = vec![false; self.nodes.len()];
        let mut waiting = Vec::from_iter(roots.iter().map(|root| root.node()));
        while let Some(node) = waiting.pop() {
            if !std::mem::replace(&mut is_reached[node], true) {
                waiting.extend(
                    self.nodes[node]
                        .iter()
                        .flatten()
                        .chain(by_node.get(&node).map(|state| &state.next))
                        .map(|lit| lit.node()),
                );
            }
        }
        let mut cone = Cone { size: self.nodes.len(), inputs: Vec::new(), states: Vec::new(), gates: Vec::new() };
        for node in (1..self.nodes.len()).filter(|&node| is_reached[node]) {
            match (self.nodes[node], by_node.get(&node)) {
                (Some(inputs), _) => cone.gates.push((node, inputs)),
                (None, Some(&state)) => cone.states.push(state),
                (None, None) => cone.inputs.push(Lit(2 * node as u32)),
            }
        }
        cone
    }
}

pub struct Cone {
    size: usize,
    pub inputs: Vec<Lit>,
    pub states: Vec<State>,
    /// Each after its inputs.
    gates: Vec<(usize, [Lit; 2])>,
}

/// What each node of a cone has become.
pub struct Image(Vec<Lit>);

impl Image {
    pub fn of(&self, lit: Lit) -> Lit {
        self.0[lit.node()].inverted_if(lit.is_inverted())
    }
}

impl Cone {
    /// One copy in another graph, with these values for its inputs and its states.
    pub fn copy(&self, into: &mut Aig, inputs: &[Lit], states: &[Lit]) -> Image {
        let mut image = Image(vec![Lit::FALSE; self.size]);
        let variables = self.inputs.iter().chain(self.states.iter().map(|state| &state.variable));
        for (variable, &value) in variables.zip(inputs.iter().chain(states)) {
            image.0[variable.node()] = value;
        }
        for &(node, [a, b]) in &self.gates {
            image.0[node] = into.and(image.of(a), image.of(b));
        }
        image
    }

    /// As a binary AIGER file, whose flip-flops all start low.
    pub fn aiger(&self, outputs: &[Lit]) -> Vec<u8> {
        let mut image = Image(vec![Lit::FALSE; self.size]);
        let inputs = self.inputs.iter().map(|input| (input.node(), false));
        let states = self.states.iter().map(|state| (state.variable.node(), state.starts_high));
        let gates = self.gates.iter().map(|&(node, _)| (node, false));
        let mut count = 0;
        // ABC needs an input at least, so a spare one follows the others.
        for numbered in inputs.map(Some).chain([None]).chain(states.chain(gates).map(Some)) {
            count += 1;
            if let Some((node, is_inverted)) = numbered {
                image.0[node] = Lit(2 * count).inverted_if(is_inverted);
            }
        }
        let sizes =
            [self.inputs.len() + 1, self.states.len(), outputs.len(), self.gates.len()].map(|size| size.to_string());
        let nexts = self.states.iter().map(|state| state.next.inverted_if(state.starts_high));
        let lines: String = nexts.chain(outputs.iter().copied()).map(|lit| format!("{}\n", image.of(lit).0)).collect();
        let mut bytes = format!("aig {count} {}\n{lines}", sizes.join(" ")).into_bytes();
        for &(node, inputs) in &self.gates {
            let [a, b] = inputs.map(|input| image.of(input).0);
            for mut delta in [image.0[node].0 - a.max(b), a.abs_diff(b)] {
                while delta >= 0x80 {
                    bytes.push(delta as u8 | 0x80);
                    delta >>= 7;
                }
                bytes.push(delta as u8);
            }
        }
        bytes
    }
}

/// For each output of a binary AIGER file without flip-flops, whether it is the constant 0.
pub fn zero_outputs(aiger: &[u8]) -> Option<Vec<bool>> {
    let mut lines = aiger.split(|&byte| byte == b'\n');
    let header = String::from_utf8_lossy(lines.next()?);
    let ["aig", _, _, "0", outputs, _] = Vec::from_iter(header.split(' '))[..] else { return None };
    Some(lines.take(outputs.parse().ok()?).map(|line| line == b"0").collect())
}
