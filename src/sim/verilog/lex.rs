//! Splits Verilog text into tokens, dropping comments and attributes.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// An identifier, keyword or system task.
    Word,
    Number,
    String,
    /// A word that starts with a backtick.
    Directive,
    Symbol,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Token {
    pub kind: Kind,
    pub start: usize,
    pub end: usize,
}

const LONG_SYMBOLS: [&str; 21] = [
    "===", "!==", "<<<", ">>>", "<=", ">=", "==", "!=", "&&", "||", "<<", ">>", "::", "+:", "-:", "++", "--", "+=",
    "-=", "|=", "&=",
];

pub fn tokens(text: &str) -> Vec<Token> {
    let bytes = text.as_bytes();
    let run = |from: usize, keep: fn(u8) -> bool| {
        bytes[from..].iter().position(|&b| !keep(b)).map_or(bytes.len(), |n| from + n)
    };
    let past = |from: usize, closer: &str| text[from..].find(closer).map_or(bytes.len(), |n| from + n + closer.len());
    let in_word = |b: u8| b.is_ascii_alphanumeric() || b == b'_' || b == b'$';
    let (mut all, mut at) = (Vec::new(), 0);
    while at < bytes.len() {
        let (kind, end) = match bytes[at..] {
            [b, ..] if b.is_ascii_whitespace() || !b.is_ascii() => {
                (None, run(at + 1, |b| b.is_ascii_whitespace() || !b.is_ascii()))
            }
            [b'/', b'/', ..] => (None, past(at, "\n")),
            [b'/', b'*', ..] => (None, past(at + 2, "*/")),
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
