//! No silent guess about files or macros.

use crate::support::*;

/// The example core, with a bug that the macro SWAP selects.
fn with_switch() -> Desk {
    let desk = Desk::with_core();
    desk.break_attachment_if("\n`ifdef SWAP\n1\n`else\n0\n`endif\n");
    desk.shell("rm core/beamlock.toml").exits(0);
    desk
}

/// Writes a Quartus project of all `.sv` files in `core`, between other lines.
fn quartus(desk: &Desk, name: &str, before: &str, after: &str) {
    let files =
        desk.shell("cd core; for f in *.sv; do echo set_global_assignment -name SYSTEMVERILOG_FILE $f; done").out;
    desk.write(&format!("core/{name}"), format!("{before}\n{files}{after}\n"));
}

const OPTIONS: &str = "set_global_assignment -name VERILOG_FILE options.v";

#[test]
fn everything_in_sources_is_compiled() {
    let desk = with_switch();
    desk.write("core/z_options.v", "`define SWAP\n");
    for sources in [r#""z_options.v", "*.sv""#, r#"".""#] {
        desk.write("core/beamlock.toml", format!("sources = [{sources}]"));
        desk.run(ATTACH).exits(1).says("macros: SYNTHESIS SWAP");
    }
    desk.write("core/beamlock.toml", r#"sources = ["*.sv"]"#);
    desk.run(ATTACH).exits(0);
    desk.write("core/beamlock.toml", r#"sources = ["*.sv", "z_options.v"]"#);
    desk.run(ATTACH).exits(125).says("core/z_options.v is listed after");
    desk.write("core/other.v", "`undef SWAP\n");
    desk.write("core/beamlock.toml", r#"sources = ["*.v", "*.sv"]"#);
    desk.run(ATTACH).exits(125).says("depends on the order of core/other.v, core/z_options.v");
    desk.write("core/beamlock.toml", r#"sources = ["z_options.v", "other.v", "*.sv"]"#);
    desk.run(ATTACH).exits(0);
    desk.write("core/other.v", "`undef SWAP\nmodule unused (input new); endmodule");
    desk.run(ATTACH).exits(0);
    desk.write("core/other.v", "`undef SWAP\nmodule unused (; endmodule");
    desk.run(ATTACH).exits(125).says("core/other.v:2");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_macro_file_counts_where_a_project_lists_it_and_is_in_doubt_where_nothing_does() {
    let desk = with_switch();
    desk.write("core/bench.v", "`define SWAP\nmodule bench; endmodule");
    desk.run(ATTACH).exits(0);
    desk.write("core/options.v", "`include \"generated.vh\"\n`define SWAP\nmodule board (input clk); endmodule");
    desk.run(ATTACH).exits(125).says("core/options.v").says("whether it is compiled").says("`sources`");
    quartus(&desk, "board.qsf", OPTIONS, "");
    desk.run(ATTACH).exits(1).says("project: board.qsf").says("SWAP");
    quartus(&desk, "board.qsf", "", OPTIONS);
    desk.run(ATTACH).exits(0);
}

#[test]
fn projects_that_disagree_give_no_verdict_until_one_is_chosen() {
    let desk = with_switch();
    quartus(&desk, "board.qsf", "", "set_global_assignment -name VERILOG_MACRO \"SWAP=1\"");
    quartus(
        &desk,
        "other.qsf",
        "",
        "set_global_assignment -name VERILOG_MACRO \"SWAP=1\"\nset_global_assignment -name VERILOG_MACRO X",
    );
    desk.run(ATTACH).exits(1).says("project: board.qsf, and 1 other").says("macros: ALTERA_RESERVED_QIS SWAP=1");
    desk.shell("cd core; ls *.sv > lint.f").exits(0);
    desk.run(ATTACH).exits(125).says("board.qsf, other.qsf\n  lint.f").says("--project");
    desk.run(&format!("{ATTACH} --project lint")).exits(0);
    desk.run(&format!("{ATTACH} --project qsf")).exits(2).says("could be any");
    desk.run(&format!("{ATTACH} --project nope")).exits(2).says("board.qsf, lint.f");
    let ran = desk.run(&format!("{ATTACH} --project core/board.qsf --json r.json")).exits(1);
    desk.shell(desk.json("r.json")["results"][0]["reproduce"].as_str().unwrap()).exits(1);
    ran.says("project: board.qsf\n");
    desk.write("core/beamlock.toml", "project = \"lint.f\"");
    desk.run(ATTACH).exits(0);
}

#[test]
fn a_project_that_gives_no_chip_is_listed_with_the_reason_and_is_not_the_one_suggested() {
    let desk = with_switch();
    quartus(&desk, "board.qsf", "", "");
    desk.write("core/a.qsf", "set_global_assignment -name VERILOG_FILE gone/denise.sv");
    let ran = desk.run(ATTACH).exits(125).says("a.qsf (no chip to check: ").says("gone/denise.sv, which is not there");
    ran.says("project = \"board.qsf\"");
}

#[test]
fn twins_that_differ_need_a_choice_and_identical_ones_do_not() {
    let desk = Desk::with_core();
    desk.shell("mkdir -p core/rtl/chips core/sim; cp core/*.sv core/sim; mv core/*.sv core/rtl/chips").exits(0);
    desk.run(ATTACH).exits(0);
    desk.edit("core/rtl/chips/denise_priority.sv", "{osprm, odd, even}", "{osprm, even, odd}");
    desk.run(ATTACH).exits(125).says("core/rtl/chips/denise_priority.sv").says("core/sim/denise_priority.sv");

    // Copies that read alike and include different things are not identical.
    for (folder, order) in [("sim", "odd, even"), ("rtl/chips", "even, odd")] {
        let text = desk.read("core/sim/denise_priority.sv").replace("{osprm, odd, even}", "\n`include \"order.vh\"\n");
        desk.write(&format!("core/{folder}/denise_priority.sv"), text);
        desk.write(&format!("core/{folder}/order.vh"), format!("{{osprm, {order}}}"));
    }
    desk.run(ATTACH).exits(125).says("nothing says which is in use");

    // A twin that is only for simulation is no rival.
    desk.write(
        "core/sim/denise_priority.sv",
        format!("`ifndef SYNTHESIS\n{}`endif", desk.read("core/sim/denise_priority.sv")),
    );
    desk.run(ATTACH).exits(1);
    // A chip that has lost a port does not hide behind its copy.
    desk.shell("sed -i s/strhor/line_start/ core/rtl/chips/denise.sv").exits(0);
    desk.run(ATTACH).exits(125).says("core/rtl/chips/denise.sv");
}

#[test]
fn each_vendors_project_picks_its_twin() {
    let desk = Desk::with_core();
    desk.shell("mkdir core/rtl core/board; mv core/*.sv core/rtl; cp core/rtl/denise_priority.sv core/board").exits(0);
    desk.edit("core/rtl/denise_priority.sv", "{osprm, odd, even}", "{osprm, even, odd}");
    let files = desk.shell("cd core/board; ls *.sv ../rtl/*.sv | grep -v rtl/denise_priority").out;
    for (name, outer, entry) in [
        ("a.ldf", "<BaliProject><Implementation>@</Implementation></BaliProject>", r#"<Source name="@"/>"#),
        ("a.xpr", r#"<Project><FileSet Type="DesignSrcs">@</FileSet></Project>"#, r#"<File Path="$PPRDIR/@"/>"#),
        ("a.xise", r#"<project xmlns:xil_pn="u">@</project>"#, r#"<file xil_pn:name="@"/>"#),
        ("a.gprj", "<Project><FileList>@</FileList></Project>", r#"<File path="@" enable="1"/>"#),
    ] {
        let entries: String = files.lines().map(|file| entry.replace('@', file)).collect();
        desk.write(&format!("core/board/{name}"), outer.replace('@', &entries));
        desk.run(ATTACH).exits(0).says("project: board/a.");
        desk.shell("mv core/board/denise_priority.sv away").exits(0);
        desk.run(ATTACH).exits(125).says("lists board/denise_priority.sv, which is not there");
        desk.shell(&format!("mv away core/board/denise_priority.sv; sed -i 's/^</</;$s/>$//' core/board/{name}"))
            .exits(0);
        desk.run(ATTACH).exits(125).says(name).says("cannot read this project");
        desk.shell(&format!("rm core/board/{name}")).exits(0);
    }
}

#[test]
fn macros_may_name_includes_and_modules() {
    let desk = Desk::with_core();
    desk.write("core/inc/names.vh", "`define STAGE output_stage\n");
    desk.edit("core/denise.sv", "module denise (", "`define NAMES \"names.vh\"\n`include `NAMES\nmodule denise (");
    desk.replace_output_stage("`STAGE stage (clk, rgb, {red, green, blue});");
    desk.write(
        "core/stage.v",
        "module output_stage (input c, input [23:0] d, output reg [23:0] q); always @(posedge c) q <= d; endmodule
         module unused_bench; initial forever #5 $display(\"not for synthesis\"); endmodule",
    );
    desk.run(ATTACH).exits(0).lacks("no guarantee");
    desk.shell("rm core/inc/names.vh").exits(0);
    desk.run(ATTACH).exits(125).says("core/denise.sv:6").says("`names.vh`");
}

#[test]
fn a_chip_is_found_by_ports_that_it_includes() {
    let desk = Desk::with_core();
    desk.write("core/bus.vh", "input logic strhor, input logic [8:1] reg_address_in,");
    desk.edit("core/denise.sv", "input  logic        strhor,", "`include \"bus.vh\"");
    desk.edit("core/denise.sv", "input  logic [8:1]  reg_address_in,", "");
    desk.shell("sed 's/^module denise /module video /' core/denise.sv > core/video.sv; rm core/denise.sv").exits(0);
    desk.run(ATTACH).exits(0).says("`video`");
}

#[test]
fn a_chip_that_is_there_and_does_not_bind_is_no_pass() {
    let desk = Desk::with_core();
    desk.shell(r"sed -i 's/\baddress_in\b/cpu_address/g' core/agnus.sv").exits(0);
    let ran = desk.run("check core --scene attach-pairs --json r.json --junit r.xml").exits(125);
    ran.says("Agnus is there, and cannot be bound").says("cpu_register").says("NO VERDICT").says("1 pass");
    assert!(desk.read("r.xml").contains("errors=\"1\""));
    desk.run("merge r.json").exits(125);
    desk.run(ATTACH).exits(0);
    desk.shell("sed -i 's/module agnus /module dma_chip /' core/agnus.sv; mv core/agnus.sv core/dma_chip.sv").exits(0);
    desk.run("check core --scene attach-pairs").exits(125).says("`dma_chip`");
    desk.run("fuzz core --count 1").exits(125);
    assert!(beamlock::Bench::new(&beamlock::Core::open(desk.path("core")).unwrap()).is_err());
}

#[test]
fn what_cannot_be_read_of_a_project_stops_a_run_only_if_the_chip_depends_on_it() {
    let desk = with_switch();
    let set = "set_global_assignment -name VERILOG_MACRO";
    desk.write("core/options.v", "`define SWAP\n");
    for (line, cause) in [
        ("source board/macros.tcl".to_string(), "reads `board/macros.tcl`, which is not there"),
        (format!("if {{$small}} {{\n  {set} SWAP=1\n}}"), "sets `SWAP=1` by Tcl"),
        (format!("foreach name $names {{ {set} $name }}"), "sets `$name` by Tcl"),
        (format!("if {{$small}} {{ {OPTIONS} }}"), "lists options.v under a condition"),
    ] {
        quartus(&desk, "board.qsf", &line, "");
        desk.run(ATTACH).exits(125).says("depends on the macro `SWAP`").says(cause);
        desk.run("check core --target agnus --scene attach-pairs").exits(0);
    }
    desk.shell("rm core/options.v").exits(0);
    let cpu = "set_global_assignment -name QIP_FILE cpu/cpu.qip";
    quartus(&desk, "board.qsf", &format!("if {{$small}} {{ {set} OTHER=1 }}"), cpu);
    desk.run(ATTACH).exits(0);
    quartus(&desk, "board.qsf", "source board/macros.tcl", "");
    desk.write("core/beamlock.toml", "defines = { SWAP = 1 }");
    desk.run(ATTACH).exits(1).says("attach-order");
}

#[test]
fn a_project_counts_under_any_name_and_with_its_authors_paths() {
    let desk = with_switch();
    let files = |prefix: &str| desk.shell(&format!("cd core; for f in *.sv; do echo '{prefix}'$f; done")).out;
    for (list, prefix) in [("a500-original/files.f", "../"), ("files.f", r".\"), ("sim/files.f", "/elsewhere/core/")] {
        desk.write(&format!("core/{list}"), format!("+define+SWAP\n{}", files(prefix)));
        desk.run(ATTACH).exits(1).says("attach-order").says(&format!("project: {list}"));
        std::fs::remove_file(desk.path(&format!("core/{list}"))).unwrap();
    }
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_quartus_project_is_read_with_its_macros_and_its_comments() {
    for condition in [
        "`ifdef SYNTHESIS 0 `else 1 `endif",
        "`ifdef ALTERA_RESERVED_QIS 1 `else 0 `endif",
        "0\n// synthesis read_comments_as_HDL on\n// + 1\n// synthesis read_comments_as_HDL off",
    ] {
        let desk = Desk::with_core();
        desk.break_attachment_if(&format!("\n{condition}\n"));
        desk.shell("rm core/beamlock.toml").exits(0);
        desk.run(ATTACH).exits(0);
        quartus(&desk, "board.qsf", "", "");
        desk.run(ATTACH).exits(1).says("attach-order");
    }
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn the_inputs_of_a_quartus_wrapper_are_pulled_only_if_they_are_left_out_or_open() {
    let desk = Desk::with_core();
    desk.shell("rm core/beamlock.toml").exits(0);
    desk.write(
        "core/wrapper.sv",
        "module wrapper (driven, high, low, right);
           input driven; input [39:0] high; input low; output right;
           `ifndef ALTERA_RESERVED_QIS
           // synopsys translate_off
           `endif
           tri1 driven; tri1 [39:0] high; tri0 low;
           `ifndef ALTERA_RESERVED_QIS
           // synopsys translate_on
           `endif
           assign right = !driven && &high && !low;
         endmodule",
    );
    desk.break_attachment_if("!right");
    let instance = "wire right; wrapper wrapper (.driven(1'b0), .right(right));\nassign sprite_index";
    desk.edit("core/denise_priority.sv", "assign sprite_index", instance);
    quartus(&desk, "board.qsf", "", "");
    desk.run(ATTACH).exits(0).lacks("source text");
    desk.edit("core/denise_priority.sv", ".driven(1'b0)", ".high(), .driven(1'b0)");
    desk.run(ATTACH).exits(0);
    desk.edit("core/denise_priority.sv", ".driven(1'b0)", ".driven(1'b0), .low(1'b1)");
    desk.run(ATTACH).exits(1).says("attach-order");
}
