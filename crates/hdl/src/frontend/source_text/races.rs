//! Edits for the three common cases in which a simulator and synthesis part.
//!
//! - A blocking assignment in a clocked block is a flip-flop, so other blocks see its old value. A
//!   simulator may let them see the new one. The block gets a copy of the variable to work on.
//! - Synthesis ignores a sensitivity list that has no edge.
//! - A clocked and an unclocked block may set different bits of one vector. Verilator writes the
//!   whole vector back after the clock, so the flip-flops get a vector of their own.

use crate::syntax::verilog::{Edit, Kind, Module, Process, Tokens, Trigger, processes};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

const TYPES: [&str; 10] = ["reg", "logic", "integer", "int", "bit", "byte", "var", "automatic", "static", "shortint"];

struct Assignment {
    statement: Range<usize>,
    /// The tokens of its left side.
    left: Range<usize>,
    /// The names of the variables that it sets.
    targets: Vec<usize>,
    is_blocking: bool,
}

pub struct Rewriter<'a> {
    tokens: &'a Tokens<'a>,
    module: &'a Module,
    processes: Vec<Process>,
}

impl<'a> Rewriter<'a> {
    pub fn new(tokens: &'a Tokens<'a>, module: &'a Module) -> Self {
        Self { tokens, module, processes: processes(tokens, module) }
    }

    /// The first assignment to each variable that races.
    pub fn racing(&self) -> Vec<usize> {
        self.clocked().flat_map(|block| self.racing_in(block).into_values()).collect()
    }

    /// Blocking assignments to the module's variables in a task or function, if a clocked block may call it. No edit
    /// mends those.
    pub fn set_by_clocked_calls(&self) -> Vec<usize> {
        let tokens = self.tokens;
        let calls = Vec::from_iter(self.processes.iter().filter(|block| block.trigger == Trigger::Call));
        let is_called = |call: &&&Process| {
            let header = call.start..call.body.start;
            let name =
                tokens.before(header.clone().find(|&at| matches!(tokens.text(at), "(" | ";")).unwrap_or(header.end));
            let others = calls.iter().copied().filter(|other| other.start != call.start);
            self.clocked().chain(others).any(|block| !self.mentions(name, block.body.clone()).is_empty())
        };
        let mut all = Vec::new();
        for call in calls.iter().filter(is_called) {
            let is_own = |name: &str| {
                let declares = |own: &&Range<usize>| self.assignment(own).is_none();
                let mut declarations = call
                    .statements
                    .iter()
                    .filter(declares)
                    .cloned()
                    .chain(std::iter::once(call.start..call.body.start));
                declarations.any(|span| !self.mentions(name, span).is_empty())
            };
            let blocking = self.assignments(call).into_iter().filter(|write| write.is_blocking);
            all.extend(blocking.flat_map(|write| write.targets).filter(|&at| !is_own(tokens.text(at))));
        }
        all
    }

    /// An assignment to a variable that another block also sets, unless both are clocked and set only parts of it.
    pub fn set_by_rival_blocks(&self) -> Option<usize> {
        let tokens = self.tokens;
        let always = self.processes.iter().filter(|block| matches!(block.trigger, Trigger::Edge | Trigger::Level(_)));
        // For each name: its first block, and whether all that sets it is clocked and partial.
        let mut seen: BTreeMap<&str, (usize, bool)> = BTreeMap::new();
        for block in always.filter(|block| !block.is_generated) {
            let is_local = |name: &str| {
                let mut declarations = block.statements.iter().filter(|own| TYPES.contains(&tokens.text(own.start)));
                declarations.any(|own| !self.mentions(name, own.clone()).is_empty())
            };
            let targets = self.assignments(block).into_iter().flat_map(|write| write.targets);
            for at in targets.filter(|&at| !is_local(tokens.text(at))) {
                let (first, is_plain) = seen.entry(tokens.text(at)).or_insert((block.start, true));
                *is_plain &= block.trigger == Trigger::Edge && matches!(tokens.text(at + 1), "[" | ".");
                if *first != block.start && !*is_plain {
                    return Some(at);
                }
            }
        }
        None
    }

    /// `is_verilog_2005` if the text is read without SystemVerilog's keywords.
    pub fn edits(&self, is_verilog_2005: bool) -> Vec<Edit> {
        let mut edits = Vec::new();
        let mut copies = BTreeSet::new();
        for block in self.clocked() {
            self.work_on_copies(block, &mut copies, &mut edits);
        }
        for block in &self.processes {
            if let Trigger::Level(list) = &block.trigger {
                let list = list.clone().filter(|list| !list.is_empty());
                edits.extend(list.map(|list| Edit::replace(self.tokens.bytes(list), "*")));
                self.split_vectors(block, &mut copies, &mut edits);
            }
        }
        let mut declarations: Vec<Edit> =
            copies.iter().map(|(name, copy)| self.declare(name, copy, is_verilog_2005)).collect();
        declarations.append(&mut edits);
        declarations
    }

