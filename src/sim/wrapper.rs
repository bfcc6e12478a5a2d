//! The generated top module, which wires a chip's ports to the bench.

use super::design::Design;
use super::roles::{Chip, Convention};
use super::verilog::Direction;
use std::fmt::Write;

const TEMPLATE: &str = include_str!("bench/wrapper.sv");

/// Only names that the scanner read as identifiers, and checked literals, reach this text.
pub fn wrapper(design: &Design) -> String {
    let binding = &design.binding;
    let (mut connections, mut outputs) = (Vec::new(), String::new());
    for bound in &binding.bound {
        let (role, port, not) = (bound.role.name, &bound.port, if bound.inverted { "~" } else { "" });
        let width = format!("$bits(core.{port} )");
        // An address port may or may not have a bit 0.
        let has_bit_0 = format!("($right(core.{port} ) == 0 && {width} > {})", if role == "address" { 20 } else { 8 });
        match bound.role.direction {
            Direction::Input if role.ends_with("register") => {
                connections.push(format!(".{port} ({has_bit_0} ? {{{role}, 1'b0}} : {role})"))
            }
            Direction::Input => connections.push(format!(".{port} ({not}{role})")),
            Direction::Inout => connections.push(format!(".{port} ({role})")),
            Direction::Output => {
                connections.push(format!(".{port} (port_{role})"));
                let value = match role {
                    "red" | "green" | "blue" => format!("port_{role} << 8 >> {width}"),
                    "rgb" => format!(
                        "{width} == 12 ? {{port_rgb[11:8], 4'd0, port_rgb[7:4], 4'd0, port_rgb[3:0], 4'd0}} : port_rgb"
                    ),
                    "register" | "address" => format!("port_{role} >> {has_bit_0}"),
                    _ => format!("{not}port_{role}"),
                };
                let _ = writeln!(outputs, "    wire [31:0] port_{role};\n    assign {role} = {value};");
            }
        }
    }
    connections.extend(binding.tied.iter().map(|(port, value)| format!(".{port} (64'h{value:x})")));
    let parameters: Vec<String> = design.parameters.iter().map(|(name, value)| format!(".{name}({value})")).collect();
    let parameters = if parameters.is_empty() { String::new() } else { format!("#({}) ", parameters.join(", ")) };
    let instance =
        format!("{outputs}    {} {parameters}core (\n        {}\n    );", design.top, connections.join(",\n        "));
    let defines: String = switches(design).iter().map(|name| format!("`define {name}\n")).collect();
    defines + &TEMPLATE.replace("    // The core goes here.", &instance)
}

/// The macros that tell the wrapper and the C++ bench what kind of chip they drive.
pub fn switches(design: &Design) -> Vec<&'static str> {
    let binding = &design.binding;
    let pins = binding.convention == Convention::Pins;
    let all = [
        ("BEAMLOCK_AGNUS", design.chip == Chip::Agnus),
        ("BEAMLOCK_PINS", pins),
        ("BEAMLOCK_SLOW_CLOCKS", binding.has("clock7") || binding.has("cdac")),
        ("BEAMLOCK_PACKED_RGB", binding.has("rgb") && !binding.has("red")),
        ("BEAMLOCK_DATA_BUS", binding.has("data_bus")),
        ("BEAMLOCK_HAS_DMA", binding.has("dma")),
    ];
    all.into_iter().filter_map(|(name, on)| on.then_some(name)).collect()
}
