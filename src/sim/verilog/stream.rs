//! The tokens that a compiler would see: conditionals decided and includes spliced in.

use super::{Kind, Token, tokens};
use std::collections::BTreeSet;
use std::ops::Range;
use std::sync::Arc;

/// Finds the file that the second argument names, as seen from the first. Gives its path and text.
pub type Resolver<'a> = &'a dyn Fn(&str, &str) -> Option<(String, Arc<str>)>;

/// Includes are followed this deep, and this often, which ends any that include themselves.
const INCLUDE_DEPTH: usize = 16;
const INCLUDES: usize = 1024;

#[derive(Default)]
pub struct Stream {
    /// The file itself, then each one that it includes, with their texts.
    pub files: Vec<(String, Arc<str>)>,
    /// Each token with the index of its file.
    pub tokens: Vec<(usize, Token)>,
    /// Each string that names an included file: where it stands, and the index of that file.
    pub includes: Vec<(usize, Range<usize>, usize)>,
    /// Macros that the text defines.
    pub defines: BTreeSet<String>,
    /// Macros that it expands, and macros that it tests, while they are not defined.
    pub missing_macros: BTreeSet<String>,
    pub tested_macros: BTreeSet<String>,
}

/// An `ifdef that is open.
struct Conditional {
    active: bool,
    /// No later branch may be taken.
    decided: bool,
}

impl Stream {
    pub fn read(path: &str, text: Arc<str>, defined: &BTreeSet<String>, resolve: Resolver) -> Self {
        let mut stream = Self::default();
        stream.splice(path.into(), text, &mut defined.clone(), resolve, 0);
        stream
    }

    fn splice(
        &mut self,
        path: String,
        text: Arc<str>,
        defined: &mut BTreeSet<String>,
        resolve: Resolver,
        depth: usize,
    ) {
        let file = self.files.len();
        self.files.push((path.clone(), text.clone()));
        let mut open: Vec<Conditional> = Vec::new();
        let mut rest = tokens(&text).into_iter().peekable();
        let spelling = |token: Option<Token>| token.map_or("", |token| &text[token.start..token.end]);
        while let Some(token) = rest.next() {
            let active = open.last().is_none_or(|branch| branch.active);
            match if token.kind == Kind::Directive { &spelling(Some(token))[1..] } else { "" } {
                directive @ ("ifdef" | "ifndef" | "elsif" | "else") => {
                    let name = if directive == "else" { "" } else { spelling(rest.next()) };
                    let holds = directive == "else" || defined.contains(name) != (directive == "ifndef");
                    if !name.is_empty() && !defined.contains(name) {
                        self.tested_macros.insert(name.into());
                    }
                    let decided = if directive.starts_with("if") {
                        !active
                    } else {
                        open.pop().is_none_or(|branch| branch.decided)
                    };
                    open.push(Conditional { active: holds && !decided, decided: holds || decided });
                }
                "endif" => drop(open.pop()),
                directive @ ("define" | "undef" | "timescale" | "default_nettype" | "line" | "pragma") => {
                    let name = spelling(rest.peek().copied());
                    if active && directive == "define" {
                        defined.insert(name.into());
                        self.defines.insert(name.into());
                    } else if active && directive == "undef" {
                        defined.remove(name);
                    }
                    let whole_line = matches!(directive, "define" | "timescale" | "line" | "pragma");
                    let end =
                        if whole_line { line_end(&text, token.start) } else { rest.peek().map_or(0, |next| next.end) };
                    while rest.next_if(|next| next.start < end).is_some() {}
                }
                _ if !active => {}
                "include" => {
                    let Some(name) = rest.next_if(|next| next.kind == Kind::String) else { continue };
                    let found = resolve(&path, spelling(Some(name)).trim_matches('"'));
                    if let Some((path, text)) = found.filter(|_| depth < INCLUDE_DEPTH && self.files.len() < INCLUDES) {
                        self.includes.push((file, name.start..name.end, self.files.len()));
                        self.splice(path, text, defined, resolve, depth + 1);
                    }
                }
                "resetall" | "celldefine" | "endcelldefine" => {}
                name => {
                    if !name.is_empty() && !defined.contains(name) {
                        self.missing_macros.insert(name.into());
                    }
                    self.tokens.push((file, token));
                }
            }
        }
    }

    pub fn len(&self) -> usize {
        self.tokens.len()
    }

    /// The spelling of token `at`; empty past the end.
    pub fn text(&self, at: usize) -> &str {
        self.tokens.get(at).map_or("", |(file, token)| &self.files[*file].1[token.start..token.end])
    }

    pub fn is(&self, at: usize, kind: Kind) -> bool {
        self.tokens.get(at).is_some_and(|(_, token)| token.kind == kind)
    }

    /// The file and line of token `at`.
    pub fn place(&self, at: usize) -> (&str, usize) {
        let (file, token) = self.tokens[at];
        let (path, text) = &self.files[file];
        (path, text[..token.start].matches('\n').count() + 1)
    }

    /// The token after the bracket that closes the one at `at`.
    pub fn past_brackets(&self, at: usize) -> usize {
        self.past_pair(at, &["(", "[", "{"], &[")", "]", "}"])
    }

    /// The token after the closer that matches the opener at `at`.
    pub fn past_pair(&self, at: usize, openers: &[&str], closers: &[&str]) -> usize {
        let mut depth = 0;
        let closes = |&next: &usize| {
            depth += i32::from(openers.contains(&self.text(next))) - i32::from(closers.contains(&self.text(next)));
            depth <= 0
        };
        (at..self.len()).find(closes).map_or(self.len(), |last| last + 1)
    }

    /// The first token from `at` on that is spelt `wanted`, or the end.
    pub fn find(&self, at: usize, wanted: &str) -> usize {
        (at..self.len()).find(|&next| self.text(next) == wanted).unwrap_or(self.len())
    }
}

/// Where the line that holds `at` ends. A backslash continues it.
fn line_end(text: &str, at: usize) -> usize {
    text[at..].match_indices('\n').map(|(n, _)| at + n).find(|&end| !text[..end].ends_with('\\')).unwrap_or(text.len())
}
