//! The verdict is about what synthesis builds, however the RTL is spelt.

use crate::support::*;

const FROM_SOURCE: &str = "is simulated from its source text";

/// The verdict from the netlist, and from the text when there is no Yosys.
#[track_caller]
fn has_verdict(desk: &Desk, code: i32) {
    desk.run(ATTACH).exits(code).says("and Yosys").lacks(FROM_SOURCE);
    desk.run_without_yosys(ATTACH).exits(code).says(FROM_SOURCE);
}

/// A text with a race has a verdict only from its netlist.
#[track_caller]
fn needs_a_netlist(desk: &Desk, code: i32, variable: &str) {
    desk.run(ATTACH).exits(code).lacks(FROM_SOURCE);
    desk.run_without_yosys(ATTACH).exits(125).says(&format!("`{variable}` is set by a blocking assignment"));
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn logic_on_an_inverted_clock_runs() {
    let desk = Desk::with_core();
    desk.replace_output_stage(
        "wire clk_n = ~clk; logic [7:0] blue_half; always_ff @(posedge clk_n) blue_half <= rgb[7:0];
         always_ff @(posedge clk) {red, green, blue} <= {rgb[23:8], blue_half};",
    );
    has_verdict(&desk, 0);
    let desk = Desk::with_core();
    desk.edit(
        "core/denise.sv",
        "wire [15:0] sprites = sprites_show ?",
        "wire clk_n = ~clk; logic muted = 0; always_ff @(posedge clk_n) muted <= |attached;
         wire [15:0] sprites = sprites_show && !muted ?",
    );
    has_verdict(&desk, 1);
    desk.run(&format!("{ATTACH} --plain")).exits(1).says("--scene attach-pairs --plain");
}

#[test]
fn an_edge_that_a_macro_spells_is_an_edge() {
    let desk = Desk::with_core();
    desk.edit("core/denise.sv", "module denise (", "`define ACTIVE_EDGE posedge\nmodule denise (");
    desk.edit(
        "core/denise.sv",
        "wire [15:0] sprites = sprites_show ? raw_sprites",
        "logic [15:0] late_sprites; always @(`ACTIVE_EDGE clk) late_sprites <= raw_sprites;
         wire [15:0] sprites = sprites_show ? late_sprites",
    );
    has_verdict(&desk, 1);
}

#[test]
fn a_blocking_flip_flop_is_one_through_an_implicit_port() {
    let desk = Desk::with_core();
    desk.replace_output_stage(
        "logic [15:0] first, second; always @(posedge clk) first = rgb[7:0]; stage stage (.clk, .first, .second);
         always_ff @(posedge clk) {red, green} <= rgb[23:8]; assign blue = second[7:0];",
    );
    desk.write(
        "core/stage.sv",
        "module stage (input clk, input [15:0] first, output logic [15:0] second); always @(posedge clk) second <= first; endmodule",
    );
    needs_a_netlist(&desk, 1, "first");
}

#[test]
fn generates_tasks_and_old_keywords_do_no_harm() {
    let desk = Desk::with_core();
    desk.edit(
        "core/denise_sprites.sv",
        ".att(att[n]),\n            .*\n        );",
        ".att(), .*); wire ctl_written = clk7_en && control_due && address2[5:1] == 4 * n + 1;
         always @(posedge clk) att[n] = ctl_written ? control_word[7] : att[n];",
    );
    desk.edit(
        "core/denise_palette.sv",
        "if (!low_only) high[entry] <= value;\n            low[entry] <= value;",
        "place = entry; store;",
    );
    desk.edit(
        "core/denise_palette.sv",
        "    // BANK, LOCT",
        "logic [7:0] place; task store; begin if (!low_only) high[place] <= value; low[place] <= value; end endtask //",
    );
    desk.write(
        "core/old_words.v",
        "module old_words (input clk, input [7:0] new, output reg [7:0] bit); always @(posedge clk) bit = new; endmodule",
    );
    desk.write(
        "core/new_words.v",
        "module new_words (input logic clk, input logic [7:0] d, output logic [7:0] q); always_ff @(posedge clk) q <= d; endmodule",
    );
    desk.replace_output_stage(
        "localparam REGISTERED = 1; old_words one (clk, rgb[23:16], red); new_words two (clk, rgb[15:8], green);
         if (REGISTERED) begin : with_register always @(posedge clk) blue[7:0] <= rgb[7:0]; end
         else begin : without_register always @* blue[7:0] = rgb[7:0]; end",
    );
    desk.run(ATTACH).exits(0).lacks(FROM_SOURCE);
}

#[test]
fn the_text_is_the_one_that_synthesis_sees() {
    let desk = Desk::with_core();
    desk.break_attachment_if("SEEN == 0");
    desk.edit(
        "core/denise_priority.sv",
        "    wire [3:0] present",
        "// pragma translate_off\n`define SIMULATION\n// pragma translate_on
         localparam SEEN = 0 /* synthesis translate_off */ + 1 /* synthesis translate_on */
         `ifdef SIMULATION + 1 `endif `ifdef VERILATOR + 1 `endif `ifndef SYNTHESIS + 1 `endif
         `ifdef NEVER /* synopsys translate_off */ `endif + 1 `ifdef NEVER /* synopsys translate_on */ `endif - 1;
         wire [3:0] present",
    );
    has_verdict(&desk, 1);
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn memory_files_are_found_or_reported() {
    let desk = Desk::with_core();
    let table = |wrong: u8| (0..=255u8).map(|n| format!("{:02x}\n", n ^ wrong)).collect::<String>();
    desk.replace_output_stage(
        r#"localparam FILE = "../tables/gamma.hex"; logic [7:0] gamma[0:255]; initial $readmemh(FILE, gamma);
           always_ff @(posedge clk) {red, green, blue} <= {rgb[23:8], |sprites ? gamma[rgb[7:0]] : rgb[7:0]};"#,
    );
    desk.run(ATTACH).exits(125).says("core/denise.sv:").says("`../tables/gamma.hex` was not found");
    desk.run_without_yosys(ATTACH).exits(125).says("`../tables/gamma.hex` was not found");
    desk.write("tables/gamma.hex", table(0));
    has_verdict(&desk, 0);
    desk.edit("core/denise.sv", r#""../tables/gamma.hex""#, r#"{"gam", "ma.hex"}"#);
    desk.write("core/data/gamma.hex", table(0));
    desk.run(ATTACH).exits(0);
    desk.write("core/data/gamma.hex", table(0x10));
    desk.run(ATTACH).exits(1);
    desk.write("core/more/gamma.hex", table(0));
    desk.run(ATTACH).exits(125).says("core/data/gamma.hex").says("core/more/gamma.hex").says("include_dirs");
}

#[test]
fn a_design_with_system_tasks_gets_its_verdict_from_the_netlist_and_is_still_heard() {
    let desk = Desk::with_core();
    desk.add_to_denise(r#"always @(posedge clk) if (take && address == 9'h1f0) $fatal(1, "saw %h", data_in);"#);
    let write = r#"{"reg": "$1f0", "value": "$1234", "line": 30}"#;
    desk.write("stop.json", format!(r#"{{"format": 1, "chipset": "ocs", "lines": 40, "writes": [{write}]}}"#));
    let ran = desk.run(&format!("{ATTACH} --scene stop.json")).exits(1).lacks(FROM_SOURCE);
    ran.says("1 pass, 1 error").says("saw 1234").says("core/denise.sv:77");
}

#[test]
fn what_yosys_would_misread_or_cannot_build_is_said() {
    let desk = Desk::with_core();
    desk.break_attachment_if("no_such_signal");
    desk.run(ATTACH).exits(125).says("core/denise_priority.sv:").says("no_such_signal");

    let desk = Desk::with_core();
    desk.edit("core/denise.sv", "window (.*)", "window (.no_such_port(1), .*)");
    desk.run(ATTACH).exits(125).says("core/denise.sv:").says("no_such_port");

    let desk = Desk::with_core();
    desk.add_to_denise("if (1) begin : check $error(\"this set-up is not allowed\"); end");
    desk.run(ATTACH).exits(125).says("this set-up is not allowed");

    let desk = Desk::with_core();
    desk.add_to_denise("always @(posedge clk) if (a1k && aga) red <= 0;");
    desk.run(ATTACH).exits(125).says("core/denise.sv:").says("`red` has more than one driver");
}

/// Debian's Yosys knows neither `inside` nor a path into an instance.
#[test]
fn system_verilog_runs_from_its_source_or_through_read_slang() {
    let desk = Desk::with_core();
    desk.edit("core/denise.sv", "take && address == CLXDAT", "take && address inside {CLXDAT}");
    desk.replace_output_stage(
        r#"reg [3:0] head = 0; always @(posedge clk) head <= head + 1; wire [3:0] tail = head - 4'd2;
           altsyncram #(.operation_mode("DUAL_PORT"), .width_a(24), .width_b(24), .widthad_a(4), .widthad_b(4),
                        .address_reg_b("CLOCK0"))
               ram (.clock0(clk), .clocken0(), .wren_a(1'b1), .address_a(head), .data_a(compose.rgb), .address_b(tail),
                    .q_b({red, green, blue}));"#,
    );
    desk.edit("core/agnus_beam.sv", "        if (reset) begin", "        if (reset) begin logic local_to_the_block;");
    desk.shell("mv core/agnus_beam.sv core/agnus_beam.v").exits(0);
    if desk.run("doctor").out.contains("without read_slang") {
        desk.run(ATTACH).exits(0).says(FROM_SOURCE).says("core/denise.sv:");
    }
    let yosys = recent("yosys");
    let recent = |arguments: &str| Ran::of(desk.beamlock(arguments).env("YOSYS", &yosys));
    recent("check core --scene attach-pairs --scene clx-pairs --keep kept").exits(0).lacks(FROM_SOURCE);
    assert!(desk.read("kept/denise/synthesis.ys").contains("read_slang"));
    desk.set_fault("attach-order", true);
    recent(ATTACH).exits(1).says("attach-order").lacks(FROM_SOURCE);
}

#[test]
fn what_is_simulated_can_be_kept_and_waves_have_the_users_names() {
    let desk = Desk::with_core();
    desk.set_fault("attach-order", true);
    desk.run(&format!("{ATTACH} --keep core/kept --out out")).exits(1);
    assert!(desk.read("core/kept/denise/netlist.v").contains("posedge beamlock_enabled_clock"));
    assert!(desk.read("core/kept/denise/preprocessed.sv").contains("\"core/denise_priority.sv\""));
    // The kept copies are no rivals of the core's modules.
    desk.run(&format!("{ATTACH} --keep core/kept --plain")).exits(1);
    let plain = desk.read("core/kept/denise/netlist.v");
    assert!(!plain.contains("beamlock_enabled_clock") && plain.contains("core/denise_priority.sv:"));

    let waves = desk.bytes("out/attach-pairs.denise/trace.vcd");
    let header = vcd::Parser::new(&waves[..]).parse_header().unwrap();
    assert_eq!(header.find_var(&["denise", "sprite_shifters", "sprite[3]", "shifter", "hstart"]).unwrap().size, 11);
    assert!(!String::from_utf8_lossy(&waves).contains(" _0012_ "));
}
