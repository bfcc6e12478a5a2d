//! The changes that imitate a person's mutations, and so also undo them.

use super::change::{Change, DELAYED, Mutator};
use super::expr::{Form, Literal, Node, Select, constant};
use super::neighbours::Neighbours;
use super::sites::{Body, Role, Site};
use crate::syntax::verilog::Edit;
use std::ops::Range;

/// What each binary operator may become, with the prior rank of that.
#[rustfmt::skip]
const OPERATORS: &[(&str, &[(&str, u8)])] = &[
    ("&&", &[("||", 1)]), ("||", &[("&&", 1)]),
    ("&", &[("|", 1), ("^", 3)]), ("|", &[("&", 1), ("^", 2)]), ("^", &[("|", 1), ("&", 3)]),
    ("==", &[("!=", 1), (">=", 3), ("<=", 3)]), ("!=", &[("==", 1), (">", 4), ("<", 4)]),
    (">", &[(">=", 1), ("<", 3), ("==", 3)]), (">=", &[(">", 1), ("==", 2), ("<=", 3), ("<", 3)]),
    ("<", &[("<=", 1), (">", 3), ("==", 3)]), ("<=", &[("<", 1), ("==", 2), (">=", 3), (">", 3)]),
    ("+", &[("-", 1)]), ("-", &[("+", 1)]), ("<<", &[(">>", 1)]), (">>", &[("<<", 1)]),
];

/// A wider signal is not taken for the distance of a shift.
const SHIFT_BITS: u32 = 4;
const LOGIC: [&str; 5] = ["&&", "||", "&", "|", "^"];
const COMPARISONS: [&str; 6] = ["==", "!=", "<", "<=", ">", ">="];

/// A term, and its opposite if it is a name or a negated one. Like lines often test one bit both ways.
fn with_opposite(term: String) -> Vec<String> {
    let name = term.trim_start_matches(['!', '~']);
    let is_name = name.chars().all(|c| c.is_alphanumeric() || "_[]".contains(c));
    let opposite = if name == term { format!("~{name}") } else { name.to_string() };
    if is_name { vec![term, opposite] } else { vec![term] }
}

/// Collects the changes of one site.
pub(super) struct Mutators<'a> {
    pub body: &'a Body<'a>,
    pub site: &'a Site,
    pub neighbours: &'a Neighbours<'a>,
    /// The tests that could be added to it.
    pub terms: &'a [(String, u8)],
    pub found: Vec<Change>,
}

