//! A mutant as a change to the user's own file.

use super::mutant::Mutant;
use super::sites::Catalogue;
use crate::syntax::verilog::{Edit, Tokens, without_directives};
use similar::{ChangeTag, TextDiff};
use std::ops::Range;

#[derive(Clone, Debug)]
pub struct Patch {
    /// Relative to the core.
    pub file: String,
    pub before: String,
    pub after: String,
    /// Where the change begins, from 1, and what it replaces by what.
    pub line: usize,
    pub column: usize,
    pub from: String,
    pub to: String,
}

/// The bytes of line `number`, from 1.
fn line_bytes(text: &str, number: usize) -> Option<Range<usize>> {
    let start: usize = text.split_inclusive('\n').take(number.checked_sub(1)?).map(str::len).sum();
    Some(start..start + text[start..].lines().next()?.len())
}

/// The tokens that start within some bytes.
fn tokens_in(tokens: &Tokens, bytes: &Range<usize>) -> Range<usize> {
    let first_from = |byte: usize| tokens.list.partition_point(|token| token.start < byte);
    first_from(bytes.start)..first_from(bytes.end)
}

impl Catalogue<'_> {
    /// `None` if a macro is in the way.
    pub fn patch(&self, mutant: &Mutant) -> Option<Patch> {
        let site = &self.sites[mutant.site.0];
        let body = &self.bodies[site.module];
        let file = &body.unit.place(mutant.edits.first()?.bytes.start).file;
        let source = self.source_of(file)?;
        let text = &*source.text;
        let written = without_directives(&source.text);
        // An edit starts and ends at a token's edge. Its line must have the same tokens in both texts.
        let in_source = |byte: usize| {
            let expanded = body.unit.text();
            let place = body.unit.place(byte);
            let own_line = line_bytes(expanded, expanded[..byte].matches('\n').count() + 1)?;
            let own = tokens_in(&body.tokens, &own_line);
            let theirs = tokens_in(&written, &line_bytes(text, place.line)?);
            let is_same = own.clone().map(|at| body.tokens.text(at)).eq(theirs.clone().map(|at| written.text(at)));
            let pairs = own.zip(theirs).map(|(own, theirs)| (body.tokens.list[own], written.list[theirs]));
            let edges = pairs.flat_map(|(own, theirs)| [(own.start, theirs.start), (own.end, theirs.end)]);
            edges.filter(|_| is_same && place.file == *file).find(|&(own, _)| own == byte).map(|(_, theirs)| theirs)
        };
        let moved =
            |edit: &Edit| Some(Edit::replace(in_source(edit.bytes.start)?..in_source(edit.bytes.end)?, &edit.text));
        let mut edits = mutant.edits.iter().map(moved).collect::<Option<Vec<Edit>>>()?;
        edits.sort_by_key(|edit| edit.bytes.start);
        let span = edits.first()?.bytes.start..edits.last()?.bytes.end;
        let growth = |edit: &Edit| edit.text.len() as isize - edit.bytes.len() as isize;
        let grown: isize = edits.iter().map(growth).sum();
        let mut after = text.to_string();
        for edit in edits.iter().rev() {
            after.replace_range(edit.bytes.clone(), &edit.text);
        }
        let to = after[span.start..span.end.checked_add_signed(grown)?].to_string();
        let line_start = |byte: usize| text[..byte].rfind('\n').map_or(0, |at| at + 1);
        if let Some(addition) = mutant.addition.as_ref()
            && mutant.adds_to_source()
        {
            let item = in_source(body.tokens.list[site.item].start)?;
            let indent = Some(&text[line_start(item)..item]).filter(|indent| indent.trim().is_empty());
            let before_item = edits.iter().filter(|edit| edit.bytes.start < item);
            after.insert_str(
                item.checked_add_signed(before_item.map(growth).sum())?,
                &indent.map_or(format!("{addition} "), |indent| format!("{addition}\n{indent}")),
            );
        }
        let line = text[..span.start].matches('\n').count() + 1;
        let column = span.start - line_start(span.start) + 1;
        Some(Patch { file: source.path.clone(), before: text.into(), after, line, column, from: text[span].into(), to })
    }
}

impl Patch {
    /// The line as it was, with single spaces.
    pub fn source_line(&self) -> String {
        self.before.lines().nth(self.line - 1).unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// As `git apply` takes it in the core's folder. `stored` is the file's bytes, with its own line ends. `None` if the
    /// lines around the change are not UTF-8.
    pub fn unified(&self, stored: &[u8]) -> Option<String> {
        let stored = String::from_utf8_lossy(stored);
        let stored_lines: Vec<&str> = stored.split_inclusive('\n').collect();
        let before: Vec<&str> = self.before.lines().collect();
        let after: Vec<&str> = self.after.lines().collect();
        let line_end = if stored.contains("\r\n") { "\r\n" } else { "\n" };
        let mut patched = String::new();
        for change in TextDiff::from_slices(&before, &after).iter_all_changes() {
            match change.tag() {
                ChangeTag::Equal => patched += stored_lines.get(change.old_index()?)?,
                ChangeTag::Insert => patched += &format!("{}{line_end}", change.value()),
                ChangeTag::Delete => {}
            }
        }
        let names = ["a", "b"].map(|side| format!("{side}/{}\t", self.file));
        let diff = TextDiff::from_lines(&*stored, &patched).unified_diff().header(&names[0], &names[1]).to_string();
        (!diff.contains([char::REPLACEMENT_CHARACTER, '\0'])).then_some(diff)
    }
}
