//! One file after preprocessing, with the place that each of its lines came from.

use super::Tokens;
use std::fmt::Write;
use std::ops::Range;
use std::sync::Arc;

/// A line of a source. The file goes by the name of its private copy.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Place {
    pub file: Arc<str>,
    pub line: usize,
}

impl std::fmt::Display for Place {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{}:{}", self.file, self.line)
    }
}

/// A change to a text that moves no line.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Edit {
    pub bytes: Range<usize>,
    pub text: String,
}

impl Edit {
    pub fn replace(bytes: Range<usize>, text: impl Into<String>) -> Self {
        Self { bytes, text: text.into() }
    }

    pub fn insert(at: usize, text: impl Into<String>) -> Self {
        Self::replace(at..at, text)
    }
}

/// `text` with the edits made, and the line breaks that they cover kept. Insertions at one place
/// keep their order, and an edit that starts inside another is dropped.
pub fn edited(text: &str, mut edits: Vec<Edit>) -> String {
    edits.sort_by_key(|edit| (edit.bytes.start, edit.bytes.end));
    let mut result = String::new();
    let mut done = 0;
    for edit in edits {
        if edit.bytes.start >= done {
            result.extend([&text[done..edit.bytes.start], &edit.text]);
            result.extend(text[edit.bytes.clone()].matches('\n'));
            done = edit.bytes.end;
        }
    }
    result + &text[done..]
}

#[derive(Clone, Debug, Default)]
pub struct Unit {
    /// The name of the file's private copy.
    pub file: Arc<str>,
    /// Its name says that it is SystemVerilog.
    pub is_system_verilog: bool,
    text: String,
    /// One for each line of `text`.
    places: Vec<Place>,
}

impl Unit {
    pub fn new(file: &str) -> Self {
        Self { file: file.into(), is_system_verilog: !file.to_lowercase().ends_with(".v"), ..Self::default() }
    }

    /// The file that each line came from.
    pub fn files(&self) -> impl Iterator<Item = &str> {
        self.places.iter().map(|place| &*place.file)
    }

    /// A text that needs no preprocessing.
    pub fn verbatim(file: &str, text: &str) -> Self {
        let mut unit = Self::new(file);
        for (line, text) in (1..).zip(text.lines()) {
            unit.push(text, Place { file: unit.file.clone(), line });
        }
        unit
    }

    /// Generated text, all of which is said to come from the top of the file `origin`.
    pub fn at_line_one(file: &str, origin: &str, text: &str) -> Self {
        let mut unit = Self::new(file);
        for line in text.lines() {
            unit.push(line, Place { file: origin.into(), line: 1 });
        }
        unit
    }

    pub fn push(&mut self, line: &str, place: Place) {
        self.text.extend([line, "\n"]);
        self.places.push(place);
    }

    pub fn text(&self) -> &str {
        &self.text
    }

    pub fn tokens(&self) -> Tokens<'_> {
        Tokens::of(&self.text)
    }

    pub fn edited(&self, edits: Vec<Edit>) -> Self {
        Self { text: edited(&self.text, edits), ..self.clone() }
    }

    /// Where the byte at `offset` came from.
    pub fn place(&self, offset: usize) -> &Place {
        &self.places[self.text[..offset].matches('\n').count().min(self.places.len() - 1)]
    }

    /// The lines that are not blank, with their places.
    pub fn lines(&self) -> impl Iterator<Item = (&str, &Place)> {
        self.text.lines().zip(&self.places).filter(|(line, _)| !line.trim().is_empty())
    }

    /// True if a tool's message names a file that this unit's text came from.
    pub fn is_named_in(&self, message: &str) -> bool {
        self.lines().any(|(_, place)| message.contains(&format!("{place}:")))
            || message.contains(&format!("{}:", self.file))
    }

    /// The text for a compiler, with `` `line `` directives that make it report the true places.
    pub fn with_line_directives(&self) -> String {
        let mut text = String::new();
        let mut expected = None;
        for (line, place) in self.lines() {
            if expected != Some((&place.file, place.line)) {
                let _ = writeln!(text, "`line {} \"{}\" 0", place.line, place.file);
            }
            text.extend([line.trim_end(), " \n"]);
            expected = Some((&place.file, place.line + 1));
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn edits_move_no_line() {
        let unit = Unit::verbatim("a.v", "one\ntwo\nthree\nfour");
        let edits = vec![Edit::replace(4..13, ""), Edit::replace(5..6, "inner"), Edit::insert(0, "zero ")];
        let text = unit.edited(edits).with_line_directives();
        assert_eq!(text, "`line 1 \"a.v\" 0\nzero one \n`line 4 \"a.v\" 0\nfour \n");
        assert_eq!(unit.place(8).to_string(), "a.v:3");
    }
}
