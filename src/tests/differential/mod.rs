//! beamlock's simulation of generated designs, against references that share none of its tools: Icarus for clocked
//! logic, and the languages' rules, worked out here, for expressions. A design may be refused, and is never wrong.
//!
//! `BEAMLOCK_TEST_DESIGNS` sets how many designs are tried.

mod changes;
mod churn;
mod generator;
mod numeric;
mod typed;
mod vhdl;

use crate::bench::{BuiltChip, Designs, readings};
use crate::cores::Core;
use crate::cores::config::Config;
use crate::scene::random::Rng;
use cosim::BusCycle;
use cosim::simulator::Simulator;
use hdl::design::Design;
use hdl::project::tree::Tree;
use hdl::simulator::{Build, Builder, Profile};
use hdl::tools::process::{Scratch, run};
use model::{Chip, Chips, Chipset, Reg, Video};
use std::collections::{BTreeMap, BTreeSet, VecDeque};
use std::sync::Arc;

/// The stimulus is one line twice, which a simulator must not take for a repeat unless the state is the same.
const LINE: usize = 150;
const SLOTS: usize = 2 * LINE;

/// The seed of a design in which a tri-state bus feeds a latch. It is always tried.
const BUS_INTO_LATCH: u64 = 107;

/// The Minimig convention as docs/cores.md gives it. The clock is unknown at first, so that nothing
/// sees an edge before the registers have their initial values.
const BENCH: &str = r#"
module bench;
    reg clk, clk7_en = 1, clk7n_en = 0, c1 = 0, c3 = 0, cck = 0, strhor = 0;
    reg [7:0] address = 0;
    reg [15:0] data = 0;
    reg [24:0] slots[0:SLOTS-1];
    wire [23:0] rgb;
    wire [15:0] word;
    integer tick;
    denise chip (.clk(clk), .clk7_en(clk7_en), .cck(cck), .strhor(strhor), .reg_address_in(address), .data_in(data),
                 .clk7n_en(clk7n_en), .c1(c1), .c3(c3), .data_out(word),
                 .red(rgb[23:16]), .green(rgb[15:8]), .blue(rgb[7:0]));
    initial begin
        $readmemh("slots.hex", slots);
        for (tick = 0; tick < 8 * SLOTS; tick = tick + 1) begin
            #1 clk = 0;
            #1 clk = 1;
            clk7_en <= tick % 4 == 3;
            {clk7n_en, c1, c3} <= {tick % 4 == 1, tick % 4 < 2, tick % 4 == 1 || tick % 4 == 2};
            cck <= tick % 8 >= 4;
            {strhor, address, data} <= tick % 8 >= 4 ? slots[tick/8] : 25'h0ff0000;
            #1 $display("%h", rgb);
            if (tick % 8 == 7 && address[1:0] == 0) $display("read %h", word);
        end
    end
endmodule
"#;

fn start(build: Build) -> Result<Simulator, cosim::Crash> {
    Simulator::start(Arc::new(BuiltChip { build, is_read_bus_muxed: false }))
}

fn slots(seed: u64) -> Vec<BusCycle> {
    let mut rng = Rng::new(seed, 1);
    let slot = |_| BusCycle {
        burst: (rng.below(1 << 16) as u64) << 48,
        address: 0,
        reg: Reg(2 * rng.below(256) as u16),
        flags: if rng.below(4) == 0 { BusCycle::STROBE } else { 0 },
    };
    Vec::from_iter((0..LINE).map(slot)).repeat(2)
}

fn under_icarus(text: &str, slots: &[BusCycle]) -> Result<Vec<String>, String> {
    let scratch = Scratch::new().unwrap();
    scratch.write("slots.hex", &stimulus(slots)).unwrap();
    scratch.write("twin.sv", text).unwrap();
    scratch.write("bench.v", &BENCH.replace("SLOTS", &SLOTS.to_string())).unwrap();
    run(scratch.command("iverilog".as_ref()).args(["-g2012", "-DSYNTHESIS", "-o", "bench", "bench.v", "twin.sv"]))?;
    let printed = run(scratch.command("vvp".as_ref()).args(["-n", "bench"]))?;
    let (reads, colors): (Vec<String>, _) =
        printed.lines().map(String::from).partition(|line| line.starts_with("read"));
    Ok([colors, reads].concat())
}

/// The slots as a reference bench reads them: strobe, address and data in hexadecimal.
fn stimulus(slots: &[BusCycle]) -> String {
    let line = |slot: &BusCycle| {
        format!("{:x}{:02x}{:04x}\n", u8::from(slot.is(BusCycle::STROBE)), slot.reg.0 / 2, slot.value())
    };
    slots.iter().map(line).collect()
}

fn core_of(name: &str, text: &str) -> Core {
    Core::of(Tree::in_memory("generated", [(name.into(), text.into())].into()), Config::default())
}

/// The Denise in one file under the reading that a check would run, or why it is refused.
fn confirmed(builder: &Builder, name: &str, text: &str) -> Result<Design, String> {
    let core = core_of(name, text);
    let designs = Designs::new(&core, builder, &[cosim::Target::Denise]).unwrap();
    let chosen = readings::confirm(&core, builder, &designs, &[]).unwrap_or(designs);
    let design = chosen.by_chip.denise.unwrap().map_err(|cause| cause.to_string())?;
    design.x_at_output.clone().map_or(Ok(design), Err)
}

