//! What a build that watches mutants says of each, against a build in which that mutant is in force.

use super::{design_of, generator, slots};
use crate::bench::BuiltChip;
use cosim::simulator::Simulator;
use cosim::{BusCycle, Crash};
use hdl::design::Design;
use hdl::mutants::{Catalogue, LIKELY, Mutant, Mutator};
use hdl::netlist::{Netlist, SchemaKind};
use hdl::simulator::{Builder, Profile};
use hdl::syntax::verilog::Unit;
use model::{Chips, Chipset, Video};
use std::sync::Arc;

const MUTANTS: usize = 120;
const SLOTS: usize = 40;

/// Each tick's colour, and each read's word.
fn outputs(simulator: &mut Simulator, slots: &[BusCycle]) -> Result<(Vec<u32>, Vec<u16>), Crash> {
    let mut colors = Vec::new();
    let mut reads = std::collections::VecDeque::new();
    simulator.power_on(Chips::new(Chipset::Ocs, Video::Pal), None)?;
    simulator.run_denise(slots, &mut colors, &mut reads)?;
    Ok((colors, reads.into()))
}

/// After how many slots a mutant first changes an output, and after how many its alarm is on.
#[derive(Clone, Copy, Debug)]
struct Firsts {
    change: Option<usize>,
    alarm: Option<usize>,
}

impl Firsts {
    fn is_in_time(self) -> bool {
        self.change.is_none_or(|change| self.alarm.is_some_and(|alarm| alarm <= change))
    }
}

/// For each of the `count` mutants that `schema` holds. The error is why a build fails.
fn firsts(
    builder: &Builder,
    design: &Design,
    schema: &dyn Fn(SchemaKind) -> Vec<Unit>,
    count: usize,
    seed: u64,
) -> Result<Vec<Firsts>, String> {
    let mut slots = slots(seed);
    for slot in slots.iter_mut().step_by(3) {
        slot.flags |= BusCycle::READ;
    }
    let [watching, chosen] = [SchemaKind::Watched, SchemaKind::Chosen].map(|schema_kind| {
        let schema = design.with_schema(schema(schema_kind), schema_kind, &builder.tools);
        schema
            .and_then(|schema| builder.build(&schema, Profile::Fast))
            .map(|build| Arc::new(BuiltChip { build, is_read_bus_muxed: false }))
            .map_err(|cause| cause.to_string())
    });
    let mut watching = Simulator::start(watching?).unwrap();
    let chosen = chosen?;
    let mut original = Simulator::start(chosen.clone()).unwrap();
    let mut plain = Vec::new();
    let mut alarms = Vec::new();
    for end in 0..=SLOTS {
        plain.push(outputs(&mut original, &slots[..end]).unwrap());
        assert!(outputs(&mut watching, &slots[..end]).unwrap() == plain[end], "shadows change design {seed}");
        alarms.push(watching.alarms().unwrap());
    }
    let of_mutant = |place: usize| {
        let mut changed = Simulator::start(chosen.clone()).unwrap();
        changed.choice = place as u16 + 1;
        // One that makes a loop may never settle, which is a change too.
        let differs = |&end: &usize| outputs(&mut changed, &slots[..end]).as_ref() != Ok(&plain[end]);
        Firsts { change: (0..=SLOTS).find(differs), alarm: alarms.iter().position(|all| all[place]) }
    };
    Ok((0..count).map(of_mutant).collect())
}

/// How many mutants change an output, and how many raise no alarm.
fn changing_and_cleared(builder: &Builder, seed: u64) -> Result<[usize; 2], String> {
    let text = generator::design(seed);
    let design = design_of(builder, "denise.sv", &text).unwrap();
    let catalogue = Catalogue::of(&design);
    let sites = Vec::from_iter(catalogue.sites());
    let all =
        catalogue.mutants(&sites, |mutator, prior_rank| LIKELY.contains(&prior_rank) || mutator == Mutator::Later);
    let mutants: Vec<&Mutant> = all.iter().step_by(all.len().div_ceil(MUTANTS)).collect();
    let tried = |some: &[&Mutant]| {
        firsts(builder, &design, &|schema_kind| catalogue.schema(some, schema_kind), some.len(), seed)
    };
    let found = tried(&mutants)?;
    // Another mutant's switch in a clock's path can give the reference an edge at power-on. So these are tried alone.
    for (&mutant, _) in mutants.iter().zip(&found).filter(|(_, one)| !one.is_in_time()) {
        let patch = catalogue.patch(mutant).map(|patch| (patch.line, patch.from, patch.to));
        let alone = tried(&[mutant]).unwrap()[0];
        assert!(alone.change.is_none(), "design {seed}, {patch:?}: {alone:?}\n{text}");
    }
    let changing = found.iter().filter(|one| one.change.is_some()).count();
    Ok([changing, found.iter().filter(|one| one.alarm.is_none()).count()])
}

