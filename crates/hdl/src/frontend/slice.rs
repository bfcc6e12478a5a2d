//! Cuts a board's text down to what surrounds the chips, so that what else it holds need not be readable.

use crate::syntax::verilog::{
    Edit, Kind, Module, NO_ITEM, Process, Tokens, Trigger, Unit, instances, outline, processes,
};
use std::collections::BTreeSet;
use std::ops::Range;

/// The cell that stands inside a chip, with all its ports and parameters. Its parameter `CHIP` names the module.
pub const MARKER: &str = "beamlock_marker";
pub const CHIP: &str = "beamlock_chip";
/// With a parameter's name after it: whether that is below zero.
pub const IS_NEGATIVE: &str = "beamlock_is_negative_";

const INTERFACE: [&str; 7] = ["parameter", "localparam", "input", "output", "inout", "import", "typedef"];

/// What is kept of each module. An instance of any other goes, and leaves its nets undriven.
pub struct Slice {
    /// Only their ports and parameters stay.
    pub chips: BTreeSet<String>,
    /// Those above the one that joins the chips. Only constants matter there, so their processes go.
    pub upper: BTreeSet<String>,
    /// Those between that one and the chips, itself, and those that lie between Agnus and Denise.
    pub whole: BTreeSet<String>,
}

impl Slice {
    pub fn modules(&self) -> BTreeSet<String> {
        self.chips.iter().chain(&self.upper).chain(&self.whole).cloned().collect()
    }

    pub fn of(&self, unit: &Unit) -> Unit {
        let tokens = unit.tokens();
        let kept = self.modules();
        let mut edits = Vec::new();
        for module in &outline(&tokens).modules {
            if self.chips.contains(&module.name) {
                edits.extend(hollowed(&tokens, module));
                continue;
            }
            let others = instances(&tokens, module).into_iter().filter(|instance| !kept.contains(instance.module));
            let mut dropped = Vec::from_iter(others.flat_map(|instance| instance.with_defparams(&tokens, module)));
            for process in processes(&tokens, module).iter().filter(|process| process.trigger != Trigger::Call) {
                if !self.whole.contains(&module.name) || process.trigger == Trigger::Assertion {
                    dropped.push(process.tokens());
                }
            }
            edits.extend(dropping(&tokens, module, dropped));
        }
        // Yosys 0.23 gives this one bit in a parameter's value.
        let fills = (0..tokens.len()).filter(|&at| tokens.text(at) == "'1" && matches!(tokens.before(at), "(" | "="));
        let alone = fills.filter(|&at| matches!(tokens.text(at + 1), ")" | "," | ";"));
        edits.extend(alone.map(|at| Edit::replace(tokens.bytes(at..at + 1), "-1")));
        unit.edited(edits)
    }
}

/// The unit without the process at the place that a tool's message names. `None` if there is none.
pub fn without_process_named_in(unit: &Unit, message: &str) -> Option<Unit> {
    let tokens = unit.tokens();
    let is_named = |at: usize| message.contains(&format!("{}:", unit.place(tokens.list[at].start)));
    outline(&tokens).modules.iter().filter(|_| unit.is_named_in(message)).find_map(|module| {
        let is_it = |process: &Process| {
            process.trigger != Trigger::Call
                && tokens.spelling(process.tokens()) != NO_ITEM
                && process.tokens().any(is_named)
        };
        let process = processes(&tokens, module).into_iter().find(is_it)?;
        Some(unit.edited(dropping(&tokens, module, Vec::from_iter([process.tokens()]))))
    })
}

