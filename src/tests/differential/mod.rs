//! beamlock's simulation of generated designs, against Yosys's plain netlist under Icarus.
//!
//! The reference shares none of beamlock's steps: Yosys reads the files with its own preprocessor.
//! `BEAMLOCK_TEST_DESIGNS` sets how many designs are tried.

mod generator;
mod vhdl;
mod watching;

use crate::bench::BuiltChip;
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
use std::collections::VecDeque;
use std::sync::Arc;

/// The stimulus is one line twice, which a simulator must not take for a repeat unless the state is the same.
const LINE: usize = 150;
const SLOTS: usize = 2 * LINE;

/// The seed of a design in which a tri-state bus feeds a latch. It is always tried.
const BUS_INTO_LATCH: u64 = 107;

const SYNTHESIS: &str = "read_verilog -sv denise.sv; hierarchy -top denise; tribuf; proc; flatten; opt_clean; \
    memory_collect; setundef -zero -params; write_verilog -noattr reference.v";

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

/// A line of the netlist. A register without an initial value gets zero, as on an FPGA.
fn powered_up(line: &str) -> String {
    let is_bare_register = line.starts_with("  reg ") && !line.contains('=') && !line.ends_with("];");
    if is_bare_register { line.replace(';', " = 0;\n") } else { format!("{line}\n") }
}

fn under_icarus(builder: &Builder, text: &str, slots: &[BusCycle]) -> Result<Vec<String>, String> {
    let scratch = Scratch::new().unwrap();
    scratch.write("slots.hex", &stimulus(slots)).unwrap();
    scratch.write("denise.sv", text).unwrap();
    scratch.write("bench.v", &BENCH.replace("SLOTS", &SLOTS.to_string())).unwrap();
    let yosys = builder.tools.yosys.as_ref().expect("scripts/test installs Yosys");
    run(scratch.command(&yosys.program).args(["-q", "-p", SYNTHESIS]))?;
    let reference: String = scratch.read("reference.v").unwrap().lines().map(powered_up).collect();
    scratch.write("reference.v", &reference).unwrap();
    run(scratch.command("iverilog".as_ref()).args(["-g2012", "-o", "bench", "bench.v", "reference.v"]))?;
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

/// The Denise in one file, which must get a netlist.
fn design_of(builder: &Builder, name: &str, text: &str) -> Result<Design, String> {
    let core = Core::of(Tree::in_memory("generated", [(name.into(), text.into())].into()), Config::default());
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

/// Whether the design ran on the fast path's single evaluation a tick.
fn compare(builder: &Builder, seed: u64) -> Result<bool, String> {
    let text = generator::design(seed);
    let mut slots = slots(seed);
    // The reference bench reads the same registers.
    for slot in slots.iter_mut().filter(|slot| slot.reg.0.is_multiple_of(8)) {
        slot.flags |= BusCycle::READ;
    }
    let fail = |cause: String| format!("design {seed}: {cause}\n{text}");
    let expected = under_icarus(builder, &text, &slots).map_err(fail)?;
    if expected[..8 * SLOTS].iter().collect::<std::collections::BTreeSet<_>>().len() < 20 {
        return Err(fail("its output hardly changes".into()));
    }
    let design = design_of(builder, "denise.sv", &text).map_err(fail)?;
    for profile in [Profile::Fast].into_iter().chain(seed.is_multiple_of(3).then_some(Profile::Plain)) {
        let actual = under_beamlock(builder, &design, profile, &slots).map_err(fail)?;
        if let Some(tick) = (0..expected.len()).find(|&tick| actual.get(tick) != expected.get(tick)) {
            return Err(fail(format!(
                "{profile:?} gives {:?} at tick {tick}, and Icarus {}",
                actual.get(tick),
                expected[tick]
            )));
        }
    }
    Ok(design.ignores_falling_edge())
}

#[test]
fn generated_designs_run_as_their_netlists_do_under_icarus() {
    let count: u64 = std::env::var("BEAMLOCK_TEST_DESIGNS").map_or(36, |count| count.parse().unwrap());
    let mut builder = Builder::new().unwrap();
    let cache = tempfile::tempdir().unwrap();
    builder.cache.root = cache.path().into();
    builder.tools.cache.root = cache.path().into();
    let seeds: Vec<u64> = (0..count).chain((count <= BUS_INTO_LATCH).then_some(BUS_INTO_LATCH)).collect();
    let results = crate::pool::map(crate::pool::default_jobs(), &seeds, || (), |(), &seed| compare(&builder, seed));
    let failures: Vec<&String> = results.iter().filter_map(|result| result.as_ref().err()).collect();
    let titles: Vec<&str> = failures.iter().filter_map(|failure| failure.lines().next()).collect();
    assert!(failures.is_empty(), "{} of {count} differ:\n{}\n\n{}", failures.len(), titles.join("\n"), failures[0]);
    assert!(results.contains(&Ok(true)) && results.contains(&Ok(false)), "the shortcuts must be both taken and not");
}
