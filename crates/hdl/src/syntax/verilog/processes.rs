//! The procedural code of a module in preprocessed text, taken apart down to its simple statements.

use super::{Kind, Module, Tokens};
use std::ops::Range;

/// Statements are followed this deep. A process that goes deeper is left out.
const DEPTH: usize = 200;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Trigger {
    Edge,
    /// No edge. These are the tokens inside the brackets of its sensitivity list, if it has one.
    Level(Option<Range<usize>>),
    /// A task or function.
    Call,
    /// An assertion outside any block.
    Assertion,
    /// `initial`, `final`, or an `always` with no event list.
    Other,
}

#[derive(Clone, Debug)]
pub struct Process {
    pub trigger: Trigger,
    /// Its first token.
    pub start: usize,
    /// Its statement, or all of a task or function after its header.
    pub body: Range<usize>,
    /// Assignments, calls and declarations, each with its semicolon.
    pub statements: Vec<Range<usize>>,
    /// What each `if` tests.
    pub conditions: Vec<Range<usize>>,
    /// What each `case` looks at, and its labels.
    pub selectors: Vec<Range<usize>>,
    /// Assertions, each with its label and its actions.
    pub assertions: Vec<Range<usize>>,
    /// It stands in a generate block.
    pub is_generated: bool,
}

/// The processes of a module. One that cannot be followed to its end is left out.
pub fn processes(tokens: &Tokens, module: &Module) -> Vec<Process> {
    let mut all = Vec::new();
    let mut at = module.span.start;
    let mut blocks = 0;
    while at < module.span.end {
        match tokens.text(at) {
            "begin" => blocks += 1,
            "end" => blocks -= 1,
            _ => {}
        }
        let is_generated = blocks > 0 || matches!(tokens.before(at), ")" | "else");
        match process(tokens, at, is_generated).filter(|process| process.body.end <= module.span.end) {
            Some(process) => {
                at = process.body.end.max(at + 1);
                all.push(process);
            }
            None => at += 1,
        }
    }
    all
}

/// The process that starts at `at`, if one does.
fn process(tokens: &Tokens, at: usize, is_generated: bool) -> Option<Process> {
    let (trigger, start) = match (tokens.text(at), tokens.text(at + 1)) {
        ("always" | "always_ff", "@") => {
            let start = tokens.past_brackets(at + 2);
            let has_edge = (at..start).any(|word| matches!(tokens.text(word), "posedge" | "negedge" | "edge"));
            let list = (tokens.text(at + 2) == "(").then(|| at + 3..start - 1);
            (if has_edge { Trigger::Edge } else { Trigger::Level(list) }, start)
        }
        ("always_comb" | "always_latch", _) => (Trigger::Level(None), at + 1),
        ("always" | "initial", _) | ("final", "begin") => (Trigger::Other, at + 1),
        ("task" | "function", _) => (Trigger::Call, tokens.find_outside_brackets(at, ";") + 1),
        _ if is_assertion(tokens, at) => (Trigger::Assertion, at),
        _ => return None,
    };
    let mut process = Process {
        trigger,
        start: at,
        body: start..start,
        conditions: Vec::new(),
        selectors: Vec::new(),
        statements: Vec::new(),
        assertions: Vec::new(),
        is_generated,
    };
    process.body.end = match process.trigger {
        Trigger::Call => process.sequence(tokens, start, &["endtask", "endfunction"], 0)?,
        _ => process.statement(tokens, start, 0)?,
    };
    Some(process)
}

fn is_assertion(tokens: &Tokens, at: usize) -> bool {
    let is_labelled = tokens.is(at, Kind::Word) && tokens.text(at + 1) == ":";
    let keyword = if is_labelled { at + 2 } else { at };
    matches!(tokens.text(keyword), "assert" | "assume" | "cover")
        && matches!(tokens.text(keyword + 1), "(" | "property" | "final" | "#")
}

impl Process {
    pub fn tokens(&self) -> Range<usize> {
        self.start..self.body.end
    }

    /// Reads statements up to one of `closers`, and returns that token.
    fn sequence(&mut self, tokens: &Tokens, mut at: usize, closers: &[&str], depth: usize) -> Option<usize> {
        while !closers.contains(&tokens.text(at)) {
            at = self.statement(tokens, at, depth + 1)?;
        }
        Some(at)
    }