/// The edits that take these items out. A variable that they name also loses its initial value, or it would pass for a
/// constant.
fn dropping(tokens: &Tokens, module: &Module, mut items: Vec<Range<usize>>) -> Vec<Edit> {
    let words = items.iter().cloned().flatten().filter(|&at| tokens.is(at, Kind::Word));
    let named: BTreeSet<&str> = words.map(|at| tokens.text(at)).collect();
    let procedural = processes(tokens, module);
    let sets_one = |statement: &Range<usize>| named.contains(tokens.text(statement.start));
    let initial = procedural.iter().filter(|process| tokens.text(process.start) == "initial");
    items.extend(initial.filter(|process| process.statements.iter().any(sets_one)).map(Process::tokens));
    let mut edits = Vec::from_iter(items.into_iter().map(|item| Edit::replace(tokens.bytes(item), NO_ITEM)));
    let mut is_variable = true;
    let mut name = "";
    let mut at = module.span.start;
    while at < module.span.end {
        let mut next = procedural
            .iter()
            .find(|process| process.start == at)
            .map_or(at + 1, |process| process.body.end.max(at + 1));
        match tokens.text(at) {
            ";" | "output" | "begin" => is_variable = true,
            "assign" | "wire" | "parameter" | "localparam" | "defparam" | "for" | "genvar" | "input" => {
                is_variable = false
            }
            "[" | "{" => next = tokens.past_brackets(at),
            "=" if is_variable && named.contains(name) => {
                while !matches!(tokens.text(next), "," | ";" | ")" | "") {
                    next = tokens.past_brackets(next);
                }
                edits.push(Edit::replace(tokens.bytes(at..next), ""));
            }
            "(" if tokens.before(at) == "for" => next = tokens.past_brackets(at),
            word => name = word,
        }
        at = next;
    }
    edits
}

/// The edits that leave of a module its interface, around a marker.
fn hollowed(tokens: &Tokens, module: &Module) -> Vec<Edit> {
    let mut header_end = tokens.find_outside_brackets(module.span.start, ";");
    while tokens.text(module.span.start + 2) == "import" && matches!(tokens.text(header_end + 1), "#" | "(" | "import")
    {
        header_end = tokens.find_outside_brackets(header_end + 1, ";");
    }
    let end = tokens.find(header_end, "endmodule");
    let procedural = processes(tokens, module);
    let mut kept: Vec<Range<usize>> = Vec::new();
    let mut edits = Vec::new();
    let mut depth = 0;
    let mut at = header_end + 1;
    while at < end {
        let process = procedural.iter().find(|process| process.start == at);
        let next = match process {
            Some(function) if tokens.text(at) == "function" && depth == 0 => function.body.end + 1,
            None if INTERFACE.contains(&tokens.text(at)) && depth == 0 => tokens.find_outside_brackets(at, ";") + 1,
            _ => {
                depth += i32::from(tokens.text(at) == "begin") - i32::from(tokens.text(at) == "end");
                let next = process.map_or(at + 1, |process| process.body.end.max(at + 1));
                // An attribute before the next token is no token, and must go too.
                edits.push(Edit::replace(tokens.list[at - 1].end..tokens.list[next - 1].end, ""));
                at = next;
                continue;
            }
        };
        kept.push(at..next);
        at = next;
    }
    let ports = Vec::from_iter(module.ports.iter().map(|port| format!(".\\{0} (\\{0} )", port.name))).join(", ");
    let values: String = (parameters(tokens, module.span.start..header_end, &kept).iter())
        .map(|name| format!(", .\\{name} (\\{name} ), .\\{IS_NEGATIVE}{name} (\\{name}  < 0)"))
        .collect();
    let marker = format!(" {MARKER} #(.{CHIP}(\"{}\"){values}) marker ({ports}); ", module.name);
    edits.extend(tokens.list.get(end).map(|token| Edit::insert(token.start, marker)));
    edits
}

/// The parameters that an instance can set: those of the header if it has a list, or else those of the body.
fn parameters<'a>(tokens: &Tokens<'a>, header: Range<usize>, body: &[Range<usize>]) -> Vec<&'a str> {
    let lists = match header.clone().find(|&at| tokens.text(at) == "#") {
        Some(hash) => vec![Range { start: hash + 2, end: tokens.past_brackets(hash + 1) - 1 }],
        None => Vec::from_iter(
            body.iter().filter(|item| tokens.text(item.start) == "parameter").map(|item| item.start..item.end - 1),
        ),
    };
    let mut names = Vec::new();
    let mut is_local = false;
    for declared in lists.into_iter().flat_map(|list| tokens.split_at_commas(list)) {
        is_local =
            tokens.text(declared.start) == "localparam" || (is_local && tokens.text(declared.start) != "parameter");
        let equals = tokens.find_outside_brackets(declared.start, "=").min(declared.end);
        names.extend((!is_local).then(|| tokens.before(equals).trim_start_matches('\\')));
    }
    names
}
