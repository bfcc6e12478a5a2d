//! Builds two netlists into one graph, for one tick of the 28 MHz clock, with a check for all that must be equal.

use super::aig::{Aig, Lit, State};
use super::side::Side;
use super::{Pins, operators};
use crate::netlist::graph::{Bit, Cell};
use std::collections::{BTreeMap, HashMap, HashSet};

pub const OLD: usize = 0;
pub const NEW: usize = 1;

/// The variable that every x is. Both sides share it, so an x is equal only to an x.
const X: &str = "x";

/// Why two netlists cannot be compared.
pub type Obstacle = String;

/// How the new side is tied to the old.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Matching {
    /// Each of its nets and registers is checked against the old one of that name, and is then taken to be that one. So
    /// only the places at which a difference starts have checks that can fail.
    Names,
    /// Only the outputs are checked, and the pins of what is not built as flip-flops.
    Outputs,
}

pub struct Check {
    pub name: String,
    /// As a message starts with it.
    pub place: String,
    pub differs: Lit,
}

/// A flip-flop of the bench's clock: a register's bit, or a bit of a small memory.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Stored<'a> {
    Register(Bit),
    Memory { name: &'a str, word: usize, bit: usize },
}

/// What is still to be built of something that stores.
pub(super) enum Pending<'a> {
    Next(usize, Stored<'a>),
    /// The new side has taken the old side's variables for it, which holds only if their inputs are equal.
    SameNext {
        old: Stored<'a>,
        new: Stored<'a>,
    },
    SameRegisterPins {
        old: Bit,
        new: Bit,
    },
    SameMemoryPins {
        old: &'a str,
        new: &'a str,
    },
}

