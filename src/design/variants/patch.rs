//! A variant as a change to the user's own file.

use super::sites::Catalogue;
use super::variant::Variant;
use crate::design::tree::Tree;
use crate::design::verilog::{Edit, Tokens, without_directives};
use std::ops::Range;

/// Unchanged lines on each side of a hunk.
const CONTEXT: usize = 3;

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
    pub fn patch(&self, variant: &Variant) -> Option<Patch> {
        let site = &self.sites[variant.site.0];
        let body = &self.bodies[site.module];
        let file = &body.unit.place(variant.edits.first()?.bytes.start).file;
        let source = self.source_of(file)?;
        let (text, written) = (&*source.text, without_directives(&source.text));
        // An edit starts and ends at a token's edge. Its line must have the same tokens in both texts.
        let in_source = |byte: usize| {
            let (expanded, place) = (body.unit.text(), body.unit.place(byte));
            let own_line = line_bytes(expanded, expanded[..byte].matches('\n').count() + 1)?;
            let (own, theirs) =
                (tokens_in(&body.tokens, &own_line), tokens_in(&written, &line_bytes(text, place.line)?));
            let is_same = own.clone().map(|at| body.tokens.text(at)).eq(theirs.clone().map(|at| written.text(at)));
            let pairs = own.zip(theirs).map(|(own, theirs)| (body.tokens.list[own], written.list[theirs]));
            let edges = pairs.flat_map(|(own, theirs)| [(own.start, theirs.start), (own.end, theirs.end)]);
            edges.filter(|_| is_same && place.file == *file).find(|&(own, _)| own == byte).map(|(_, theirs)| theirs)
        };
        let moved =
            |edit: &Edit| Some(Edit::replace(in_source(edit.bytes.start)?..in_source(edit.bytes.end)?, &edit.text));
        let mut edits = variant.edits.iter().map(moved).collect::<Option<Vec<Edit>>>()?;
        edits.sort_by_key(|edit| edit.bytes.start);
        let span = edits.first()?.bytes.start..edits.last()?.bytes.end;
        let growth = |edit: &Edit| edit.text.len() as isize - edit.bytes.len() as isize;
        let grown: isize = edits.iter().map(growth).sum();
        let mut after = text.to_string();
        edits.iter().rev().for_each(|edit| after.replace_range(edit.bytes.clone(), &edit.text));
        let to = after[span.start..span.end.checked_add_signed(grown)?].to_string();
        let line_start = |byte: usize| text[..byte].rfind('\n').map_or(0, |at| at + 1);
        if let Some(addition) = variant.addition.as_ref().filter(|_| variant.adds_to_source()) {
            let item = in_source(body.tokens.list[site.item].start)?;
            let indent = Some(&text[line_start(item)..item]).filter(|indent| indent.trim().is_empty());
            let before_item = edits.iter().filter(|edit| edit.bytes.start < item);
            after.insert_str(
                item.checked_add_signed(before_item.map(growth).sum())?,
                &indent.map_or(format!("{addition} "), |indent| format!("{addition}\n{indent}")),
            );
        }
        let (line, column) = (text[..span.start].matches('\n').count() + 1, span.start - line_start(span.start) + 1);
        Some(Patch { file: source.path.clone(), before: text.into(), after, line, column, from: text[span].into(), to })
    }
}

impl Patch {
    /// The line as it was, with single spaces.
    pub fn source_line(&self) -> String {
        self.before.lines().nth(self.line - 1).unwrap_or_default().split_whitespace().collect::<Vec<_>>().join(" ")
    }

    /// As `git apply` takes it in the core's folder. `None` if the lines at the change are not UTF-8.
    pub fn unified(&self, tree: &Tree) -> Option<String> {
        let stored = tree.store.read(&self.file).ok()?;
        let stored: Vec<&[u8]> = stored.split_inclusive(|&byte| byte == b'\n').collect();
        let [old, new] = [&self.before, &self.after].map(|text| Vec::from_iter(text.lines()));
        let start = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
        let same_end = old[start..].iter().rev().zip(new[start..].iter().rev()).take_while(|(a, b)| a == b).count();
        let (old_end, new_end) = (old.len() - same_end, new.len() - same_end);
        // The line as it is stored, if that is what was read.
        let stored_line = |n: usize| {
            let line = std::str::from_utf8(stored.get(n)?).ok()?;
            (line.trim_start_matches('\u{feff}').trim_end_matches(['\r', '\n']) == *old.get(n)?).then_some(line)
        };
        let mut above: Vec<&str> = (0..start).rev().take(CONTEXT).map_while(stored_line).collect();
        above.reverse();
        let below: Vec<&str> = (old_end..).take(CONTEXT).map_while(stored_line).collect();
        let removed = (start..old_end).map(stored_line).collect::<Option<Vec<&str>>>()?;
        if (above.is_empty() && start > 0) || (below.is_empty() && old_end < stored.len()) {
            return None;
        }
        let ending = if removed.first()?.ends_with("\r\n") { "\r\n" } else { "\n" };
        let (first, context, file) = (start - above.len() + 1, above.len() + below.len(), &self.file);
        let mut text = format!("--- a/{file}\t\n+++ b/{file}\t\n");
        text += &format!("@@ -{first},{} +{first},{} @@\n", context + removed.len(), context + new_end - start);
        let added: Vec<String> = new[start..new_end].iter().map(|line| format!("{line}{ending}")).collect();
        let mut lines = Vec::from_iter(above.into_iter().map(|line| (' ', line)));
        // Lines between two edits stay as they are. Only the last edit adds any.
        let paired = removed.len().min(added.len()).saturating_sub(1);
        for n in 0..paired {
            let is_same = old[start + n] == new[start + n];
            lines.extend(if is_same { vec![(' ', removed[n])] } else { vec![('-', removed[n]), ('+', &*added[n])] });
        }
        lines.extend(removed[paired..].iter().map(|&line| ('-', line)));
        lines.extend(added[paired..].iter().map(|line| ('+', line.as_str())));
        for (sign, line) in lines.into_iter().chain(below.into_iter().map(|line| (' ', line))) {
            let rest = if line.ends_with('\n') { "" } else { "\n\\ No newline at end of file\n" };
            text += &format!("{sign}{line}{rest}");
        }
        Some(text)
    }
}