    /// Reads the statement at `at`, and returns the token after it.
    fn statement(&mut self, tokens: &Tokens, at: usize, depth: usize) -> Option<usize> {
        let past_label = |at: usize| if tokens.text(at) == ":" { at + 2 } else { at };
        if depth > DEPTH || at >= tokens.len() {
            return None;
        }
        match tokens.text(at) {
            "begin" | "fork" => {
                let end = self.sequence(tokens, past_label(at + 1), &["end", "join"], depth)?;
                Some(past_label(end + 1))
            }
            "if" => self.conditional(tokens, at, depth),
            "case" | "casez" | "casex" => self.case(tokens, at, depth),
            "unique" | "unique0" | "priority" if tokens.is(at + 1, Kind::Word) => {
                self.statement(tokens, at + 1, depth + 1)
            }
            "forever" => self.statement(tokens, at + 1, depth + 1),
            "for" | "foreach" | "while" | "repeat" | "wait" | "#" | "@" => {
                self.statement(tokens, tokens.past_brackets(at + 1), depth + 1)
            }
            "end" | "endcase" | "endmodule" | "else" => None,
            _ if is_assertion(tokens, at) => self.assertion(tokens, at, depth),
            _ if tokens.is(at, Kind::Word) && tokens.text(at + 1) == ":" => self.statement(tokens, at + 2, depth + 1),
            _ => {
                let end = tokens.find_outside_brackets(at, ";") + 1;
                self.statements.push(at..end);
                (end <= tokens.len()).then_some(end)
            }
        }
    }

    /// A chain of `else if` is read in a loop, so that its length does not count as depth.
    fn conditional(&mut self, tokens: &Tokens, mut at: usize, depth: usize) -> Option<usize> {
        loop {
            self.conditions.push(at + 2..tokens.past_brackets(at + 1) - 1);
            at = self.statement(tokens, tokens.past_brackets(at + 1), depth + 1)?;
            match (tokens.text(at), tokens.text(at + 1)) {
                ("else", "if") => at += 1,
                ("else", _) => return self.statement(tokens, at + 1, depth + 1),
                _ => return Some(at),
            }
        }
    }

    fn case(&mut self, tokens: &Tokens, start: usize, depth: usize) -> Option<usize> {
        let mut at = tokens.past_brackets(start + 1);
        self.selectors.push(start + 2..at - 1);
        while tokens.text(at) != "endcase" {
            let has_colon = tokens.text(at) != "default" || tokens.text(at + 1) == ":";
            let label_end = if has_colon { tokens.find_outside_brackets(at, ":") } else { at };
            if tokens.text(at) != "default" {
                self.selectors.extend(tokens.split_at_commas(at..label_end));
            }
            at = self.statement(tokens, label_end + 1, depth + 1)?;
        }
        Some(at + 1)
    }

    /// The statements in an assertion's actions are not noted.
    fn assertion(&mut self, tokens: &Tokens, start: usize, depth: usize) -> Option<usize> {
        let noted = self.statements.len();
        let mut at = tokens.past_brackets(tokens.find(start, "("));
        let mut is_closed = false;
        if tokens.text(at) != "else" {
            is_closed = tokens.text(at) == ";";
            at = self.statement(tokens, at, depth + 1)?;
        }
        if tokens.text(at) == "else" && !is_closed {
            at = self.statement(tokens, at + 1, depth + 1)?;
        }
        self.statements.truncate(noted);
        self.assertions.push(start..at);
        Some(at)
    }
}

#[cfg(test)]
mod tests {
    use super::super::outline;
    use super::*;

    /// Each process as its trigger, the first word of each statement, and its count of assertions.
    fn read(items: &str) -> Vec<(Trigger, String, usize)> {
        let text = format!("module m; {items} endmodule");
        let tokens = Tokens::of(&text);
        let summary = |process: Process| {
            let words: Vec<&str> = process.statements.iter().map(|statement| tokens.text(statement.start)).collect();
            (process.trigger, words.join(" "), process.assertions.len())
        };
        processes(&tokens, &outline(&tokens).modules[0]).into_iter().map(summary).collect()
    }

    #[test]
    fn statements_are_found_under_every_construct() {
        let found = read(
            "always @(posedge c) begin : named
                if (p) a <= #1 0; else if (q) b = 1; else begin end
                unique casez (s) 1, {2'd1}: c = s ? 1 : 0; default d++; endcase
                for (i = 0; i < 2; i = i + 1) e[i] = 0;
                label: if (p) assert (q); else $fatal(1, \";\");
                check: assert (p) else $error;
            end : named",
        );
        assert_eq!(found, [(Trigger::Edge, "a b c d e $fatal".into(), 2)]);
    }

    #[test]
    fn each_kind_of_process_has_its_trigger() {
        let found = read(
            "always @(a or b) x = 1; always @* y = 1; initial z = 1; task t; input i; w = i; endtask
             one: assert property (@(posedge c) a);",
        );
        let triggers: Vec<Trigger> = found.into_iter().map(|(trigger, ..)| trigger).collect();
        assert_eq!(
            triggers,
            [Trigger::Level(Some(6..9)), Trigger::Level(None), Trigger::Other, Trigger::Call, Trigger::Assertion]
        );
    }

    #[test]
    fn a_process_that_does_not_end_is_left_out() {
        assert_eq!(read("always @(posedge c) begin a = 1;"), []);
    }
}
