//! Edits that make a simulator do what synthesis does.
//!
//! A blocking assignment in a clocked block becomes a flip-flop on an FPGA, so other blocks see
//! its old value. A simulator may run the blocks in any order, and they may see the new one.
//! Synthesis also ignores sensitivity lists without an edge, and lets a clocked and an unclocked
//! block share one vector. No edit moves a line.

use super::{Kind, Module, Stream};
use std::collections::BTreeMap;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Edit {
    /// The index of the file in the stream.
    pub file: usize,
    pub start: usize,
    pub end: usize,
    pub text: String,
}

/// Statements are followed this deep; below that a block is left alone.
const DEPTH: usize = 200;

/// An assignment to a variable: the tokens of its name and of its operator.
#[derive(Clone, Copy)]
struct Assignment {
    name: usize,
    operator: usize,
}

/// An `always` block: its first token, its statement, and the assignments in that.
struct Block {
    start: usize,
    body: Range<usize>,
    assignments: Vec<Assignment>,
}

struct Rewriter<'a> {
    stream: &'a Stream,
    edits: Vec<Edit>,
    /// The first assignment to each variable that raced.
    races: Vec<usize>,
}

/// The edits for one module, and the token of each variable that raced.
pub fn synthesis_edits(stream: &Stream, module: &Module) -> (Vec<Edit>, Vec<usize>) {
    let mut rewriter = Rewriter { stream, edits: Vec::new(), races: Vec::new() };
    let is_process = |&at: &usize| {
        matches!(stream.text(at), "always" | "always_ff") && stream.text(at + 1) == "@"
            || stream.text(at) == "always_comb"
    };
    let (mut blocks, mut unclocked) = (Vec::new(), Vec::new());
    for at in module.span.clone().filter(is_process) {
        let body = if stream.text(at) == "always_comb" { at + 1 } else { stream.past_brackets(at + 2) };
        let mut assignments = Vec::new();
        let end = rewriter.statement(body, &mut assignments, 0);
        if end > module.span.end {
            continue;
        } else if (at..body).any(|word| matches!(stream.text(word), "posedge" | "negedge" | "edge")) {
            blocks.push(Block { start: at, body: body..end, assignments });
        } else {
            (at + 3..body - 1).for_each(|token| rewriter.replace(token, if token == at + 3 { "*" } else { "" }));
            unclocked.push(Block { start: at, body: body..end, assignments });
        }
    }
    for block in &blocks {
        let blocking: Vec<Assignment> =
            block.assignments.iter().copied().filter(|write| stream.text(write.operator) != "<=").collect();
        rewriter.clocked_block(module, &block.body, &blocking);
    }
    rewriter.shared_vectors(&blocks, &unclocked);
    (rewriter.edits, rewriter.races)
}

/// The token after the statement at `at`; past the stream's end if it cannot be followed.
pub fn statement_end(stream: &Stream, at: usize) -> usize {
    Rewriter { stream, edits: Vec::new(), races: Vec::new() }.statement(at, &mut Vec::new(), 0)
}

