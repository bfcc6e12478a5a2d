//! Verilog expressions as trees of token ranges.

use crate::syntax::verilog::{Kind, Tokens};
use std::ops::Range;

/// Deeper expressions are not taken apart.
const DEPTH: usize = 100;

/// The binary operators, the loosest first.
const BINARY: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!=", "===", "!=="],
    &["<", "<=", ">", ">="],
    &["<<", ">>", "<<<", ">>>"],
    &["+", "-"],
    &["*", "/", "%"],
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Form {
    Number,
    /// A name, with the tokens inside each pair of square brackets after it. Its parts are the
    /// indices that need not be constant.
    Name(Vec<Select>),
    /// The operator is the first token.
    Unary,
    /// With the operator's token.
    Binary(usize),
    Ternary,
    Brackets,
    Concatenation,
    /// With the tokens of the count. Its parts are those inside the inner braces.
    Replication(Range<usize>),
    /// A function's call, a cast, or what cannot be read.
    Other,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Select {
    Index(Range<usize>),
    /// `[left:right]`.
    Bounds(Range<usize>, Range<usize>),
    /// `[base +: width]`, with the tokens of the width.
    Width(Range<usize>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Node {
    pub tokens: Range<usize>,
    pub form: Form,
    pub parts: Vec<Node>,
}

impl Node {
    /// What cannot be read becomes one node without parts.
    pub fn parse(tokens: &Tokens, range: Range<usize>) -> Self {
        let mut parser = Parser { tokens, at: range.start, end: range.end };
        let whole = parser.expression(0).filter(|_| parser.at == range.end);
        whole.unwrap_or(Self { tokens: range, form: Form::Other, parts: Vec::new() })
    }

    /// This node and all below it, each with its parent.
    pub fn walk(&self) -> Vec<(&Self, Option<&Self>)> {
        let mut all = vec![(self, None)];
        let mut next = 0;
        while let Some(&(node, _)) = all.get(next) {
            all.extend(node.parts.iter().map(|part| (part, Some(node))));
            next += 1;
        }
        all
    }

    /// True if it means the same whatever operator stands beside it.
    pub fn binds_tightly(&self) -> bool {
        !matches!(self.form, Form::Binary(_) | Form::Ternary)
    }

    pub fn operator<'a>(&self, tokens: &Tokens<'a>) -> &'a str {
        match self.form {
            Form::Unary => tokens.text(self.tokens.start),
            Form::Binary(at) => tokens.text(at),
            _ => "",
        }
    }
}

struct Parser<'a> {
    tokens: &'a Tokens<'a>,
    at: usize,
    end: usize,
}