#[test]
fn an_alarm_is_on_before_its_mutant_would_change_an_output() {
    let count: u64 = std::env::var("BEAMLOCK_TEST_DESIGNS").map_or(8, |count| count.parse().unwrap());
    let builder = Builder::new().unwrap();
    let seeds = Vec::from_iter(0..count);
    let tried = |(): &mut (), &seed: &u64| changing_and_cleared(&builder, seed);
    let results = crate::pool::map(crate::pool::default_jobs(), &seeds, || (), tried);
    let watched: Vec<&[usize; 2]> = results.iter().flatten().collect();
    let [changing, cleared] = [0, 1].map(|kind| watched.iter().map(|counts| counts[kind]).sum::<usize>());
    assert!(4 * watched.len() >= 3 * seeds.len() && changing > 100 && cleared > 10, "{results:#?}");
}

/// `late` is `low` one tick later, and so equal to it at each 7 MHz enable. `far` gives its input back, through more
/// cells than any shadow holds.
const HEAD: &str = "
module far (input in, input [7:0] noise, output out);
    wire [255:0] each;
    for (genvar n = 0; n < 256; n++) assign each[n] = in && noise == n;
    assign out = |each;
endmodule
module denise (input clk, clk7_en, clk7n_en, c1, c3, cck, strhor, input [8:1] reg_address_in, input [15:0] data_in,
               output [15:0] data_out, output [7:0] red, green, blue);
wire [7:0] low = data_in[7:0], high = data_in[15:8];
reg [7:0] late;
always @(posedge clk) late <= low;
";

/// In a case, `ON` is high while its mutant is in force, and `Q` is one bit of the picture and the start of its other
/// names. Each case says whether the mutant changes an output, and so whether its alarm must be on or off.
fn check_cases(cases: &[(&str, bool)]) {
    let text = |is_on: &dyn Fn(usize) -> String| {
        let items =
            |(n, (case, _)): (usize, &(&str, bool))| case.replace("ON", &is_on(n)).replace('Q', &format!("q{n}"));
        let bits: Vec<String> = (0..cases.len()).map(|n| format!("q{n}")).collect();
        let items = Vec::from_iter(cases.iter().enumerate().map(items)).join("\n");
        format!(
            "{HEAD}wire [255:0] {};\n{items}\nassign {{red, green, blue}} = {{{}}};\nendmodule",
            Netlist::CHOICE,
            bits.join(", ")
        )
    };
    let schema = |schema_kind: SchemaKind| {
        let is_on = |n: usize| match schema_kind {
            SchemaKind::Chosen => format!("({}[15:0] == {})", Netlist::CHOICE, n + 1),
            SchemaKind::Watched => format!("{}[{n}]", Netlist::CHOICE),
        };
        vec![Unit::verbatim("denise.sv", &text(&is_on))]
    };
    let builder = Builder::new().unwrap();
    let design = design_of(&builder, "denise.sv", &text(&|_| "1'b0".into())).unwrap();
    for (&(case, changes), one) in cases.iter().zip(firsts(&builder, &design, &schema, cases.len(), 1).unwrap()) {
        assert!(
            one.is_in_time() && [one.change, one.alarm].map(|first| first.is_some()) == [changes; 2],
            "{case}: {one:?}"
        );
    }
}

