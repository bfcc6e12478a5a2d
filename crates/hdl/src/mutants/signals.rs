//! The names that a module declares, and the widths of expressions over them.

use super::expr::{Form, Literal, Node, Select, constant};
use crate::syntax::verilog::{Kind, Module, Process, Tokens};
use std::ops::Range;

const KINDS: [&str; 7] = ["input", "output", "inout", "wire", "reg", "logic", "bit"];
const PARAMETERS: [&str; 2] = ["parameter", "localparam"];
const INTEGERS: [&str; 3] = ["integer", "int", "genvar"];

#[derive(Clone, Debug)]
pub struct Signal {
    pub name: String,
    /// The token of its name.
    pub declared_at: usize,
    /// The tokens that can see it.
    pub scope: Range<usize>,
    /// Its left and right bound, where they are plain numbers.
    pub bounds: Option<(i64, i64)>,
    /// As it is written, such as `[7:0] `. Empty for one bit.
    pub range: String,
    pub is_array: bool,
    pub is_signed: bool,
    pub is_parameter: bool,
    pub is_output: bool,
    /// The tokens after `=`, for a parameter or a wire.
    pub value: Option<Range<usize>>,
}

impl Signal {
    pub fn width(&self) -> Option<u32> {
        self.bounds.and_then(|(left, right)| u32::try_from(left.abs_diff(right)).ok()?.checked_add(1))
    }
}

pub struct Signals(pub Vec<Signal>);

impl Signals {
    pub fn of(tokens: &Tokens, module: &Module, processes: &[Process]) -> Self {
        let mut all = Vec::new();
        let mut at = module.span.start;
        let mut blocks: Vec<usize> = Vec::new();
        while at < module.span.end {
            match tokens.text(at) {
                "begin" => blocks.push(at),
                "end" => {
                    blocks.pop();
                }
                word if is_type(word) => {
                    let process = processes.iter().map(Process::tokens).find(|span| span.contains(&at));
                    let block = blocks.last().map(|&begin| begin..end_of_block(tokens, begin));
                    let scope = loop_around(tokens, at).or(process).or(block).unwrap_or(module.span.clone());
                    at = declaration(tokens, at, &scope, &mut all);
                    continue;
                }
                _ => {}
            }
            at += 1;
        }
        Self(all)
    }

    /// What `name` means at token `at`. A port may be declared twice, and the second says more.
    pub fn find(&self, name: &str, at: usize) -> Option<&Signal> {
        let seen = self.0.iter().rev().filter(|signal| signal.name == name && signal.scope.contains(&at));
        seen.min_by_key(|signal| signal.scope.len())
    }

    pub fn visible_at(&self, at: usize) -> impl Iterator<Item = &Signal> {
        self.0
            .iter()
            .filter(move |&signal| self.find(&signal.name, at).is_some_and(|found| std::ptr::eq(found, signal)))
    }

    /// The width that `node` has on its own. Its tokens need not be the module's: `at` says where it would stand.
    pub fn width(&self, tokens: &Tokens, node: &Node, at: usize) -> Option<u32> {
        let part = |n: usize| self.width(tokens, node.parts.get(n)?, at);
        let count = |range: &Range<usize>| u32::try_from(constant(tokens, range.clone())?).ok();
        let sum = || (0..node.parts.len()).try_fold(0_u32, |sum, n| sum.checked_add(part(n)?));
        let first = tokens.text(node.tokens.start);
        match (&node.form, node.operator(tokens)) {
            (Form::Number, _) => Some(Literal::parse(first)?.width.unwrap_or(32)),
            (Form::Name(selects), _) => {
                let signal = self.find(first, at)?;
                match selects.get(usize::from(signal.is_array)..)? {
                    [] => signal.width(),
                    [Select::Index(_)] => signal.bounds.map(|_| 1),
                    [Select::Bounds(left, right)] => count(left)?.abs_diff(count(right)?).checked_add(1),
                    [Select::Width(width)] => count(width),
                    _ => None,
                }
            }
            (Form::Unary, "~" | "-" | "+") | (Form::Brackets, _) | (_, "<<" | ">>" | "<<<" | ">>>") => part(0),
            (Form::Binary(_), "&" | "|" | "^" | "+" | "-" | "*" | "/" | "%") => Some(part(0)?.max(part(1)?)),
            (Form::Unary | Form::Binary(_), _) => Some(1),
            (Form::Ternary, _) => Some(part(1)?.max(part(2)?)),
            (Form::Concatenation, _) => sum(),
            (Form::Replication(times), _) => count(times)?.checked_mul(sum()?),
            (Form::Other, _) => first.strip_suffix('\'')?.parse().ok(),
        }
    }
}

