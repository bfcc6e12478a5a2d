//! Chips on real 7 MHz clocks, behind the real pins, and with their own blanking.

use crate::support::*;

const AGNUS_SCENES: &str = "--target agnus --scene 'sprite-single*' --scene 'copper-wait-*'";

/// The example Agnus as a module whose ports are `clocks` and the usual ones.
fn with_agnus(clocks: &str, inside: &str) -> Desk {
    let desk = Desk::with_core();
    desk.shell("rm core/beamlock.toml; sed -i 's/^module agnus (/module inner (/' core/agnus.sv").exits(0);
    desk.write(
        "core/top.sv",
        format!(
            "module Agnus ({clocks}, input reset, aen, rd, hwr, lwr, ntsc, ecs, input [8:1] address_in, input [15:0] data_in,
                           output [20:1] address_out, output [8:1] reg_address_out, output dbr, strhor_denise);
             {inside} inner inner (.clk7_en(1'b1), .aga(1'b0), .display_fetch(), {SPARE_AGNUS_PORTS}, .*); endmodule"
        ),
    );
    desk
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn an_agnus_on_a_7_mhz_clock_sees_the_old_colour_clock() {
    let desk = with_agnus("input clk, clk28m, cck", "");
    desk.run(&format!("check core {AGNUS_SCENES}")).exits(0).says("clk is 7 MHz");
    let desk = with_agnus("input clk, cck", "");
    desk.run(&format!("check core {AGNUS_SCENES}")).exits(0).says("clk is 7 MHz, found on the probe");
    desk.set_fault("missing-gap", true);
    desk.run("check core --target agnus --scene technique-multiplex").exits(1).says("missing-gap");
}

#[test]
fn an_agnus_that_makes_the_colour_clock_is_followed_in_either_phase() {
    for level in [0, 1] {
        let desk = with_agnus(
            "input clk7, output logic cck",
            &format!("wire clk = clk7; initial cck = {level}; always @(posedge clk) cck <= !cck;"),
        );
        desk.run(&format!("check core {AGNUS_SCENES}")).exits(0).says("slots follow its own cck");
    }
}

#[test]
fn a_denise_whose_only_clock_is_7_mhz_needs_no_configuration() {
    let desk = Desk::new();
    let text =
        include_str!("../rtl/denise.vhd").replace(" and clk7_en = '1'", "").replace("clk7_en, c1, c3, cck, ", "");
    desk.write("core/denise.vhd", text);
    desk.run("check core --scene attach-pairs").exits(1).says("clk is 7 MHz, found on the probe").says("sprite");
}

#[test]
fn pins_are_found_by_width_and_taken_on_the_7_mhz_edge_with_strlong() {
    let desk = Desk::with_core();
    desk.shell("rm core/agnus* core/beamlock.toml; sed -i 's/^module denise (/module inner (/' core/denise.sv")
        .exits(0);
    desk.write("core/top.sv", include_str!("../rtl/pins_on_7_mhz.sv"));
    let check = "check core --scene attach-pairs --scene clx-pairs --scene ntsc-ocs";
    desk.run(check).exits(0).says("`top` in top.sv; chip pins").says("3 pass");
    // STRLONG is no line strobe.
    desk.edit("core/top.sv", "at == 9'h03c", "at == 9'h03c || at == 9'h03e");
    desk.run(check).exits(1).says("mismatch: ntsc-ocs").says("2 pass");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_chips_own_blanking_is_measured_unless_it_hides_the_picture() {
    let blanked = |condition: &str| {
        let desk = Desk::with_core();
        desk.replace_output_stage(&format!(
            "wire [8:0] x = compared_x[10:2] + 9'd1; always_ff @(posedge clk) {{red, green, blue}} <= {condition} ? 24'd0 : rgb;"
        ));
        desk.run("check core --target denise --scene 'attach-pairs*'")
    };
    blanked("x < 9'h020").exits(0).says("blanking from 44 ticks early");
    blanked("x < 9'h020 || x >= 9'h1c2").exits(1);
    blanked("x < 9'h060").exits(1);
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_pair_that_fails_the_probe_leaves_its_picture_and_is_not_called_unchanged() {
    let desk = Desk::with_core();
    desk.shell("cd core; git init -q; git add .; git commit -qm sound").exits(0);
    desk.edit("core/agnus_planes.sv", "plane_address = pointers", "plane_address = ~pointers");
    desk.run("check core --scene manual-bpl1dat-opens --against HEAD --out out")
        .exits(125)
        .says("out/probe.chipset")
        .says("no longer compared: 1 scene")
        .lacks("nothing is worse");
    let [expected, actual] =
        ["expected", "actual"].map(|name| Image::open(desk.path(&format!("out/probe.chipset/{name}.png"))));
    assert_eq!((expected.rgb(500, 29), actual.rgb(500, 29)), (0x444444, 0x444444));
    assert_eq!((expected.rgb(1000, 29), actual.rgb(1000, 29)), (0xffffff, 0x444444));
    assert!(desk.read("out/probe.chipset/trace.vcd").contains("plane_address"));
}

#[test]
fn a_chip_that_fails_the_probe_or_does_not_bind_leaves_its_picture_and_waves() {
    let desk = Desk::with_core();
    desk.shell("rm core/beamlock.toml").exits(0);
    desk.edit("core/denise.sv", "<= rgb;", "<= {8'hf0, rgb[15:0]};");
    desk.run(&format!("{ATTACH} --out out")).exits(125).says("56% of the samples").says("out/probe.denise");
    let [expected, actual] =
        ["expected", "actual"].map(|name| Image::open(desk.path(&format!("out/probe.denise/{name}.png"))));
    assert_eq!((expected.rgb(1000, 29), actual.rgb(1000, 29)), (0xffffff, 0xffffff));
    assert_eq!((expected.rgb(500, 29), actual.rgb(500, 29)), (0x444444, 0xff4444));
    assert!(desk.read("out/probe.denise/trace.vcd").contains("inside_window"));

    desk.shell("sed -i s/strhor/new_line/ core/denise*.sv").exits(0);
    desk.run(&format!("{ATTACH} --out again")).exits(125).says("role strobe").says("without a role are new_line");
    assert!(desk.path("again/probe.denise/actual.png").exists());
    desk.run("init core").exits(0);
    let written = desk.read("core/beamlock.toml");
    assert!(
        written.contains("no port for: strobe") && written.contains("# register = \"reg_address_in\""),
        "{written}"
    );
}

#[test]
fn a_design_without_a_register_bus_is_told_so() {
    let desk = Desk::new();
    desk.write(
        "core/soc.v",
        "module soc (input clk, inout [15:0] sdram_dq, output [7:0] vga_r, vga_g, vga_b); endmodule",
    );
    desk.run("check core").exits(125).says("no Denise found").says("needs the register bus as ports");
}