pub struct Pair<'a> {
    pub aig: Aig,
    pub(super) sides: [Side<'a>; 2],
    pub(super) matching: Matching,
    /// The inputs, by role or port and by bit.
    pub inputs: BTreeMap<(String, usize), Lit>,
    /// Which of the four ticks of a 7 MHz cycle it is.
    pub phase: [Lit; 2],
    pub states: Vec<State>,
    pub checks: Vec<Check>,
    pub(super) variables: HashMap<(usize, Stored<'a>), Lit>,
    pub(super) pending: Vec<Pending<'a>>,
    /// The nets that are being built, for finding a loop.
    open: HashSet<(usize, Bit)>,
}

impl<'a> Pair<'a> {
    pub fn new(sides: [Side<'a>; 2], matching: Matching, pins: Pins) -> Result<Self, Obstacle> {
        let mut aig = Aig::default();
        let phase = [aig.variable(), aig.variable()];
        let mut pair = Self {
            aig,
            sides,
            matching,
            inputs: BTreeMap::new(),
            phase,
            states: Vec::new(),
            checks: Vec::new(),
            variables: HashMap::new(),
            pending: Vec::new(),
            open: HashSet::new(),
        };
        pair.drive_inputs(pins)?;
        pair.check_outputs(pins)?;
        while let Some(pending) = pair.pending.pop() {
            pair.finish(&pending)?;
        }
        Ok(pair)
    }

    pub(super) fn input(&mut self, name: &str, bit: usize) -> Lit {
        *self.inputs.entry((name.into(), bit)).or_insert_with(|| self.aig.variable())
    }

    pub(super) fn x(&mut self) -> Lit {
        self.input(X, usize::MAX)
    }

    pub(super) fn check(&mut self, (name, place): (&str, String), old: Lit, new: Lit) {
        if old != new {
            self.checks.push(Check { name: name.into(), place, differs: self.aig.xor(old, new) });
        }
    }

    pub(super) fn check_net(&mut self, bit: Bit, old: Lit, new: Lit) {
        if old != new {
            self.check(self.sides[NEW].describe(bit), old, new);
        }
    }

    pub(super) fn values(&mut self, side: usize, bits: &[Bit]) -> Result<Vec<Lit>, Obstacle> {
        bits.iter().map(|&bit| self.value(side, bit)).collect()
    }

    pub fn value(&mut self, side: usize, bit: Bit) -> Result<Lit, Obstacle> {
        match bit {
            Bit::UNKNOWN => return Ok(self.x()),
            Bit::Constant(_) => return Ok(Lit::of(bit == Bit::HIGH)),
            Bit::Net(_) => {}
        }
        if let Some(&known) = self.sides[side].values.get(&bit) {
            return Ok(known);
        } else if !self.open.insert((side, bit)) {
            let (name, place) = self.sides[side].describe(bit);
            return Err(format!("{place}`{name}` is in a loop of logic"));
        }
        let mut value = self.driven(side, bit)?;
        if side == NEW
            && self.matching == Matching::Names
            && let Some(namesake) = self.sides[NEW].namesake(bit, &self.sides[OLD])
        {
            let old = self.value(OLD, namesake)?;
            self.check_net(bit, old, value);
            value = old;
        }
        self.open.remove(&(side, bit));
        self.sides[side].values.insert(bit, value);
        Ok(value)
    }

    /// Bit `index` of an input that is widened to the cell's size.
    pub(super) fn operand(&mut self, side: usize, cell: &Cell, port: &str, index: usize) -> Result<Lit, Obstacle> {
        let bits = cell.port(port);
        let is_signed = cell.flag("A_SIGNED", 0) && (cell.port("B").is_empty() || cell.flag("B_SIGNED", 0));
        self.value(side, bits.get(index).or(bits.last().filter(|_| is_signed)).copied().unwrap_or(Bit::LOW))
    }

    /// Where each bit of a cell needs only the same bit of its inputs, no more is built: a vector may feed its own bits.
    fn driven(&mut self, side: usize, bit: Bit) -> Result<Lit, Obstacle> {
        let Some((cell, index)) = self.sides[side].driver(bit) else { return Ok(Lit::FALSE) };
        let (name, _) = self.sides[side].drivers[&bit];
        let mut operand = |port: &str, index: usize| self.operand(side, cell, port, index);
        Ok(match cell.kind.as_str() {
            "$pos" | "$buf" => operand("A", index)?,
            "$not" => !operand("A", index)?,
            kind @ ("$and" | "$or" | "$xor" | "$xnor") => {
                let [a, b] = [operand("A", index)?, operand("B", index)?];
                match kind {
                    "$and" => self.aig.and(a, b),
                    "$or" => self.aig.or(a, b),
                    _ => self.aig.xor(a, b).inverted_if(kind == "$xnor"),
                }
            }
            "$mux" | "$pmux" => self.selected(side, cell, index)?,
            // A two-way pin.
            "$tribuf" => {
                let [own, outside] = [operand("EN", 0)?, self.outside(side, bit)];
                self.aig.or(own, outside)
            }
            _ if cell.is_memory() => self.read(side, name, index)?,
            _ if cell.stores() => self.register(side, bit)?,
            _ if self.sides[side].words.contains_key(&(name, 0)) => self.sides[side].words[&(name, 0)][index],
            kind => {
                let [a, b] = [self.values(side, cell.port("A"))?, self.values(side, cell.port("B"))?];
                let x = self.x();
                let word = operators::output(&mut self.aig, cell, &a, &b, x);
                let word =
                    word.ok_or_else(|| format!("{}the operator `{kind}` is not known to the prover", cell.place()))?;
                self.sides[side].words.entry((name, 0)).or_insert(word)[index]
            }
        })
    }

    /// If several selects are high at once, the result is undefined.
    fn selected(&mut self, side: usize, cell: &Cell, index: usize) -> Result<Lit, Obstacle> {
        let mut value = self.operand(side, cell, "A", index)?;
        let mut is_taken = Lit::FALSE;
        let mut is_clash = Lit::FALSE;
        for (way, select) in self.values(side, cell.port("S"))?.into_iter().enumerate() {
            let input = self.operand(side, cell, "B", way * cell.port("A").len() + index)?;
            value = self.aig.mux(select, input, value);
            let again = self.aig.and(is_taken, select);
            is_clash = self.aig.or(is_clash, again);
            is_taken = self.aig.or(is_taken, select);
        }
        let x = self.x();
        Ok(self.aig.mux(is_clash, x, value))
    }
}
