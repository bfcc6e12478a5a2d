//! Writes many variants into one text. Each changed expression becomes `(choice == k ? changed : as before)`.

use super::arm::Wrapping;
use super::sites::{Body, Catalogue};
use super::variant::Variant;
use crate::design::Netlist;
use crate::design::verilog::{Edit, Unit};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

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

/// An arm's text, after its variant's number.
type Numbered<'a> = (usize, &'a str);

/// The text before and after a place that has these arms.
///
/// One test of a range stands before them all, so that a tick costs one branch however many arms there are.
fn around(wrapping: Wrapping, arms: &[Numbered]) -> (String, &'static str) {
    let test = |number: usize| format!("{} == 16'd{number}", Netlist::CHOICE);
    let in_run = |run: &[Numbered]| match run {
        [(only, _)] => test(*only),
        _ => format!("{} - 16'd{} < 16'd{}", Netlist::CHOICE, run[0].0, run.len()),
    };
    let any = Vec::from_iter(arms.chunk_by(|a, b| a.0 + 1 == b.0).map(in_run)).join(" || ");
    let arm = |text: &str| match wrapping {
        Wrapping::Statement => format!("begin {text} end"),
        Wrapping::Truth => format!("|({text})"),
        Wrapping::Plain => format!("({text})"),
    };
    let mut chosen = String::new();
    for (n, &(number, text)) in arms.iter().enumerate() {
        chosen += &match wrapping {
            _ if n + 1 == arms.len() => arm(text),
            Wrapping::Statement => format!("if ({}) {} else ", test(number), arm(text)),
            Wrapping::Truth | Wrapping::Plain => format!("{} ? {} : ", test(number), arm(text)),
        };
    }
    match wrapping {
        Wrapping::Statement => (format!(" begin if ({any}) begin {chosen} end else "), " end "),
        Wrapping::Truth => (format!("({any} ? ({chosen}) : |("), " ))"),
        Wrapping::Plain => (format!("({any} ? ({chosen}) : "), " )"),
    }
}

fn weave(body: &Body, variants: &[(usize, &Variant)]) -> Vec<Edit> {
    let choice = Netlist::CHOICE;
    // Of those that start together, the longest comes first.
    let mut places: BTreeMap<(usize, Reverse<usize>, Wrapping), Vec<Numbered>> = BTreeMap::new();
    for &(number, variant) in variants {
        for arm in &variant.arms {
            let key = (arm.tokens.start, Reverse(arm.tokens.end), arm.wrapping);
            places.entry(key).or_default().push((number, &arm.text));
        }
    }
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for ((start, Reverse(end), wrapping), arms) in places {
        let (opening, closing) = around(wrapping, &arms);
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
