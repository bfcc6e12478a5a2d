//! Makes sound Verilog of what GHDL writes, or refuses it.
//!
//! GHDL 2.0's Verilog is wrong in several ways, and it exits with 0 all the same. Each repair here
//! looks for the defect itself, not for a version. `sim/differential` holds the result to GHDL's own simulation.

use super::ghdl::{Netlists, verilog_name};
use crate::syntax::verilog::{Edit, Kind, Module, Place, Tokens, Unit, outline};
use std::collections::HashMap;

/// The netlist as a unit called `file`, whose lines have the places of the VHDL that they came from.
/// Its modules' names get `prefix`. The error is a sentence with its place.
pub fn repair(
    netlists: &Netlists,
    file: &str,
    prefix: &str,
    verilog_module: &dyn Fn(&str) -> Option<Module>,
) -> Result<Unit, String> {
    let defaults = others_arms(&netlists.vhdl);
    let initial = initial_values(&netlists.vhdl);
    let mut unit = Unit::new(file);
    let mut place = Place { file: file.into(), line: 1 };
    let mut case: Option<Case> = None;
    let mut lines = netlists.verilog.lines().map(str::trim).peekable();
    while let Some(line) = lines.next() {
        if let Some(source) = source_place(line) {
            place = source;
            continue;
        }
        let refuse = |cause: &str| format!("{place}: {cause}\nhelp: use a later GHDL");
        let mut repaired = repaired_line(line).ok_or_else(|| refuse("GHDL writes VHDL into its Verilog for this"))?;
        // A signal is only a name for what drives it, so its initial value could override a register's.
        if line.ends_with("(isignal)") && lines.next_if_eq(&"initial").is_some() {
            lines.next();
        }
        // A register with an asynchronous reset has lost its own.
        let register = line.strip_prefix("reg ").and_then(|rest| rest.strip_suffix(';')?.rsplit(' ').next());
        if let Some((net, value)) =
            register.and_then(|net| Some((net, verilog_value(initial.get(net.strip_suffix("_q")?)?)?)))
        {
            repaired += &format!(" initial {net} = {value};");
        }
        if line.starts_with("case (") {
            case = Some(Case::default());
        } else if let Some(net) = case.take_if(|_| line == "endcase").and_then(Case::net_without_default) {
            let value = defaults.get(net.as_str()).and_then(|value| verilog_value(value));
            let value = value.ok_or_else(|| refuse("GHDL's Verilog lacks this case's `when others`"))?;
            repaired = format!("default: {net} <= {value}; endcase");
        } else if let Some(case) = &mut case {
            case.arms.push(line.into());
        }
        unit.push(&repaired, place.clone());
    }
    Ok(renamed(&unit, prefix, verilog_module))
}

/// The lines of a `case`, each such as `3'b010: net <= value;`.
#[derive(Default)]
struct Case {
    arms: Vec<String>,
}

impl Case {
    /// The net that it sets, unless it has a default, or an arm for every value as a plain multiplexer does.
    fn net_without_default(self) -> Option<String> {
        let (label, assignment) = self.arms.last()?.split_once(": ")?;
        let width: u32 = label.split_once('\'')?.0.parse().ok()?;
        let net = assignment.split(' ').next()?;
        (1usize.checked_shl(width) != Some(self.arms.len())).then(|| net.into())
    }
}

/// The initial values in the VHDL netlist. A register goes without its `_q`, as in later versions.
fn initial_values(vhdl: &str) -> HashMap<&str, &str> {
    let declarations = vhdl.lines().filter_map(|line| line.trim().strip_prefix("signal ")?.strip_suffix(';'));
    let values = declarations.filter_map(|text| Some((text.split_once(" : ")?.0, text.split_once(" := ")?.1)));
    values.map(|(net, value)| (net.trim_end_matches("_q"), value)).collect()
}

/// `/* name.vhd:12:5  */` stands before each net.
fn source_place(line: &str) -> Option<Place> {
    let mut parts = line.strip_prefix("/*")?.strip_suffix("*/")?.trim().trim_start_matches("# ").split(':');
    Some(Place { file: parts.next()?.into(), line: parts.next()?.parse().ok()? })
}

/// The value of `when others` for each net that the VHDL netlist selects.
fn others_arms(vhdl: &str) -> HashMap<&str, &str> {
    let mut arms = HashMap::new();
    let mut net = "";
    for line in vhdl.lines().map(str::trim) {
        if let Some((_, rest)) = line.strip_prefix("with ").and_then(|rest| rest.split_once(" select ")) {
            net = rest.trim_end_matches("<=").trim();
        } else if let Some(value) = line.strip_suffix(" when others;") {
            arms.insert(net, value);
        }
    }
    arms
}

