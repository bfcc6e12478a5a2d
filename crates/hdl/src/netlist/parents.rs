//! Has Yosys elaborate a board around hollow chips, and reads what each chip is given.

use super::graph::{Bit, Cell, Graph};
use super::values::Values;
use super::wiring::{self, Joint};
use crate::cache::Key;
use crate::error::Result;
use crate::frontend::slice::{self, CHIP, IS_NEGATIVE, MARKER};
use crate::frontend::statics;
use crate::ports::{Binding, Held};
use crate::syntax::verilog::Unit;
use crate::tools::process::{self, Scratch};
use crate::tools::{Tools, Yosys};
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;
use std::fmt::Write;

/// Each chip is also elaborated alone, under this name, to tell its own values from those that it is given.
const ALONE: &str = "beamlock_alone";

/// So many processes that Yosys rejects are dropped before the board counts as unreadable.
const MOST_DROPPED: usize = 12;

pub struct Request<'a> {
    /// As `slice` leaves them.
    pub units: Vec<Unit>,
    pub top: &'a str,
    pub given: Given,
    /// Each chip's module and binding.
    pub denise: Option<(&'a str, &'a Binding)>,
    pub agnus: Option<(&'a str, &'a Binding)>,
}

/// What one instance of a chip is given.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Given {
    /// Those that differ from the chip's own, as Verilog literals.
    pub parameters: BTreeMap<String, String>,
    pub constants: BTreeMap<String, Held>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Parents {
    /// By the chip's module.
    pub instances: BTreeMap<String, Vec<Given>>,
    pub joint: Joint,
}

/// The inner error is why the text cannot be read.
pub fn read(tools: &Tools, request: &Request) -> Result<Result<Parents, String>> {
    let yosys = match &tools.yosys {
        Ok(yosys) => yosys,
        Err(cause) => return Ok(Err(cause.to_string())),
    };
    let mut parts = Vec::from_iter(request.units.iter().map(Unit::with_line_directives));
    parts.push(format!("{} {:?} {:?} {:?}", request.top, request.given, request.denise, request.agnus));
    parts.push(format!("{yosys} {}", process::installed(&yosys.program)));
    let make = || match elaborate(yosys, request)? {
        Ok(graph) => describe(yosys, request, graph).map(Ok),
        Err(cause) => Ok(Err(format!("{yosys} cannot read it ({cause})"))),
    };
    tools.cache.value(&Key::of(parts), make, |_| true)
}

/// It takes `read_verilog`, because `read_slang` makes an x of each undriven net, and so loses what it joins.
fn elaborate(yosys: &Yosys, request: &Request) -> Result<Result<Graph, String>> {
    let scratch = Scratch::new()?;
    let chips = request.denise.iter().chain(&request.agnus).enumerate();
    let alone: String = chips.map(|(number, (module, _))| format!("{module} {ALONE}{number} (); ")).collect();
    let values =
        Vec::from_iter(request.given.parameters.iter().map(|(name, value)| format!(".{name}({value})"))).join(", ");
    let ties =
        Vec::from_iter(request.given.constants.iter().map(|(port, held)| format!(".{port}(64'h{:x})", held.value)))
            .join(", ");
    scratch.write(
        "board.v",
        &format!("module beamlock_board; {} #({values}) board ({ties}); {alone}endmodule\n", request.top),
    )?;
    let mut units = request.units.clone();
    let mut as_verilog_2005 = vec![false; units.len()];
    let mut dropped = 0;
    loop {
        let mut script = String::new();
        for (unit, &is_old) in units.iter().zip(&as_verilog_2005) {
            scratch.write(&unit.file, &statics::for_read_verilog(unit).with_line_directives())?;
            let _ = writeln!(script, "read_verilog -defer{} {}", if is_old { "" } else { " -sv" }, unit.file);
        }
        script += "read_verilog board.v\nhierarchy -top beamlock_board\nproc\n\
                   setattr -mod -unset keep_hierarchy; setattr -unset keep_hierarchy\n\
                   flatten -wb\ndelete t:$mem*\nopt_expr -keepdc\nwrite_json board.json\n";
        let Err(cause) = yosys.run(&scratch, &script)?.result else {
            return Graph::from_json(&scratch.read("board.json")?).map(Ok);
        };
        let Some(at) = units.iter().position(|unit| unit.is_named_in(&cause)) else { return Ok(Err(cause)) };
        log::info!("in the board `{}`: {cause}", request.top);
        if !units[at].is_system_verilog && cause.contains("syntax error") && !as_verilog_2005[at] {
            as_verilog_2005[at] = true;
        } else if let Some(unit) =
            slice::without_process_named_in(&units[at], &cause).filter(|_| dropped < MOST_DROPPED)
        {
            units[at] = unit;
            as_verilog_2005[at] = false;
            dropped += 1;
        } else {
            return Ok(Err(cause));
        }
    }
}

