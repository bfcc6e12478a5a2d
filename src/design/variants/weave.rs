//! Writes many variants into one text. Each changed expression becomes `(choice == k ? changed : as before)`.
//!
//! The two sides of `?:` widen each other. So a change is woven in where it leaves the width as it
//! is, or else around the whole site, if no operator there can tell.

use super::expr::{Form, Node};
use super::sites::{Body, Catalogue, Role, Site};
use super::variant::Variant;
use crate::design::Netlist;
use crate::design::verilog::{Edit, Tokens, Unit, edited};
use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

/// What a variant has in the place of some tokens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Arm {
    tokens: Range<usize>,
    text: String,
    wrapping: Wrapping,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Wrapping {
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

    /// True if a wider or an unsigned context could change the site's low bits.
    pub(super) fn is_delicate(&self, site: &Site) -> bool {
        site.root.tokens.clone().any(|at| {
            let word = self.tokens.text(at);
            matches!(word, ">>" | ">>>" | "/" | "%" | "$signed")
                || self.signals.find(word, at).is_some_and(|signal| signal.is_signed)
        })
    }

    /// `None` if these edits of a site cannot be woven in exactly.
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
            let wrapping = match site.role {
                _ if stands_alone && widths[0].is_some() && widths[0] == widths[1] => Wrapping::Plain,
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

impl Catalogue<'_> {
    /// The text with all of `variants` in it. Choice k is `variants[k - 1]`, and choice 0 is the chip as it is.
    pub fn woven(&self, variants: &[&Variant]) -> Vec<Unit> {
        let mut edits: Vec<Vec<Edit>> = vec![Vec::new(); self.units.len()];
        let modules: BTreeSet<usize> = variants.iter().map(|variant| self.sites[variant.site.0].module).collect();
        for module in modules {
            let numbered = (1..).zip(variants.iter().copied());
            let own: Vec<_> = numbered.filter(|(_, variant)| self.sites[variant.site.0].module == module).collect();
            edits[self.bodies[module].unit_number].extend(weave(&self.bodies[module], &own));
        }
        self.units.iter().zip(edits).map(|(unit, edits)| unit.edited(edits)).collect()
    }
}

fn weave(body: &Body, variants: &[(usize, &Variant)]) -> Vec<Edit> {
    let choice = Netlist::CHOICE;
    // Of those that start together, the longest comes first.
    let mut openings: BTreeMap<(usize, std::cmp::Reverse<usize>, Wrapping), String> = BTreeMap::new();
    for (number, arm) in variants.iter().flat_map(|(number, variant)| variant.arms.iter().map(move |a| (number, a))) {
        let (test, text) = (format!("{choice} == 16'd{number}"), &arm.text);
        let key = (arm.tokens.start, std::cmp::Reverse(arm.tokens.end), arm.wrapping);
        *openings.entry(key).or_default() += &match arm.wrapping {
            Wrapping::Statement => format!("if ({test}) begin {text} end else "),
            Wrapping::Truth => format!("{test} ? |({text}) : "),
            Wrapping::Plain => format!("{test} ? ({text}) : "),
        };
    }
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for ((start, std::cmp::Reverse(end), wrapping), tests) in openings {
        let (opening, closing) = match wrapping {
            Wrapping::Statement => (format!(" begin {tests}"), " end "),
            Wrapping::Truth => (format!("({tests}|("), " ))"),
            Wrapping::Plain => (format!("({tests}"), " )"),
        };
        let bytes = body.tokens.bytes(start..end);
        before.push(Edit::insert(bytes.start, opening));
        after.push(Edit::insert(bytes.end, closing));
    }
    let (tokens, span) = (&body.tokens, &body.module.span);
    let header_end = tokens.list[tokens.find_outside_brackets(span.start, ";").min(span.end - 1)].end;
    let module_end = tokens.list[tokens.find(span.start, "endmodule").min(span.end - 1)].start;
    let additions: BTreeSet<&str> = variants.iter().filter_map(|(_, variant)| variant.addition.as_deref()).collect();
    after.push(Edit::insert(header_end, format!(" wire [15:0] {choice}; ")));
    after.extend(additions.into_iter().map(|addition| Edit::insert(module_end, format!(" {addition} "))));
    after.into_iter().chain(before).collect()
}
