//! Vectors out, and waveforms in.

use crate::support::*;
use serde_json::Value;

#[test]
fn icarus_and_replay_pass_the_bundled_core_and_fail_a_faulty_one() {
    let desk = Desk::with_core();
    Ran::of(desk.beamlock("vectors --scene attach-pairs --scene clx-border --format memh --out v").env("PATH", ""))
        .exits(0);
    let simulate = |file: &str, format: &str| {
        desk.shell(&format!(
            "iverilog -g2012 -s bench -o b.vvp v/bench.sv core/denise*.sv; vvp b.vvp {format} +dir=v +vcd={file}"
        ))
    };
    simulate("good.vcd", "").exits(0).says("latency 17").says("PASS");
    desk.run("replay good.vcd").exits(0).says("latency 17");

    desk.set_fault("attach-order", true);
    desk.set_fault("border-collisions", true);
    simulate("bad.fst", "-fst")
        .exits(1)
        .says("attach-pairs, frame 0, line 30, X $092, tick 0")
        .says("mismatch: clx-border")
        .says("FAIL");
    desk.run("replay bad.fst --out out")
        .exits(1)
        .says("line 30, X $092, tick 0")
        .says("attach-order:")
        .says("border-collisions:");
    assert!(desk.read("out/report.html").contains("data:image/png"));
    desk.write("beamlock.toml", "accept = [\"attach-order\", \"border-collisions\"]");
    desk.run("replay bad.fst --config beamlock.toml").exits(0).says("1 waived");
}

#[test]
fn output_is_the_same_on_each_run() {
    let desk = Desk::new();
    for format in ["json", "memh", "vcd"] {
        for out in ["a", "b"] {
            desk.run(&format!("vectors --scene wide-64 --seed 3 --count 2 --format {format} --out {out}")).exits(0);
        }
    }
    desk.shell("diff -r a b; test -s a/random-3-1.json; test $(wc -c < a/wide-64.json) -lt 70000").exits(0);
}

/// A line's samples, decoded as docs/vectors.md says.
fn samples(case: &Value, line: &Value) -> Vec<Option<u64>> {
    let runs = case["pixels"][line["pixels"].as_u64().unwrap() as usize].as_array().unwrap();
    runs.iter().flat_map(|run| vec![run[1].as_u64(); run[0].as_u64().unwrap() as usize]).collect()
}