impl Mutators<'_> {
    fn width(&self, node: &Node) -> Option<u32> {
        self.body.signals.width(&self.body.tokens, node, node.tokens.start)
    }

    fn edit(&self, tokens: Range<usize>, text: impl Into<String>) -> Edit {
        Edit::replace(self.body.tokens.bytes(tokens), text)
    }

    fn replace(&mut self, mutator: Mutator, prior_rank: u8, tokens: Range<usize>, text: impl Into<String>) {
        self.found.push(Change::new(mutator, prior_rank, vec![self.edit(tokens, text)]));
    }

    /// Puts text on both sides of a node.
    fn surround(&mut self, mutator: Mutator, prior_rank: u8, node: &Node, [before, after]: [&str; 2]) {
        let bytes = self.body.tokens.bytes(node.tokens.clone());
        let edits = [Edit::insert(bytes.start, before), Edit::insert(bytes.end, after)];
        self.found.push(Change::new(
            mutator,
            prior_rank,
            edits.into_iter().filter(|edit| !edit.text.is_empty()).collect(),
        ));
    }

    fn swap(&mut self, prior_rank: u8, first: &Node, second: &Node) {
        let is_safe = |node: &Node| node.form != Form::Ternary;
        let spelt = |node: &Node| if is_safe(node) { self.body.text(node) } else { self.neighbours.operand(node) };
        let edits =
            vec![self.edit(first.tokens.clone(), spelt(second)), self.edit(second.tokens.clone(), spelt(first))];
        if edits[0].text != edits[1].text {
            self.found.push(Change::new(Mutator::Swap, prior_rank, edits));
        }
    }

    /// Everything that can be done to a site that is read.
    pub fn of_expression(&mut self) {
        let nodes = self.site.root.walk();
        for &(node, parent) in &nodes {
            self.of_form(node, parent);
            self.negate(node, parent);
            self.add_term(node, parent);
            self.add_companion(node, parent);
            self.offset(node, parent);
            self.regroup(node);
            if parent.is_none_or(|parent| parent.form != Form::Brackets) {
                for name in self.neighbours.registers_fed_by(self.site, node) {
                    self.replace(Mutator::Later, 2, node.tokens.clone(), name);
                }
            }
        }
        self.add_control();
        let leaves = nodes.iter().map(|&(node, _)| node).filter(|node| matches!(node.form, Form::Name(_)));
        let mut leaves: Vec<&Node> = leaves.collect();
        leaves.sort_by_key(|leaf| leaf.tokens.start);
        for (n, first) in leaves.iter().enumerate() {
            let others = leaves[n + 1..].iter().filter(|other| other.tokens.start >= first.tokens.end);
            let alike: Vec<_> = others.filter(|other| self.width(other) == self.width(first)).take(6).collect();
            for second in alike {
                self.swap(4, first, second);
            }
        }
    }

    /// Everything that can be done to the left side of `statement`.
    pub fn of_target(&mut self, statement: Range<usize>) {
        let root = &self.site.root;
        if root.form == Form::Concatenation {
            self.of_form(root, None);
        }
        // Without a clock, a register that is left out of a branch would become a latch.
        if !self.site.is_clocked {
            return;
        }
        for target in if root.form == Form::Concatenation { &root.parts[..] } else { std::slice::from_ref(root) } {
            let Form::Name(selects) = &target.form else { continue };
            if self.neighbours.is_only_driver(self.site, self.body.tokens.text(target.tokens.start)) {
                for select in selects.iter() {
                    self.move_select(target, select);
                }
            }
            for (name, prior_rank) in self.neighbours.other_targets(self.site, target) {
                self.replace(Mutator::Signal, prior_rank, target.tokens.start..target.tokens.start + 1, name);
            }
        }
        self.replace(Mutator::DroppedTerm, 3, statement, ";");
        for &(ref term, prior_rank) in self.terms {
            for sign in ["", "!"] {
                self.surround(Mutator::AddedTerm, prior_rank + 1, root, [&format!("if ({sign}{term}) "), ""]);
            }
        }
    }

    pub fn of_form(&mut self, node: &Node, parent: Option<&Node>) {
        let start = node.tokens.start;
        let operator = node.operator(&self.body.tokens);
        match (&node.form, &node.parts[..]) {
            (Form::Number, _) => self.of_number(node, parent),
            (Form::Name(selects), _) => {
                for select in selects.iter() {
                    self.move_select(node, select);
                }
                for (name, mutator, prior_rank) in self.neighbours.other_signals(self.site, node) {
                    self.replace(mutator, prior_rank, start..start + 1, name);
                }
                if let Some(value) = self.neighbours.before_register(self.site, node) {
                    self.replace(Mutator::Earlier, 2, node.tokens.clone(), value);
                }
                self.delay(node, 4);
            }
            (Form::Unary, _) => match operator {
                "!" | "~" => self.replace(Mutator::Negation, 1, start..start + 1, ""),
                "&" => self.replace(Mutator::Operator, 1, start..start + 1, "|"),
                "|" => self.replace(Mutator::Operator, 1, start..start + 1, "&"),
                _ => {}
            },
            (&Form::Binary(at), [left, right]) => {
                let others = OPERATORS.iter().filter(|(own, _)| *own == operator).flat_map(|(_, others)| *others);
                for &(other, prior_rank) in others {
                    self.replace(Mutator::Operator, prior_rank, at..at + 1, other);
                }
                if LOGIC.contains(&operator) || matches!(operator, "+" | "-" | "<<" | ">>") {
                    self.keep_only(2, node, left);
                    self.keep_only(if LOGIC.contains(&operator) { 2 } else { 3 }, node, right);
                }
                if operator == "-" && left.binds_tightly() {
                    self.swap(3, left, right);
                }
            }
            (Form::Ternary, [_, first, second]) => {
                self.swap(2, first, second);
                for kept in [first, second] {
                    self.keep_only(3, node, kept);
                }
            }
            (Form::Concatenation | Form::Replication(_), parts) => {
                for (n, first) in parts.iter().enumerate() {
                    let later = parts[n + 1..].iter().take(4).zip([1, 3, 3, 3]);
                    for (second, prior_rank) in later {
                        self.swap(prior_rank, first, second);
                    }
                }
            }
            _ => {}
        }
    }

    /// Puts in the brackets that someone who mistook the operators' precedence would have left out.
    fn regroup(&mut self, node: &Node) {
        let (Form::Binary(_) | Form::Ternary, [first, .., last]) = (&node.form, &node.parts[..]) else { return };
        let tokens = &self.body.tokens;
        let is_other =
            |part: &Node| matches!(part.form, Form::Binary(_)) && part.operator(tokens) != node.operator(tokens);
        let mut groups = Vec::new();
        if is_other(first) {
            groups.push(first.parts[1].tokens.start..node.tokens.end);
        }
        if is_other(last) {
            groups.push(node.tokens.start..last.parts[0].tokens.end);
        }
        for group in groups {
            let bytes = tokens.bytes(group);
            self.found.push(Change::new(
                Mutator::Brackets,
                2,
                vec![Edit::insert(bytes.start, "("), Edit::insert(bytes.end, ")")],
            ));
        }
    }

    /// Deletes all of `node` but one part.
    fn keep_only(&mut self, prior_rank: u8, node: &Node, part: &Node) {
        let [whole, kept] = [node, part].map(|node| self.body.tokens.bytes(node.tokens.clone()));
        let cuts = [whole.start..kept.start, kept.end..whole.end].into_iter().filter(|cut| !cut.is_empty());
        self.found.push(Change::new(
            Mutator::DroppedTerm,
            prior_rank,
            cuts.map(|cut| Edit::replace(cut, "")).collect(),
        ));
    }

    fn of_number(&mut self, node: &Node, parent: Option<&Node>) {
        let Some(literal) = Literal::parse(self.body.tokens.text(node.tokens.start)) else { return };
        // `move_select` sees to an index.
        if parent.is_some_and(|parent| matches!(parent.form, Form::Name(_))) {
            return;
        }
        let value = literal.value;
        let bits = literal.width.unwrap_or(4).min(16);
        let mut values = vec![(value ^ 1, 1), (value.wrapping_add(1), 2), (value.wrapping_sub(1), 2)];
        values.extend((1..bits).map(|bit| (value ^ 1 << bit, if bits <= 2 { 2 } else { 3 })));
        values.extend(
            [2, 4].into_iter().flat_map(|step| [value.wrapping_add(step), value.wrapping_sub(step)]).map(|v| (v, 3)),
        );
        values.extend((0..1 << bits.min(4)).filter(|_| bits <= 4).map(|value| (value, 4)));
        for (text, prior_rank) in
            values.into_iter().filter_map(|(value, prior_rank)| Some((literal.with_value(value)?, prior_rank)))
        {
            self.replace(Mutator::Constant, prior_rank, node.tokens.clone(), text);
        }
        for name in self.neighbours.unread(self.site, literal.width) {
            self.replace(Mutator::Signal, 3, node.tokens.clone(), name);
        }
        if literal.width == Some(1) {
            for &(ref term, prior_rank) in self.terms.iter() {
                self.replace(Mutator::Signal, prior_rank + 1, node.tokens.clone(), term);
            }
        }
    }

    /// Takes other bits, or another word of an array.
    fn move_select(&mut self, node: &Node, select: &Select) {
        let tokens = &self.body.tokens;
        let ends = match select {
            Select::Index(index) => vec![index],
            Select::Bounds(left, right) => vec![left, right],
            Select::Width(_) => return,
        };
        let values: Option<Vec<i64>> = ends.iter().map(|&end| constant(tokens, end.clone())).collect();
        let signal = self.body.signals.find(tokens.text(node.tokens.start), node.tokens.start);
        let (Some(values), Some(signal)) = (values, signal) else { return };
        let (left, right) = signal.bounds.filter(|_| !signal.is_array).unwrap_or((values[0].saturating_add(1), 0));
        let width = values[0].abs_diff(values[values.len() - 1]).saturating_add(1);
        for step in (-16..=16_i64).filter(|&step| step != 0) {
            let moved: Vec<i64> = values.iter().map(|value| value.saturating_add(step)).collect();
            let prior_rank = match step.unsigned_abs() {
                1 => 1,
                distance if distance == width => 2,
                _ => 3,
            };
            if moved.iter().all(|value| (left.min(right)..=left.max(right)).contains(value)) {
                let edits = ends.iter().zip(moved).map(|(&end, value)| self.edit(end.clone(), value.to_string()));
                self.found.push(Change::new(Mutator::Index, prior_rank, edits.collect()));
            }
        }
    }

    fn negate(&mut self, node: &Node, parent: Option<&Node>) {
        let beside = parent.map_or("", |parent| parent.operator(&self.body.tokens));
        let is_negated = parent.is_some_and(|parent| parent.form == Form::Unary && matches!(beside, "!" | "~"));
        let is_operand =
            matches!(node.form, Form::Name(_) | Form::Brackets | Form::Concatenation | Form::Replication(_));
        let is_reduction = matches!(node.operator(&self.body.tokens), "&" | "|" | "^") && node.form == Form::Unary;
        if is_negated || !(is_operand || is_reduction) || self.neighbours.is_constant(node) {
            return;
        }
        let is_tested = matches!(beside, "&&" | "||") || self.neighbours.is_condition(self.site, node, parent);
        let is_plausible = self.width(node) == Some(1) || LOGIC.contains(&beside);
        let sign = if is_tested && !is_reduction { "!" } else { "~" };
        self.surround(Mutator::Negation, if is_tested || is_plausible { 1 } else { 3 }, node, [sign, ""]);
    }

    fn add_term(&mut self, node: &Node, parent: Option<&Node>) {
        let is_tested = self.neighbours.is_condition(self.site, node, parent);
        let is_whole = is_tested || parent.is_none_or(|parent| parent.form == Form::Brackets);
        let in_logic = parent.is_some_and(|parent| LOGIC.contains(&parent.operator(&self.body.tokens)));
        if node.form == Form::Number || node.form == Form::Ternary || !(is_whole || in_logic) {
            return;
        }
        if !is_tested && self.width(node) != Some(1) {
            for name in self.neighbours.unread(self.site, self.width(node)) {
                for operator in ["|", "&", "^", "+"] {
                    self.surround(Mutator::AddedTerm, 4, node, ["(", &format!(" {operator} {name})")]);
                }
            }
            return;
        }
        let is_alternative = node.operator(&self.body.tokens) == "||";
        for &(ref term, prior_rank) in self.terms {
            for (operator, sign) in [("&&", ""), ("&&", "!"), ("||", ""), ("||", "!")] {
                let added = format!(" {operator} {sign}{term}");
                let (before, after) = if !is_whole {
                    ("(", format!("{added})"))
                } else if is_alternative && operator == "&&" {
                    ("(", format!("){added}"))
                } else {
                    ("", added)
                };
                self.surround(Mutator::AddedTerm, prior_rank + u8::from(!is_whole), node, [before, &after]);
            }
        }
    }

    /// Lets a narrow signal that nothing reads clear a vector, or shift it.
    fn add_control(&mut self) {
        let root = &self.site.root;
        if self.site.role != Role::Value || self.width(root).is_none_or(|width| width == 1) {
            return;
        }
        for name in self.neighbours.unread(self.site, Some(1)) {
            for sign in ["", "!"] {
                self.surround(Mutator::AddedTerm, 4, root, [&format!("{sign}{name} ? 0 : "), ""]);
            }
        }
        let [open, close] = if root.binds_tightly() { ["", ""] } else { ["(", ")"] };
        for name in (1..=SHIFT_BITS).flat_map(|width| self.neighbours.unread(self.site, Some(width))) {
            for operator in ["<<", ">>"] {
                self.surround(Mutator::AddedTerm, 4, root, [open, &format!("{close} {operator} {name}")]);
            }
        }
    }

    /// Adds a term that the node's likes have beside them.
    fn add_companion(&mut self, node: &Node, parent: Option<&Node>) {
        if node.form == Form::Ternary || parent.is_some_and(|parent| parent.form == Form::Brackets) {
            return;
        }
        for (operator, term) in self.neighbours.companions(self.site, node) {
            let beside = parent.map_or(operator, |parent| parent.operator(&self.body.tokens));
            let is_safe = beside == operator && parent.is_none_or(|parent| parent.form != Form::Unary);
            let is_safe = is_safe || self.neighbours.is_condition(self.site, node, parent);
            let [open, close] = if is_safe { ["", ""] } else { ["(", ")"] };
            let is_loose = !node.binds_tightly() && LOGIC.contains(&node.operator(&self.body.tokens));
            let [left, right] = if is_loose { ["(", ")"] } else { ["", ""] };
            for term in with_opposite(term) {
                let before = format!("{open}{term} {operator} {left}");
                let after = format!("{right}{close}");
                self.surround(Mutator::AddedTerm, 3, node, [&before, &after]);
            }
        }
    }

    fn offset(&mut self, node: &Node, parent: Option<&Node>) {
        let is_compared = parent.is_some_and(|parent| COMPARISONS.contains(&parent.operator(&self.body.tokens)));
        let is_number = matches!(node.form, Form::Name(_) | Form::Concatenation) && !self.neighbours.is_constant(node);
        if is_number && (is_compared || parent.is_none()) && self.width(node).is_some_and(|width| width > 1) {
            for step in [" + 1'd1", " - 1'd1"] {
                self.surround(Mutator::Offset, 4, node, ["", step]);
            }
        }
    }

    /// Takes the node's value from a new register, with and without the module's clock enable.
    pub fn delay(&mut self, node: &Node, prior_rank: u8) {
        let (Some(edge), Some(width)) = (&self.body.edge, self.width(node)) else { return };
        if !self.neighbours.can_be_registered(self.site, node) {
            return;
        }
        let range = if width == 1 { String::new() } else { format!("[{}:0] ", width - 1) };
        let enables = [Some(String::new()), self.neighbours.enable.map(|enable| format!("if ({enable}) "))];
        for (stage, enable) in enables.into_iter().flatten().enumerate() {
            let name = format!("{DELAYED}{}_{}_{stage}", node.tokens.start, node.tokens.len());
            let addition = format!("reg {range}{name}; always @({edge}) {enable}{name} <= {};", self.body.text(node));
            let change = Change::new(Mutator::Later, prior_rank, vec![self.edit(node.tokens.clone(), name)]);
            self.found.push(Change { addition: Some(addition), ..change });
        }
    }
}
