//! The modules above a chip decide its parameters, its ties and what Denise gets from Agnus.

use crate::support::*;

const BOTH: &str = "check core --scene attach-pairs";

/// The example core under `board`, which has these items and gives Denise these further connections.
fn with_board(items: &str, instance: &str, connections: &str) -> Desk {
    let desk = Desk::with_core();
    desk.shell("rm core/beamlock.toml").exits(0);
    desk.write(
        "core/board.sv",
        format!(
            "module board #(parameter SIZE = 0) (input clk, clk7_en, c1, c3, cck, reset, aen, rd, hwr, lwr, ntsc, a1k, ecs, aga, blank,
                 input [8:1] address_in, input [15:0] data_in, input [47:0] chip48, output [20:1] address_out, output [7:0] red, green, blue);
             wire strhor, display_fetch; wire [8:1] register;
             {items}
             agnus dma (.reg_address_out(register), .dbr(), .strhor_denise(strhor), {SPARE_AGNUS_PORTS}, .*);
             {instance} (.reg_address_in(register), .fetch_word(address_out[2:1]), .data_out(), {connections} .*);
             endmodule"
        ),
    );
    desk
}

/// A module above `board`, with these items.
fn add_top(desk: &Desk, name: &str, items: &str) {
    desk.write(&format!("core/{name}.sv"), format!("module {name} (input [7:0] pins); {items} endmodule"));
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_parameter_comes_down_from_any_level_and_the_configuration_has_the_last_word() {
    let desk = with_board("", "denise #(.SMALL(SIZE == 3)) chip", "");
    desk.edit("core/denise.sv", "module denise (", "module denise #(parameter SMALL = 0, localparam HALF = 8) (");
    desk.edit("core/denise.sv", "raw_sprites : 16'd0", "raw_sprites & (SMALL ? 16'h00ff : 16'hffff) : 16'd0");
    desk.run(ATTACH).exits(0).says("read up to `board` in board.sv");
    add_top(&desk, "top", "board inner (.clk(pins[0]), .aga(pins[1])); defparam inner.SIZE = 1 + 2; pll clocks (.*);");
    for ran in desk.run_both(ATTACH) {
        ran.exits(1).says("parameters: SMALL=1'b1");
    }

    add_top(&desk, "other", "board inner (.clk(pins[0]), .aga(pins[1]));");
    desk.run(ATTACH).exits(125).says("the parameter `SMALL` differs").says("other.sv").says("top.sv");
    let files =
        desk.shell("cd core; for file in *.sv; do echo set_global_assignment -name VERILOG_FILE $file; done").out;
    desk.write("core/a.qsf", format!("{files}set_global_assignment -name TOP_LEVEL_ENTITY other"));
    desk.run(ATTACH).exits(0).says("`other` in other.sv");

    desk.edit("core/board.sv", "wire strhor,", "what is this; wire strhor,");
    desk.run(ATTACH).exits(125).says("board.sv may give Denise parameters, and cannot be read");
    desk.write("core/beamlock.toml", "format = 1\n[denise]\nparameters = { SMALL = 0 }\n");
    desk.run(ATTACH).exits(0).says("not read: board.sv");
}

#[test]
fn the_chipsets_follow_the_ties_of_every_board_but_not_those_of_a_bench() {
    let desk = with_board("", "denise chip", "");
    desk.edit("core/denise.sv", "raw_sprites : 16'd0", "raw_sprites & (aga ? 16'h00ff : 16'hffff) : 16'd0");
    let arguments = "check core --target denise --scene attach-pairs --scene attach-pairs-aga";
    add_top(&desk, "top", "wire [2:0] set = {1'b0, pins[1:0]}; board inner (.ecs(|set[2:1]), .aga(set[2]));");
    for ran in desk.run_both(arguments) {
        ran.exits(0).says("1 pass, 1 skipped").says("tied: aga=0").says("as the board ties its straps");
    }
    add_top(&desk, "other", "reg set = 0; always @(posedge pins[0]) set <= pins[1]; board inner (.aga(set));");
    desk.run(arguments).exits(1);
    desk.shell("rm core/other.sv; mkdir core/sim; mv core/top.sv core/sim").exits(0);
    desk.run(arguments).exits(1);
}

#[test]
fn a_tie_of_an_input_without_a_role_is_the_boards() {
    let desk = with_board("", "denise chip", ".is_lite(1'b1),");
    desk.edit("core/denise.sv", "module denise (", "module denise (input logic is_lite,");
    desk.edit("core/denise.sv", "raw_sprites : 16'd0", "raw_sprites & (is_lite ? 16'h00ff : 16'hffff) : 16'd0");
    desk.run(ATTACH).exits(1).says("is_lite=1");

    // An input that comes from Agnus is carried when both chips run.
    desk.edit("core/board.sv", ".is_lite(1'b1)", ".is_lite(!strhor)");
    desk.run(BOTH).exits(1).says("attach-pairs on chipset").lacks("attach-pairs on denise").says("is_lite from Agnus");
}

#[test]
fn the_parents_own_wiring_runs_between_the_chips() {
    let desk = with_board("", "denise chip", "");
    desk.run(BOTH).exits(0).says("it gives reg_address_in strhor display_fetch from Agnus");

    let desk =
        with_board("wire odd; divider half (clk, clk7_en && strhor, odd);", "denise chip", ".blank(blank || odd),");
    desk.write(
        "core/divider.sv",
        "module divider (input clk, step, output logic q); always @(posedge clk) if (step) q <= !q; endmodule",
    );
    for ran in desk.run_both(BOTH) {
        assert!(ran.code != 0 && format!("{}{}", ran.out, ran.err).contains("chipset"), "{ran:?}");
    }

    // Denise never sees SPR7DATA, and Agnus is not to blame.
    let desk = with_board("", "denise chip", "");
    desk.edit("core/board.sv", ".reg_address_in(register)", ".reg_address_in(register == 8'hbe ? 8'hff : register)");
    desk.run(BOTH).exits(1).says("attach-pairs on chipset").lacks("on agnus:");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn an_agnus_that_counts_half_slots_itself_binds_in_either_phase() {
    for first in [0, 1] {
        let desk = Desk::with_core();
        desk.write("core/beamlock.toml", "[agnus]\ntop = \"Agnus\"\n");
        desk.write(
            "core/alone.sv",
            format!(
                "module Agnus (input clk7m, reset, aen, rd, hwr, lwr, ntsc, ecs, input [8:1] address_in, input [15:0] data_in,
                               output [20:1] address_out, output [8:1] reg_address_out, output dbr, strhor_denise);
                 logic cck = {first}; always_ff @(posedge clk7m) cck <= !cck;
                 agnus inner (.clk(clk7m), .clk7_en(1'b1), .aga(1'b0), .display_fetch(), {SPARE_AGNUS_PORTS}, .*); endmodule"
            ),
        );
        desk.run("check core --target agnus --scene sprite-single").exits(0);
    }
}

#[test]
fn a_parent_in_vhdl_gives_its_literals_and_is_refused_for_other_generics() {
    let desk = with_board("", "denise #(SIZE) chip", "");
    desk.edit("core/denise.sv", "module denise (", "module denise #(parameter SMALL = 0) (");
    desk.edit("core/denise.sv", "raw_sprites : 16'd0", "raw_sprites & (SMALL ? 16'h00ff : 16'hffff) : 16'd0");
    desk.write(
        "core/top.vhd",
        "entity top is port (clk : in bit); end; architecture rtl of top is begin
         inner : entity work.board generic map (size => 1) port map (clk => clk, AGA => '0'); end;",
    );
    desk.run(ATTACH).exits(1).says("parameters: SMALL=1").says("tied: aga=0");
    desk.shell(
        "rm core/board.sv; sed -i 's/work.board generic map (size/work.denise generic map (small/' core/top.vhd",
    )
    .exits(0);
    desk.run(ATTACH).exits(1).says("parameters: SMALL=1").says("tied: aga=0");
    desk.edit("core/top.vhd", "=> 1", "=> width - 1");
    desk.run(ATTACH).exits(125).says("top.vhd may give Denise parameters");
}