fn describe(yosys: &Yosys, request: &Request, graph: Graph) -> Result<Parents> {
    let markers = |module: &str, is_alone: bool| {
        let is_it = |(name, cell): &(&String, &Cell)| {
            cell.kind == MARKER && cell.parameter(CHIP).trim() == module && name.starts_with(ALONE) == is_alone
        };
        Vec::from_iter(graph.cells.iter().filter(is_it))
    };
    let mut parents = Parents::default();
    let mut values = Values::assuming(&graph, []);
    for &(module, _) in request.denise.iter().chain(&request.agnus) {
        let Some(&(_, alone)) = markers(module, true).first() else { continue };
        let given = |(name, cell): (&String, &Cell)| Given {
            parameters: parameters(cell, alone),
            constants: constants(&graph, &mut values, name, cell),
        };
        parents.instances.insert(module.into(), markers(module, false).into_iter().map(given).collect());
    }
    if let (Some((denise, takes)), Some((agnus, gives))) = (request.denise, request.agnus)
        && let ([(_, denise)], [(_, agnus)]) = (&markers(denise, false)[..], &markers(agnus, false)[..])
    {
        parents.joint = wiring::between(yosys, &graph, (agnus, gives), (denise, takes))?;
    }
    Ok(parents)
}

fn parameters(marker: &Cell, alone: &Cell) -> BTreeMap<String, String> {
    let names = marker.parameters.keys().filter(|name| !name.starts_with(IS_NEGATIVE));
    let given = names.filter(|name| marker.parameter(name) != alone.parameter(name));
    given
        .map(|name| (name.clone(), literal(marker.parameter(name), marker.flag(&format!("{IS_NEGATIVE}{name}"), 0))))
        .collect()
}

/// Yosys gives binary digits or a string, and ends a string that looks like digits with a space.
fn literal(value: &str, is_negative: bool) -> String {
    if value.is_empty() || !value.chars().all(|digit| "01xz".contains(digit)) {
        let text = value.strip_suffix(' ').unwrap_or(value);
        let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "_./-".contains(c));
        let digits: String = text.bytes().map(|byte| format!("{byte:02x}")).collect();
        return if is_plain { format!("\"{text}\"") } else { format!("{}'h{digits}", 8 * text.len()) };
    }
    match u32::from_str_radix(value, 2) {
        Ok(number) if value.len() == 32 && is_negative == (number.cast_signed() < 0) => {
            number.cast_signed().to_string()
        }
        _ => format!("{}'{}b{value}", value.len(), if is_negative { "s" } else { "" }),
    }
}

/// The constant bits of each port. An input that is left open is low. The outputs are among these, and mean nothing.
fn constants(graph: &Graph, values: &mut Values, name: &str, marker: &Cell) -> BTreeMap<String, Held> {
    let inside = name.trim_end_matches("marker");
    let outside = graph.netnames.iter().filter(|(name, _)| !name.starts_with(inside));
    let connected: std::collections::HashSet<Bit> = outside.flat_map(|(_, wire)| wire.bits.iter().copied()).collect();
    let mut all = BTreeMap::new();
    for (port, bits) in &marker.connections {
        let mut held = Held { mask: 0, value: 0, is_whole: bits.len() <= 64 };
        for (index, &bit) in bits.iter().enumerate().take(64) {
            match if bit.is_net() && !connected.contains(&bit) { Bit::LOW } else { values.of(bit) } {
                level @ (Bit::LOW | Bit::HIGH) => {
                    held.mask |= 1 << index;
                    held.value |= u64::from(level == Bit::HIGH) << index;
                }
                _ => held.is_whole = false,
            }
        }
        if held.mask != 0 {
            all.insert(port.clone(), held);
        }
    }
    all
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_keeps_its_width_and_sign() {
        let minus_two = format!("{:b}", -2);
        assert_eq!([literal(&minus_two, true), literal(&minus_two, false)], ["-2".into(), format!("32'b{minus_two}")]);
        assert_eq!([literal("0110", false), literal("1110", true)], ["4'b0110", "4'sb1110"]);
        assert_eq!([literal("01 ", false), literal("a;\"", false)], ["\"01\"", "24'h613b22"]);
    }
}
