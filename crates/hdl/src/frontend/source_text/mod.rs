//! The source text as Verilator gets it: the second reading of a chip, and the only one where there is no netlist.
//!
//! A few edits bring a simulator nearer to synthesis. They prove nothing, so a text that needs them never runs alone.

mod hazards;
mod races;

pub use hazards::{Hazard, first_hazard};

use super::cells::{self, HIGH_WHEN_OPEN};
use super::statics;
use crate::syntax::verilog::{Edit, NO_ITEM, Place, Unit, instances, outline};
use std::collections::BTreeSet;
use std::sync::Arc;

/// A variable that a clocked block sets with a blocking assignment, and that is seen outside it.
#[derive(Clone, Debug)]
pub struct Race {
    pub name: String,
    pub place: Place,
}

pub fn races(units: &[Unit]) -> Vec<Race> {
    let mut all = Vec::new();
    for unit in units {
        let tokens = unit.tokens();
        for at in outline(&tokens).modules.iter().flat_map(|module| races::Rewriter::new(&tokens, module).racing()) {
            all.push(Race { name: tokens.text(at).into(), place: unit.place(tokens.list[at].start).clone() });
        }
    }
    all
}

/// One text, without the instances of the modules that are `left_out`. The units of the files in `as_verilog_2005` get
/// that language's keywords.
pub fn text(units: &[Unit], left_out: &BTreeSet<String>, as_verilog_2005: &BTreeSet<Arc<str>>) -> String {
    let mut text = String::new();
    for unit in units.iter().map(statics::for_verilator) {
        let tokens = unit.tokens();
        let is_old = as_verilog_2005.contains(&unit.file);
        let mut edits = Vec::new();
        for module in &outline(&tokens).modules {
            edits.extend(races::Rewriter::new(&tokens, module).edits(is_old));
            for instance in instances(&tokens, module).iter().filter(|instance| left_out.contains(instance.module)) {
                let statements = instance.with_defparams(&tokens, module).into_iter();
                edits.extend(statements.map(|statement| Edit::replace(tokens.bytes(statement), NO_ITEM)));
            }
        }
        let pulled_up = format!("(* {HIGH_WHEN_OPEN} *) input logic");
        let pull_ups = unit.text().match_indices(&pulled_up);
        edits.extend(pull_ups.map(|(at, found)| Edit::replace(at..at + found.len(), "input tri1")));
        let (open, close) = if is_old { ("`begin_keywords \"1364-2005\"\n", "`end_keywords\n") } else { ("", "") };
        text += &format!("`default_nettype wire\n{open}{}{close}", unit.edited(edits).with_line_directives());
    }
    text + "`default_nettype wire\n"
        + &Unit::verbatim("stand_in/refusal.sv", cells::refusal_for_simulation()).with_line_directives()
}
