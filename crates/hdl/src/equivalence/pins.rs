//! The ports of two netlists, as the bench drives and reads them.

use super::Pins;
use super::aig::Lit;
use super::pair::{NEW, OLD, Obstacle, Pair};
use crate::netlist::clocks::PHASES;
use crate::netlist::graph::{Bit, Way, Wire};
use crate::ports::binding::Bound;
use crate::syntax::verilog::Direction;

/// The bits of a port that a role gets or gives. The bench leaves out bit 0 of an address.
fn role_bits<'a>(role: &str, port: &'a Wire) -> &'a [Bit] {
    let width = match role {
        "register" | "cpu_register" => 8,
        "address" => 20,
        _ => usize::MAX,
    };
    &port.bits[usize::from(port.offset == 0 && port.bits.len() > width)..]
}

impl Pair<'_> {
    pub(super) fn drive_inputs(&mut self, pins: Pins) -> Result<(), Obstacle> {
        let [old, new] = [OLD, NEW].map(|side| &self.sides[side].design.binding);
        if (old.convention, old.starts_in_other_half, old.has("own_cck"))
            != (new.convention, new.starts_in_other_half, new.has("own_cck"))
        {
            return Err("its bus has another timing".into());
        }
        for side in [OLD, NEW] {
            let design = self.sides[side].design;
            let ports = &self.sides[side].graph.ports;
            for bound in design.binding.bound.iter().filter(|bound| bound.role.direction == Direction::Input) {
                let Some(port) = ports.get(&bound.port) else { continue };
                let bits = role_bits(bound.role.name, port);
                let skipped = port.bits.len() - bits.len();
                for (index, &bit) in bits.iter().enumerate() {
                    let held = design.binding.held.get(&bound.port).filter(|held| is_set(held.mask, index + skipped));
                    let value = held
                        .map_or_else(|| self.role(bound, index), |held| Lit::of(is_set(held.value, index + skipped)));
                    self.sides[side].values.insert(bit, value);
                }
            }
            for (name, tie) in &design.binding.tied {
                let is_loose_in_both =
                    [old, new].iter().all(|binding| binding.loose.iter().any(|port| port.name == *name));
                let is_free =
                    (pins == Pins::All && is_loose_in_both) || design.board.side.iter().any(|(port, _)| port == name);
                for (index, &bit) in ports.get(name).iter().flat_map(|port| &port.bits).enumerate() {
                    let change = if is_free { self.input(&format!("port {name}"), index) } else { Lit::FALSE };
                    self.sides[side].values.insert(bit, change.inverted_if(is_set(tie.cast_unsigned(), index)));
                }
            }
        }
        Ok(())
    }

    /// The clock's phases follow from the tick. All else is free.
    fn role(&mut self, bound: &Bound, index: usize) -> Lit {
        let level = match PHASES.iter().find(|(role, _)| *role == bound.role.name) {
            Some((_, levels)) if index == 0 => {
                let ticks = Vec::from_iter(
                    (0..4).filter(|&tick| levels[tick]).map(|tick| self.aig.is_number(&self.phase, tick)),
                );
                self.aig.any(&ticks)
            }
            _ => self.input(bound.role.name, index),
        };
        level.inverted_if(bound.inverted)
    }

    /// What the bench drives onto a two-way pin.
    pub(super) fn outside(&mut self, side: usize, bit: Bit) -> Lit {
        let design = self.sides[side].design;
        let port = design.binding.of_role("data_bus").and_then(|bound| self.sides[side].graph.ports.get(&bound.port));
        match port.and_then(|port| port.bits.iter().position(|&own| own == bit)) {
            Some(index) => self.input("data_bus", index),
            None => Lit::FALSE,
        }
    }

    pub(super) fn check_outputs(&mut self, pins: Pins) -> Result<(), Obstacle> {
        let [old, new] = [OLD, NEW].map(|side| (&self.sides[side].design.binding, &self.sides[side].graph.ports));
        let mut pairs = Vec::new();
        for role in old
            .0
            .bound
            .iter()
            .chain(&new.0.bound)
            .map(|bound| bound.role)
            .filter(|role| role.direction != Direction::Input)
        {
            let [Some(before), Some(now)] = [old, new].map(|(binding, ports)| {
                let bound = binding.of_role(role.name)?;
                Some((role_bits(role.name, ports.get(&bound.port)?), bound.inverted))
            }) else {
                return Err(format!("only one of them has a port for the role {}", role.name));
            };
            pairs.push((role.name, before.0, now.0, before.1 != now.1));
        }
        for (name, port) in new.1.iter().filter(|(_, port)| port.direction == Some(Way::Output)) {
            let is_read = pins == Pins::All || new.0.to_board.contains(name);
            let has_role = new.0.bound.iter().any(|bound| bound.port == *name);
            let before = old.1.get(name).filter(|_| is_read && !has_role);
            pairs.extend(before.map(|before| (name.as_str(), &before.bits[..], &port.bits[..], false)));
        }
        for (name, before, now, is_inverted) in pairs {
            if before.len() != now.len() {
                return Err(format!("its output `{name}` has another width"));
            }
            for (&before, &now) in before.iter().zip(now) {
                let [before, value] = [self.value(OLD, before)?, self.value(NEW, now)?.inverted_if(is_inverted)];
                if before != value {
                    self.check((name, self.sides[NEW].describe(now).1), before, value);
                }
            }
        }
        Ok(())
    }
}

fn is_set(word: u64, bit: usize) -> bool {
    bit < 64 && word >> bit & 1 == 1
}