    fn clocked(&self) -> impl Iterator<Item = &Process> {
        self.processes.iter().filter(|block| block.trigger == Trigger::Edge)
    }

    fn assignment(&self, statement: &Range<usize>) -> Option<Assignment> {
        let tokens = self.tokens;
        let mut at = statement.start;
        let mut targets = Vec::new();
        while at < statement.end {
            match tokens.text(at) {
                "[" => at = tokens.past_brackets(at) - 1,
                "{" | "}" | "," | "." => {}
                word if tokens.is(at, Kind::Word) && !TYPES.contains(&word) => {
                    if tokens.before(at) != "." {
                        targets.push(at);
                    }
                }
                operator => {
                    let is_assignment = operator.ends_with('=') || matches!(operator, "++" | "--");
                    let (statement, left, is_blocking) = (statement.clone(), statement.start..at, operator != "<=");
                    return (is_assignment && !targets.is_empty()).then_some(Assignment {
                        statement,
                        left,
                        targets,
                        is_blocking,
                    });
                }
            }
            at += 1;
        }
        None
    }

    fn assignments(&self, block: &Process) -> Vec<Assignment> {
        block.statements.iter().filter_map(|statement| self.assignment(statement)).collect()
    }

    /// The tokens in `span` that mean the variable `name`. `.name` without brackets is a connection.
    fn mentions(&self, name: &str, span: Range<usize>) -> Vec<usize> {
        let tokens = self.tokens;
        let is_connection = |at: usize| matches!(tokens.before(at - 1), "(" | ",") && tokens.text(at + 1) != "(";
        span.filter(|&at| tokens.text(at) == name && (tokens.before(at) != "." || is_connection(at))).collect()
    }

