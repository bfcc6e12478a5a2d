//! The Verilog module that stands for an entity.
//!
//! GHDL needs an entity's generics before Yosys has worked them out. So the shell holds one netlist
//! for each set of values that is known, and for any other an instance of `NEEDS_VARIANT`, from
//! which synthesis learns the values to ask for.

use super::ghdl::verilog_name;
use super::{Entity, Generics};
use crate::syntax::verilog::{Direction, Generic, Port, Unit, outline};
use std::fmt::Write;

/// Its parameter `BEAMLOCK_ENTITY` names the entity, and its others are the generics.
pub const NEEDS_VARIANT: &str = "beamlock_needs_vhdl_generics";

/// The value of a parameter that an instance does not set.
const UNSET: &str = "\"beamlock: unset\"";

pub struct Variant<'a> {
    values: &'a Generics,
    pub module: String,
    pub ports: Vec<Port>,
}

impl<'a> Variant<'a> {
    /// The variant whose top in `unit` is `module`.
    pub fn of(values: &'a Generics, unit: &Unit, module: &str) -> Self {
        let ports = outline(&unit.tokens()).module(module).map(|found| found.ports.clone()).unwrap_or_default();
        Self { values, module: module.into(), ports }
    }

    fn port(&self, name: &str) -> Option<&Port> {
        self.ports.iter().find(|port| port.name.eq_ignore_ascii_case(&verilog_name(name)))
    }
}

/// Binary digits as the characters that they spell.
fn text_of(digits: &str) -> String {
    let byte = |digits: &[u8]| digits.iter().fold(0, |byte, &digit| byte << 1 | u8::from(digit == b'1'));
    digits.as_bytes().rchunks(8).rev().map(byte).filter(|&byte| byte != 0).map(char::from).collect()
}

fn value_of<'a>(values: &'a Generics, generic: &Generic) -> Option<&'a str> {
    let found = values.iter().find(|(name, _)| name.eq_ignore_ascii_case(&generic.name));
    found.map(|(_, value)| value.as_str()).filter(|&value| value != UNSET && text_of(value) != UNSET.trim_matches('"'))
}

/// GHDL's arguments for these values.
pub fn arguments(generics: &[Generic], values: &Generics) -> Vec<String> {
    let argument = |generic: &Generic| {
        let value = value_of(values, generic)?;
        let number = u128::from_str_radix(&value[value.len().saturating_sub(128)..], 2).unwrap_or_default();
        let text = match (generic.kind.as_str(), generic.width) {
            _ if value.starts_with('"') => value.trim_matches('"').into(),
            ("string", _) => text_of(value),
            ("boolean", _) => (number != 0).to_string(),
            ("std_logic" | "std_ulogic" | "bit", _) => format!("'{}'", number & 1),
            (_, Some(width @ ..128)) => format!("{:01$b}", number % (1 << width), width as usize),
            (kind, _) if kind.ends_with("vector") || kind.ends_with("signed") => value.into(),
            _ => (number as i32).to_string(),
        };
        Some(format!("-g{}={text}", verilog_name(&generic.name)))
    };
    generics.iter().filter_map(argument).collect()
}

pub fn shell(entity: &Entity, ports: &[Port], generics: &[Generic], variants: &[Variant]) -> String {
    let spelt = |name: &str| {
        let used = entity.spellings.get(name).or(entity.spellings.iter().find(|used| used.eq_ignore_ascii_case(name)));
        format!("\\{} ", used.map_or(name, String::as_str))
    };
    let is_chosen = |variant: &Variant| {
        let is_same = |generic: &Generic| match value_of(variant.values, generic) {
            None => format!(" && {} == {UNSET}", spelt(&generic.name)),
            Some(text) if text.starts_with('"') => format!(" && {} == {text}", spelt(&generic.name)),
            Some(digits) => format!(" && {} == {}'b{digits}", spelt(&generic.name), digits.len()),
        };
        format!("(1{})", generics.iter().map(is_same).collect::<String>())
    };
    let names: Vec<String> = ports.iter().map(|port| spelt(&port.name)).collect();
    let mut text = format!("module {} ({});\n", entity.name, names.join(", "));
    for generic in generics {
        let _ = writeln!(text, "parameter {} = {UNSET};", spelt(&generic.name));
    }
    for port in ports {
        let width = |variant: &Variant| variant.port(&port.name).and_then(|port| port.width).unwrap_or(1);
        let first = variants.first().map(width).or(port.width).unwrap_or(1);
        let others = variants.iter().filter(|variant| width(variant) != first);
        let others: String =
            others.map(|variant| format!("{} ? {} : ", is_chosen(variant), width(variant) - 1)).collect();
        let direction = match port.direction {
            Direction::Input => "input",
            Direction::Output => "output",
            Direction::Inout => "inout",
        };
        let _ = writeln!(text, "{direction} [{others}{}:0] {};", first - 1, spelt(&port.name));
    }
    let instance = |variant: &Variant| {
        let connection =
            |port: &Port| format!(".{}({})", variant.port(&port.name).unwrap_or(port).name, spelt(&port.name));
        format!("{} vhdl ({});", variant.module, ports.iter().map(connection).collect::<Vec<_>>().join(", "))
    };
    if let ([], [only]) = (generics, variants) {
        return text + &instance(only) + "\nendmodule\n";
    }
    text += "generate\n";
    for variant in variants {
        let _ = writeln!(text, "if {} begin : generics {} end else", is_chosen(variant), instance(variant));
    }
    let values: String =
        generics.iter().map(|generic| format!(", .{}({})", generic.name, spelt(&generic.name))).collect();
    let _ = writeln!(
        text,
        "begin : generics {NEEDS_VARIANT} #(.BEAMLOCK_ENTITY(\"{}\"){values}) unknown (); end",
        entity.name
    );
    text + "endgenerate\nendmodule\n"
}
