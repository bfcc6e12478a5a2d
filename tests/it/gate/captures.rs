//! A capture or a generated bench that shows too little is no pass.

use crate::support::*;

/// The ideal waves of a scene, with `change` applied to each value from a raster line on.
fn spoilt(desk: &Desk, from_line: u32, change: impl Fn(&str, &str) -> String) -> Ran {
    desk.run("vectors --scene sprite-single --format vcd --out waves").exits(0);
    let text = desk.read("waves/sprite-single.vcd");
    let variables = text.lines().filter_map(|line| line.strip_prefix("$var wire "));
    let names: std::collections::HashMap<&str, &str> =
        variables.map(|rest| rest.split(' ').collect::<Vec<_>>()).map(|words| (words[1], words[2])).collect();
    let mut is_late = false;
    let mut lines = Vec::new();
    for line in text.lines() {
        let (value, id) = line.split_once(' ').unwrap_or(line.split_at(1.min(line.len())));
        let name = names.get(id).copied().filter(|_| !line.starts_with(['#', '$']));
        is_late |= name == Some("line") && value == format!("b{from_line:09b}");
        lines.push(match name.filter(|_| is_late) {
            Some(name) => format!("{}{}{id}", change(name, value), if line.contains(' ') { " " } else { "" }),
            None => line.into(),
        });
    }
    assert!(is_late);
    desk.write("spoilt.vcd", lines.join("\n") + "\n");
    desk.run("replay spoilt.vcd --json r.json")
}

#[test]
fn a_simulation_that_dies_is_no_pass() {
    let desk = Desk::new();
    let stuck = |signal: &'static str, level: &'static str| {
        move |name: &str, value: &str| if name == signal { level } else { value }.to_string()
    };
    spoilt(&desk, 29, stuck("", "")).exits(0);
    spoilt(&desk, 29, stuck("strhor", "x")).exits(125).says("x or z at frame");
    spoilt(&desk, 29, stuck("reg_address_in", "bxxxxxxxx")).exits(125).says("x or z at frame");
    spoilt(&desk, 29, stuck("data_in", "bx")).exits(125).says("x or z at frame");
    spoilt(&desk, 29, stuck("cck", "x")).exits(125).says("a clock stops");
    spoilt(&desk, 29, stuck("clk", "0")).exits(125).says("a clock stops");
    spoilt(&desk, 29, stuck("data_out", "b1")).exits(1).says("the read bus");
}

#[test]
fn replay_counts_what_it_leaves_out_and_one_colour_is_nothing() {
    let desk = Desk::new();
    let compared = || desk.json("r.json")["compared"]["samples"].as_u64().unwrap();
    desk.run("vectors --scene sprite-single --format vcd --out waves").exits(0);
    desk.run("replay waves/sprite-single.vcd --json r.json").exits(0).says("leaving out 4496 samples");
    let whole = compared();
    // The preamble's writes of the sprite's colours are not in the capture.
    let hidden = |name: &str, value: &str| {
        if name == "reg_address_in" && value.starts_with("b1101") { "b11111111" } else { value }.to_string()
    };
    spoilt(&desk, 309, hidden).exits(0).lacks("leaving out 4496 samples");
    assert!(compared() < whole);

    desk.write("plain.json", r#"{"format": 1, "chipset": "ocs", "lines": 40}"#);
    desk.run("vectors --scene plain.json --format vcd --out waves").exits(0);
    desk.run("replay waves/plain.vcd").exits(125).says("of one colour");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_bench_with_two_states_does_not_pass_without_its_files() {
    let desk = Desk::with_core();
    desk.run("vectors --scene attach-pairs --format memh --out memh").exits(0);
    let flags = "--binary --timing -Wno-fatal -Wno-lint -Wno-style -O0 -MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0 VM_PARALLEL_BUILDS=0'";
    desk.shell(&format!("verilator {flags} --top-module bench memh/bench.sv core/denise*.sv")).exits(0);
    desk.shell("obj_dir/Vbench +dir=memh").exits(0).says("PASS");
    desk.shell("obj_dir/Vbench || true").says("cannot read the files").lacks("PASS");
    desk.shell("truncate -s 9000 memh/attach-pairs.expected.memh; obj_dir/Vbench +dir=memh || true").lacks("PASS");
}

#[test]
fn a_difference_late_in_a_capture_keeps_its_place() {
    let desk = Desk::new();
    let write = r#"{"reg": "COLOR00", "value": "$a23", "frame": 1, "line": 28, "slot": "$40"}"#;
    let head = r#""format": 1, "chipset": "ocs", "frames": 2, "lines": 30, "defaults": "stage""#;
    desk.write("a.json", format!(r#"{{{head}, "writes": [{write}]}}"#));
    desk.run("vectors --scene a.json --format vcd --out waves").exits(0);
    let text = desk.read("waves/a.vcd");
    let red = text.lines().find(|line| line.contains(" red ")).unwrap().split(' ').nth(3).unwrap();
    desk.write("a.vcd", text.replace(&format!("b10101010 {red}\n"), &format!("b11110000 {red}\n")));
    desk.run("replay a.vcd").exits(1).says("--> frame 2, line 28, X $080").says("no known quirk");
}
