//! A variable that is declared inside an `always` block is static, so its initial value is its value at power-on.
//! Yosys 0.23 rejects such a value, and Verilator 5.006 sets it again each time that the block runs.

use crate::syntax::verilog::{Edit, Tokens, Trigger, Unit, outline, processes};
use std::ops::Range;

const TYPES: [&str; 7] = ["reg", "logic", "bit", "integer", "int", "byte", "shortint"];

/// Each declaration in an `always` block that gives a value and no lifetime, with its semicolon.
fn declarations(tokens: &Tokens) -> Vec<Range<usize>> {
    let modules = outline(tokens).modules;
    let blocks = modules.iter().flat_map(|module| processes(tokens, module));
    let always = blocks.filter(|block| matches!(block.trigger, Trigger::Edge | Trigger::Level(_)));
    let has_value = |statement: &Range<usize>| statement.clone().any(|at| tokens.text(at) == "=");
    let is_declaration = |statement: &Range<usize>| TYPES.contains(&tokens.text(statement.start));
    always.flat_map(|block| block.statements).filter(is_declaration).filter(has_value).collect()
}

/// Says `static`.
pub fn for_verilator(tokens: &Tokens) -> Vec<Edit> {
    let declarations = declarations(tokens).into_iter();
    declarations.map(|statement| Edit::insert(tokens.list[statement.start].start, "static ")).collect()
}

/// Gives each such variable a declaration of its own, with its value in the attribute `init`.
pub fn for_read_verilog(unit: &Unit) -> Unit {
    let tokens = unit.tokens();
    let rewritten = |statement: Range<usize>| {
        let mut first_name = statement.start + 1;
        while matches!(tokens.text(first_name), "signed" | "unsigned" | "[") {
            first_name = tokens.past_brackets(first_name);
        }
        let kind = tokens.spelling(statement.start..first_name);
        let declared = |variable: Range<usize>| match variable.clone().find(|&at| tokens.text(at) == "=") {
            Some(equals) => format!(
                "(* init = {} *) {kind} {}; ",
                tokens.spelling(equals + 1..variable.end),
                tokens.spelling(variable.start..equals)
            ),
            None => format!("{kind} {}; ", tokens.spelling(variable)),
        };
        let variables = tokens.split_at_commas(first_name..statement.end - 1);
        Edit::replace(tokens.bytes(statement), variables.into_iter().map(declared).collect::<String>())
    };
    unit.edited(declarations(&tokens).into_iter().map(rewritten).collect())
}
