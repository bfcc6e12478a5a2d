//! Expressions, with the operator precedence of Motorola-syntax assemblers such as vasm.

use crate::input::limits;
use hdl::error::excerpt;

/// Loosest first. Unlike in C, shifts and bit operators bind tighter than arithmetic.
const LEVELS: [&[&str]; 8] = [
    &["==", "!=", "<>", "="],
    &["<=", ">=", "<", ">"],
    &["+", "-"],
    &["*", "/", "%"],
    &["|", "!"],
    &["^"],
    &["&"],
    &["<<", ">>"],
];

/// Gives a symbol's value. `*` is the current address.
pub type Lookup<'a> = &'a mut dyn FnMut(&str) -> Result<i64, String>;

pub fn is_symbol_char(c: char) -> bool {
    c.is_alphanumeric() || c == '_' || c == '.'
}

/// Evaluates all of `text`.
pub fn evaluate(text: &str, lookup: Lookup) -> Result<i64, String> {
    let mut parser = Parser { rest: text, lookup, depth: 0 };
    let value = parser.binary(0)?;
    match parser.rest.trim() {
        "" => Ok(value),
        rest => Err(format!("unexpected `{}`; is a comma or a `;` missing?", excerpt(rest))),
    }
}

struct Parser<'a> {
    rest: &'a str,
    lookup: Lookup<'a>,
    depth: usize,
}

impl Parser<'_> {
    /// The operator that comes next, with its level. The longest spelling wins.
    fn operator(&self) -> Option<(usize, &'static str)> {
        let rest = self.rest.trim_start();
        let all = LEVELS.iter().enumerate().flat_map(|(level, ops)| ops.iter().map(move |&op| (level, op)));
        all.filter(|(_, op)| !rest.is_empty() && rest.starts_with(op)).max_by_key(|(_, op)| op.len())
    }

    fn binary(&mut self, loosest: usize) -> Result<i64, String> {
        let mut left = self.unary()?;
        while let Some((level, op)) = self.operator().filter(|&(level, _)| level >= loosest) {
            self.rest = &self.rest.trim_start()[op.len()..];
            left = apply(op, left, self.binary(level + 1)?)?;
        }
        Ok(left)
    }

    fn unary(&mut self) -> Result<i64, String> {
        self.depth += 1;
        if self.depth > limits::DEPTH {
            return Err(format!("the expression is nested deeper than the limit of {}", limits::DEPTH));
        }
        let text = self.rest.trim_start();
        let first = text.chars().next().ok_or("a value is missing")?;
        self.rest = &text[first.len_utf8()..];
        let value = match first {
            '-' => self.unary()?.wrapping_neg(),
            '+' | '#' => self.unary()?,
            '~' => !self.unary()?,
            '*' => (self.lookup)("*")?,
            '(' | '[' => {
                let value = self.binary(0)?;
                self.rest = self.rest.trim_start().strip_prefix([')', ']']).ok_or("a closing bracket is missing")?;
                value
            }
            '\'' | '"' => {
                let (chars, rest) = self.rest.split_once(first).ok_or("a closing quote is missing")?;
                self.rest = rest;
                chars.chars().fold(0, |all: i64, c| all << 8 | i64::from(c as u8))
            }
            '$' | '%' | '@' => self.word(text, 1)?,
            _ if is_symbol_char(first) => self.word(text, 0)?,
            _ => return Err(format!("expected a value, found `{}`", excerpt(text))),
        };
        self.depth -= 1;
        Ok(value)
    }

    /// A number or symbol at the start of `text`, after a radix prefix of `skip` bytes.
    fn word(&mut self, text: &str, skip: usize) -> Result<i64, String> {
        let end = text[skip..].find(|c| !is_symbol_char(c)).map_or(text.len(), |at| at + skip);
        let word = &text[..end];
        self.rest = &self.rest[self.rest.len() - (text.len() - end)..];
        let (digits, radix) = match word.as_bytes() {
            [b'$', ..] => (&word[1..], 16),
            [b'%', ..] => (&word[1..], 2),
            [b'@', ..] => (&word[1..], 8),
            [b'0', b'x' | b'X', ..] => (&word[2..], 16),
            [b'0'..=b'9', ..] => (word, 10),
            _ => return (self.lookup)(word),
        };
        i64::from_str_radix(digits, radix).map_err(|_| {
            let hint = if radix == 10 && word.chars().all(|c| c.is_ascii_hexdigit()) {
                "; hexadecimal needs a `$`"
            } else {
                ""
            };
            format!("`{}` is not a number{hint}", excerpt(word))
        })
    }
}

/// A true comparison is −1, as in the assemblers.
fn apply(op: &str, a: i64, b: i64) -> Result<i64, String> {
    let count = || u32::try_from(b).ok().filter(|&n| n < 64).ok_or(format!("cannot shift by {b}"));
    Ok(match op {
        "+" => a.wrapping_add(b),
        "-" => a.wrapping_sub(b),
        "*" => a.wrapping_mul(b),
        "/" => a.checked_div(b).ok_or("division by zero")?,
        "%" => a.checked_rem(b).ok_or("division by zero")?,
        "|" | "!" => a | b,
        "^" => a ^ b,
        "&" => a & b,
        "<<" => a << count()?,
        ">>" => a >> count()?,
        "<" => -i64::from(a < b),
        ">" => -i64::from(a > b),
        "<=" => -i64::from(a <= b),
        ">=" => -i64::from(a >= b),
        "=" | "==" => -i64::from(a == b),
        _ => -i64::from(a != b),
    })
}