/// A consumer that knows only the docs page: a one-sprite Denise of its own, fed from `bus`.
#[test]
fn the_json_can_be_consumed_from_its_documentation() {
    let desk = Desk::new();
    desk.run(
        "vectors --scene sprite-one-line --scene priority-dual-rear-field --scene clx-pairs --format json --out v",
    )
    .exits(0);
    let case = desk.json("v/sprite-one-line.json");
    assert_eq!(
        (&case["format"], &case["chips"]["denise"], &case["rgb_mask"]),
        (&1.into(), &"ocs".into(), &0xf0f0f0.into())
    );
    let memory = |address: u64| {
        let word = |block: &Value| {
            block["words"]
                .as_str()
                .unwrap()
                .split(' ')
                .nth(address.checked_sub(block["at"].as_u64().unwrap())? as usize / 2)
                .map(|word| u64::from_str_radix(word, 16).unwrap())
        };
        case["memory"].as_array().unwrap().iter().find_map(word).unwrap_or(0)
    };
    let mut regs = [0; 0x200];
    let mut compared = 0;
    let mut lit = 0;
    for line in case["lines"].as_array().unwrap() {
        let mut fetched = [false; 8];
        for transfer in case["buses"][line["bus"].as_u64().unwrap() as usize].as_array().unwrap() {
            let (reg, Some(value)) = (transfer[2].as_u64().unwrap() as usize, transfer[3].as_u64()) else { continue };
            assert!(transfer[4].as_u64().is_none_or(|address| memory(address) == value));
            regs[reg] = value;
            if transfer[1] == "sprite" && reg % 8 == 4 {
                fetched[(reg - 0x140) / 8] = true;
            }
        }
        let states = case["channels"][line["channels"].as_u64().unwrap() as usize][0][1].as_str().unwrap();
        assert_eq!(states.chars().map(|state| state == 'S').collect::<Vec<_>>(), fetched);
        let samples = samples(&case, line);
        assert_eq!(samples.len() as u64, 8 * line["slots"].as_u64().unwrap());
        for (x, wanted) in samples.iter().enumerate().filter_map(|(index, wanted)| Some((index as u64 / 4, (*wanted)?)))
        {
            let pixel = |n: usize| {
                let [pos, ctl, data, datb] = [0, 2, 4, 6].map(|offset| regs[0x140 + 8 * n + offset]);
                let bit = 15u64.checked_sub(x.checked_sub(((pos & 0xff) << 1 | ctl & 1) + 1)?)?;
                Some((data >> bit & 1) + 2 * (datb >> bit & 1))
                    .filter(|&value| fetched[n] && value != 0)
                    .map(|value| 16 + 4 * (n / 2) + value as usize)
            };
            let entry = (0..8).find_map(pixel).unwrap_or(0);
            let color = regs[0x180 + 2 * entry];
            assert_eq!((color & 0xf00) << 12 | (color & 0xf0) << 8 | (color & 0xf) << 4, wanted, "{line} at X {x}");
            compared += 1;
            lit += usize::from(entry != 0);
        }
    }
    assert!(compared > 10_000 && lit > 100);

    let on_line = |case: &Value, n: u64| {
        case["lines"].as_array().unwrap().iter().find(|line| line["frame"] == 0 && line["line"] == n).unwrap().clone()
    };
    let disputed = desk.json("v/priority-dual-rear-field.json");
    let line = samples(&disputed, &on_line(&disputed, 30));
    assert!(line[4 * 0x94].is_none() && line[4 * 0x95].is_some());
    assert_eq!(
        on_line(&desk.json("v/clx-pairs.json"), 31)["reads"],
        serde_json::json!([[0x11, 0x00e, 0x8200, 0xffff]])
    );
}

/// An ideal core's waves of a scene, as header and body.
fn waves(desk: &Desk, scene: &str) -> (String, String) {
    desk.run(&format!("vectors --scene {scene} --format vcd --out v")).exits(0);
    let text = desk.read(&format!("v/{scene}.vcd"));
    let (header, body) = text.split_once("$enddefinitions $end\n").unwrap();
    (format!("{header}$enddefinitions $end\n"), body.into())
}

/// The identifier of a signal.
fn id<'a>(header: &'a str, name: &str) -> &'a str {
    header.lines().find(|line| line.split(' ').nth(4) == Some(name)).unwrap().split(' ').nth(3).unwrap()
}

/// Where the body comes to a line of frame 0.
fn line_start(header: &str, body: &str, line: u32) -> usize {
    body[..body.find(&format!("b{line:09b} {}\n", id(header, "line"))).unwrap()].rfind("\n#").unwrap() + 1
}

#[test]
fn replay_copes_with_scopes_timescales_and_undefined_bits() {
    let desk = Desk::new();
    let (header, body) = waves(&desk, "sprite-single");
    desk.run("replay v/sprite-single.vcd").exits(0);
    let (disputed_header, disputed) = waves(&desk, "priority-dual-rear-field");
    let dont_cares = |header: &str, body: &str| {
        let line = &body[line_start(header, body, 30)..line_start(header, body, 31)];
        line.matches(&format!("\n0{}\n", id(header, "care"))).count()
    };
    assert!(dont_cares(&disputed_header, &disputed) > dont_cares(&header, &body));
    desk.run("replay v/priority-dual-rear-field.vcd").exits(0);
    let nested = header
        .replace("$scope module denise $end", "$scope module top $end $scope begin g $end $scope module DENISE1 $end")
        .replace("$upscope $end", &"$upscope $end ".repeat(3));
    let scaled: String = body
        .lines()
        .map(|line| if line.starts_with('#') { format!("{line}007\n") } else { format!("{line}\n") })
        .collect();
    desk.write("nested.vcd", nested.replace("1 ns", "10 ps").replace("output_latency", "other") + &scaled);
    desk.run("replay nested.vcd").exits(0).says("top.g.DENISE1").says("latency 16");
    desk.run("replay nested.vcd --scope nowhere").exits(2).says("no scope");

    let at = line_start(&header, &body, 31);
    let red = format!("b11111111 {}\n", id(&header, "red"));
    desk.write(
        "z.vcd",
        format!("{header}{}{}", &body[..at], body[at..].replacen(&red, &red.replacen("1111", "zzzz", 1), 1)),
    );
    desk.run("replay z.vcd").exits(1).says("actual  x or z").says("line 31");

    for (name, text) in [
        ("empty.vcd", ""),
        ("text.vcd", "hello"),
        ("cut.vcd", &header[..200]),
        ("bad.vcd", &format!("{header}#0\nbq2 ?\n#x")),
    ] {
        desk.write(name, text);
        desk.run(&format!("replay {name}")).exits(2).says(name);
    }
}

