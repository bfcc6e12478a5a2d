//! Registers and memories.
//!
//! Those on the bench's clocks become flip-flops of the tick, with a slower clock as an enable. Any other register, and a
//! large memory, is cut out: its outputs are free variables, which both sides share if all its pins are equal. Such a cut
//! can help to prove, and never refutes.

use super::aig::{Lit, State};
use super::pair::{Matching, NEW, OLD, Obstacle, Pair, Pending, Stored};
use crate::netlist::graph::{Bit, Cell, Way};

/// A memory of more bits is cut out, unless nothing writes it.
const LARGEST_MEMORY: usize = 1024;

const FLIP_FLOPS: [&str; 4] = ["$dff", "$dffe", "$adff", "$aldff"];

fn size(memory: &Cell, name: &str) -> usize {
    memory.number(name).unwrap_or(0)
}

/// All that two cut cells must share, beside their pins.
fn shape(cell: &Cell) -> String {
    let parameters = cell.parameters.iter().filter(|(name, _)| *name != "MEMID");
    format!("{} {:?}", cell.kind, Vec::from_iter(parameters))
}

impl<'a> Pair<'a> {
    /// The ticks that end with an edge of this clock, if it is one of the bench's.
    fn edges(&mut self, side: usize, cell: &Cell, port: &str, index: usize) -> Result<Option<Lit>, Obstacle> {
        let clock =
            self.value(side, cell.port(port)[index])?.inverted_if(!cell.flag(&format!("{port}_POLARITY"), index));
        let [low, high] = self.phase;
        let enables = [("clock", Lit::TRUE), ("clock14", low), ("clock7", self.aig.and(low, high))];
        Ok(enables
            .into_iter()
            .find(|&(role, _)| self.inputs.get(&(role.into(), 0)) == Some(&clock))
            .map(|(_, enable)| enable))
    }

    fn is_flip_flop(&mut self, side: usize, cell: &Cell) -> Result<bool, Obstacle> {
        Ok(FLIP_FLOPS.contains(&cell.kind.as_str()) && self.edges(side, cell, "CLK", 0)?.is_some())
    }

    fn register_at(&self, side: usize, bit: Bit) -> Result<(&'a Cell, usize), Obstacle> {
        self.sides[side].driver(bit).ok_or_else(|| "a register has no cell".into())
    }

    /// The variable of something that stores, and whether it is a new one.
    fn own_variable(&mut self, side: usize, stored: Stored<'a>) -> (Lit, bool) {
        let is_new = !self.variables.contains_key(&(side, stored));
        (*self.variables.entry((side, stored)).or_insert_with(|| self.aig.variable()), is_new)
    }

    /// What a flip-flop holds. `namesake` is the old side's, whose variable the new side takes.
    fn held(&mut self, side: usize, stored: Stored<'a>, namesake: Option<Stored<'a>>) -> Lit {
        if let Some(old) = namesake.filter(|_| side == NEW && self.matching == Matching::Names) {
            let variable = self.held(OLD, old, None);
            if self.variables.insert((NEW, stored), variable).is_none() {
                self.pending.push(Pending::SameNext { old, new: stored });
            }
            return variable;
        }
        let (variable, is_new) = self.own_variable(side, stored);
        self.pending.extend(is_new.then_some(Pending::Next(side, stored)));
        variable
    }

    pub(super) fn register(&mut self, side: usize, bit: Bit) -> Result<Lit, Obstacle> {
        let (cell, index) = self.register_at(side, bit)?;
        let is_flip_flop = self.is_flip_flop(side, cell)?;
        let mut namesake = if side == NEW { self.sides[NEW].namesake(bit, &self.sides[OLD]) } else { None };
        if let Some(old) = namesake
            && self.is_flip_flop(OLD, self.register_at(OLD, old)?.0)? != is_flip_flop
        {
            namesake = None;
        }
        if is_flip_flop {
            let held = self.held(side, Stored::Register(bit), namesake.map(Stored::Register));
            return self.unless_reset(side, cell, index, held);
        }
        Ok(match namesake {
            Some(old) => {
                self.pending.push(Pending::SameRegisterPins { old, new: bit });
                self.own_variable(OLD, Stored::Register(old)).0
            }
            None => self.own_variable(side, Stored::Register(bit)).0,
        })
    }