/// An operand of the VHDL netlist: a net, `'1'`, `"01X"` or `(7 downto 0 => 'X')`.
fn verilog_value(vhdl: &str) -> Option<String> {
    if let Some((range, digit)) = vhdl.strip_prefix('(').and_then(|rest| rest.split_once(" downto 0 => '")) {
        return Some(format!("{{{}{{1'b{}}}}}", range.parse::<u32>().ok()? + 1, digit.get(..1)?));
    } else if vhdl.starts_with(['"', '\'']) {
        let digits = vhdl.trim_matches(['"', '\'']);
        return Some(format!("{}'b{digits}", digits.len()));
    }
    // The VHDL netlist puts this before the names of the top's ports.
    let name = vhdl.strip_prefix("wrap_").unwrap_or(vhdl);
    crate::syntax::verilog::is_identifier(name).then(|| name.into())
}

/// One line without its comment. `None` if it is a piece of VHDL that has no repair.
fn repaired_line(line: &str) -> Option<String> {
    let (code, operation) =
        line.split_once("//").map_or((line, ""), |(code, comment)| (code.trim_end(), comment.trim()));
    // A constant of more than 32 bits comes as a string.
    let mut code: String = (code.split('"').enumerate())
        .map(|(number, part)| match number % 2 {
            0 => part.into(),
            _ if part.len() > 32 && part.chars().all(|digit| "01XZ".contains(digit)) => {
                format!("{}'b{part}", part.len())
            }
            _ => format!("\"{part}\""),
        })
        .collect();
    if let Some((net, operand)) = code.strip_suffix(");").and_then(|rest| rest.split_once(" <= std_logic_vector(abs "))
    {
        return Some(format!("assign {net} = {operand} < 0 ? -{operand} : {operand};"));
    } else if code.contains("std_logic_vector") {
        return None;
    }
    let words: Vec<&str> = code.trim_end_matches(';').split(' ').collect();
    match (operation, &words[..]) {
        (_, [net, "<=", a, "when", left, operator, right, "else", b]) => {
            code = format!("assign {net} = {left} {operator} {right} ? {a} : {b};");
        }
        (_, ["assign", _, "=", signed, ">>", _]) if signed.starts_with("$signed(") => {
            code = code.replace(" >> ", " >>> ")
        }
        ("sdiv" | "srem", ["assign", net, "=", a, operator, b]) => {
            code = format!("assign {net} = $signed({a}) {operator} $signed({b});");
        }
        // VHDL's `mod` has the sign of its divisor, and Verilog's `%` that of its dividend.
        ("smod", ["assign", net, "=", a, "%", b]) => {
            let rest = format!("($signed({a}) % $signed({b}))");
            let b = format!("$signed({b})");
            code = format!("assign {net} = {rest} != 0 && ({rest} < 0) != ({b} < 0) ? {rest} + {b} : {rest};");
        }
        _ => {}
    }
    Some(code)
}

/// Gives the netlist's own modules the prefix, and points components that no entity is bound to at
/// the Verilog modules of their names.
fn renamed(unit: &Unit, prefix: &str, verilog_module: &dyn Fn(&str) -> Option<Module>) -> Unit {
    let tokens = unit.tokens();
    // GHDL 2.0 declares a component as an empty module, and later versions not at all.
    let (stubs, own): (Vec<Module>, Vec<Module>) =
        outline(&tokens).modules.into_iter().partition(|module| module.is_stub);
    let mut edits: Vec<Edit> = stubs.iter().map(|stub| Edit::replace(tokens.bytes(stub.span.clone()), "")).collect();
    for at in (0..tokens.len()).filter(|&at| names_a_module(&tokens, at)) {
        let name = tokens.text(at);
        if own.iter().any(|module| module.name == name) {
            edits.push(Edit::replace(tokens.bytes(at..at + 1), format!("{prefix}{}", name.to_lowercase())));
        } else if let Some(module) = verilog_module(name).filter(|_| tokens.before(at) != "module") {
            edits.extend(as_instance_of(&tokens, at, &module));
        }
    }
    unit.edited(edits)
}

fn names_a_module(tokens: &Tokens, at: usize) -> bool {
    tokens.before(at) == "module"
        || tokens.text(at + 1) == "#"
        || (tokens.is(at + 1, Kind::Word) && tokens.text(at + 2) == "(")
}

/// The edits that spell the instance at `at` as `module` spells its name, ports and parameters.
fn as_instance_of(tokens: &Tokens, at: usize, module: &Module) -> Vec<Edit> {
    let mut edits = vec![Edit::replace(tokens.bytes(at..at + 1), &module.name)];
    for port in (at..tokens.find(at, ";")).filter(|&next| tokens.before(next) == ".") {
        let mut names = module.ports.iter().map(|port| &port.name).chain(&module.parameters);
        let own = names.find(|name| verilog_name(name).eq_ignore_ascii_case(tokens.text(port)));
        edits.extend(own.map(|name| Edit::replace(tokens.bytes(port..port + 1), name)));
    }
    edits
}
