//! The directives that store bytes or move the address.

use super::gaps::is_instruction;
use super::pass::Pass;
use super::statement::{DIRECTIVES, Statement, sized};
use super::{Dialect, SourceLine};
use crate::input::{self, limits};
use hdl::error::{Result, excerpt, suggestion};
use model::CHIP_RAM_BYTES;

/// Directives for the linker, the listing, the editor or the choice of instructions.
const WITHOUT_EFFECT: &[&str] = &[
    "xdef", "xref", "opt", "public", "global", "nref", "idnt", "output", "list", "nolist", "page", "nopage", "llen",
    "plen", "spc", "ttl", "printt", "printv", "echo", "machine", "cpu", "fpu", "mc68000", "mc68010", "mc68020",
    "mc68030", "mc68040", "mc68060", "near", "far", "inline", "einline", "equr", "equrl", "reg", "basereg", "endb",
    "auto", "jumpptr", "load", "debug", "dsource", "comment",
];

/// Each opens the section of its own name.
const SECTIONS: &[&str] =
    &["code", "code_c", "code_f", "data", "data_c", "data_f", "bss", "bss_c", "bss_f", "text", "cseg", "dseg"];

impl Pass<'_> {
    pub(super) fn data(&mut self, line: &SourceLine, statement: &Statement) -> Result<()> {
        let (name, Some(size)) = sized(&statement.directive) else { return self.unknown(line, statement) };
        if matches!(name, "dc" | "ds" | "dcb" | "blk") && size > 1 {
            self.align(line, 0, 2)?;
        }
        if !matches!(name, "equr" | "equrl" | "reg") {
            self.label(line, statement.label);
        }
        match (name, &statement.operands[..]) {
            ("", []) => {}
            ("dc", operands @ [_, ..]) => {
                for text in operands.iter() {
                    self.constant(line, text, size, 1)?;
                }
            }
            ("ds" | "dcb" | "blk", [count, fill @ ..]) if fill.len() < 2 => {
                let count = self.value(line, count);
                self.constant(line, fill.first().unwrap_or(&"0"), size, count)?;
            }
            ("even", _) => self.align(line, 0, 2)?,
            ("odd", _) => self.align(line, 1, 2)?,
            ("cnop", [offset, step]) => {
                let offset = self.value(line, offset);
                let step = self.value(line, step);
                self.align(line, offset, step)?;
            }
            ("align", [bits]) => {
                let bits = self.value(line, bits).clamp(0, 22);
                self.align(line, 0, 1 << bits)?;
            }
            ("org", [address]) => self.org(line, address),
            ("incbin", [file, part @ ..]) if part.len() <= 2 => self.incbin(line, file, part)?,
            ("incdir", folders) => folders.iter().for_each(|folder| self.add_folder(folder)),
            ("section", operands) => self.open_section(operands.iter().take(2).copied().collect::<Vec<_>>().join(",")),
            ("end", _) => self.ended = true,
            ("fail", _) => self.gaps.doubt(line, || "the source says `fail` here".into()),
            ("endr" | "endm" | "endc" | "endif" | "else" | "elseif" | "erem", _) => {
                self.gaps.doubt(line, || format!("`{name}` closes no block"));
            }
            _ if SECTIONS.contains(&name) => self.open_section(name.into()),
            _ if WITHOUT_EFFECT.contains(&name) => {}
            _ => self.complain(line, statement)?,
        }
        Ok(())
    }

    fn unknown(&mut self, line: &SourceLine, statement: &Statement) -> Result<()> {
        self.label(line, statement.label);
        self.complain(line, statement)
    }

    /// Deals with a line that is no directive, or has the wrong operands for one.
    fn complain(&mut self, line: &SourceLine, statement: &Statement) -> Result<()> {
        let directive = statement.directive.as_str();
        let label = statement.label.unwrap_or("");
        let is_code = is_instruction(directive) || is_instruction(&label.to_lowercase());
        if is_code && self.dialect == Dialect::Source {
            self.gaps.skip_instruction(line);
            return Ok(());
        }
        let hint = |word: &str| suggestion(word, DIRECTIVES.iter().copied());
        let cause = || match statement.operands.first() {
            _ if is_instruction(directive) => format!(
                "`{directive}` is 68000 code, and a scene has no CPU; give what it sets as register writes, or run the program itself"
            ),
            _ if DIRECTIVES.contains(&directive) => format!("`{directive}` has the wrong number of operands"),
            Some(text) if directive.is_empty() && hint(label).is_empty() => {
                format!("expected a directive such as `dc.w`, found `{}`", excerpt(text))
            }
            _ if directive.is_empty() => format!("unknown directive `{}`{}", excerpt(label), hint(label)),
            _ => format!("unknown directive `{}`{}", excerpt(directive), hint(directive)),
        };
        if self.dialect == Dialect::Scene {
            return Err(line.error(cause()));
        }
        self.gaps.doubt(line, cause);
        Ok(())
    }

    fn org(&mut self, line: &SourceLine, address: &str) {
        let address = self.value(line, address);
        match u32::try_from(address).ok().filter(|&address| address < CHIP_RAM_BYTES) {
            Some(address) => self.address = address,
            None => self.gaps.doubt(line, || format!("${address:x} is outside the 2 MiB of chip RAM")),
        }
    }

    /// `part` may give an offset into the file, and a length.
    fn incbin(&mut self, line: &SourceLine, file: &str, part: &[&str]) -> Result<()> {
        let Some(path) = self.find_file(line, file)? else { return Ok(()) };
        let bytes = input::read_bytes(&path, CHIP_RAM_BYTES as usize).map_err(|cause| line.error(cause))?;
        self.spend(line, bytes.len() / 16)?;
        let mut number = |n: usize| part.get(n).map(|text| self.value(line, text).max(0) as usize);
        let rest = &bytes[number(0).unwrap_or(0).min(bytes.len())..];
        let length = number(1).filter(|&length| length > 0).unwrap_or(usize::MAX);
        self.emit(line, &rest[..length.min(rest.len())], 1)
    }

    fn constant(&mut self, line: &SourceLine, text: &str, size: usize, count: i64) -> Result<()> {
        let quoted = ['"', '\'']
            .into_iter()
            .find_map(|quote| text.strip_prefix(quote)?.strip_suffix(quote).filter(|inner| !inner.contains(quote)));
        if let Some(string) = quoted
            && size == 1
        {
            return self.emit(line, &string.chars().map(|c| c as u8).collect::<Vec<u8>>(), count);
        }
        let value = self.value(line, text);
        // A register written as its full address, $dff180, means its offset.
        let value = if size == 2 && (0xdf_f000..0xdf_f200).contains(&value) { value & 0x1ff } else { value };
        if !(-(1 << (8 * size - 1))..1 << (8 * size)).contains(&value) {
            self.gaps
                .doubt(line, || format!("`{}` is ${value:x}, which does not fit in {} bits", excerpt(text), 8 * size));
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
            self.gaps.doubt(line, || {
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
