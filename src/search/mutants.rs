//! Small automatic changes to Verilog: one operator, constant or bit index each.

use crate::design::verilog::{Kind, without_directives};
use std::collections::BTreeSet;
use std::ops::Range;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Mutation {
    pub span: Range<usize>,
    pub replacement: String,
}

impl Mutation {
    pub fn apply(&self, text: &str) -> String {
        [&text[..self.span.start], &self.replacement, &text[self.span.end..]].concat()
    }
}

const SWAPS: [(&str, &str); 14] = [
    ("&&", "||"),
    ("||", "&&"),
    ("&", "|"),
    ("|", "&"),
    ("^", "|"),
    ("==", "!="),
    ("!=", "=="),
    (">", ">="),
    (">=", ">"),
    ("<", "<="),
    ("+", "-"),
    ("-", "+"),
    ("<<", ">>"),
    (">>", "<<"),
];

/// A sized constant with its lowest bit flipped.
fn flipped(number: &str) -> Option<String> {
    let (head, last) = number.split_at(number.len() - 1);
    let is_sized = head.split_once('\'').is_some_and(|(_, base)| !base.is_empty());
    let digit = last.chars().next()?.to_digit(16).filter(|_| is_sized)?;
    Some(format!("{head}{:x}", digit ^ 1))
}

/// Every mutation of the code on the lines in force. Widths, part selects, delays and loop headers are left
/// alone, since changing them seldom gives a design that still builds.
pub fn mutations(text: &str, lines_in_force: &BTreeSet<usize>) -> Vec<Mutation> {
    let mut s = without_directives(text);
    let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    s.list.retain(|token| lines_in_force.contains(&(breaks.partition_point(|&at| at < token.start) + 1)));
    let (mut all, mut at) = (Vec::new(), 1);
    while at < s.len() {
        let (token, word, before) = (s.list[at], s.text(at), s.text(at - 1));
        let is_range = || (at..s.past_brackets(at)).any(|inner| matches!(s.text(inner), ":" | "+:" | "-:"));
        let is_size = || {
            at > 1
                && (matches!(s.text(at - 2), "]" | "logic" | "reg" | "wire" | ",")
                    && matches!(s.text(s.past_brackets(at)), ";" | ","))
        };
        if (word == "[" && (is_range() || is_size())) || matches!(before, "#" | "@" | "for") {
            at = s.past_brackets(at);
            continue;
        }
        let is_binary = s.is(at - 1, Kind::Word) || s.is(at - 1, Kind::Number) || matches!(before, ")" | "]" | "}");
        let replacement = match word {
            "!" | "~" => Some(String::new()),
            _ if token.kind == Kind::Number && (before, s.text(at + 1)) == ("[", "]") => {
                word.parse::<u32>().ok().map(|n| n.checked_sub(1).unwrap_or(1).to_string())
            }
            _ if token.kind == Kind::Number => flipped(word),
            _ => SWAPS.iter().find(|&&(from, _)| from == word && is_binary).map(|&(_, to)| to.into()),
        };
        all.extend(replacement.map(|replacement| Mutation { span: token.start..token.end, replacement }));
        at += 1;
    }
    all
}