#[test]
fn a_capture_that_starts_in_mid_frame_compares_only_what_is_known() {
    let desk = Desk::new();
    let (header, body) = waves(&desk, "sprite-single");
    // The bus is left undefined until its first change, as in a simulator that has just started.
    let zeros = ["ecs", "aga", "a1k", "strhor", "blank", "red"].map(|name| (name, 0));
    let constants: String = zeros
        .into_iter()
        .chain([("output_latency", 16), ("green", 0x11), ("blue", 0x33)])
        .map(|(name, value)| format!("b{value:b} {}\n", id(&header, name)))
        .collect();
    desk.write("late.vcd", format!("{header}#0\n{constants}{}", &body[line_start(&header, &body, 22)..]));
    desk.run("replay late.vcd").exits(125).says("nothing can be compared").says("BPLCON0").says("--set");
    let known =
        "replay late.vcd --set BPLCON0=$1200 --set BPLCON1=0 --set BPLCON2=$24 --set DIWSTRT=$1c81 --set DIWSTOP=$2cc1";
    desk.run(&format!("{known} --set COLOR00=$013")).exits(125).says("of one colour");
    desk.run(&format!("{known} --set COLOR00=$013 --set COLOR17=$f22")).exits(0).says("visible lines compared");
    desk.run(&format!("{known} --set COLOR17=$f23")).exits(1).says("sprite 0");
}

#[test]
fn an_on_chip_analysers_capture_has_no_clock_and_paths_in_its_names() {
    let desk = Desk::new();
    let (header, body) = waves(&desk, "sprite-single");
    let clock = id(&header, "clk");
    let declare = |line: &str| match Vec::from_iter(line.splitn(5, ' '))[..] {
        ["$var", _, _, id, _] if id == clock => String::new(),
        ["$var", kind, width, id, name] => format!("$var {kind} {width} {id} board/denise/{name}\n"),
        _ => format!("{line}\n"),
    };
    let mut capture: String = header.lines().map(declare).collect();
    let mut samples = 0..;
    for line in
        body.lines().filter(|line| !line.starts_with('#') && line[1..] != *clock || *line == format!("0{clock}"))
    {
        capture += &if line[1..] == *clock { format!("#{}\n", samples.next().unwrap()) } else { format!("{line}\n") };
    }
    desk.write("ila.vcd", &capture);
    desk.run("replay ila.vcd").exits(0).says("board.denise");
    desk.write(
        "ila.vcd",
        capture.replace(&format!("b11111111 {}", id(&header, "red")), &format!("b1 {}", id(&header, "red"))),
    );
    desk.run("replay ila.vcd").exits(1);
}

