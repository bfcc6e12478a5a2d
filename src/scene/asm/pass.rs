//! One pass over the listings: follows their structure and defines their symbols.

use super::gaps::Gaps;
use super::sections::Sections;
use super::statement::{self, CONDITIONS, Statement, sized};
use super::{Dialect, Listing, Segment, SourceLine, Symbols, expr};
use crate::input::{self, limits};
use hdl::error::{Result, excerpt};
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

pub struct Pass<'a> {
    pub(super) dialect: Dialect,
    /// What the pass before found, for forward references.
    known: &'a Symbols,
    symbols: Symbols,
    /// A symbol was used before this pass had defined it.
    looked_ahead: bool,
    pub(super) gaps: Gaps,
    macros: HashMap<String, Rc<[SourceLine]>>,
    /// The last ordinary label, which local labels belong to.
    scope: String,
    pub(super) address: u32,
    /// The next offset that `rs` gives out.
    offset: i64,
    sections: Sections,
    pub(super) segments: Vec<Segment>,
    pub(super) folders: Vec<PathBuf>,
    pub(super) ended: bool,
    /// `mexit` has been met, and its macro has not yet been left.
    leaves_macro: bool,
    /// REPTN, which is −1 outside any `rept`.
    turn: i64,
    lines: usize,
    pub(super) bytes: usize,
}

fn is_local(name: &str) -> bool {
    name.starts_with('.') || name.ends_with('$')
}

impl<'a> Pass<'a> {
    pub fn new(known: &'a Symbols, dialect: Dialect) -> Self {
        Self {
            dialect,
            known,
            symbols: Symbols::new(dialect),
            looked_ahead: false,
            gaps: Gaps::default(),
            macros: HashMap::new(),
            scope: String::new(),
            address: 0,
            offset: 0,
            sections: Sections::default(),
            segments: Vec::new(),
            folders: Vec::new(),
            ended: false,
            leaves_macro: false,
            turn: -1,
            lines: 0,
            bytes: 0,
        }
    }

    pub fn run(&mut self, listing: &Listing) -> Result<Vec<Segment>> {
        self.address = listing.origin;
        self.folders = listing.folders.clone();
        self.ended = false;
        self.sections.start(listing.origin);
        self.block(&listing.lines, 0)?;
        self.sections.leave(self.address);
        Ok(std::mem::take(&mut self.segments))
    }

    /// Also says whether another pass could come out otherwise.
    pub fn finish(mut self) -> (Symbols, Gaps, bool) {
        self.symbols.section_ends = self.sections.ends();
        let looked_ahead = self.looked_ahead || !self.symbols.section_ends.is_empty();
        (self.symbols, self.gaps, looked_ahead)
    }

    pub(super) fn is_macro(&self, word: &str) -> bool {
        !self.macros.is_empty() && self.macros.contains_key(&word.to_lowercase())
    }

    pub(super) fn is_defined(&self, name: &str) -> bool {
        self.symbols.exact(&self.qualified(name)).is_some()
    }

