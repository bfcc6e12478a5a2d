//! Splits VHDL text into words, as synthesis sees it: without comments and `translate_off` regions.

use std::ops::Range;

pub struct Words<'a> {
    pub source: &'a str,
    pub bytes: Vec<Range<usize>>,
    /// In lower case.
    words: Vec<String>,
    /// What `translate_off` regions hold.
    pub left_out: Vec<Range<usize>>,
}

impl<'a> Words<'a> {
    pub fn of(source: &'a str) -> Self {
        let mut all = Self { source, bytes: Vec::new(), words: Vec::new(), left_out: Vec::new() };
        let mut at = 0;
        let mut is_off = false;
        while let Some(first) = source[at..].chars().next() {
            let rest = &source[at..];
            let length = length_of(rest, first, source[..at].chars().next_back());
            if rest.starts_with("--") || rest.starts_with("/*") {
                is_off = crate::syntax::verilog::pragmas::switches_off(&rest[..length]).unwrap_or(is_off);
            } else if is_off && !first.is_whitespace() {
                all.left_out.push(at..at + length);
            } else if !first.is_whitespace() {
                all.bytes.push(at..at + length);
                all.words.push(rest[..length].to_lowercase());
            }
            at += length;
        }
        all
    }

    pub(crate) fn len(&self) -> usize {
        self.words.len()
    }

    /// Word `at` in lower case; empty past the end.
    pub fn text(&self, at: usize) -> &str {
        self.words.get(at).map_or("", String::as_str)
    }

    /// Word `at` as it is written.
    pub fn spelling(&self, at: usize) -> &'a str {
        self.bytes.get(at).map_or("", |bytes| &self.source[bytes.clone()])
    }

    /// The line that word `at` is on.
    pub fn line(&self, at: usize) -> usize {
        self.source[..self.bytes.get(at).map_or(0, |bytes| bytes.start)].matches('\n').count() + 1
    }

    /// The first word from `at` on that is one of `wanted` and is not within brackets, or the end.
    pub fn find(&self, mut at: usize, wanted: &[&str]) -> usize {
        while at < self.len() && !wanted.contains(&self.text(at)) {
            at = if self.text(at) == "(" { self.past_brackets(at) } else { at + 1 };
        }
        at.min(self.len())
    }

    /// Some words as they are written, with any comments between them.
    pub fn quoted(&self, words: Range<usize>) -> &'a str {
        let bytes = self.bytes.get(words).unwrap_or_default();
        bytes.first().zip(bytes.last()).map_or("", |(first, last)| &self.source[first.start..last.end])
    }

    /// True for the `a` of `a.b.c`.
    pub fn starts_selection(&self, at: usize) -> bool {
        self.text(at + 1) == "." && at.checked_sub(1).is_none_or(|before| self.text(before) != ".")
    }

    /// The word after the bracket that closes the one at `at`, or after `at` if that is no bracket.
    pub fn past_brackets(&self, at: usize) -> usize {
        let mut depth = 0;
        let closes = |&next: &usize| {
            depth += i32::from(self.text(next) == "(") - i32::from(self.text(next) == ")");
            depth <= 0
        };
        (at..self.len()).find(closes).unwrap_or(self.len().max(at)) + 1
    }
}

/// The length of the word, literal, comment or symbol that `rest` starts with.
fn length_of(rest: &str, first: char, before: Option<char>) -> usize {
    let in_word = |c: char| c.is_alphanumeric() || c == '_';
    let past = |from: usize, closer: &str| rest[from..].find(closer).map_or(rest.len(), |at| from + at + closer.len());
    // After a name, an apostrophe starts an attribute.
    let is_character = first == '\'' && rest.get(2..3) == Some("'") && !before.is_some_and(|c| in_word(c) || c == ')');
    match first {
        _ if rest.starts_with("--") => rest.find('\n').unwrap_or(rest.len()),
        _ if rest.starts_with("/*") => past(2, "*/"),
        _ if rest.starts_with(":=") => 2,
        _ if is_character => 3,
        '"' => past(1, "\""),
        _ if in_word(first) => rest.find(|c| !in_word(c)).unwrap_or(rest.len()),
        _ => first.len_utf8(),
    }
}
