//! Writes many variants into one text. Each changed expression becomes `(choice == k ? changed : as before)`.

use super::arm::Wrapping;
use super::mutant::Mutant;
use super::sites::{Body, Catalogue};
use crate::netlist::Netlist;
use crate::syntax::verilog::{Edit, Unit};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

impl Catalogue<'_> {
    /// The text with all of `mutants` in it. Choice k is `mutants[k - 1]`, and choice 0 is the chip as it is.
    pub fn schema(&self, mutants: &[&Mutant]) -> Vec<Unit> {
        let mut edits: Vec<Vec<Edit>> = vec![Vec::new(); self.units.len()];
        let modules: BTreeSet<usize> = mutants.iter().map(|mutant| self.sites[mutant.site.0].module).collect();
        for module in modules {
            let numbered = (1..).zip(mutants.iter().copied());
            let own: Vec<_> = numbered.filter(|(_, mutant)| self.sites[mutant.site.0].module == module).collect();
            edits[self.bodies[module].unit_number].extend(schema(&self.bodies[module], &own));
        }
        self.units.iter().zip(edits).map(|(unit, edits)| unit.edited(edits)).collect()
    }
}

/// An arm's text, after its variant's number.
type Numbered<'a> = (usize, &'a str);

fn wrapped(wrapping: Wrapping, text: &str) -> String {
    match wrapping {
        Wrapping::Statement => format!("begin {text} end"),
        Wrapping::Truth => format!("|({text})"),
        Wrapping::Plain => format!("({text})"),
    }
}

/// An arm behind its test, ready for what is to happen otherwise.
fn guarded(wrapping: Wrapping, test: &str, text: &str) -> String {
    match wrapping {
        Wrapping::Statement => format!("if ({test}) {} else ", wrapped(wrapping, text)),
        Wrapping::Truth | Wrapping::Plain => format!("{test} ? {} : ", wrapped(wrapping, text)),
    }
}

/// The text before and after a place, which stays as it is unless one of `guarded_arms` is taken.
fn around(wrapping: Wrapping, guarded_arms: &str) -> (String, &'static str) {
    match wrapping {
        Wrapping::Statement => (format!(" begin {guarded_arms}"), " end "),
        Wrapping::Truth => (format!("({guarded_arms}|("), " ))"),
        Wrapping::Plain => (format!("({guarded_arms}"), " )"),
    }
}

/// One test of a range stands before all the arms, so that a tick costs one branch however many there are.
fn chosen_arms(wrapping: Wrapping, arms: &[Numbered]) -> String {
    let test = |number: usize| format!("{} == 16'd{number}", Netlist::CHOICE);
    let in_run = |run: &[Numbered]| match run {
        [(only, _)] => test(*only),
        _ => format!("{} - 16'd{} < 16'd{}", Netlist::CHOICE, run[0].0, run.len()),
    };
    let any = Vec::from_iter(arms.chunk_by(|a, b| a.0 + 1 == b.0).map(in_run)).join(" || ");
    let mut chosen = String::new();
    for (n, &(number, text)) in arms.iter().enumerate() {
        chosen += &if n + 1 == arms.len() { wrapped(wrapping, text) } else { guarded(wrapping, &test(number), text) };
    }
    // Each arm is already a truth value, if it must be.
    guarded(if wrapping == Wrapping::Truth { Wrapping::Plain } else { wrapping }, &any, &chosen)
}

fn schema(body: &Body, mutants: &[(usize, &Mutant)]) -> Vec<Edit> {
    let choice = Netlist::CHOICE;
    // Of those that start together, the longest comes first.
    let mut places: BTreeMap<(usize, Reverse<usize>, Wrapping), Vec<Numbered>> = BTreeMap::new();
    for &(number, mutant) in mutants {
        for arm in &mutant.arms {
            let key = (arm.tokens.start, Reverse(arm.tokens.end), arm.wrapping);
            places.entry(key).or_default().push((number, &arm.text));
        }
    }
    let mut before = Vec::new();
    let mut after = Vec::new();
    for ((start, Reverse(end), wrapping), arms) in places {
        let guarded_arms = chosen_arms(wrapping, &arms);
        let (opening, closing) = around(wrapping, &guarded_arms);
        let bytes = body.tokens.bytes(start..end);
        before.push(Edit::insert(bytes.start, opening));
        after.push(Edit::insert(bytes.end, closing));
    }
    let tokens = &body.tokens;
    let span = &body.module.span;
    let header_end = tokens.list[tokens.find_outside_brackets(span.start, ";").min(span.end - 1)].end;
    let module_end = tokens.list[tokens.find(span.start, "endmodule").min(span.end - 1)].start;
    let additions: BTreeSet<&str> = mutants.iter().filter_map(|(_, mutant)| mutant.addition.as_deref()).collect();
    after.push(Edit::insert(header_end, format!(" wire [{}:0] {choice}; ", Netlist::CHOICE_WIDTH - 1)));
    after.extend(additions.into_iter().map(|addition| Edit::insert(module_end, format!(" {addition} "))));
    after.into_iter().chain(before).collect()
}
