//! Finds the part of a site around which a change can be built into a schema exactly.
//!
//! The two sides of `?:` widen each other. So a change is built into a schema where it leaves the width as it
//! is, or else around the whole site, if no operator there can tell.

use super::expr::{Form, Node};
use super::sites::{Body, Role, Site};
use crate::syntax::verilog::{Edit, Tokens, edited};
use std::ops::Range;

/// Operators whose results have the same width.
const LIKE_OPERATORS: [[&str; 2]; 2] = [["<<", ">>"], ["+", "-"]];

/// What a mutant has in the place of some tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Arm {
    pub tokens: Range<usize>,
    pub text: String,
    pub wrapping: Wrapping,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Wrapping {
    Statement,
    /// Both sides are reduced to one bit.
    Truth,
    Plain,
}

impl Arm {
    /// The same place, with other edits.
    pub fn respelt(self, body: &Body, edits: &[Edit]) -> Self {
        Self { text: body.changed(self.tokens.clone(), edits), ..self }
    }
}

impl Body<'_> {
    /// Some tokens on one line, with those of `edits` that fall within them.
    pub(super) fn changed(&self, tokens: Range<usize>, edits: &[Edit]) -> String {
        let bytes = self.tokens.bytes(tokens);
        let inside = edits.iter().filter(|edit| covers(&bytes, &edit.bytes));
        let moved = inside.map(|e| Edit::replace(e.bytes.start - bytes.start..e.bytes.end - bytes.start, &e.text));
        edited(&self.unit.text()[bytes.clone()], moved.collect()).replace('\n', " ") + " "
    }

    /// A node as it is written, on one line.
    pub(super) fn text(&self, node: &Node) -> String {
        self.changed(node.tokens.clone(), &[]).trim().into()
    }

    /// A node without spaces or outer brackets, so that two spellings of it are equal.
    pub(super) fn compact(&self, node: &Node) -> String {
        match (&node.form, &node.parts[..]) {
            (Form::Brackets, [inner]) => self.compact(inner),
            _ => node.tokens.clone().map(|at| self.tokens.text(at)).collect(),
        }
    }

    /// True if a wider or an unsigned context could change the site's low bits.
    pub(super) fn is_delicate(&self, site: &Site) -> bool {
        site.root.tokens.clone().any(|at| {
            let word = self.tokens.text(at);
            matches!(word, ">>" | ">>>" | "/" | "%" | "$signed")
                || self.signals.find(word, at).is_some_and(|signal| signal.is_signed)
        })
    }

    /// True if `new`, in `tokens`, has the operands of `node` and an operator that gives the same width, whatever that is.
    fn has_like_operator(&self, node: &Node, tokens: &Tokens, new: &Node) -> bool {
        let operands = |tokens: &Tokens, node: &Node| {
            Vec::from_iter(node.parts.iter().map(|part| tokens.spelling(part.tokens.clone())))
        };
        let operators = [node.operator(&self.tokens), new.operator(tokens)];
        LIKE_OPERATORS.iter().any(|like| operators.iter().all(|operator| like.contains(operator)))
            && operands(&self.tokens, node) == operands(tokens, new)
    }

    /// `None` if these edits of a site cannot be built into a schema exactly.
    pub(super) fn arm(&self, site: &Site, edits: &[Edit]) -> Option<Arm> {
        if let Role::Target(statement) = &site.role {
            let text = self.changed(statement.clone(), edits);
            return Some(Arm { tokens: statement.clone(), text, wrapping: Wrapping::Statement });
        }
        let at = site.root.tokens.start;
        let holds_all = |node: &Node| edits.iter().all(|e| covers(&self.tokens.bytes(node.tokens.clone()), &e.bytes));
        for (node, parent) in site.root.walk().into_iter().rev().filter(|(node, _)| holds_all(node)) {
            let text = self.changed(node.tokens.clone(), edits);
            let tokens = Tokens::of(&text);
            let new = Node::parse(&tokens, 0..tokens.len());
            // Beside an operator, only what needs no brackets can be replaced on its own.
            let stands_alone = match parent.map(|parent| &parent.form) {
                Some(Form::Unary | Form::Binary(_)) => node.binds_tightly() && new.binds_tightly(),
                Some(Form::Ternary) => node.form != Form::Ternary && new.form != Form::Ternary,
                _ => true,
            };
            let widths = [self.signals.width(&self.tokens, node, at), self.signals.width(&tokens, &new, at)];
            let is_as_wide =
                (widths[0].is_some() && widths[0] == widths[1]) || self.has_like_operator(node, &tokens, &new);
            let wrapping = match site.role {
                _ if stands_alone && is_as_wide => Wrapping::Plain,
                _ if parent.is_some() => continue,
                Role::Condition => Wrapping::Truth,
                Role::Value if !self.is_delicate(site) => Wrapping::Plain,
                _ if widths[1] == Some(1) && !self.is_delicate(site) => Wrapping::Plain,
                _ => return None,
            };
            return Some(Arm { tokens: node.tokens.clone(), text, wrapping });
        }
        None
    }
}

fn covers(outer: &Range<usize>, inner: &Range<usize>) -> bool {
    outer.start <= inner.start && inner.end <= outer.end
}
