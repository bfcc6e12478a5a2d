//! Moves logic into the processes that need it.
//!
//! Verilator works a wire out whenever an input of it may have changed, and stores it. Inside a
//! process it is worked out only at the edge that needs it, and only in the branch that is taken.
//! The value is the same, provided that all registers act on the rising edge of one clock, which no
//! logic reads. What is not recognised here stays as it is, and keeps all that it reads a wire.

mod items;
mod places;
mod process;
#[cfg(test)]
mod tests;

use items::{Item, Text};
use places::{Place, Wires};
use process::Process;
use std::collections::BTreeMap;
use std::fmt::Write;

/// An input that is high while the bench takes the word of a read.
pub const READING: &str = "beamlock_reading";

/// What is known about the ports.
pub struct Ports<'a> {
    /// The inputs that change on every tick, each with its level at every edge of `ENABLED_CLOCK`, if that is known.
    pub phases: Vec<(&'a str, Option<bool>)>,
    /// The output that matters only while `READING` is high.
    pub read_word: Option<&'a str>,
}

pub fn rewrite(netlist: &str, ports: &Ports) -> String {
    let items = items::items(netlist);
    let wires = Wires::of(&items, ports);
    let mut module = String::new();
    let mut bodies = BTreeMap::<Place, Vec<&Text>>::new();
    for item in &items {
        let _ = match item {
            Item::Wire { name, .. } | Item::Assignment { name, .. } if wires.has_moved(name) => continue,
            Item::Wire { name, range, .. } if Some(*name) == wires.read_word => {
                writeln!(module, "  reg{range}{name} ;")
            }
            Item::Wire { name, range, .. } => writeln!(module, "  wire{range}{name} ;"),
            Item::Assignment { name, value } if Some(*name) != wires.read_word => {
                writeln!(module, "  assign {name} ={};", value.source)
            }
            Item::Other(text) => write!(module, "{}", text.source),
            Item::Assignment { value: body, .. } | Item::Process { body, .. } => {
                bodies.entry(wires.place_of(item)).or_default().push(body);
                continue;
            }
        };
    }
    for (number, (place, bodies)) in bodies.into_iter().enumerate() {
        let process = Process::new(number, place, &wires, ports);
        module += &match place {
            Place::Clocked(clock) => process.clocked(clock, &bodies),
            _ => process.while_reading(wires.read_word.unwrap_or_default(), &bodies),
        };
    }
    module + "endmodule\n"
}