    /// An asynchronous reset or load acts at once, and again at the tick's end.
    fn unless_reset(&mut self, side: usize, cell: &Cell, index: usize, value: Lit) -> Result<Lit, Obstacle> {
        let (pin, forced) = match cell.kind.as_str() {
            "$adff" => ("ARST", Lit::of(cell.flag("ARST_VALUE", index))),
            "$aldff" => ("ALOAD", self.operand(side, cell, "AD", index)?),
            _ => return Ok(value),
        };
        let is_active = self.operand(side, cell, pin, 0)?.inverted_if(!cell.flag(&format!("{pin}_POLARITY"), 0));
        Ok(self.aig.mux(is_active, forced, value))
    }

    /// A flip-flop's value after this tick, and whether it is high at power-on.
    fn next(&mut self, side: usize, stored: Stored<'a>) -> Result<(Lit, bool), Obstacle> {
        let mut value = self.variables[&(side, stored)];
        match stored {
            Stored::Register(bit) => {
                let (cell, index) = self.register_at(side, bit)?;
                let mut enable = self.edges(side, cell, "CLK", 0)?.unwrap_or(Lit::FALSE);
                if cell.kind == "$dffe" {
                    let own = self.operand(side, cell, "EN", 0)?.inverted_if(!cell.flag("EN_POLARITY", 0));
                    enable = self.aig.and(enable, own);
                }
                let input = self.operand(side, cell, "D", index)?;
                value = self.aig.mux(enable, input, value);
                Ok((self.unless_reset(side, cell, index, value)?, self.sides[side].starts_high(bit)))
            }
            Stored::Memory { name, word, bit } => {
                let memory = &self.sides[side].graph.cells[name];
                let width = size(memory, "WIDTH");
                for port in 0..size(memory, "WR_PORTS") {
                    let address = self.address(side, memory, "WR_ADDR", port)?;
                    let is_addressed = self.aig.is_number(&address, word + size(memory, "OFFSET"));
                    let edge = self.edges(side, memory, "WR_CLK", port)?.unwrap_or(Lit::FALSE);
                    let [enable, input] =
                        ["WR_EN", "WR_DATA"].map(|pin| self.operand(side, memory, pin, port * width + bit));
                    let writes = !self.aig.any(&[!is_addressed, !edge, !enable?]);
                    value = self.aig.mux(writes, input?, value);
                }
                Ok((value, memory.flag("INIT", word * width + bit)))
            }
        }
    }

    fn address(&mut self, side: usize, memory: &Cell, pin: &str, port: usize) -> Result<Vec<Lit>, Obstacle> {
        let width = size(memory, "ABITS");
        self.values(side, &memory.port(pin)[port * width..][..width])
    }

    fn is_cut_out(&mut self, side: usize, memory: &Cell) -> Result<bool, Obstacle> {
        let ports = size(memory, "WR_PORTS");
        let mut is_cut_out =
            memory.has_clocked_read() || (ports > 0 && size(memory, "SIZE") * size(memory, "WIDTH") > LARGEST_MEMORY);
        for port in 0..ports {
            is_cut_out |= !memory.flag("WR_CLK_ENABLE", port) || self.edges(side, memory, "WR_CLK", port)?.is_none();
        }
        Ok(is_cut_out)
    }

    /// The old side's memory of this name, or else the one that has the same place among those of its shape.
    fn old_memory(&self, name: &str) -> Option<&'a str> {
        let wanted = shape(&self.sides[NEW].graph.cells[name]);
        let [old, new] = [OLD, NEW].map(|side| {
            let memories =
                self.sides[side].graph.cells.iter().filter(|(_, cell)| cell.is_memory() && shape(cell) == wanted);
            Vec::from_iter(memories.map(|(name, _)| name.as_str()))
        });
        let by_name = old.iter().find(|own| **own == name);
        let renamed =
            |all: &[&'a str], others: &[&str]| Vec::from_iter(all.iter().copied().filter(|own| !others.contains(own)));
        by_name
            .copied()
            .or_else(|| renamed(&old, &new).get(renamed(&new, &old).iter().position(|own| *own == name)?).copied())
    }

    /// Bit `index` of all of a memory's read ports.
    pub(super) fn read(&mut self, side: usize, name: &'a str, index: usize) -> Result<Lit, Obstacle> {
        let memory = &self.sides[side].graph.cells[name];
        let width = size(memory, "WIDTH");
        let port = index / width;
        if !self.sides[side].words.contains_key(&(name, port)) {
            let word = self.read_word(side, name, port)?;
            self.sides[side].words.insert((name, port), word);
        }
        Ok(self.sides[side].words[&(name, port)][index % width])
    }