#[test]
fn a_difference_between_two_enables_counts_only_if_something_takes_it_then() {
    check_cases(&[
        (
            "reg Q; wire Q_d; far Q_f (ON ? late[0] : low[0], high, Q_d); always @(posedge clk) if (clk7_en) Q <= Q_d;",
            false,
        ),
        ("reg Q; wire Q_d; far Q_f (ON ? late[1] : low[1], high, Q_d); always @(posedge clk) if (c1) Q <= Q_d;", true),
        ("wire Q; far Q_f (ON ? late[2] : low[2], high, Q);", true),
        // The register acts at any tick, and its logic reads the change only at the enable.
        (
            "reg Q; wire Q_d; far Q_f (ON ? late[3] : low[3], high, Q_d);
             always @(posedge clk) if (clk7_en && Q_d) Q <= 1; else if (clk7n_en) Q <= 0;",
            false,
        ),
        // The mutant wakes a register that the chip leaves idle.
        (
            "reg Q; wire Q_e; far Q_f (ON ? clk7_en || clk7n_en : clk7_en, high, Q_e);
             always @(posedge clk) if (Q_e) Q <= low[4];",
            true,
        ),
        // The same, if the register that it wakes is in the shadow and takes a value from outside.
        (
            "reg Q_r; wire Q_d, Q = Q_r; far Q_f (ON ? c1 : 1'b0, high, Q_d);
             always @(posedge clk) if (ON ? clk7_en || c1 : clk7_en) Q_r <= Q_d;",
            true,
        ),
        // The difference leaves the shadow, and comes back into it where the chip ignores it.
        ("wire Q_d, Q = ON ? Q_d : 1'b0; far Q_f (ON ? c1 : 1'b0, high, Q_d);", true),
        // Reads are in the second half of a slot.
        ("wire Q = 0; assign data_out = (ON ? !cck : 1'b0) ? 16'hffff : data_in;", false),
    ]);
}

#[test]
fn a_shadow_has_registers_and_memories_of_its_own() {
    check_cases(&[
        ("reg Q_r = 1; wire Q = Q_r; always @(posedge clk) if (clk7_en && strhor) Q_r <= ON ? late[0] : low[0];", false),
        // No word that is written differently is ever read.
        (
            "reg [1:0] Q_m[0:3]; wire Q = ^Q_m[{1'b0, high[0]}]; initial Q_m[1] = 2'd1;
             always @(posedge clk) if (strhor) Q_m[high[2:1]] <= ON ? low[1:0] ^ high[2] : low[1:0];",
            false,
        ),
        (
            "reg [1:0] Q_m[0:3]; wire Q = ^Q_m[high[1:0]];
             always @(posedge clk) if (strhor) Q_m[high[3:2]] <= ON ? low[1:0] ^ high[4] : low[1:0];",
            true,
        ),
        ("wire Q = 0; reg Q_unread; always @(posedge clk) Q_unread <= ON ? !low[0] : low[0];", false),
        // Only the mutant reads the upper bit, which follows its first change.
        (
            "reg [1:0] Q_r; wire Q_d; far Q_f (ON ? 1'b1 : 1'b0, high, Q_d); always @(posedge clk) Q_r <= {Q_d, low[0]};
             wire Q = ON ? Q_r[0] ^ Q_r[1] : Q_r[0];",
            true,
        ),
        ("wire Q = 0; assign data_out = ON ? ~data_in : data_in;", true),
    ]);
}

#[test]
fn a_difference_that_no_rising_edge_sees_sets_an_alarm_off() {
    let while_high =
        "reg Q_up = 0, Q_down = 0; always @(posedge clk) Q_up <= !Q_up; always @(negedge clk) Q_down <= Q_up;
                      wire Q_d; far Q_f (ON ? Q_up != Q_down : 1'b0, high, Q_d);";
    let cases = [
        "wire Q = Q_d; assign data_out = 0;",
        "reg Q; always @(negedge clk) Q <= Q_d;",
        "reg Q; always @* if (Q_d) Q = 1;",
        "reg Q; always @(posedge Q_d) Q <= 1;",
        "reg Q; always @(posedge clk or posedge Q_d) if (Q_d) Q <= 1; else Q <= 0;",
        "reg Q; wire Q_clk = ON ? !clk : clk; always @(posedge Q_clk) Q <= Q_d;",
        "reg Q; wire Q_n, Q_s = !Q_n && !strhor; assign Q_n = !(Q_s || Q_d); always @(posedge clk) Q <= Q_s;",
    ]
    .map(|reader| format!("{while_high}\n{reader}"));
    check_cases(&cases.each_ref().map(|case| (case.as_str(), true)));
}