impl Parser<'_> {
    fn peek(&self) -> &str {
        if self.at < self.end { self.tokens.text(self.at) } else { "" }
    }

    fn take(&mut self, word: &str) -> Option<()> {
        (self.peek() == word).then(|| self.at += 1)
    }

    fn node(&self, start: usize, form: Form, parts: Vec<Node>) -> Option<Node> {
        Some(Node { tokens: start..self.at, form, parts })
    }

    fn expression(&mut self, depth: usize) -> Option<Node> {
        let start = self.at;
        let condition = self.binary(0, depth + 1)?;
        if self.take("?").is_none() {
            return Some(condition);
        }
        let first = self.expression(depth + 1)?;
        self.take(":")?;
        let second = self.expression(depth + 1)?;
        self.node(start, Form::Ternary, vec![condition, first, second])
    }

    fn binary(&mut self, loosest: usize, mut depth: usize) -> Option<Node> {
        let start = self.at;
        let mut left = self.operand(depth)?;
        while let Some(level) = (loosest..BINARY.len()).find(|&level| BINARY[level].contains(&self.peek())) {
            let operator = self.at;
            self.at += 1;
            depth += 1;
            let right = self.binary(level + 1, depth)?;
            left = self.node(start, Form::Binary(operator), vec![left, right])?;
        }
        Some(left)
    }

    /// Expressions with commas between them, up to and with `closer`.
    fn list(&mut self, closer: &str, depth: usize) -> Option<Vec<Node>> {
        let mut all = vec![self.expression(depth)?];
        while self.take(",").is_some() {
            all.push(self.expression(depth)?);
        }
        self.take(closer).map(|()| all)
    }

    fn operand(&mut self, depth: usize) -> Option<Node> {
        let start = self.at;
        if depth > DEPTH || start >= self.end {
            return None;
        }
        self.at += 1;
        let (form, parts) = match (self.tokens.text(start), self.tokens.list[start].kind) {
            ("!" | "~" | "-" | "+" | "&" | "|" | "^", _) => (Form::Unary, vec![self.operand(depth + 1)?]),
            ("(", _) => (Form::Brackets, self.list(")", depth)?),
            ("{", _) => self.braces(depth)?,
            (_, Kind::Word | Kind::Number) if self.take("(").is_some() => (Form::Other, self.list(")", depth)?),
            (_, Kind::Number) => (Form::Number, Vec::new()),
            (_, Kind::Word) => self.selects(depth)?,
            _ => return None,
        };
        self.node(start, form, parts)
    }

    fn braces(&mut self, depth: usize) -> Option<(Form, Vec<Node>)> {
        let mut parts = vec![self.expression(depth)?];
        if self.peek() == "{" {
            let repeated = self.operand(depth + 1)?;
            return self.take("}").map(|()| (Form::Replication(parts.remove(0).tokens), repeated.parts));
        }
        match self.take(",") {
            Some(()) => parts.extend(self.list("}", depth)?),
            None => self.take("}")?,
        }
        Some((Form::Concatenation, parts))
    }

    fn selects(&mut self, depth: usize) -> Option<(Form, Vec<Node>)> {
        let mut selects = Vec::new();
        let mut parts = Vec::new();
        while self.take("[").is_some() {
            let first = self.expression(depth)?;
            if self.take(":").is_some() {
                selects.push(Select::Bounds(first.tokens, self.expression(depth)?.tokens));
            } else if self.take("+:").or_else(|| self.take("-:")).is_some() {
                selects.push(Select::Width(self.expression(depth)?.tokens));
                parts.push(first);
            } else {
                selects.push(Select::Index(first.tokens.clone()));
                parts.push(first);
            }
            self.take("]")?;
        }
        Some((Form::Name(selects), parts))
    }
}

/// A number without `x` or `z` digits.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal<'a> {
    /// All before the digits, such as `8'h`.
    head: &'a str,
    digits: &'a str,
    radix: u32,
    pub width: Option<u32>,
    pub value: u64,
}

impl<'a> Literal<'a> {
    pub fn parse(text: &'a str) -> Option<Self> {
        let (head, digits) = text.split_at_checked(text.find('\'').map_or(0, |quote| quote + 2))?;
        let radix = match head.chars().last().map(|base| base.to_ascii_lowercase()) {
            None | Some('d') => 10,
            Some('b') => 2,
            Some('o') => 8,
            Some('h') => 16,
            _ => return None,
        };
        let value = u64::from_str_radix(&digits.replace('_', ""), radix).ok()?;
        Some(Self { head, digits, radix, width: head.split('\'').next()?.parse().ok(), value })
    }

    /// Another value in the same spelling, if it fits.
    pub fn with_value(&self, value: u64) -> Option<String> {
        let length = self.digits.replace('_', "").len();
        let mut digits = match self.radix {
            2 => format!("{value:0length$b}"),
            8 => format!("{value:0length$o}"),
            16 if self.digits.contains(|c: char| c.is_ascii_uppercase()) => format!("{value:0length$X}"),
            16 => format!("{value:0length$x}"),
            _ => value.to_string(),
        };
        if digits.len() == length {
            for (at, _) in self.digits.match_indices('_') {
                digits.insert(at, '_');
            }
        }
        let fits = value.checked_shr(self.width.unwrap_or(32)).unwrap_or(0) == 0;
        (fits && value != self.value).then(|| format!("{}{digits}", self.head))
    }
}

/// The value of numbers joined by `+`, `-` and `*`.
pub fn constant(tokens: &Tokens, range: Range<usize>) -> Option<i64> {
    fn value(tokens: &Tokens, node: &Node) -> Option<i64> {
        let part = |n: usize| value(tokens, node.parts.get(n)?);
        match (&node.form, node.operator(tokens)) {
            (Form::Number, _) => Literal::parse(tokens.text(node.tokens.start))?.value.try_into().ok(),
            (Form::Brackets, _) => part(0),
            (Form::Binary(_), "+") => part(0)?.checked_add(part(1)?),
            (Form::Binary(_), "-") => part(0)?.checked_sub(part(1)?),
            (Form::Binary(_), "*") => part(0)?.checked_mul(part(1)?),
            _ => None,
        }
    }
    value(tokens, &Node::parse(tokens, range))
}
