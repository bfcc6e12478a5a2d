//! One pass over the listings: follows their structure and emits their data.

use super::statement::{self, DIRECTIVES, Statement};
use super::{Listing, Segment, SourceLine, Symbols, expr};
use crate::error::{Error, Result};
use crate::input::{self, excerpt, limits, suggestion};
use crate::model::CHIP_RAM_BYTES;
use std::collections::HashMap;
use std::path::PathBuf;
use std::rc::Rc;

pub struct Pass<'a> {
    /// What the pass before found, for forward references.
    known: &'a Symbols,
    symbols: Symbols,
    /// A symbol was used before this pass had defined it.
    looked_ahead: bool,
    /// The first error that a later pass may make go away.
    doubt: Option<Error>,
    macros: HashMap<String, Rc<[SourceLine]>>,
    /// The last ordinary label, which labels that begin with a dot belong to.
    scope: String,
    address: u32,
    segments: Vec<Segment>,
    folder: Option<PathBuf>,
    ended: bool,
    lines: usize,
    bytes: usize,
}

impl<'a> Pass<'a> {
    pub fn new(known: &'a Symbols) -> Self {
        Self {
            known,
            symbols: Symbols::default(),
            looked_ahead: false,
            doubt: None,
            macros: HashMap::new(),
            scope: String::new(),
            address: 0,
            segments: Vec::new(),
            folder: None,
            ended: false,
            lines: 0,
            bytes: 0,
        }
    }

    pub fn run(&mut self, listing: &Listing) -> Result<Vec<Segment>> {
        (self.address, self.folder, self.ended) = (listing.origin, listing.folder.clone(), false);
        self.block(&listing.lines, 0)?;
        Ok(std::mem::take(&mut self.segments))
    }

    pub fn finish(self) -> (Symbols, Option<Error>, bool) {
        (self.symbols, self.doubt, self.looked_ahead)
    }