#[test]
fn the_benches_for_agnus_pass_a_right_one_and_fail_a_wrong_one() {
    let desk = Desk::with_core();
    let scenes = "--scene ntsc-ocs --scene blit-fill --scene read-beam --scene paula-audio";
    desk.run(&format!("vectors {scenes} --format memh --out v")).exits(0);
    let icarus = "iverilog -g2012 -s agnus_bench -o a.vvp v/agnus_bench.sv core/agnus*.sv; vvp a.vvp +dir=v";
    desk.shell(icarus).exits(0).says("PASS");
    for fault in ["blit-fill-carry", "vhposr-ahead"] {
        desk.set_fault(fault, true);
    }
    desk.shell(icarus).exits(1).says("mismatch: blit-fill").says("mismatch: read-beam").says("2 scenes differ");

    let list = r#"{"at": "$1000", "listing": " dc.w $0521,$fffe, COLOR00,1, $ffff,$fffe"}"#;
    let writes = r#"{"reg": "COP1LC", "value": "$1000"}, {"reg": "DMACON", "value": "$8280"}"#;
    desk.write(
        "a.json",
        format!(r#"{{"format": 1, "chipset": "ocs", "lines": 27, "memory": [{list}], "writes": [{writes}]}}"#),
    );
    desk.run("vectors --scene a.json --format memh --out w").exits(0);
    desk.write("agnus.vhd", include_str!("../rtl/agnus.vhd"));
    let ghdl = "ghdl -a --std=08 agnus.vhd w/agnus_bench.vhd; ghdl --elab-run --std=08 agnus_bench -gFOLDER=w";
    desk.shell(ghdl).exits(0).says("PASS");
    desk.edit("agnus.vhd", "256 * row", "256 * (row mod 4)");
    desk.shell(ghdl).exits(1).says("mismatch: a, frame 0, line 5");
}

#[test]
fn a_cell_runs_under_icarus_with_its_open_inputs_and_registers_start_at_zero() {
    let desk = Desk::new();
    desk.run("vectors --scene planes-1 --format memh --out v").exits(0);
    desk.write(
        "t.sv",
        r#"module part (input clk, output [7:0] q); reg [1:0] count; always @(posedge clk) count <= count + 1;
           altsyncram #(.operation_mode("SINGLE_PORT"), .width_a(8), .widthad_a(2)) ram (
               .clock0(clk), .address_a(count), .data_a({6'd9, count}), .wren_a(1'b1), .q_a(q)); endmodule
           module t; reg clk = 0; wire [7:0] q; part p (clk, q);
           initial begin repeat (6) #1 clk = !clk; $display("q is %h", q); end endmodule"#,
    );
    desk.shell("iverilog -g2012 -s t t.sv v/cells.sv; iverilog-vpi v/power_on.c; vvp -M. -mpower_on a.out")
        .exits(0)
        .says("q is 26");
}

#[test]
fn a_case_has_its_states_and_layers_and_fits_the_schema_as_stored_ones_do() {
    let desk = Desk::new();
    desk.run("vectors --scene attach-pairs --scene blit-fill --scene paula-audio --scene manual-by-cpu --format json --out v").exits(0);
    desk.shell(&format!(
        "cp '{ROOT}/tests/formats/1/vector.json' v/before.json
         for case in v/[abmp]*.json; do /usr/bin/jsonschema -i $case v/schema.json; done"
    ))
    .exits(0);
    let case = desk.json("v/attach-pairs.json");
    assert_eq!(desk.json("v/index.json")["cases"][0]["tags"], case["tags"]);
    assert_eq!([&case["start"]["sprite_pointers"][0], &case["end"]["sprite_pointers"][0]], [0x8000, 0x8010]);
    let mut drawn = 0;
    for line in case["lines"].as_array().unwrap() {
        let runs = case["layers"][line["layers"].as_u64().unwrap() as usize].as_array().unwrap();
        let entries = runs.iter().flat_map(|run| vec![run[2].as_u64(); run[0].as_u64().unwrap() as usize]);
        let colors = entries.map(|entry| case["start"]["palette"][entry? as usize].as_u64());
        assert_eq!(Vec::from_iter(colors), samples(&case, line));
        drawn += runs.iter().filter(|run| run[1] == "sprite").count();
    }
    assert!(drawn > 50);
    assert!(!desk.json("v/blit-fill.json")["end"]["ram"].as_object().unwrap().is_empty());
    assert!(
        desk.json("v/manual-by-cpu.json")["stimulus"]["events"]
            .as_array()
            .unwrap()
            .iter()
            .any(|event| event[3] == "write")
    );
}