impl Rewriter<'_> {
    fn replace(&mut self, at: usize, text: &str) {
        let (file, token) = self.stream.tokens[at];
        self.edits.push(Edit { file, start: token.start, end: token.end, text: text.into() });
    }

    fn insert(&mut self, at: usize, after: bool, text: String) {
        let (file, token) = self.stream.tokens[at];
        let start = if after { token.end } else { token.start };
        self.edits.push(Edit { file, start, end: start, text });
    }

    /// Reads the statement at `at`, notes its assignments, and returns the token after it.
    fn statement(&self, mut at: usize, found: &mut Vec<Assignment>, depth: usize) -> usize {
        let s = self.stream;
        let past_label = |at: usize| if s.text(at) == ":" { at + 2 } else { at };
        if depth > DEPTH || at >= s.len() {
            return s.len() + 1;
        }
        match s.text(at) {
            "begin" | "fork" => {
                at = past_label(at + 1);
                while at < s.len() && !matches!(s.text(at), "end" | "join") {
                    at = self.statement(at, found, depth + 1);
                }
                past_label(at + 1)
            }
            "if" => loop {
                at = self.statement(s.past_brackets(at + 1), found, depth + 1);
                match (s.text(at), s.text(at + 1)) {
                    ("else", "if") => at += 1,
                    ("else", _) => break self.statement(at + 1, found, depth + 1),
                    _ => break at,
                }
            },
            "case" | "casez" | "casex" => {
                at = s.past_brackets(at + 1);
                while at < s.len() && s.text(at) != "endcase" {
                    if s.text(at) != "default" || s.text(at + 1) == ":" {
                        while at < s.len() && s.text(at) != ":" {
                            at = s.past_brackets(at);
                        }
                    }
                    at = self.statement(at + 1, found, depth + 1);
                }
                at + 1
            }
            // A loop's counter is set in its header, and is no flip-flop.
            "for" | "foreach" | "while" | "repeat" | "#" | "@" => {
                self.statement(s.past_brackets(at + 1), found, depth + 1)
            }
            "unique" | "unique0" | "priority" | "forever" => self.statement(at + 1, found, depth + 1),
            _ => {
                self.assignment(at, found);
                s.find(at, ";") + 1
            }
        }
    }

    /// `name[…].field = …`, `name += …` or `{a, b} = …`.
    fn assignment(&self, start: usize, found: &mut Vec<Assignment>) {
        let s = self.stream;
        let mut operator = s.past_brackets(start);
        while matches!(s.text(operator), "[" | ".") {
            operator = if s.text(operator) == "." { operator + 2 } else { s.past_brackets(operator) };
        }
        if matches!(s.text(operator), "=" | "<=" | "+=" | "-=" | "|=" | "&=" | "++" | "--") {
            let mut at = start;
            while at < operator {
                if s.is(at, Kind::Word) && (at == start || matches!(s.text(at - 1), "{" | ",")) {
                    found.push(Assignment { name: at, operator });
                }
                at = if s.text(at) == "[" { s.past_brackets(at) } else { at + 1 };
            }
        }
    }

    fn mentions(&self, name: &str, tokens: Range<usize>) -> Vec<usize> {
        tokens.filter(|&at| self.stream.text(at) == name && self.stream.text(at - 1) != ".").collect()
    }

    /// A variable races if it is a port, or is used outside the block as well as declared there.
    ///
    /// If the block only ever writes it, its assignments become non-blocking. Otherwise the block
    /// works on a private copy, and hands the result over with a non-blocking assignment.
    fn clocked_block(&mut self, module: &Module, body: &Range<usize>, assignments: &[Assignment]) {
        let s = self.stream;
        let mut variables: BTreeMap<&str, Vec<Assignment>> = BTreeMap::new();
        assignments
            .iter()
            .for_each(|&assignment| variables.entry(s.text(assignment.name)).or_default().push(assignment));
        let (mut declare, mut copy_in, mut copy_out) = (String::new(), String::new(), String::new());
        for (name, writes) in variables {
            let inside = self.mentions(name, body.clone());
            let outside = self.mentions(name, module.span.start + 1..module.span.end).len() - inside.len();
            let is_local = self.is_declared_at(inside[0]);
            if is_local || name.starts_with('\\') || (outside < 2 && !module.ports.iter().any(|port| port.name == name))
            {
                continue;
            }
            self.races.push(writes[0].name);
            let is_plain =
                |write: &Assignment| s.text(write.operator) == "=" && !matches!(s.text(write.name - 1), "{" | ",");
            if inside.len() == writes.len() && writes.iter().all(is_plain) {
                writes.iter().for_each(|write| self.replace(write.operator, "<="));
                continue;
            }
            let copy = format!("{name}__blocking");
            declare += &format!("var type({name}) {copy}; ");
            copy_in += &format!("{copy} = {name}; ");
            copy_out += &format!(" {name} <= {copy};");
            // The block's own non-blocking assignments to it still go to the variable, and win.
            let is_deferred = |at: usize| {
                matches!(s.text(at - 1), ";" | ")" | ":" | "begin" | "end" | "else") && s.text(at + 1) == "<="
            };
            if inside.iter().any(|&at| is_deferred(at)) {
                copy_out.truncate(copy_out.len() - format!(" {name} <= {copy};").len());
                for write in &writes {
                    self.insert(write.name, false, "begin ".into());
                    self.insert(s.find(write.name, ";"), true, format!(" {name} <= {copy}; end"));
                }
            }
            inside.into_iter().filter(|&at| !is_deferred(at)).for_each(|at| self.replace(at, &copy));
        }
        if !declare.is_empty() {
            self.insert(body.start - 1, true, format!(" begin : beamlock_{} {declare}{copy_in}", body.start));
            self.insert(body.end - 1, true, format!("{copy_out} end"));
        }
    }

    /// Verilator writes a non-blocking assignment's whole vector back, which can undo what another
    /// block did to other bits of it. So the flip-flops get a vector of their own, from which the
    /// unclocked block starts.
    fn shared_vectors(&mut self, clocked: &[Block], unclocked: &[Block]) {
        let s = self.stream;
        let writes = |block: &Block, name: &str| -> Vec<Assignment> {
            block.assignments.iter().copied().filter(|write| s.text(write.name) == name).collect()
        };
        for block in unclocked {
            let names: std::collections::BTreeSet<&str> =
                block.assignments.iter().map(|write| s.text(write.name)).collect();
            for name in names
                .into_iter()
                .filter(|name| unclocked.iter().filter(|other| !writes(other, name).is_empty()).count() == 1)
            {
                let flip_flops: Vec<Assignment> = clocked.iter().flat_map(|other| writes(other, name)).collect();
                let Some(first) = clocked.iter().find(|other| !writes(other, name).is_empty()) else { continue };
                if flip_flops.iter().all(|write| s.text(write.operator) == "<=" && s.text(write.name + 1) == "[") {
                    flip_flops.iter().for_each(|write| self.replace(write.name, &format!("{name}__clocked")));
                    self.insert(first.start.min(block.start), false, format!("var type({name}) {name}__clocked; "));
                    self.insert(block.body.start - 1, true, format!(" begin {name} = {name}__clocked;"));
                    self.insert(block.body.end - 1, true, " end".into());
                }
            }
        }
    }

    /// True if the statement that holds token `at` is a declaration.
    fn is_declared_at(&self, at: usize) -> bool {
        let before = (0..at)
            .rev()
            .map(|token| self.stream.text(token))
            .take_while(|&word| !matches!(word, ";" | "begin" | "=" | "<=" | "("));
        before
            .into_iter()
            .any(|word| matches!(word, "reg" | "logic" | "integer" | "int" | "bit" | "byte" | "var" | "automatic"))
    }
}
