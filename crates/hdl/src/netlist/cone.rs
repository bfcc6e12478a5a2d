//! What reaches the compared outputs. That part of a netlist must be whole; the rest may lack models.

use super::buses;
use super::graph::{Bit, Cell, Driver, Graph, Way};
use super::values::Values;
use crate::frontend::cells::{HIGH_WHEN_OPEN, REFUSAL};
use std::collections::{BTreeSet, HashMap, HashSet};

/// Cells in which each bit of the output depends on the same bit of the data inputs.
const BITWISE: [&str; 10] = ["$dff", "$adff", "$dlatch", "$mux", "$and", "$or", "$xor", "$xnor", "$not", "$pos"];

/// The nets on which these ports depend, through any number of clock cycles.
pub fn reaching<'a>(graph: &Graph, ports: impl Iterator<Item = &'a str>) -> HashSet<Bit> {
    let bits = ports.filter_map(|name| graph.ports.get(name)).flat_map(|port| port.bits.clone());
    reaching_nets(graph, &graph.drivers(), bits.collect())
}

/// The same for nets.
pub fn reaching_nets(graph: &Graph, drivers: &HashMap<Bit, Vec<Driver>>, mut waiting: Vec<Bit>) -> HashSet<Bit> {
    let mut reached = HashSet::new();
    let mut whole_cells = HashSet::new();
    while let Some(bit) = waiting.pop() {
        if !bit.is_net() || !reached.insert(bit) {
            continue;
        }
        for driver in drivers.get(&bit).into_iter().flatten() {
            let cell = &graph.cells[driver.name];
            let is_bitwise = BITWISE.contains(&cell.kind.as_str());
            if !is_bitwise && !whole_cells.insert(driver.name) {
                continue;
            }
            for (port, bits) in cell.ports(Way::Input) {
                let same_bit =
                    bits.get(driver.index..=driver.index).filter(|_| is_bitwise && matches!(port, "A" | "B" | "D"));
                waiting.extend(same_bit.unwrap_or(bits));
            }
        }
    }
    reached
}

/// Drops the cells on which none of these ports depends.
pub fn keep_only_what_reaches(graph: &mut Graph, ports: &[&str]) {
    let reached = reaching(graph, ports.iter().copied());
    graph.cells.retain(|_, cell| cell.outputs().any(|bit| reached.contains(&bit)));
}

/// The nets that a cell without a model may drive. If its ports' directions are unknown, those are
/// all that nothing else drives.
fn outputs_of(cell: &Cell, driven: &HashSet<Bit>) -> Vec<Bit> {
    let may_drive = |port: &str, bit: &Bit| match cell.port_directions.get(port) {
        _ if cell.kind.contains(REFUSAL) => port == "poison",
        Some(&way) => way != Way::Input,
        None => !driven.contains(bit),
    };
    let connections = cell.connections.iter().flat_map(|(port, bits)| bits.iter().map(move |bit| (port, bit)));
    connections.filter(|(port, bit)| bit.is_net() && may_drive(port, bit)).map(|(_, &bit)| bit).collect()
}

/// Makes a netlist that can be simulated: with no unknown cell, no `z`, and one
/// driver a net. Returns the modules that were left out.
pub fn close(graph: &mut Graph, compared: &[&str]) -> Result<BTreeSet<String>, String> {
    let (built_in, unknown) = std::mem::take(&mut graph.cells).into_iter().partition(|(_, cell)| cell.is_built_in());
    graph.cells = built_in;
    let conflicts = buses::resolve(graph);
    let reached = reaching(graph, compared.iter().copied());
    if let Some(bit) = conflicts.into_iter().filter(|bit| reached.contains(bit)).min_by_key(|&bit| graph.name_of(bit)) {
        let name = graph.name_of(bit);
        return Err(format!(
            "{}`{name}` has more than one driver\nhelp: set it in one place",
            graph.netnames[name].place()
        ));
    }

    let two_way: HashSet<Bit> = graph.port_bits(Way::Inout).collect();
    let driven: HashSet<Bit> = graph.drivers().into_keys().chain(graph.port_bits(Way::Input)).collect();
    let pulled = graph.netnames.values().filter(|wire| wire.attributes.contains_key(HIGH_WHEN_OPEN));
    let pulled: HashSet<Bit> = pulled.flat_map(|wire| wire.bits.clone()).collect();
    let in_cell_models = graph.netnames.values().filter(|wire| wire.is_in_cell_model());
    let in_cell_models: HashSet<Bit> = in_cell_models.flat_map(|wire| wire.bits.clone()).collect();
    let from_unknown: HashSet<Bit> = unknown.values().flat_map(|cell| outputs_of(cell, &driven)).collect();
    let settled = |bit: Bit| match bit {
        Bit::Net(_) if driven.contains(&bit) || two_way.contains(&bit) => bit,
        Bit::Net(_) if pulled.contains(&bit) => Bit::HIGH,
        // One of the user's that nothing drives is like a register that is never written.
        Bit::Net(_) if !in_cell_models.contains(&bit) && !from_unknown.contains(&bit) => bit,
        Bit::HIGH => bit,
        _ => Bit::LOW,
    };
    let all = graph.netnames.values().flat_map(|wire| &wire.bits).chain([&Bit::UNKNOWN, &Bit::FLOATING]);
    let open = all.filter(|bit| !from_unknown.contains(bit));
    let mut values = Values::assuming(graph, open.map(|&bit| (bit, settled(bit))).filter(|(bit, value)| bit != value));

    let mut left_out = BTreeSet::new();
    for (name, cell) in &unknown {
        let matters = outputs_of(cell, &driven).iter().any(|bit| reached.contains(bit));
        if cell.kind.contains(REFUSAL) {
            if matters && cell.port("when").iter().any(|&bit| values.of(bit) != Bit::LOW) {
                return Err(refusal(name, cell));
            }
        } else if matters {
            return Err(no_model(name, cell));
        } else {
            left_out.insert(module_name(cell).to_string());
        }
    }
    for bit in graph.bits_mut() {
        *bit = if *bit == Bit::UNKNOWN { *bit } else { settled(*bit) };
    }
    Ok(left_out)
}

pub fn take_x_for_zero(graph: &mut Graph) {
    for bit in graph.bits_mut().filter(|bit| **bit == Bit::UNKNOWN) {
        *bit = Bit::LOW;
    }
}

/// Yosys puts its own prefix before the name of a black box that has parameters.
fn module_name(cell: &Cell) -> &str {
    if cell.kind.starts_with('$') { cell.kind.split('\\').nth(1).unwrap_or(&cell.kind) } else { &cell.kind }
}

fn no_model(name: &str, cell: &Cell) -> String {
    let module = module_name(cell);
    format!(
        "{}`{name}` is an instance of `{module}`, which no source defines, and a compared output depends on it\n\
         help: add the file that holds `{module}` to the core, or to `sources` in beamlock.toml; a vendor's cell needs \
         a synthesizable model of that name",
        cell.place()
    )
}

fn refusal(name: &str, cell: &Cell) -> String {
    let instance = name.rsplit_once('.').map_or(name, |(instance, _)| instance);
    format!(
        "{}`{instance}`: beamlock's stand-in does not model {}\nhelp: add a synthesizable model of that cell to the \
         core, or to `sources` in beamlock.toml; it is then used instead",
        cell.place(),
        cell.parameter("WHAT").trim()
    )
}
