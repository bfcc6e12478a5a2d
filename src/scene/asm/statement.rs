//! Splits a line of a listing into label, directive and operands, and drops its comment.

use super::Dialect;
use super::expr::{evaluate, is_symbol_char};

#[derive(Debug, Default, PartialEq)]
pub struct Statement<'a> {
    pub label: Option<&'a str>,
    /// In lower case.
    pub directive: String,
    pub operands: Vec<&'a str>,
}

/// The directives that may start a line. Any other word there is a label.
pub const DIRECTIVES: &[&str] = &[
    "dc.w", "dc.l", "dc.b", "dc", "ds.w", "ds.l", "ds.b", "ds", "dcb.w", "dcb.l", "dcb.b", "dcb", "blk.w", "blk.l",
    "blk.b", "blk", "equ", "=", "set", "even", "cnop", "align", "org", "rept", "endr", "macro", "endm", "if", "ifne",
    "ifeq", "else", "endc", "endif", "include", "incbin", "end", "section", "data", "data_c", "bss", "bss_c", "xdef",
    "xref", "opt",
];

/// A word is a label if a colon follows it, if it is being given a value, or if it starts the
/// line and is not a directive or a macro.
pub fn parse(line: &str, dialect: Dialect, is_macro: impl Fn(&str) -> bool) -> Statement<'_> {
    if line.trim_start().starts_with(['*', ';']) {
        return Statement::default();
    }
    let (mut first, mut rest) = word(line);
    // A label that ends with `$` is local.
    if !first.is_empty() && rest.strip_prefix('$').is_some_and(|rest| !rest.starts_with(is_symbol_char)) {
        (first, rest) = line.trim_start().split_at(first.len() + 1);
    }
    let is_directive = |word: &str| DIRECTIVES.iter().any(|known| known.eq_ignore_ascii_case(word)) || is_macro(word);
    let defines = ["equ", "=", "set", "macro"].iter().any(|known| known.eq_ignore_ascii_case(word(rest).0));
    // `data` and `end` are directives, and also labels that people use.
    let labels_data = word(rest).0.split_once('.').is_some_and(|_| is_directive(word(rest).0));
    let starts_line = !line.starts_with(char::is_whitespace);
    let labelled = rest.starts_with(':') || defines || (starts_line && (labels_data || !is_directive(first)));
    let (label, (directive, mut rest)) = if labelled && !first.is_empty() {
        (Some(first), word(rest.trim_start_matches(':')))
    } else {
        (None, (first, rest))
    };
    if directive.is_empty() && rest.trim_start().starts_with('*') {
        return Statement { label, ..Statement::default() };
    }
    if directive.eq_ignore_ascii_case("include")
        && let Some(name) = quoted_start(rest.trim_start())
    {
        rest = name;
    }
    Statement { label, directive: directive.to_lowercase(), operands: operands(rest, dialect) }
}

/// The string that `text` begins with, in its quotes.
fn quoted_start(text: &str) -> Option<&str> {
    let quote = text.chars().next().filter(|first| matches!(first, '"' | '\''))?;
    Some(&text[..text[1..].find(quote)? + 2])
}

fn word(text: &str) -> (&str, &str) {
    let text = text.trim_start();
    text.split_at(if text.starts_with('=') { 1 } else { text.find(|c| !is_symbol_char(c)).unwrap_or(text.len()) })
}

/// Splits at commas outside quotes and brackets, up to the comment.
fn operands(text: &str, dialect: Dialect) -> Vec<&str> {
    let mut all = Vec::new();
    let mut start = 0;
    let mut end = text.len();
    let mut quote = None;
    let mut depth = 0;
    let mut stars = 0;
    for (at, c) in text.char_indices() {
        match (quote, c) {
            (Some(open), _) => quote = (c != open).then_some(open),
            (None, '\'' | '"') => quote = Some(c),
            (None, '(' | '[') => depth += 1,
            (None, ')' | ']') => depth -= 1,
            (None, ',') if depth == 0 => {
                all.push(text[start..at].trim());
                start = at + 1;
            }
            (None, _) => {
                stars += usize::from(c == '*');
                if c == ';' || (depth == 0 && stars < 64 && begins_comment(&text[start..at], &text[at..], dialect)) {
                    end = at;
                    break;
                }
            }
        }
    }
    let last = text[start..end].trim();
    if !last.is_empty() || !all.is_empty() {
        all.push(last);
    }
    all
}

/// After a whole operand, a wide gap before `*` or a word begins a comment. After a single space
/// `*` multiplies, unless what follows is no expression. In a source, a word after one begins a comment too.
fn begins_comment(before: &str, after: &str, dialect: Dialect) -> bool {
    let is_star = after.starts_with('*');
    if !before.ends_with(char::is_whitespace) || !(is_star || after.starts_with(char::is_alphabetic)) {
        return false;
    }
    let whole = before.trim_end().ends_with(|c| is_symbol_char(c) || ")]'\"".contains(c));
    let wide = before.ends_with("  ") || before.ends_with('\t');
    whole && (wide || if is_star { !starts_with_factor(&after[1..]) } else { dialect == Dialect::Source })
}

/// True if `text` is an expression up to the operand's end, or up to where a comment could begin.
fn starts_with_factor(text: &str) -> bool {
    let operand = text.split([';', ',']).next().unwrap_or_default();
    let gaps = operand
        .char_indices()
        .map(|(at, _)| at)
        .filter(|&at| ["\t", "  ", " *"].iter().any(|gap| operand[at..].starts_with(gap)));
    gaps.take(16).chain([operand.len()]).any(|end| evaluate(&operand[..end], &mut |_| Ok(1)).is_ok())
}

/// The directives that open a conditional block.
#[rustfmt::skip]
pub const CONDITIONS: &[&str] = &[
    "if", "ifne", "ifeq", "ifgt", "ifge", "iflt", "ifle", "ifmi", "ifpl", "ifd", "ifnd", "ifdef", "ifndef",
    "ifc", "ifnc", "ifb", "ifnb", "ifmacrod", "ifmacrond",
];

/// The bytes of each item of a directive such as `dc.w`, and its name without them.
pub fn sized(directive: &str) -> (&str, Option<usize>) {
    match directive.split_once('.') {
        None => (directive, Some(2)),
        Some((name, letter)) => (name, ["b", "w", "l"].iter().position(|&known| known == letter).map(|n| 1 << n)),
    }
}
