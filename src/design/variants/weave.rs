//! Writes many variants into one text. Each changed expression becomes `(choice == k ? changed : as before)`.

use super::arm::Wrapping;
use super::sites::{Body, Catalogue};
use super::variant::Variant;
use crate::design::Netlist;
use crate::design::verilog::{Edit, Unit};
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