    fn parse<'t>(&mut self, line: &'t SourceLine) -> Result<Statement<'t>> {
        self.spend(line, line.text.len())?;
        Ok(statement::parse(&line.text, self.dialect, |word| self.is_macro(word)))
    }

    /// Counts one line's work against the limits.
    pub(super) fn spend(&mut self, line: &SourceLine, bytes: usize) -> Result<()> {
        self.spend_lines(line, 1, bytes)
    }

    fn spend_lines(&mut self, line: &SourceLine, lines: usize, bytes: usize) -> Result<()> {
        (self.lines, self.bytes) = (self.lines.saturating_add(lines), self.bytes.saturating_add(bytes));
        if self.lines > 2 * limits::LISTING_LINES || self.bytes > limits::LISTING_BYTES {
            let lines = limits::LISTING_LINES;
            let mib = limits::LISTING_BYTES >> 20;
            return Err(line.error(format!("the listing expands past the limit of {lines} lines or {mib} MiB")));
        }
        Ok(())
    }

    fn block(&mut self, mut lines: &[SourceLine], depth: usize) -> Result<()> {
        while let Some((line, mut rest)) = lines.split_first()
            && !self.ended
            && !self.leaves_macro
        {
            if depth > limits::DEPTH {
                return Err(
                    line.error(format!("macros, blocks and includes nest deeper than the limit of {}", limits::DEPTH))
                );
            }
            let statement = self.parse(line)?;
            let first = statement.operands.first().copied().unwrap_or("");
            let (stem, size) = sized(&statement.directive);
            match statement.directive.as_str() {
                "equ" | "=" | "set" => self.define(line, &statement),
                "macro" => {
                    let body = self.body(line, &mut rest, &["macro"], &["endm"])?.0;
                    self.macros.insert(statement.label.unwrap_or(first).to_lowercase(), body.into());
                }
                "rept" => {
                    self.label(line, statement.label);
                    let body = self.body(line, &mut rest, &["rept"], &["endr"])?.0;
                    let turns = self.value(line, first).max(0);
                    self.spend_lines(line, usize::try_from(turns).unwrap_or(usize::MAX), 0)?;
                    let outer_turn = self.turn;
                    for turn in 0..turns {
                        self.set_turn(turn);
                        self.block(body, depth + 1)?;
                    }
                    self.set_turn(outer_turn);
                }
                "include" => self.include(line, first, depth)?,
                name if self.is_macro(name) => self.call(line, &statement, (name, ""), depth)?,
                name if self.is_macro(stem) => self.call(line, &statement, (stem, &name[stem.len() + 1..]), depth)?,
                name if CONDITIONS.contains(&name) => {
                    let (then, otherwise) = self.body(line, &mut rest, CONDITIONS, &["endc", "endif"])?;
                    let holds = self.holds(line, &statement);
                    self.block(if holds { then } else { otherwise }, depth + 1)?;
                }
                "rem" => {
                    self.body(line, &mut rest, &[], &["erem"])?;
                }
                "mexit" if depth > 0 => self.leaves_macro = true,
                "rsreset" | "clrso" => self.offset = 0,
                "rsset" | "setso" => self.offset = self.value(line, first),
                _ if matches!(stem, "rs" | "so") && size.is_some() => self.reserve(line, &statement, size.unwrap_or(2)),
                _ => self.data(line, &statement)?,
            }
            lines = rest;
        }
        Ok(())
    }

    fn set_turn(&mut self, turn: i64) {
        self.turn = turn;
        self.symbols.set("REPTN", turn);
    }

    fn include(&mut self, line: &SourceLine, file: &str, depth: usize) -> Result<()> {
        let Some(path) = self.find_file(line, file)? else { return Ok(()) };
        let text = input::read_text(&path).map_err(|cause| line.error(cause))?;
        self.spend(line, text.len())?;
        self.block(&SourceLine::split(&path.display().to_string(), &text)?, depth + 1)
    }

    fn call(
        &mut self,
        line: &SourceLine,
        statement: &Statement,
        (name, size): (&str, &str),
        depth: usize,
    ) -> Result<()> {
        self.label(line, statement.label);
        let body = self.macros.get(name).cloned().unwrap_or_default();
        let lines = self.expand(&body, &[&[size], &statement.operands[..]].concat())?;
        let outer_count = self.symbols.set("NARG", statement.operands.len() as i64);
        let result = self.block(&lines, depth + 1);
        self.symbols.set("NARG", outer_count.unwrap_or(0));
        self.leaves_macro = false;
        result.map_err(|cause| if depth == 0 { line.error(format!("in macro `{name}`: {cause}")) } else { cause })
    }

    /// Takes a block up to its closing directive off `rest`, split at its `else`.
    fn body<'l>(
        &mut self,
        opener: &SourceLine,
        rest: &mut &'l [SourceLine],
        opens: &[&str],
        closes: &[&str],
    ) -> Result<(&'l [SourceLine], &'l [SourceLine])> {
        let lines = *rest;
        let mut depth = 0;
        let mut otherwise = None;
        for (at, line) in lines.iter().enumerate() {
            match self.parse(line)?.directive.as_str() {
                word if opens.contains(&word) => depth += 1,
                word if closes.contains(&word) && depth > 0 => depth -= 1,
                word if closes.contains(&word) => {
                    *rest = &lines[at + 1..];
                    return Ok(otherwise.map_or((&lines[..at], &[]), |split| (&lines[..split], &lines[split + 1..at])));
                }
                "else" | "elseif" if depth == 0 && opens.contains(&"if") => otherwise = Some(at),
                _ => {}
            }
        }
        Err(opener.error(format!("this block has no `{}`", closes[0])))
    }

    /// A macro's lines with `\0` (its size) to `\9` and `\@` filled in.
    fn expand(&mut self, body: &[SourceLine], arguments: &[&str]) -> Result<Vec<SourceLine>> {
        let unique = format!("_{}", self.lines);
        let fill = |line: &SourceLine| {
            let mut parts = line.text.split('\\');
            let mut text = parts.next().unwrap_or("").to_string();
            for part in parts {
                let (inserted, rest) = match part.as_bytes().first() {
                    Some(digit @ b'0'..=b'9') => {
                        (arguments.get(usize::from(digit - b'0')).copied().unwrap_or(""), &part[1..])
                    }
                    Some(b'@') => (unique.as_str(), &part[1..]),
                    _ => ("\\", part),
                };
                self.spend(line, inserted.len())?;
                text.extend([inserted, rest]);
            }
            Ok(SourceLine { text: text.into(), ..line.clone() })
        };
        body.iter().map(fill).collect()
    }

    pub(super) fn open_section(&mut self, name: String) {
        self.sections.leave(self.address);
        self.address = self.sections.open(name.to_lowercase().replace('"', ""), &self.known.section_ends);
    }

    fn qualified(&self, name: &str) -> String {
        if is_local(name) { format!("{}{name}", self.scope) } else { name.into() }
    }

    pub(super) fn label(&mut self, line: &SourceLine, label: Option<&str>) {
        let Some(name) = label else { return };
        // What is in the way of a source's local label is code, which was skipped.
        let may_repeat = is_local(name) && self.dialect == Dialect::Source;
        if !self.symbols.add_label(&self.qualified(name), self.address) && !may_repeat {
            self.gaps.doubt(line, || format!("`{}` is defined twice", excerpt(name)));
        }
        if !is_local(name) {
            self.scope = name.chars().take(256).collect();
        }
    }

    /// `set` and `=` may give a symbol a new value; `equ` may not.
    fn define(&mut self, line: &SourceLine, statement: &Statement) {
        let (Some(name), [text]) = (statement.label, &statement.operands[..]) else {
            return self.gaps.doubt(line, || format!("write this as `name {} value`", statement.directive));
        };
        let value = self.value(line, text);
        if self.symbols.set(&self.qualified(name), value).is_some_and(|old| old != value)
            && statement.directive == "equ"
        {
            self.gaps.doubt(line, || format!("`{}` is defined twice", excerpt(name)));
        }
    }

    /// Gives a field of a structure its offset. Words and long words lie at even ones.
    fn reserve(&mut self, line: &SourceLine, statement: &Statement, size: usize) {
        if size > 1 {
            self.offset = self.offset.wrapping_add(self.offset & 1);
        }
        if let Some(name) = statement.label {
            self.symbols.set(&self.qualified(name), self.offset);
        }
        let count = statement.operands.first().map_or(0, |count| self.value(line, count));
        self.offset = self.offset.wrapping_add(count.wrapping_mul(size as i64));
    }

    /// An expression that fails counts as 0 until the last pass, which reports it.
    pub(super) fn value(&mut self, line: &SourceLine, text: &str) -> i64 {
        let mut looked_ahead = false;
        let result = expr::evaluate(text, &mut |name| {
            let name = self.qualified(name);
            let here = match name.as_str() {
                "*" => Some(self.address.into()),
                "__RS" | "__SO" => Some(self.offset),
                _ => self.symbols.exact(&name),
            };
            looked_ahead |= here.is_none();
            let value = here.or_else(|| self.known.get(&name)).or_else(|| self.symbols.get(&name));
            value.ok_or_else(|| if self.gaps.lists_doubts() { self.known.unknown(&name) } else { String::new() })
        });
        self.looked_ahead |= looked_ahead;
        result.unwrap_or_else(|cause| {
            self.gaps.doubt(line, || cause);
            0
        })
    }
}
