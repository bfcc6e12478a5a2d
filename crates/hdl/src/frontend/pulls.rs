//! Quartus's wizard declares the inputs of its wrappers `tri0` or `tri1`, for the value that they have if left open.
//! Yosys 0.23 cannot read that, and Verilator 5.006 loses such an input's driver.

use crate::syntax::verilog::{Direction, Edit, Unit, outline};

/// The widest input whose every bit is pulled up.
const WIDEST: usize = 1024;

/// The unit with each such declaration as a wire that has Yosys's attribute for the value of an open port.
pub fn as_defaults(unit: &Unit) -> Unit {
    let tokens = unit.tokens();
    let mut edits = Vec::new();
    for module in outline(&tokens).modules {
        let is_input =
            |name: &str| module.ports.iter().any(|port| port.name == name && port.direction == Direction::Input);
        for at in module.span.clone().filter(|&at| matches!(tokens.text(at), "tri0" | "tri1")) {
            let Some(end) = (at..module.span.end).find(|&end| matches!(tokens.text(end), ";" | ",")) else { continue };
            if tokens.before(at) == ";" && tokens.text(end) == ";" && is_input(tokens.before(end)) {
                let level = u8::from(tokens.text(at) == "tri1");
                let wire = format!("(* defaultvalue = {{{WIDEST}{{1'b{level}}}}} *) wire");
                edits.push(Edit::replace(tokens.bytes(at..at + 1), wire));
            }
        }
    }
    unit.edited(edits)
}
