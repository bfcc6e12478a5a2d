//! Finding, binding and building cores. Each trap of real ones is set in the example core.

use crate::support::*;

const FEW: &str =
    "--scene sprite-single --scene wide-64 --scene clx-pairs --scene timing-data-sweep --scene half-brite";

#[test]
fn a_racy_copper_gets_synthesis_semantics_and_its_files_stay_as_they_are() {
    let desk = Desk::with_core();
    // Each jump passes two registers that are written with blocking assignments. If a reader ran
    // after its writer, jumps would come early.
    desk.edit(
        "core/agnus_copper.sv",
        "logic        jump1, jump2;",
        "logic jump1, jump2, seen1, seen2; logic [1:0] jumps;",
    );
    desk.edit(
        "core/agnus_copper.sv",
        "    assign jump1 = address2 == COPJMP1 || field_ends;\n    assign jump2 = address2 == COPJMP2;",
        "    always @(posedge clk) if (clk7_en && cck) seen1 = address0 == COPJMP1;
         always @(posedge clk) if (clk7_en && cck) begin seen2 = 0; if (address0 == COPJMP2) seen2 = !seen2; end
         always @(posedge clk) if (clk7_en && cck) jumps = {seen2, seen1};
         assign jump1 = jumps[0] || field_ends;
         assign jump2 = jumps[1];",
    );
    let before = desk.shell("cat core/* | cksum; ls -R core").out;
    // Those registers see only the Copper's own strobes, and not the CPU's.
    desk.run("check core --target agnus --scene copper-jump --scene 'copper-skip*'")
        .exits(0)
        .says("3 racy blocking assignments in Agnus")
        .says("agnus_copper.sv:");
    assert_eq!(desk.shell("cat core/* | cksum; ls -R core").out, before);
}

#[test]
fn delays_timescales_assertions_mixed_drivers_and_short_sensitivity_lists_do_no_harm() {
    let desk = Desk::with_core();
    desk.edit("core/denise.sv", "// Denise and Lisa", "`timescale 1ps / 1ps\n// Denise and Lisa");
    desk.edit("core/denise.sv", "{red, green, blue} <= rgb;", "{red, green, blue} <= #1 rgb;");
    desk.edit(
        "core/denise.sv",
        "wire [2:0] phase = {cck, ~c1, ~(c1 ^ c3)};",
        "reg [2:0] phase; always @(c1) phase = {cck, ~c1, ~(c1 ^ c3)};",
    );
    desk.add_to_denise(
        "reg [8:0] mixed; always @(posedge clk) mixed[8:1] <= mixed[8:1] + 1; always @(cck) mixed[0] = cck;",
    );
    desk.add_to_denise("always @(posedge clk) assert (mixed == 0);");
    desk.run(&format!("check core --target denise {FEW}")).exits(0);
}