    /// The variables that race out of one block, each with its first assignment.
    fn racing_in(&self, block: &Process) -> BTreeMap<&'a str, usize> {
        let tokens = self.tokens;
        let has_wildcard = self.module.span.clone().any(|at| tokens.text(at) == "." && tokens.text(at + 1) == "*");
        let mut racing = BTreeMap::new();
        for at in
            self.assignments(block).iter().filter(|write| write.is_blocking).flat_map(|write| write.targets.clone())
        {
            let name = tokens.text(at);
            let has_it = |span: &Range<usize>| !self.mentions(name, span.clone()).is_empty();
            let is_local = block.statements.iter().any(|own| {
                TYPES.contains(&tokens.text(own.start))
                    && has_it(&(own.start..tokens.find(own.start, "=").min(own.end)))
            });
            // A task works on the variable itself, so the block must too.
            let is_in_task = self.processes.iter().any(|task| task.trigger == Trigger::Call && has_it(&task.body));
            let outside =
                self.mentions(name, self.module.span.clone()).len() - self.mentions(name, block.body.clone()).len();
            let is_seen = outside > 1 || has_wildcard || self.module.ports.iter().any(|port| port.name == name);
            if is_seen && outside > 0 && !is_local && !is_in_task && !name.starts_with('\\') {
                racing.entry(name).or_insert(at);
            }
        }
        racing
    }

    /// The block reads and sets copies, and each assignment is passed on as a non-blocking one.
    fn work_on_copies(&self, block: &Process, copies: &mut BTreeSet<(String, String)>, edits: &mut Vec<Edit>) {
        let tokens = self.tokens;
        let racing = self.racing_in(block);
        if racing.is_empty() {
            return;
        }
        let copy = |name: &str| format!("{name}__blocking");
        let assignments = self.assignments(block);
        let deferred: Vec<usize> =
            assignments.iter().filter(|write| !write.is_blocking).flat_map(|w| w.targets.clone()).collect();
        let uses = racing.keys().flat_map(|name| self.mentions(name, block.body.clone()));
        let renamed: BTreeSet<usize> = uses.filter(|at| !deferred.contains(at)).collect();
        let spelling = |at: usize| if renamed.contains(&at) { copy(tokens.text(at)) } else { tokens.text(at).into() };

        let body = tokens.bytes(block.body.clone());
        let copy_in: String = racing.keys().map(|name| format!("{} = {name}; ", copy(name))).collect();
        edits.push(Edit::insert(body.start, format!("begin {copy_in}")));
        for write in assignments.iter().filter(|write| write.is_blocking) {
            let mut passed_on = String::new();
            for &target in write.targets.iter().filter(|target| renamed.contains(target)) {
                let mut end = target + 1;
                while end < write.left.end && !matches!(tokens.text(end), "," | "}") {
                    end = tokens.past_brackets(end);
                }
                let selects: String = (target + 1..end).map(|at| spelling(at) + " ").collect();
                passed_on += &format!(" {}{selects} <= {}{selects};", tokens.text(target), spelling(target));
            }
            if !passed_on.is_empty() {
                let bytes = tokens.bytes(write.statement.clone());
                edits.extend([Edit::insert(bytes.start, " begin "), Edit::insert(bytes.end, passed_on + " end ")]);
            }
        }
        edits.push(Edit::insert(body.end, " end "));
        edits.extend(renamed.iter().map(|&at| Edit::replace(tokens.bytes(at..at + 1), spelling(at))));
        copies.extend(racing.keys().map(|name| (name.to_string(), copy(name))));
    }

    /// An unclocked block that shares a vector with flip-flops starts from their copy of it.
    fn split_vectors(&self, block: &Process, copies: &mut BTreeSet<(String, String)>, edits: &mut Vec<Edit>) {
        let tokens = self.tokens;
        let names: BTreeSet<&str> =
            self.assignments(block).iter().flat_map(|w| &w.targets).map(|&at| tokens.text(at)).collect();
        if !block.is_generated {
            for name in names {
                let mut flip_flops = Vec::new();
                let mut is_plain = true;
                for other in self.processes.iter().filter(|other| other.body != block.body) {
                    for write in self.assignments(other) {
                        for &at in write.targets.iter().filter(|&&at| tokens.text(at) == name) {
                            is_plain &=
                                other.trigger == Trigger::Edge && !write.is_blocking && tokens.text(at + 1) == "[";
                            flip_flops.push(at);
                        }
                    }
                }
                if is_plain && !flip_flops.is_empty() {
                    let copy = format!("{name}__clocked");
                    let body = tokens.bytes(block.body.clone());
                    edits.extend(flip_flops.iter().map(|&at| Edit::replace(tokens.bytes(at..at + 1), &copy)));
                    edits.extend([
                        Edit::insert(body.start, format!("begin {name} = {copy}; ")),
                        Edit::insert(body.end, " end "),
                    ]);
                    copies.insert((name.into(), copy));
                }
            }
        }
    }

    /// Declares `copy` after the statement that first mentions `name`.
    fn declare(&self, name: &str, copy: &str, is_verilog_2005: bool) -> Edit {
        let first = self.mentions(name, self.module.span.clone()).first().copied().unwrap_or(self.module.span.start);
        let end = self.tokens.find(first, ";");
        let declaration = format!(" var type({name}) {copy}; ");
        let text = if is_verilog_2005 {
            format!(" `begin_keywords \"1800-2017\"{declaration}`end_keywords ")
        } else {
            declaration
        };
        Edit::insert(self.tokens.bytes(first..end + 1).end, text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::verilog::{edited, outline};

    fn rewritten(items: &str) -> String {
        let text = format!("module m (input c); {items} endmodule");
        let tokens = Tokens::of(&text);
        let text = edited(&text, Rewriter::new(&tokens, &outline(&tokens).modules[0]).edits(false));
        text.split_whitespace().skip(4).collect::<Vec<_>>().join(" ").replace(" endmodule", "")
    }

    #[test]
    fn a_variable_that_is_seen_outside_is_set_through_a_copy() {
        assert_eq!(
            rewritten("reg [1:0] v; always @(posedge c) v[0] = !v[1]; sub s (.v);"),
            "reg [1:0] v; var type(v) v__blocking; always @(posedge c) begin v__blocking = v; begin v__blocking[0] = \
             !v__blocking[1]; v[ 0 ] <= v__blocking[ 0 ] ; end end sub s (.v);"
        );
    }

    #[test]
    fn temporaries_are_left_alone() {
        for items in [
            "reg t, q; always @(posedge c) begin t = 1; q <= t; end sub s (.t(q));",
            "reg t, q; task put; q <= t; endtask always @(posedge c) begin t = 1; put; end",
            "reg t; always @(posedge c) begin : b reg t; t = 1; end assign u = t;",
        ] {
            assert_eq!(rewritten(items), items);
        }
    }

    #[test]
    fn a_shared_vector_is_split_and_a_short_list_completed() {
        assert_eq!(
            rewritten("reg [1:0] v; always @(posedge c) v[1] <= 1; always @(a) v[0] = b;"),
            "reg [1:0] v; var type(v) v__clocked; always @(posedge c) v__clocked[1] <= 1; always @(*) begin v = \
             v__clocked; v[0] = b; end"
        );
    }
}
