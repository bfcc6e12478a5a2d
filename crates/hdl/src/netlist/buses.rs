//! Nets with several drivers. An FPGA has no tri-state inside, so synthesis makes logic of it: here
//! an OR, in which a driver that floats gives 0.

use super::graph::{Bit, Cell, Driver, Graph, Way};
use std::collections::{BTreeMap, HashMap, HashSet};

/// True if a multiplexer can pass on a `z`.
fn can_float(graph: &Graph, drivers: &HashMap<Bit, Vec<Driver>>, driver: Driver) -> bool {
    let mut waiting = vec![driver];
    let mut seen = HashSet::new();
    while let Some(driver) = waiting.pop() {
        let cell = &graph.cells[driver.name];
        if !matches!(cell.kind.as_str(), "$mux" | "$pmux" | "$pos" | "$buf") {
            continue;
        }
        let ways = cell.port("B").iter().skip(driver.index).step_by(cell.port("Y").len());
        for &input in cell.port("A").get(driver.index).into_iter().chain(ways) {
            if input == Bit::FLOATING {
                return true;
            } else if seen.insert(input) {
                waiting.extend(drivers.get(&input).into_iter().flatten());
            }
        }
    }
    false
}

/// Gives every net one driver. Returns the nets whose drivers fight, since one can never float.
pub fn resolve(graph: &mut Graph) -> Vec<Bit> {
    for cell in graph.cells.values_mut().filter(|cell| cell.kind == "$tribuf") {
        let floating = vec![Bit::FLOATING; cell.port("Y").len()];
        let ports = [("A", floating), ("B", cell.port("A").into()), ("S", cell.port("EN").into())];
        cell.kind = "$mux".into();
        cell.connections.retain(|name, _| name == "Y");
        cell.port_directions.extend(ports.iter().map(|(name, _)| (name.to_string(), Way::Input)));
        cell.connections.extend(ports.map(|(name, bits)| (name.into(), bits)));
    }
    let two_way: HashSet<Bit> = graph.port_bits(Way::Inout).collect();
    let inputs: HashSet<Bit> = graph.port_bits(Way::Input).collect();
    let mut shared = BTreeMap::new();
    let mut conflicts = Vec::new();
    let drivers = graph.drivers();
    for (&bit, own) in &drivers {
        let Bit::Net(number) = bit else { continue };
        if inputs.contains(&bit) || (own.len() > 1 && !own.iter().all(|&driver| can_float(graph, &drivers, driver))) {
            conflicts.push(bit);
        }
        if own.len() > 1 || two_way.contains(&bit) || inputs.contains(&bit) {
            let own = own.iter().map(|driver| (driver.name.to_string(), driver.port.to_string(), driver.index));
            shared.insert(number, own.collect::<Vec<_>>());
        }
    }
    let mut new_net = graph.new_nets();
    for (number, drivers) in shared {
        let net = Bit::Net(number);
        let mut parts = Vec::new();
        for (name, port, index) in drivers {
            if let Some(bits) = graph.cells.get_mut(&name).and_then(|cell| cell.connections.get_mut(&port)) {
                bits[index] = new_net();
                parts.push(bits[index]);
            }
        }
        if inputs.contains(&net) {
            continue;
        }
        let sum = if two_way.contains(&net) { new_net() } else { net };
        let sizes = [("A_SIGNED", 0), ("A_WIDTH", parts.len()), ("Y_WIDTH", 1)];
        graph.cells.insert(format!("$bus${number}"), Cell::gate("$reduce_or", &sizes, &[("A", &parts)], &[sum]));
        if two_way.contains(&net) {
            let pin = Cell::gate("$tribuf", &[("WIDTH", 1)], &[("A", &[Bit::HIGH]), ("EN", &[sum])], &[net]);
            graph.cells.insert(format!("$pin${number}"), pin);
        }
    }
    conflicts
}