    fn parse<'t>(&mut self, line: &'t SourceLine) -> Result<Statement<'t>> {
        self.spend(line, line.text.len())?;
        Ok(statement::parse(&line.text, |word| {
            !self.macros.is_empty() && self.macros.contains_key(&word.to_lowercase())
        }))
    }

    /// Counts one line's work against the limits.
    fn spend(&mut self, line: &SourceLine, bytes: usize) -> Result<()> {
        self.spend_lines(line, 1, bytes)
    }

    fn spend_lines(&mut self, line: &SourceLine, lines: usize, bytes: usize) -> Result<()> {
        (self.lines, self.bytes) = (self.lines.saturating_add(lines), self.bytes.saturating_add(bytes));
        if self.lines > 2 * limits::LISTING_LINES || self.bytes > limits::LISTING_BYTES {
            let (lines, mib) = (limits::LISTING_LINES, limits::LISTING_BYTES >> 20);
            return Err(line.error(format!("the listing expands past the limit of {lines} lines or {mib} MiB")));
        }
        Ok(())
    }

    fn block(&mut self, mut lines: &[SourceLine], depth: usize) -> Result<()> {
        while let Some((line, mut rest)) = lines.split_first().filter(|_| !self.ended) {
            if depth > limits::DEPTH {
                return Err(
                    line.error(format!("macros, blocks and includes nest deeper than the limit of {}", limits::DEPTH))
                );
            }
            let statement = self.parse(line)?;
            let first = statement.operands.first().copied().unwrap_or("");
            match statement.directive.as_str() {
                "equ" | "=" | "set" => self.define(line, &statement)?,
                "macro" => {
                    let body = self.body(line, &mut rest, &["macro"], &["endm"])?.0;
                    self.macros.insert(statement.label.unwrap_or(first).to_lowercase(), body.into());
                }
                "rept" => {
                    self.label(line, statement.label)?;
                    let body = self.body(line, &mut rest, &["rept"], &["endr"])?.0;
                    let turns = self.value(line, first).max(0);
                    self.spend_lines(line, usize::try_from(turns).unwrap_or(usize::MAX), 0)?;
                    for turn in 0..turns {
                        self.symbols.set("REPTN", turn);
                        self.block(body, depth + 1)?;
                    }
                }
                "if" | "ifne" | "ifeq" => {
                    let (then, otherwise) = self.body(line, &mut rest, &["if", "ifne", "ifeq"], &["endc", "endif"])?;
                    let holds = (self.value(line, first) == 0) == (statement.directive == "ifeq");
                    self.block(if holds { then } else { otherwise }, depth + 1)?;
                }
                "include" => {
                    let path = self.path(line, first)?;
                    let text = input::read_text(&path).map_err(|cause| line.error(cause))?;
                    self.spend(line, text.len())?;
                    self.block(&SourceLine::split(&path.display().to_string(), &text)?, depth + 1)?;
                }
                name => match self.macros.get(name).cloned() {
                    Some(body) => {
                        self.label(line, statement.label)?;
                        let lines = self.expand(&body, &statement.operands)?;
                        self.block(&lines, depth + 1).map_err(|cause| {
                            if depth == 0 { line.error(format!("in macro `{name}`: {cause}")) } else { cause }
                        })?;
                    }
                    None => self.data(line, &statement)?,
                },
            }
            lines = rest;
        }
        Ok(())
    }

    /// Takes a block up to its closing directive off `rest`, split at its `else`.
    fn body<'l>(
        &mut self,
        opener: &SourceLine,
        rest: &mut &'l [SourceLine],
        opens: &[&str],
        closes: &[&str],
    ) -> Result<(&'l [SourceLine], &'l [SourceLine])> {
        let (lines, mut depth, mut otherwise) = (*rest, 0, None);
        for (at, line) in lines.iter().enumerate() {
            match self.parse(line)?.directive.as_str() {
                word if opens.contains(&word) => depth += 1,
                word if closes.contains(&word) && depth > 0 => depth -= 1,
                word if closes.contains(&word) => {
                    *rest = &lines[at + 1..];
                    return Ok(otherwise.map_or((&lines[..at], &[]), |split| (&lines[..split], &lines[split + 1..at])));
                }
                "else" if depth == 0 && opens.contains(&"if") => otherwise = Some(at),
                _ => {}
            }
        }
        Err(opener.error(format!("this block has no `{}`", closes[0])))
    }

    /// A macro's lines with `\1` to `\9` and `\@` filled in.
    fn expand(&mut self, body: &[SourceLine], arguments: &[&str]) -> Result<Vec<SourceLine>> {
        let unique = format!("_{}", self.lines);
        let fill = |line: &SourceLine| {
            let mut parts = line.text.split('\\');
            let mut text = parts.next().unwrap_or("").to_string();
            for part in parts {
                let (inserted, rest) = match part.as_bytes().first() {
                    Some(digit @ b'1'..=b'9') => {
                        (arguments.get(usize::from(digit - b'1')).copied().unwrap_or(""), &part[1..])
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

    fn path(&self, line: &SourceLine, operand: &str) -> Result<PathBuf> {
        let folder = self.folder.as_ref().ok_or_else(|| line.error("this listing has no folder to read files from"))?;
        Ok(folder.join(operand.trim_matches(['"', '\''])))
    }

    fn qualified(&self, name: &str) -> String {
        if name.starts_with('.') { format!("{}{name}", self.scope) } else { name.into() }
    }

    fn label(&mut self, line: &SourceLine, label: Option<&str>) -> Result<()> {
        let Some(name) = label else { return Ok(()) };
        if self.symbols.set(&self.qualified(name), self.address.into()).is_some() {
            return Err(line.error(format!("`{}` is defined twice", excerpt(name))));
        }
        if !name.starts_with('.') {
            self.scope = name.chars().take(256).collect();
        }
        Ok(())
    }

    /// `set` and `=` may give a symbol a new value; `equ` may not.
    fn define(&mut self, line: &SourceLine, statement: &Statement) -> Result<()> {
        let (Some(name), [text]) = (statement.label, &statement.operands[..]) else {
            return Err(line.error(format!("write this as `name {} value`", statement.directive)));
        };
        let value = self.value(line, text);
        if self.symbols.set(&self.qualified(name), value).is_some_and(|old| old != value)
            && statement.directive == "equ"
        {
            self.suspect(line, || format!("`{}` is defined twice", excerpt(name)));
        }
        Ok(())
    }

    fn suspect(&mut self, line: &SourceLine, cause: impl FnOnce() -> String) {
        self.doubt.get_or_insert_with(|| line.error(cause()));
    }

    /// An expression that fails counts as 0 until the last pass, which reports it.
    fn value(&mut self, line: &SourceLine, text: &str) -> i64 {
        let mut looked_ahead = false;
        let result = expr::evaluate(text, &mut |name| {
            let name = self.qualified(name);
            let here = if name == "*" { Some(self.address.into()) } else { self.symbols.own(&name) };
            looked_ahead |= here.is_none();
            here.or_else(|| self.known.get(&name))
                .ok_or_else(|| if self.doubt.is_none() { self.known.unknown(&name) } else { String::new() })
        });
        self.looked_ahead |= looked_ahead;
        result.unwrap_or_else(|cause| {
            self.suspect(line, || cause);
            0
        })
    }

    /// The directives that store bytes or move the address.
    fn data(&mut self, line: &SourceLine, statement: &Statement) -> Result<()> {
        let (name, size) = statement.directive.split_once('.').unwrap_or((&statement.directive, "w"));
        if !statement.directive.is_empty() && !DIRECTIVES.contains(&statement.directive.as_str()) {
            return Err(line.error(unknown_directive(&statement.directive, name)));
        }
        let size = [("b", 1), ("l", 4)].iter().find(|&&(letter, _)| letter == size).map_or(2, |&(_, bytes)| bytes);
        if matches!(name, "dc" | "ds" | "dcb" | "blk") && size > 1 {
            self.align(line, 0, 2)?;
        }
        self.label(line, statement.label)?;
        match (name, &statement.operands[..]) {
            ("", []) | ("section" | "data" | "data_c" | "bss" | "bss_c" | "xdef" | "xref" | "opt", _) => Ok(()),
            ("", [text, ..]) => {
                Err(line.error(match statement.label.map(|label| suggestion(label, DIRECTIVES.iter().copied())) {
                    Some(hint) if !hint.is_empty() => {
                        format!("unknown directive `{}`{hint}", statement.label.unwrap_or(""))
                    }
                    _ => format!("expected a directive such as `dc.w`, found `{}`", excerpt(text)),
                }))
            }
            ("dc", operands @ [_, ..]) => operands.iter().try_for_each(|text| self.constant(line, text, size, 1)),
            ("ds" | "dcb" | "blk", [count, fill @ ..]) if fill.len() < 2 => {
                let count = self.value(line, count);
                self.constant(line, fill.first().unwrap_or(&"0"), size, count)
            }
            ("even", _) => self.align(line, 0, 2),
            ("cnop", [offset, step]) => {
                let (offset, step) = (self.value(line, offset), self.value(line, step));
                self.align(line, offset, step)
            }
            ("align", [bits]) => {
                let bits = self.value(line, bits).clamp(0, 22);
                self.align(line, 0, 1 << bits)
            }
            ("org", [address]) => {
                let address = self.value(line, address);
                match u32::try_from(address).ok().filter(|&address| address < CHIP_RAM_BYTES) {
                    Some(address) => self.address = address,
                    None => self.suspect(line, || format!("${address:x} is outside the 2 MiB of chip RAM")),
                }
                Ok(())
            }
            ("incbin", [file]) => {
                let bytes = input::read_bytes(&self.path(line, file)?, CHIP_RAM_BYTES as usize)
                    .map_err(|cause| line.error(cause))?;
                self.emit(line, &bytes, 1)
            }
            ("end", _) => {
                self.ended = true;
                Ok(())
            }
            ("endr" | "endm" | "endc" | "endif" | "else", _) => Err(line.error(format!("`{name}` closes no block"))),
            _ => Err(line.error(format!("`{}` has the wrong number of operands", statement.directive))),
        }
    }

    fn constant(&mut self, line: &SourceLine, text: &str, size: usize, count: i64) -> Result<()> {
        let quoted = ['"', '\'']
            .into_iter()
            .find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote).filter(|inner| !inner.contains(quote)));
        if let Some(string) = quoted.filter(|_| size == 1) {
            return self.emit(line, &string.chars().map(|c| c as u8).collect::<Vec<u8>>(), count);
        }
        let value = self.value(line, text);
        // A register written as its full address, $dff180, means its offset.
        let value = if size == 2 && (0xdf_f000..0xdf_f200).contains(&value) { value & 0x1ff } else { value };
        if !(-(1 << (8 * size - 1))..1 << (8 * size)).contains(&value) {
            self.suspect(line, || {
                format!("`{}` is ${value:x}, which does not fit in {} bits", excerpt(text), 8 * size)
            });
        }
        self.emit(line, &value.to_be_bytes()[8 - size..], count)
    }

    fn align(&mut self, line: &SourceLine, offset: i64, step: i64) -> Result<()> {
        match offset.wrapping_sub(self.address.into()).rem_euclid(step.max(1)) {
            0 => Ok(()),
            gap => self.emit(line, &[0], gap),
        }
    }

    fn emit(&mut self, line: &SourceLine, bytes: &[u8], count: i64) -> Result<()> {
        let room = (CHIP_RAM_BYTES - self.address) as usize;
        let Some(total) =
            usize::try_from(count).ok().and_then(|count| count.checked_mul(bytes.len())).filter(|&total| total <= room)
        else {
            let address = self.address;
            self.suspect(line, || {
                format!("{count} × {} bytes at ${address:x} do not fit in the 2 MiB of chip RAM", bytes.len())
            });
            return Ok(());
        };
        self.bytes += total;
        if self.segments.last().is_none_or(|(start, stored)| *start as usize + stored.len() != self.address as usize) {
            self.segments.push((self.address, Vec::new()));
        }
        if let Some((_, stored)) = self.segments.last_mut() {
            stored.extend(bytes.iter().cycle().take(total));
        }
        self.address += total as u32;
        if self.bytes > limits::LISTING_BYTES { self.spend(line, 0) } else { Ok(()) }
    }
}

fn unknown_directive(directive: &str, stem: &str) -> String {
    const CODE: [&str; 16] = [
        "move", "moveq", "movem", "lea", "jsr", "jmp", "rts", "bsr", "bra", "bne", "beq", "btst", "swap", "add", "dbf",
        "clr",
    ];
    if CODE.contains(&stem) {
        return format!(
            "`{directive}` is 68000 code, and there is no CPU; remove it, and give what it sets as register writes (`import --set`)"
        );
    }
    format!("unknown directive `{}`{}", excerpt(directive), suggestion(directive, DIRECTIVES.iter().copied()))
}