fn is_type(word: &str) -> bool {
    KINDS.contains(&word) || PARAMETERS.contains(&word) || INTEGERS.contains(&word)
}

/// The `for` loop whose counter is declared at this token.
fn loop_around(tokens: &Tokens, declaration: usize) -> Option<Range<usize>> {
    let start = declaration.checked_sub(2).filter(|&start| tokens.text(start) == "for")?;
    let body = tokens.past_brackets(start + 1);
    Some(start..if tokens.text(body) == "begin" { end_of_block(tokens, body) } else { tokens.find(body, ";") })
}

fn end_of_block(tokens: &Tokens, begin: usize) -> usize {
    let mut depth = 0;
    let closes = |&at: &usize| {
        depth += i32::from(tokens.text(at) == "begin") - i32::from(tokens.text(at) == "end");
        depth == 0
    };
    (begin..tokens.len()).find(closes).unwrap_or(tokens.len())
}

fn bounds(tokens: &Tokens, brackets: Range<usize>) -> Option<(i64, i64)> {
    let colon = tokens.find_outside_brackets(brackets.start + 1, ":");
    let is_one_range = colon < brackets.end && tokens.past_brackets(brackets.start) == brackets.end;
    is_one_range
        .then(|| constant(tokens, brackets.start + 1..colon).zip(constant(tokens, colon + 1..brackets.end - 1)))?
}

/// Reads the names that the words at `start` declare. Returns the token after them.
fn declaration(tokens: &Tokens, start: usize, scope: &Range<usize>, all: &mut Vec<Signal>) -> usize {
    let is_prefix = |word: &str| is_type(word) || matches!(word, "signed" | "unsigned" | "var");
    let words: Vec<&str> = (start..).map(|at| tokens.text(at)).take_while(|word| is_prefix(word)).collect();
    let has = |wanted: &[&str]| words.iter().any(|word| wanted.contains(word));
    let first_bracket = start + words.len();
    let mut at = start + words.len();
    while tokens.text(at) == "[" {
        at = tokens.past_brackets(at);
    }
    let brackets = first_bracket..at;
    let is_parameter = has(&PARAMETERS);
    while tokens.is(at, Kind::Word) && !is_type(tokens.text(at)) {
        let name = at;
        let is_end = |at: usize| matches!(tokens.text(at), "," | ";" | ")" | "");
        while !is_end(at) {
            at = tokens.past_brackets(at);
        }
        let value = Some(tokens.find_outside_brackets(name, "=") + 1..at).filter(|value| !value.is_empty());
        let literal =
            value.as_ref().filter(|value| value.len() == 1).and_then(|v| Literal::parse(tokens.text(v.start)));
        let has_type = tokens.is(name + 1, Kind::Word);
        all.push(Signal {
            name: tokens.text(name).into(),
            declared_at: name,
            scope: scope.clone(),
            bounds: if !brackets.is_empty() {
                bounds(tokens, brackets.clone())
            } else if has(&INTEGERS) {
                Some((31, 0))
            } else if is_parameter {
                literal.map(|literal| (i64::from(literal.width.unwrap_or(32)) - 1, 0))
            } else {
                (!has_type).then_some((0, 0))
            },
            range: if brackets.is_empty() { String::new() } else { tokens.spelling(brackets.clone()) + " " },
            is_array: tokens.text(name + 1) == "[",
            is_signed: has(&["signed"]),
            is_parameter: is_parameter || has(&["genvar"]),
            is_output: has(&["output"]),
            value: value.filter(|_| is_parameter || has(&["wire"])),
        });
        if tokens.text(at) != "," {
            break;
        }
        at += 1;
    }
    at.max(start + 1)
}
