//! A variable that is declared inside an `always` block is static, so its initial value is its value at power-on.
//! Yosys 0.23 rejects such a value, and Verilator 5.006 sets it again each time that the block runs.

use crate::syntax::verilog::{Edit, Process, Tokens, Trigger, Unit, outline, processes};
use std::collections::BTreeSet;
use std::ops::Range;

const TYPES: [&str; 7] = ["reg", "logic", "bit", "integer", "int", "byte", "shortint"];

/// A declaration that gives a value, such as `reg [1:0] a = 1, b;`.
struct Declaration {
    /// With its semicolon.
    tokens: Range<usize>,
    /// The type, such as `reg [1:0]`.
    kind: String,
    /// Each variable with any dimensions, and its value.
    variables: Vec<(String, Option<String>)>,
}

fn declarations(tokens: &Tokens, block: &Process) -> Vec<Declaration> {
    let declaration = |statement: &Range<usize>| {
        let mut first_name = statement.start + 1;
        while matches!(tokens.text(first_name), "signed" | "unsigned" | "[") {
            first_name = tokens.past_brackets(first_name);
        }
        let variable = |own: Range<usize>| match own.clone().find(|&at| tokens.text(at) == "=") {
            Some(equals) if equals > own.start && equals + 1 < own.end => {
                (tokens.spelling(own.start..equals), Some(tokens.spelling(equals + 1..own.end)))
            }
            _ => (tokens.spelling(own), None),
        };
        let variables = Vec::from_iter(tokens.split_at_commas(first_name..statement.end - 1).into_iter().map(variable));
        let has_value = variables.iter().any(|(_, value)| value.is_some());
        has_value.then(|| Declaration {
            tokens: statement.clone(),
            kind: tokens.spelling(statement.start..first_name),
            variables,
        })
    };
    let is_always = matches!(block.trigger, Trigger::Edge | Trigger::Level(_));
    let statements =
        block.statements.iter().filter(|statement| is_always && TYPES.contains(&tokens.text(statement.start)));
    statements.filter_map(declaration).collect()
}

fn blocks(tokens: &Tokens) -> Vec<Process> {
    outline(tokens).modules.iter().flat_map(|module| processes(tokens, module)).collect()
}

/// Moves each value into an `initial` block after the `always` block, whose parts get names for that.
pub fn for_verilator(unit: &Unit) -> Unit {
    let tokens = unit.tokens();
    let mut edits = Vec::new();
    let mut unnamed = BTreeSet::new();
    for block in blocks(&tokens) {
        for Declaration { tokens: statement, kind, variables } in declarations(&tokens, &block) {
            let mut open = Vec::new();
            for at in block.body.start..statement.start {
                match tokens.text(at) {
                    "begin" => open.push(at),
                    "end" => drop(open.pop()),
                    _ => {}
                }
            }
            let mut path = String::new();
            for begin in open {
                let is_named = tokens.text(begin + 1) == ":";
                unnamed.extend((!is_named).then_some(begin));
                path += &if is_named { format!("{}.", tokens.text(begin + 2)) } else { format!("block{begin}.") };
            }
            let names = Vec::from_iter(variables.iter().map(|(variable, _)| variable.as_str())).join(", ");
            edits.push(Edit::replace(tokens.bytes(statement), format!("{kind} {names};")));
            for (variable, value) in variables.iter().filter_map(|(variable, value)| Some((variable, value.as_ref()?)))
            {
                let name = variable.split('[').next().unwrap_or_default();
                edits.push(Edit::insert(tokens.bytes(block.tokens()).end, format!(" initial {path}{name} = {value};")));
            }
        }
    }
    edits.extend(unnamed.into_iter().map(|begin| Edit::insert(tokens.list[begin].end, format!(" : block{begin} "))));
    unit.edited(edits)
}

/// Gives each such variable a declaration of its own, with its value in the attribute `init`.
pub fn for_read_verilog(unit: &Unit) -> Unit {
    let tokens = unit.tokens();
    let rewritten = |Declaration { tokens: statement, kind, variables }: Declaration| {
        let declared = |(variable, value): &(String, Option<String>)| match value {
            Some(value) => format!("(* init = {} *) {kind} {variable}; ", if value == "'1" { "-1" } else { value }),
            None => format!("{kind} {variable}; "),
        };
        Edit::replace(tokens.bytes(statement), variables.iter().map(declared).collect::<String>())
    };
    unit.edited(blocks(&tokens).iter().flat_map(|block| declarations(&tokens, block)).map(rewritten).collect())
}
