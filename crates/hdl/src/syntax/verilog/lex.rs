//! Splits Verilog text into tokens.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An identifier, keyword or system task.
    Word,
    Number,
    String,
    /// A word that starts with a backtick.
    Directive,
    Symbol,
    Comment,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

const LONG_SYMBOLS: [&str; 26] = [
    "<<=", ">>=", "===", "!==", "<<<", ">>>", "<=", ">=", "==", "!=", "&&", "||", "<<", ">>", "::", "+:", "-:", "++",
    "--", "+=", "-=", "|=", "&=", "^=", "*=", "/=",
];

/// Every token, comments included. Attributes are dropped.
pub fn lex(text: &str) -> Vec<Token> {
    let bytes = text.as_bytes();
    let run = |from: usize, keep: fn(u8) -> bool| {
        bytes[from..].iter().position(|&b| !keep(b)).map_or(bytes.len(), |n| from + n)
    };
    let past = |from: usize, closer: &str| text[from..].find(closer).map_or(bytes.len(), |n| from + n + closer.len());
    let in_word = |b: u8| b.is_ascii_alphanumeric() || b == b'_' || b == b'$';
    let mut all = Vec::new();
    let mut at = 0;
    while at < bytes.len() {
        let (kind, end) = match bytes[at..] {
            [b, ..] if b.is_ascii_whitespace() || !b.is_ascii() => {
                (None, run(at + 1, |b| b.is_ascii_whitespace() || !b.is_ascii()))
            }
            [b'/', b'/', ..] => (Some(Kind::Comment), run(at, |b| b != b'\n')),
            [b'/', b'*', ..] => (Some(Kind::Comment), past(at + 2, "*/")),
            [b'(', b'*', ..] if !text[at + 2..].trim_start().starts_with(')') => (None, past(at + 2, "*)")),
            [b'"', ..] => (Some(Kind::String), string_end(bytes, at)),
            [b'`', ..] => (Some(Kind::Directive), run(at + 1, in_word)),
            [b'\\', b'!'..=b'~', ..] => (Some(Kind::Word), run(at, |b| b.is_ascii_graphic())),
            [b'0'..=b'9', ..] | [b'\'', b'0'..=b'9' | b'a'..=b'z' | b'A'..=b'Z', ..] => {
                (Some(Kind::Number), run(at, |b| b.is_ascii_alphanumeric() || b"_'".contains(&b)))
            }
            [b, ..] if in_word(b) => (Some(Kind::Word), run(at, in_word)),
            _ => (
                Some(Kind::Symbol),
                at + LONG_SYMBOLS
                    .iter()
                    .find(|symbol| bytes[at..].starts_with(symbol.as_bytes()))
                    .map_or(1, |s| s.len()),
            ),
        };
        all.extend(kind.map(|kind| Token { kind, start: at, end }));
        at = end;
    }
    all
}

fn string_end(bytes: &[u8], start: usize) -> usize {
    let mut escaped = false;
    let closes = |&b: &u8| {
        let closes = !escaped && (b == b'"' || b == b'\n');
        escaped = !escaped && b == b'\\';
        closes
    };
    bytes[start + 1..].iter().position(closes).map_or(bytes.len(), |n| start + n + 2)
}

/// A text's tokens, without its comments. They are addressed by their position in the list.
pub struct Tokens<'a> {
    pub source: &'a str,
    pub list: Vec<Token>,
}

impl<'a> Tokens<'a> {
    pub fn of(source: &'a str) -> Self {
        Self { source, list: lex(source).into_iter().filter(|token| token.kind != Kind::Comment).collect() }
    }

    pub(crate) fn len(&self) -> usize {
        self.list.len()
    }

    /// The spelling of token `at`; empty past the end.
    pub fn text(&self, at: usize) -> &'a str {
        self.list.get(at).map_or("", |token| &self.source[token.start..token.end])
    }

    /// The spelling of the token before `at`; empty at the start.
    pub fn before(&self, at: usize) -> &'a str {
        at.checked_sub(1).map_or("", |at| self.text(at))
    }

    pub fn is(&self, at: usize, kind: Kind) -> bool {
        self.list.get(at).is_some_and(|token| token.kind == kind)
    }

    /// The bytes that some tokens take up. There must be at least one.
    pub fn bytes(&self, tokens: Range<usize>) -> Range<usize> {
        self.list[tokens.start].start..self.list[tokens.end.min(self.len()) - 1].end
    }

    /// Some tokens as they are written, on one line.
    pub fn spelling(&self, tokens: Range<usize>) -> String {
        self.source[self.bytes(tokens)].replace('\n', " ")
    }

    /// The parts of a list. Commas within brackets do not count.
    pub fn split_at_commas(&self, list: Range<usize>) -> Vec<Range<usize>> {
        let mut parts = Vec::new();
        let mut start = list.start;
        let mut at = list.start;
        while at < list.end {
            if self.text(at) == "," {
                parts.push(start..at);
                start = at + 1;
            }
            at = self.past_brackets(at);
        }
        parts.push(start..list.end);
        parts.retain(|part| !part.is_empty());
        parts
    }

    /// The contents of every string.
    pub fn strings(&self) -> impl Iterator<Item = &'a str> {
        (0..self.len()).filter(|&at| self.is(at, Kind::String)).map(|at| self.text(at).trim_matches('"'))
    }

    /// The token after the bracket that closes the one at `at`, or after `at` if that is no bracket.
    pub fn past_brackets(&self, at: usize) -> usize {
        let mut depth = 0;
        for next in at..self.len() {
            match self.text(next) {
                "(" | "[" | "{" => depth += 1,
                ")" | "]" | "}" => depth -= 1,
                _ => {}
            }
            if depth <= 0 {
                return next + 1;
            }
        }
        self.len().max(at + 1)
    }

    /// The first token from `at` on that is spelt `wanted`, or the end.
    pub fn find(&self, at: usize, wanted: &str) -> usize {
        (at..self.len()).find(|&next| self.text(next) == wanted).unwrap_or(self.len())
    }

    /// Like `find`, but brackets are stepped over.
    pub fn find_outside_brackets(&self, mut at: usize, wanted: &str) -> usize {
        while at < self.len() && self.text(at) != wanted {
            at = self.past_brackets(at);
        }
        at
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn words(text: &str) -> Vec<&str> {
        let tokens = Tokens::of(text);
        (0..tokens.len()).map(|at| tokens.text(at)).collect()
    }

    #[test]
    fn comments_and_attributes_are_dropped_and_a_star_list_is_kept() {
        assert_eq!(words("a /* negedge */ (* keep *) b // c\n@(*)"), ["a", "b", "@", "(", "*", ")"]);
    }

    #[test]
    fn strings_numbers_and_escaped_names_are_single_tokens() {
        assert_eq!(words(r#""a\"//b" 8'hff '1 \a+b <= `M"#), [r#""a\"//b""#, "8'hff", "'1", r"\a+b", "<=", "`M"]);
    }

    #[test]
    fn brackets_that_never_close_end_with_the_text() {
        let tokens = Tokens::of("(a[1], {b}) ; (c");
        assert_eq!((tokens.past_brackets(0), tokens.past_brackets(11)), (10, 13));
    }
}
