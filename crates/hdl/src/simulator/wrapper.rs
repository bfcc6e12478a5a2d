//! The generated top module, which wires a chip's ports to the bench.

use super::Profile;
use crate::design::Design;
use crate::netlist::{NETLIST_TOP, Netlist, SIDE, Tap, WIRING_TOP};
use crate::ports::Convention;
use crate::syntax::verilog::Direction;
use model::Chip;
use std::fmt::Write;

const TEMPLATE: &str = include_str!("bench/wrapper.sv");

/// What the wrapper holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Insides {
    Netlist,
    /// The netlist gives the outputs. The source runs beside it on the same inputs, only so that its
    /// `$fatal` and other system tasks are heard.
    NetlistAndSource,
    Source,
}

impl Insides {
    pub fn of(design: &Design) -> Self {
        match design.netlist() {
            Some(netlist) if netlist.has_system_tasks => Self::NetlistAndSource,
            Some(_) => Self::Netlist,
            None => Self::Source,
        }
    }
}

/// Only names that were read as identifiers, and checked literals, reach this text.
pub fn wrapper(design: &Design, profile: Profile, insides: Insides) -> String {
    let parameters: Vec<String> = design.parameters.iter().map(|(name, value)| format!(".{name}({value})")).collect();
    let parameters = if parameters.is_empty() { String::new() } else { format!("#({})", parameters.join(", ")) };
    let source = format!("{} {parameters}", escaped(&design.top));

    let mut text = String::new();
    let mut connections = inputs(design);
    if insides == Insides::NetlistAndSource {
        let mut listening = connections.clone();
        if let Some(bus) = design.binding.of_role("data_bus") {
            text += "    wire [15:0] heard_bus = reading ? 16'hzzzz : data_in;\n";
            listening.push(format!(".{}(heard_bus)", escaped(&bus.port)));
        }
        text += &instance(&source, "listener", &listening);
    }
    connections.extend(outputs(design, &mut text));
    if insides == Insides::Source {
        text += &instance(&source, "core", &connections);
    } else {
        if profile == Profile::Fast {
            connections.push(format!(
                ".{}(enabled_clock), .{}(takes_read_data)",
                Netlist::ENABLED_CLOCK,
                Netlist::READING
            ));
        }
        connections.extend(design.is_schema.then(|| format!(".{}(choice)", Netlist::CHOICE)));
        text += &instance(NETLIST_TOP, "core", &connections);
    }
    text += &wiring(design);
    let defines: String = switches(design).iter().map(|name| format!("`define {name}\n")).collect();
    defines
        + &TEMPLATE.replace("    // The core goes here.\n", &text)
        + design.board.wiring.as_ref().map_or("", |wiring| &wiring.text)
}

/// The parent's logic between Agnus and Denise. A role that it does not give is Agnus's own, or low.
fn wiring(design: &Design) -> String {
    let Some(wiring) = &design.board.wiring else { return String::new() };
    let value = |tap: &Tap| match tap {
        Tap::Agnus { port, bit: None, .. } => format!("core.{}", escaped(port)),
        Tap::Agnus { port, bit: Some(bit), .. } => format!("1'(core.{} >> {bit})", escaped(port)),
        Tap::Bench { role, inverted } => format!("{}{role}", if *inverted { "~" } else { "" }),
    };
    let taps = wiring.taps.iter().enumerate().map(|(number, tap)| format!(".tap{number}({})", value(tap)));
    let outputs = wiring.outputs.iter().map(|(role, _)| format!(".{role}(wired_{role})"));
    let level = |role: &str, otherwise: &str| match wiring.outputs.iter().find(|(own, _)| own == role) {
        Some((_, 0)) => format!("wired_{role}"),
        Some((_, inactive)) if role == SIDE => format!("wired_{role} ^ 4'd{inactive}"),
        Some(_) => format!("~wired_{role}"),
        None => otherwise.into(),
    };
    format!(
        "    wire [7:0] wired_register;\n    wire [3:0] wired_side;\n    wire wired_strobe, wired_display_fetch, wired_blank, wired_hblank, wired_vblank;\n\
         {}    assign to_denise = {{{}, {}, {}, {}, {}, {}}};\n",
        instance(WIRING_TOP, "wiring", &Vec::from_iter(taps.chain(outputs))),
        level(SIDE, "4'd0"),
        level("vblank", "1'b0"),
        level("blank", &level("hblank", "1'b0")),
        level("display_fetch", "display_fetch"),
        level("strobe", "strobe"),
        level("register", "register"),
    )
}

