//! Quartus's wizard declares the inputs of its wrappers `tri0` or `tri1`, for the value that they have if left open.
//! Yosys 0.23 cannot read that, and Verilator 5.006 loses such an input's driver.

use crate::syntax::verilog::{Direction, Edit, Unit, instances, outline};
use std::collections::BTreeMap;

/// Its width is that of the widest input whose every bit is pulled up.
const ALL_ONES: &str = "{1024{1'b1}}";

/// The units with each such input as a wire, and with the level written into every instance that leaves one open.
pub fn written_out(units: &[Unit]) -> Vec<Unit> {
    let mut pulled: BTreeMap<String, Vec<(String, &str)>> = BTreeMap::new();
    let mut as_wires = |unit: &Unit| {
        let tokens = unit.tokens();
        let mut edits = Vec::new();
        for module in outline(&tokens).modules {
            let inputs = || module.ports.iter().filter(|port| port.direction == Direction::Input);
            for at in
                module.span.clone().filter(|&at| matches!(tokens.text(at), "tri0" | "tri1") && tokens.before(at) == ";")
            {
                let declared = tokens.split_at_commas(at + 1..tokens.find(at, ";"));
                let names = Vec::from_iter(declared.iter().map(|own| tokens.before(own.end)));
                if names.iter().all(|name| inputs().any(|port| port.name == *name)) {
                    let level = if tokens.text(at) == "tri1" { ALL_ONES } else { "1'b0" };
                    pulled
                        .entry(module.name.clone())
                        .or_default()
                        .extend(names.iter().map(|name| (name.to_string(), level)));
                    edits.push(Edit::replace(tokens.bytes(at..at + 1), "wire"));
                }
            }
        }
        unit.edited(edits)
    };
    let units = Vec::from_iter(
        units.iter().map(|unit| if unit.text().contains("tri") { as_wires(unit) } else { unit.clone() }),
    );
    if pulled.is_empty() { units } else { units.iter().map(|unit| connected(unit, &pulled)).collect() }
}

fn connected(unit: &Unit, pulled: &BTreeMap<String, Vec<(String, &str)>>) -> Unit {
    let tokens = unit.tokens();
    let mut edits = Vec::new();
    for instance in outline(&tokens).modules.iter().flat_map(|module| instances(&tokens, module)) {
        let connections = tokens.split_at_commas(instance.connections.clone());
        let named = |name: &str| connections.iter().find(|own| tokens.text(own.start + 1) == name);
        for (port, level) in pulled.get(instance.module).into_iter().flatten() {
            match named(port) {
                Some(open) if open.len() == 4 => edits.push(Edit::insert(tokens.list[open.start + 2].end, *level)),
                None if tokens.text(instance.connections.start) == "." && named("*").is_none() => {
                    edits
                        .push(Edit::insert(tokens.list[instance.connections.end].start, format!(", .{port}({level})")));
                }
                _ => {}
            }
        }
    }
    unit.edited(edits)
}