/// The Denise in one file, which must get a netlist.
fn design_of(builder: &Builder, name: &str, text: &str) -> Result<Design, String> {
    let core = core_of(name, text);
    let design = core.sources().unwrap().design(&builder.tools, Chip::Denise);
    let design = design.map_err(|cause| cause.to_string())?.map_err(|absence| absence.reason)?;
    design.why_no_netlist().map_or(Ok(design), Err)
}

/// The colour of each tick, and then the word of each read. A second run from power-on may reuse the lines of the first, and must equal it.
fn under_beamlock(
    builder: &Builder,
    design: &Design,
    profile: Profile,
    slots: &[BusCycle],
) -> Result<Vec<String>, String> {
    let build = builder.build(design, profile).map_err(|cause| cause.to_string())?;
    let mut simulator = start(build).unwrap();
    let mut runs = <[(Vec<u32>, VecDeque<u16>); 2]>::default();
    for (colors, reads) in &mut runs {
        simulator.power_on(Chips::new(Chipset::Ocs, Video::Pal), None).map_err(|crash| crash.0)?;
        for line in slots.chunks(LINE) {
            simulator.run_denise(line, colors, reads).map_err(|crash| crash.0)?;
        }
    }
    let [(colors, reads), again] = runs;
    if (&colors, &reads) != (&again.0, &again.1) {
        return Err(format!("{profile:?} gives other colours in a second run"));
    }
    Ok(colors
        .iter()
        .map(|color| format!("{color:06x}"))
        .chain(reads.iter().map(|word| format!("read {word:04x}")))
        .collect())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Route {
    /// With a single evaluation a tick.
    FastNetlist,
    Netlist,
    Source,
    Refused,
    /// It ran as it should, but its output hardly changes.
    Dull,
}

/// The file's name and the route of one design. Half of all are clocked ones.
fn compare(builder: &Builder, number: u64) -> Result<(&'static str, Route), String> {
    let mut slots = slots(number);
    // The reference bench reads the same registers.
    for slot in slots.iter_mut().filter(|slot| slot.reg.0.is_multiple_of(8)) {
        slot.flags |= BusCycle::READ;
    }
    let seed = number / 2;
    let (name, text, expected) = match number % 4 {
        0 | 2 => ("clocked.sv", generator::design(seed), under_icarus(&generator::twin(seed), &slots)),
        kind => {
            let (name, churn) =
                if kind == 1 { ("typed.sv", typed::design(seed)) } else { ("numeric.vhd", numeric::design(seed)) };
            (name, churn.text, Ok(churn.expected))
        }
    };
    let fail = |cause: String| format!("design {number}: {cause}\n{text}");
    let expected = expected.map_err(fail)?;
    let is_dull = expected[..8 * SLOTS].iter().collect::<BTreeSet<_>>().len() < 20;
    let design = match confirmed(builder, name, &text) {
        Ok(design) => design,
        Err(cause) => {
            println!("design {number} is refused: {cause}");
            return Ok((name, Route::Refused));
        }
    };
    for profile in [Profile::Fast].into_iter().chain(number.is_multiple_of(6).then_some(Profile::Plain)) {
        let actual = under_beamlock(builder, &design, profile, &slots).map_err(fail)?;
        if let Some(tick) = (0..expected.len()).find(|&tick| actual.get(tick) != expected.get(tick)) {
            return Err(fail(format!(
                "{profile:?} gives {:?} at tick {tick}, not {}",
                actual.get(tick),
                expected[tick]
            )));
        }
    }
    Ok(match design.netlist() {
        _ if is_dull => (name, Route::Dull),
        None => (name, Route::Source),
        Some(_) => (name, if design.ignores_falling_edge() { Route::FastNetlist } else { Route::Netlist }),
    })
}

#[test]
fn generated_designs_run_as_their_references_do_or_are_refused() {
    let count: u64 = std::env::var("BEAMLOCK_TEST_DESIGNS").map_or(14, |count| count.parse().unwrap());
    let builder = Builder::new().unwrap().quick();
    let numbers: Vec<u64> = (0..count).chain((count <= 2 * BUS_INTO_LATCH).then_some(2 * BUS_INTO_LATCH)).collect();
    let results =
        crate::pool::map(crate::pool::default_jobs(), &numbers, || (), |(), &number| compare(&builder, number));
    let mut routes: BTreeMap<(&str, Route), u64> = BTreeMap::new();
    for &route in results.iter().flatten() {
        *routes.entry(route).or_default() += 1;
    }
    println!("{routes:?}");
    let failures: Vec<&String> = results.iter().filter_map(|result| result.as_ref().err()).collect();
    let titles: Vec<&str> = failures.iter().filter_map(|failure| failure.lines().next()).collect();
    assert!(failures.is_empty(), "{} of {count} differ:\n{}\n\n{}", failures.len(), titles.join("\n"), failures[0]);
    let idle = routes.iter().filter(|((_, route), _)| *route >= Route::Refused).map(|(_, count)| count);
    assert!(idle.sum::<u64>() <= count / 5, "too many show nothing");
    for route in [Route::FastNetlist, Route::Netlist] {
        assert!(routes.contains_key(&("clocked.sv", route)), "the shortcuts must be both taken and not");
    }
}
