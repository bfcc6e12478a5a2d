//! No change is proved harmless that a simulation tells from the original.
//!
//! `BEAMLOCK_TEST_CHANGES` sets how many mutants of generated designs are tried.

use super::{core_of, design_of, generator, slots, under_beamlock};
use crate::cores::Core;
use crate::cores::faults::FAULTS;
use crate::scene::random::Rng;
use cosim::BusCycle;
use hdl::design::Design;
use hdl::equivalence::{Pins, Versions};
use hdl::mutants::{Catalogue, Mutator};
use hdl::simulator::{Builder, Profile};
use model::Chip;
use std::collections::BTreeMap;

const MUTANTS_OF_A_DESIGN: u64 = 10;

fn is_proved(builder: &Builder, old: &Design, new: &Design) -> bool {
    let versions = Versions { tools: &builder.tools, old, new, pins: Pins::All };
    versions.changed().unwrap().is_ok_and(|changed| changed.is_empty()) || versions.are_proved_alike(1).unwrap()
}

/// Whether it is proved the same, which a simulation must then bear out. `None` if it is no valid design.
fn try_mutant(builder: &Builder, number: u64) -> Option<bool> {
    let text = generator::design(number / MUTANTS_OF_A_DESIGN);
    let old = design_of(builder, "clocked.sv", &text).ok()?;
    let catalogue = Catalogue::of(&old);
    // A swap of two operands often changes nothing.
    let mutants = catalogue
        .mutants(&Vec::from_iter(catalogue.sites()), |mutator, _| number.is_multiple_of(2) || mutator == Mutator::Swap);
    let patch = catalogue.patch(&mutants[Rng::new(number, 2).below(mutants.len())])?;
    let new = design_of(builder, "clocked.sv", &patch.after).ok()?;
    if !is_proved(builder, &old, &new) {
        return Some(false);
    }
    let mut traffic = [slots(number), slots(!number)].concat();
    for slot in traffic.iter_mut().filter(|slot| slot.reg.0.is_multiple_of(8)) {
        slot.flags |= BusCycle::READ;
    }
    let [before, after] = [&old, &new].map(|design| under_beamlock(builder, design, Profile::Plain, &traffic));
    assert!(
        before == after,
        "mutant {number} is proved the same and differs, at line {}:\n{}",
        patch.line,
        patch.after
    );
    Some(true)
}

#[test]
fn a_mutant_that_is_proved_the_same_runs_the_same() {
    let count: u64 = std::env::var("BEAMLOCK_TEST_CHANGES").map_or(16, |count| count.parse().unwrap());
    let builder = Builder::new().unwrap().quick();
    let numbers = Vec::from_iter(0..count);
    let mut tally: BTreeMap<Option<bool>, u64> = BTreeMap::new();
    for proved in
        crate::pool::map(crate::pool::default_jobs(), &numbers, || (), |(), &number| try_mutant(&builder, number))
    {
        *tally.entry(proved).or_default() += 1;
    }
    println!("{tally:?}");
    assert!(tally.contains_key(&Some(true)) && tally.contains_key(&Some(false)));
}

#[test]
fn no_named_fault_is_proved_harmless() {
    let builder = Builder::new().unwrap();
    let design = |fault: Option<&str>, chip: Chip| {
        Core::bundled(fault).unwrap().sources().unwrap().design(&builder.tools, chip).unwrap().unwrap()
    };
    let is_exhaustive = std::env::var_os("BEAMLOCK_TEST_CHANGES").is_some();
    for fault in FAULTS.iter().step_by(if is_exhaustive { 1 } else { 8 }) {
        let chip = if fault.file.starts_with("agnus") { Chip::Agnus } else { Chip::Denise };
        let versions = Versions {
            tools: &builder.tools,
            old: &design(None, chip),
            new: &design(Some(&fault.name), chip),
            pins: Pins::All,
        };
        let changed = versions.changed().unwrap().unwrap();
        assert!(!changed.is_empty(), "{}", fault.name);
        if is_exhaustive {
            assert!(!versions.are_proved_alike(4).unwrap(), "{}", fault.name);
        }
    }
}

/// Two spellings of one design, and whether they are the same.
const PAIRS: &[(&str, &str, bool)] = &[
    (
        "reg a; always @(posedge clk) begin reg t; t <= strhor; a <= t; end assign out = a;",
        "reg a; always @(posedge clk) begin reg t; t <= !strhor; a <= t; end assign out = a;",
        false,
    ),
    (
        "reg [1:0] n; always @(posedge clk) n <= n + 1; assign out = n == 3;",
        "reg [3:0] ring = 1; always @(posedge clk) ring <= {ring, ring[3]}; assign out = ring[3];",
        true,
    ),
    (
        "reg a = 0; always @(posedge clk) a <= a ^ strhor; assign out = a;",
        "reg a = 1; always @(posedge clk) a <= a ^ strhor; assign out = a;",
        false,
    ),
    (
        "reg a; always @(posedge clk) a <= strhor; assign out = a;",
        "reg a; always @(negedge clk) a <= strhor; assign out = a;",
        false,
    ),
    (
        "reg a; always @(posedge clk) if (cck) a <= strhor; assign out = a;",
        "reg a; always @(posedge cck) a <= strhor; assign out = a;",
        false,
    ),
    (
        "reg a; always @(posedge clk) a <= strhor ? 0 : !a; assign out = a;",
        "reg a; always @(posedge clk or posedge strhor) if (strhor) a <= 0; else a <= !a; assign out = a;",
        false,
    ),
    ("assign out = strhor ? data_in[0] : 1'b0;", "assign out = strhor ? data_in[0] : 1'bx;", false),
    (
        "reg [31:0] n; always @(posedge clk) n <= n + 1; assign out = 0;",
        "reg [31:0] n; always @(posedge clk) n <= n + 1; assign out = &n;",
        false,
    ),
    (
        "reg m[0:4095]; initial m[9] = 0; always @(posedge clk) if (strhor) m[data_in[11:0]] <= cck; assign out = m[data_in[15:4]];",
        "reg m[0:4095]; initial m[9] = 1; always @(posedge clk) if (strhor) m[data_in[11:0]] <= cck; assign out = m[data_in[15:4]];",
        false,
    ),
    (
        "reg a, b; always @(posedge clk) {a, b} <= {strhor, cck}; assign out = a && !b;",
        "reg p, q; always @(posedge clk) {q, p} <= {strhor, cck}; assign out = p && !q;",
        false,
    ),
    (
        "reg a, b; always @(posedge clk) {a, b} <= {strhor, cck}; assign out = a && !b;",
        "reg p, q; always @(posedge clk) {q, p} <= {strhor, cck}; assign out = q && !p;",
        true,
    ),
];

#[test]
fn clocks_resets_initial_values_and_unknowns_count_and_names_do_not() {
    let builder = Builder::new().unwrap();
    let design = |body: &str| {
        let text = format!(
            "module denise (input clk, clk7_en, cck, strhor, input [8:1] reg_address_in, input [15:0] data_in,
             output [15:0] data_out, output [7:0] red, green, blue);
             wire out; {body}
             assign {{red, green, blue, data_out}} = {{40{{out}}}};
             endmodule"
        );
        core_of("d.sv", &text).sources().unwrap().design(&builder.tools, Chip::Denise).unwrap().unwrap()
    };
    for &(old, new, is_same) in PAIRS {
        assert_eq!(is_proved(&builder, &design(old), &design(new)), is_same, "{old}\n{new}");
    }
}