/// A name that no dialect takes for a keyword.
fn escaped(name: &str) -> String {
    format!("\\{} ", name.trim_start_matches('\\'))
}

fn instance(module: &str, name: &str, connections: &[String]) -> String {
    format!("    {module} {name} (\n        {}\n    );\n", connections.join(",\n        "))
}

/// An expression that is true if an address port has a bit 0. Most start at bit 1.
fn has_bit_0(role: &str, port: &str) -> String {
    format!("($right(core.{port}) == 0 && $bits(core.{port}) > {})", if role == "address" { 20 } else { 8 })
}

fn inputs(design: &Design) -> Vec<String> {
    let mut connections = Vec::new();
    for bound in design.binding.bound.iter().filter(|bound| bound.role.direction == Direction::Input) {
        let role = bound.role.name;
        let port = escaped(&bound.port);
        let value = match role {
            "register" | "cpu_register" => format!("{} ? {{{role}, 1'b0}} : {role}", has_bit_0(role, &port)),
            _ => format!("{}{role}", if bound.inverted { "~" } else { "" }),
        };
        connections.push(match design.binding.held.get(&bound.port) {
            Some(held) => format!(".{port}(({value}) & ~64'h{:x} | 64'h{:x})", held.mask, held.value),
            None => format!(".{port}({value})"),
        });
    }
    for (port, value) in &design.binding.tied {
        let switched = match design.binding.loose.iter().position(|loose| loose.name == *port) {
            Some(number) if design.has_switches => format!(" ^ (straps[19:12] == {number} ? straps[11:4] : 8'd0)"),
            _ => String::new(),
        };
        let side = design.board.side.iter().enumerate().filter(|(_, (own, _))| own.eq_ignore_ascii_case(port));
        let wired: String = side.map(|(number, (_, bit))| format!(" ^ (64'(side[{number}]) << {bit})")).collect();
        connections.push(format!(".{}(64'h{value:x}{switched}{wired})", escaped(port)));
    }
    connections
}

/// In a design that has switches, the choice that inverts these bits of one of its loose inputs.
pub fn switch(loose_input: usize, bits: u8) -> u16 {
    (loose_input as u16) << 8 | u16::from(bits)
}

/// The connections of the outputs. Adds the wires that bring each to its role's width to `text`.
fn outputs(design: &Design, text: &mut String) -> Vec<String> {
    let mut connections = Vec::new();
    for bound in design.binding.bound.iter().filter(|bound| bound.role.direction != Direction::Input) {
        let role = bound.role.name;
        let port = escaped(&bound.port);
        if bound.role.direction == Direction::Inout {
            connections.push(format!(".{port}({role})"));
            continue;
        }
        let width = format!("$bits(core.{port})");
        let value = match role {
            "red" | "green" | "blue" => format!("port_{role} << 8 >> {width}"),
            "rgb" => {
                format!("{width} == 12 ? {{port_rgb[11:8], 4'd0, port_rgb[7:4], 4'd0, port_rgb[3:0], 4'd0}} : port_rgb")
            }
            "register" | "address" => format!("port_{role} >> {}", has_bit_0(role, &port)),
            _ => format!("{}port_{role}", if bound.inverted { "~" } else { "" }),
        };
        let _ = writeln!(text, "    wire [31:0] port_{role};\n    assign {role} = {value};");
        connections.push(format!(".{port}(port_{role})"));
    }
    connections
}

/// The macros that tell the wrapper and the C++ bench what kind of chip they drive.
pub fn switches(design: &Design) -> Vec<&'static str> {
    let binding = &design.binding;
    let pins = binding.convention == Convention::Pins;
    let all = [
        ("BEAMLOCK_AGNUS", design.chip == Chip::Agnus),
        ("BEAMLOCK_PINS", pins),
        ("BEAMLOCK_SECOND_READING", design.is_second_reading),
        ("BEAMLOCK_WIRED", design.board.wiring.is_some()),
        ("BEAMLOCK_OTHER_HALF", binding.starts_in_other_half),
        ("BEAMLOCK_CHOSEN", design.is_schema),
        ("BEAMLOCK_SLOW_CLOCKS", binding.has_slow_clock()),
        ("BEAMLOCK_PACKED_RGB", binding.has("rgb") && !binding.has("red")),
        ("BEAMLOCK_DATA_BUS", binding.has("data_bus")),
        ("BEAMLOCK_OWN_CCK", binding.has("own_cck")),
        ("BEAMLOCK_HAS_DMA", binding.has("dma")),
        ("BEAMLOCK_HAS_WRITE", binding.has("dma_write")),
    ];
    all.into_iter().filter_map(|(name, on)| on.then_some(name)).collect()
}