    fn read_word(&mut self, side: usize, name: &'a str, port: usize) -> Result<Vec<Lit>, Obstacle> {
        let memory = &self.sides[side].graph.cells[name];
        let width = size(memory, "WIDTH");
        let is_cut_out = self.is_cut_out(side, memory)?;
        let mut namesake = if side == NEW { self.old_memory(name) } else { None };
        if let Some(old) = namesake
            && self.is_cut_out(OLD, &self.sides[OLD].graph.cells[old])? != is_cut_out
        {
            namesake = None;
        }
        if is_cut_out {
            let Some(old) = namesake else { return Ok((0..width).map(|_| self.aig.variable()).collect()) };
            self.pending.push(Pending::SameMemoryPins { old, new: name });
            return (0..width).map(|bit| self.read(OLD, old, port * width + bit)).collect();
        }
        let address = self.address(side, memory, "RD_ADDR", port)?;
        let mut value = vec![self.x(); width];
        let contents = memory.parameter("INIT").as_bytes();
        for word in 0..size(memory, "SIZE") {
            let is_addressed = self.aig.is_number(&address, word + size(memory, "OFFSET"));
            for (bit, value) in value.iter_mut().enumerate() {
                let held = if size(memory, "WR_PORTS") == 0 {
                    Lit::of(contents.iter().nth_back(word * width + bit) == Some(&b'1'))
                } else {
                    let at = |name: &'a str| Stored::Memory { name, word, bit };
                    self.held(side, at(name), namesake.map(at))
                };
                *value = self.aig.mux(is_addressed, held, *value);
            }
        }
        Ok(value)
    }

    pub(super) fn finish(&mut self, pending: &Pending<'a>) -> Result<(), Obstacle> {
        match *pending {
            Pending::Next(side, stored) => {
                let (next, starts_high) = self.next(side, stored)?;
                self.states.push(State { variable: self.variables[&(side, stored)], next, starts_high });
            }
            Pending::SameNext { old, new } => {
                let [before, now] = [self.next(OLD, old)?, self.next(NEW, new)?];
                for (before, now) in [(before.0, now.0), (Lit::of(before.1), Lit::of(now.1))] {
                    match new {
                        Stored::Register(bit) => self.check_net(bit, before, now),
                        Stored::Memory { name, .. } => {
                            self.check((name, self.sides[NEW].graph.cells[name].place()), before, now)
                        }
                    }
                }
            }
            Pending::SameRegisterPins { old, new } => {
                let [before, now] = [self.register_pins(OLD, old)?, self.register_pins(NEW, new)?];
                self.check_net(new, Lit::TRUE, Lit::of(before.0 == now.0));
                for (before, now) in before.1.into_iter().zip(now.1) {
                    self.check_net(new, before, now);
                }
            }
            Pending::SameMemoryPins { old, new } => {
                let memory = &self.sides[NEW].graph.cells[new];
                for (before, now) in self.memory_pins(OLD, old)?.into_iter().zip(self.memory_pins(NEW, new)?) {
                    if before != now {
                        self.check((new, memory.place()), before, now);
                    }
                }
            }
        }
        Ok(())
    }

    /// Those of one bit, with its kind.
    fn register_pins(&mut self, side: usize, bit: Bit) -> Result<(String, Vec<Lit>), Obstacle> {
        let (cell, index) = self.register_at(side, bit)?;
        let pins =
            Vec::from_iter(cell.ports(Way::Input).map(|(_, bits)| bits[if bits.len() == 1 { 0 } else { index }]));
        let kind = format!("{} {index} {}", shape(cell), self.sides[side].starts_high(bit));
        Ok((kind, self.values(side, &pins)?))
    }

    /// A write's address and data count only while it is enabled.
    fn memory_pins(&mut self, side: usize, name: &str) -> Result<Vec<Lit>, Obstacle> {
        let memory = &self.sides[side].graph.cells[name];
        let width = size(memory, "WIDTH");
        let mut pins = Vec::new();
        for (_, bits) in memory.ports(Way::Input).filter(|(pin, _)| !matches!(*pin, "WR_ADDR" | "WR_DATA")) {
            pins.extend(self.values(side, bits)?);
        }
        for port in 0..size(memory, "WR_PORTS") {
            let [enables, data] =
                ["WR_EN", "WR_DATA"].map(|pin| self.values(side, &memory.port(pin)[port * width..][..width]));
            let enables = enables?;
            let writes = self.aig.any(&enables);
            let address = self.address(side, memory, "WR_ADDR", port)?.into_iter().map(|bit| (bit, writes));
            pins.extend(address.chain(data?.into_iter().zip(enables)).map(|(bit, enable)| self.aig.and(bit, enable)));
        }
        Ok(pins)
    }
}