#[test]
fn an_altsyncram_set_up_by_defparam_adds_latency_that_is_measured() {
    let desk = Desk::with_core();
    // A ring buffer in the RAM delays the picture by five more ticks.
    desk.edit(
        "core/denise.sv",
        "always_ff @(posedge clk) {red, green, blue} <= rgb;",
        "reg [3:0] head; always @(posedge clk) head <= head + 1;
         altsyncram ram (.clock0(clk), .wren_a(1'b1), .address_a(head), .data_a(rgb), .byteena_a(3'b111), .address_b(head - 4'd4), .q_b({red, green, blue}));
         defparam ram.operation_mode = \"DUAL_PORT\", ram.width_a = 24, ram.width_b = 24, ram.widthad_a = 4, ram.widthad_b = 4,
             ram.width_byteena_a = 3, ram.address_reg_b = \"CLOCK0\", ram.outdata_reg_b = \"CLOCK0\";",
    );
    desk.write("core/vendor/altera_mf.v", "module altsyncram; initial $fatal; endmodule");
    desk.run(&format!("check core --target denise {FEW}")).exits(0).says("output latency 22 ticks");
}

#[test]
fn a_strobe_in_another_slot_is_measured_and_a_wrong_delay_is_not_absorbed() {
    let desk = Desk::with_core();
    desk.edit(
        "core/denise.sv",
        "denise_intake intake (.*);",
        "logic late; always @(posedge clk) if (take) late <= strhor;\n denise_intake intake (.strhor(late), .*);",
    );
    desk.run(&format!("check core --target denise {FEW}")).exits(0).says("strobe in slot -1");
    // Its own Agnus does not send the strobe early, so colour writes and positions part.
    desk.run("check core --target chipset --scene timing-color-sweep").exits(1);
    let desk = Desk::with_core();
    desk.set_fault("sprites-one-pixel-early", true);
    desk.run("check core --target denise --scene sprite-single")
        .exits(1)
        .says("latency 17")
        .says("every sprite is 1 lores pixel further left");
}

#[test]
fn logic_on_the_falling_edge_is_simulated() {
    let desk = Desk::with_core();
    desk.edit(
        "core/denise.sv",
        "always_ff @(posedge clk) {red, green, blue} <= rgb;",
        "logic [23:0] half; always @(negedge clk) half <= rgb;\n always @(posedge clk) {red, green, blue} <= half;",
    );
    desk.run("check core --target denise --scene sprite-single").exits(0);
}

/// Each of these blocks looks as if it acted only on the 7 MHz enable, and acts on every tick.
#[test]
fn only_the_benchs_own_enable_is_taken_as_a_slow_clock() {
    let desk = Desk::with_core();
    let stage = |name: &str, body: &str| {
        format!(
            "module {name} (input clk, input clk7_en, input [23:0] d, output logic [23:0] q);\n always @(posedge clk) {body}\nendmodule\n"
        )
    };
    let stages = [
        stage("tied", "if (clk7_en) q <= d;"),
        stage("either", "if (clk7_en || d == d) q <= d;"),
        stage("otherwise", "if (clk7_en) q <= d; else q <= d;"),
        stage("after", "begin if (clk7_en) q <= d; q <= d; end"),
    ];
    desk.write("core/stages.sv", stages.concat());
    desk.edit(
        "core/denise.sv",
        "always_ff @(posedge clk) {red, green, blue} <= rgb;",
        "wire [23:0] a, b, c;
         tied unused (.clk, .clk7_en, .d(rgb), .q());
         tied first (.clk, .clk7_en(1'b1), .d(rgb), .q(a));
         either second (.clk, .clk7_en, .d(a), .q(b));
         otherwise third (.clk, .clk7_en, .d(b), .q(c));
         after fourth (.clk, .clk7_en, .d(c), .q({red, green, blue}));",
    );
    desk.run("check core --target denise --scene position-fine-shres").exits(0).says("latency 20");
}

#[test]
fn only_four_bits_a_gun_count_before_aga() {
    let desk = Desk::with_core();
    desk.edit("core/denise_compose.sv", "aga ? 24'h7f7f7f : 24'h777777", "24'h7f7f7f");
    desk.run("check core --target denise --scene 'half-brite' --scene half-brite-aga").exits(0);
}

#[test]
fn discovery_passes_over_archived_copies_and_follows_lists_includes_and_macros() {
    let desk = Desk::with_core();
    desk.run("init 'my repo/old/rtl' --example --fault attach-order").exits(0);
    desk.run("init 'my repo/boards' --example --fault attach-order").exits(0);
    desk.edit("core/denise_priority.sv", "module", "`include \"order.vh\"\nmodule");
    desk.edit("core/denise_priority.sv", "{osprm, odd, even}", "{osprm, `ORDER}");
    desk.write(
        "my repo/hw/inc/order.vh",
        "`ifdef RIGHT_WAY\n`define ORDER odd, even\n`else\n`define ORDER even, odd\n`endif\n",
    );
    desk.shell("mkdir -p 'my repo/hw/the chips' && mv core/*.sv 'my repo/hw/the chips'").exits(0);
    desk.run("check 'my repo' --target denise --scene attach-pairs")
        .exits(125)
        .says("boards/denise_priority.sv")
        .says("hw/the chips/denise_priority.sv");

    desk.shell(r#"cd 'my repo/hw'; (echo '+incdir+inc +define+RIGHT_WAY // the build'; for f in the*/*; do echo "\"$f\""; done) > files.f"#).exits(0);
    desk.run("check 'my repo' --scene attach-pairs")
        .exits(0)
        .says("in hw/the chips/denise.sv")
        .says("denise, agnus, chipset");

    let qip = r#"cd 'my repo/hw'; rm files.f; for f in the*/*; do echo "set_global_assignment -name SYSTEMVERILOG_FILE [file join \$::quartus(qip_path) \"$f\"]"; done > chips.qip"#;
    desk.shell(qip).exits(0);
    desk.write("my repo/top.qsf", "set_global_assignment -name QIP_FILE hw/chips.qip\nset_global_assignment -name VERILOG_MACRO \"RIGHT_WAY=1\"\n");
    desk.run("check 'my repo' --target denise --scene attach-pairs").exits(0);
}

#[test]
fn two_equally_likely_cores_are_not_guessed_between() {
    let desk = Desk::new();
    desk.run("init repo/a --example").exits(0);
    desk.run("init repo/b --example").exits(0);
    desk.write("repo/b/denise.sv", desk.read("repo/b/denise.sv") + "// another\n");
    desk.run("check repo --target denise").exits(125).says("repo/a/denise.sv").says("repo/b/denise.sv").says("sources");
    desk.write("repo/beamlock.toml", "format = 1\nsources = [\"a\"]\n");
    desk.run("check repo/beamlock.toml --target denise --scene sprite-single").exits(0);
}

#[test]
fn extra_ports_are_tied_and_the_configuration_overrides_everything() {
    let desk = Desk::with_core();
    desk.edit(
        "core/denise.sv",
        "module denise (",
        "module video #(parameter WORKS = 0) (input turbo, input mute_n, input run, output rtg,",
    );
    desk.edit("core/denise.sv", "<= rgb;", "<= WORKS && `ON && run && mute_n && !turbo ? rgb : 24'd0;");
    desk.write(
        "core/denise.sv",
        desk.read("core/denise.sv")
            .replace("red", "rot")
            .replace("compa_rot", "compared")
            .replace("comparot", "compared"),
    );
    desk.write("core/beamlock.toml", "format = 1\n[denise]\ntop = \"video\"\n");
    desk.run("check core").exits(2).says("has no port for the role red");
    let config = "format = 1\ndefines = { ON = 1 }\nchipsets = [\"ocs\"]\n[denise]\ntop = \"video\"\nparameters = { WORKS = 1 }\nports = { red = \"rot\" }\n";
    desk.write("core/beamlock.toml", config);
    desk.run("check core --target denise").exits(125).says("Denise cannot be tested").says("never changes");
    desk.write("core/beamlock.toml", format!("{config}tie = {{ run = 1 }}\n"));
    desk.run("check core --target denise --scene 'sprite-single*'")
        .exits(0)
        .says("turbo=0 mute_n=1")
        .says("1 pass, 2 skipped");
    desk.run("check core --target denise --scene sprite-single-aga").exits(125).says("does not claim AGA");
}

#[test]
fn what_init_writes_can_be_uncommented_and_is_never_overwritten() {
    let desk = Desk::with_core();
    desk.run("init core").exits(2).says("exists");
    let written = desk.read("core/beamlock.toml");
    desk.write(
        "core/beamlock.toml",
        written.lines().map(|line| format!("{}\n", line.strip_prefix("# ").unwrap_or(line))).collect::<String>(),
    );
    desk.run("check core --scene sprite-single").exits(0).says("denise, agnus, chipset");
}

#[test]
fn a_denise_with_the_real_chips_pins_runs() {
    let desk = Desk::with_core();
    desk.shell(
        "rm core/agnus*; sed -i 's/^module denise (/module inner (/' core/denise.sv; mv core/denise.sv core/inner.sv",
    )
    .exits(0);
    desk.write("core/chip.sv", include_str!("../rtl/pins.sv"));
    let scenes = "--scene sprite-single --scene clx-pairs --scene 'timing-data-sweep*' --scene ntsc-ecs --scene denise-id --scene sprite-next-field";
    desk.run(&format!("check core {scenes}")).exits(0).says("chip pins; OCS, ECS").says("7 pass, 1 skipped");
    desk.run("check core --target chipset").exits(125).says("no Agnus found");
    desk.set_fault("border-collisions", true);
    desk.run("check core --scene clx-border").exits(1).says("border-collisions").says("line 30, X $08");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn an_agnus_that_cannot_move_its_beam_is_waited_for_and_a_dead_copper_is_no_verdict() {
    let desk = Desk::with_core();
    desk.edit("core/agnus_beam.sv", "if (address0 == VPOSW)", "if (1'b0)");
    desk.edit("core/agnus_beam.sv", "if (address0 == VHPOSW)", "if (1'b0)");
    desk.run("check core --target agnus --scene 'sprite-eight*' --scene ntsc-ocs").exits(0);
    desk.edit("core/agnus.sv", "master && copen", "1'b0");
    desk.run("check core").exits(125).says("Copper never starts").says("--target denise");
}

#[test]
fn a_window_that_opens_too_soon_is_not_taken_for_a_late_copper() {
    let desk = Desk::with_core();
    desk.edit("core/agnus_planes.sv", "<= {3'd0, word2[15:8], 2'd0,", "<= {3'd0, 8'd1, 2'd0,");
    desk.run("check core --target agnus --scene sprite-single")
        .exits(1)
        .says("frame 0, line 1,")
        .says("bitplane fetches");
}

#[test]
fn what_cannot_be_built_says_what_to_do() {
    let desk = Desk::with_core();
    Ran::of(desk.beamlock("check").env("PATH", "").env_remove("VERILATOR").env_remove("VERILATOR_ROOT"))
        .exits(125)
        .says("Verilator was not found")
        .says("apt-get install");
    Ran::of(desk.beamlock("doctor").env("CXX", "no-such-compiler")).exits(125).says("install a C++ compiler");
    desk.run("doctor").exits(0).says("matches the model");
    desk.run("check nowhere").exits(2).says("no such folder");
    desk.write("empty/uart.v", "module uart(input clk); endmodule");
    desk.run("check empty").exits(125).says("no Denise found").says("beamlock init");
    desk.write("vhdl/denise.vhd", "");
    desk.run("check vhdl").exits(125).says("vhdl/denise.vhd declares no module");

    desk.edit("core/denise_ham.sv", "planes ^ bplam;", "planes ^ ;");
    desk.run("check core").exits(125).says("core/denise_ham.sv:14:").says("syntax error").says("fix the RTL");
    // A broken port list must not send discovery to an old copy.
    desk.run("init core/old --example").exits(0);
    desk.edit("core/denise.sv", "output logic [7:0]  red,", "outptu logic [7:0 red");
    desk.run("check core --target denise").exits(125).says("core/denise.sv:").says("syntax error");
}

#[test]
fn file_names_and_settings_never_become_code() {
    let desk = Desk::with_core();
    std::fs::rename(
        desk.path("core/denise_ham.sv"),
        desk.path("core/-x $(touch hacked); `touch hacked` $HOME \"a\".sv"),
    )
    .unwrap();
    desk.run("check core --target denise --scene ham6").exits(0);
    for setting in [
        "defines = { A = \"1; initial $system(\\\"touch hacked\\\")\" }",
        "[denise]\nparameters = { \"P(1)) x(); //\" = 1 }",
        "[denise]\ntop = \"denise; x\"",
        "[denise.ports]\nred = \"red), .x(\"",
    ] {
        desk.write("core/beamlock.toml", format!("format = 1\n{setting}\n"));
        desk.run("check core --scene ham6").exits(2).says("beamlock.toml");
    }
    assert_eq!(desk.shell("find . -name hacked").out, "");
}

/// As under a Verilator whose internals have changed.
#[test]
fn shortcuts_that_do_not_compile_are_left_out() {
    let desk = Desk::new();
    desk.write("picky", "case \"$*\" in *-DBEAMLOCK_STATE*) echo >> \"$REFUSALS\"; exit 1;; esac\nexec c++ \"$@\"\n");
    let mut check = desk.beamlock("check --target denise --scene attach-pairs");
    check.env("CXX", format!("sh {}", desk.path("picky").display())).env("REFUSALS", desk.path("refusals"));
    Ran::of(&mut check).exits(0).says("1 pass");
    assert!(!desk.read("refusals").is_empty());
}

#[test]
fn the_recent_verilator_works_too() {
    let desk = Desk::with_core();
    let verilator = recent("verilator");
    desk.edit("core/agnus.sv", "always_ff @(posedge clk)", "logic racy; always @(posedge clk) begin racy = !racy; assert (racy); end wire other = racy;\n always_ff @(posedge clk)");
    desk.set_fault("attach-order", true);
    Ran::of(desk.beamlock(&format!("check core {FEW} --scene attach-pairs --out out")).env("VERILATOR", verilator))
        .exits(1)
        .says("5 pass, 1 mismatch")
        .says("attach-order");
    assert!(desk.json("out/results.json")["tools"]["verilator"].as_str().unwrap() >= "5.038");
    assert!(desk.read("out/attach-pairs.denise/trace.vcd").contains("sprite_priority"));
}
