//! No verdict rests on one reading of the RTL, whichever tools there are.

use crate::support::*;

const PICK_PAIR: &str = "wire [1:0] pair = present[0] ? 2'd0 : present[1] ? 2'd1 : present[2] ? 2'd2 : 2'd3;";

/// Each of these is misread by Yosys 0.23 or by Verilator 5.006, and leaves the core as right as it was.
#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn ordinary_system_verilog_gets_its_true_verdict() {
    let desk = Desk::with_core();
    desk.edit(
        "core/denise_priority.sv",
        "wire [1:0] even = sprites[4*pair+:2];",
        "typedef logic [1:0] pixel_t; pixel_t [7:0] pixels; assign pixels = sprites; wire [1:0] even = pixels[{pair, 1'b0}];
         wire [7:0] attached_entry; join_bank attach (.bank(osprm << 4), .color({odd, even}), .entry(attached_entry));",
    );
    desk.edit("core/denise_priority.sv", "{osprm, odd, even}", "attached_entry");
    desk.write(
        "core/join_bank.sv",
        "module join_bank (input [7:0] bank, input [3:0] color, output [7:0] entry);
           localparam logic [7:0] ALL = '1; assign entry = (bank | color) & ALL; endmodule",
    );
    desk.edit(
        "core/denise.sv",
        "wire [8:0] address = {reg_address_in, 1'b0};",
        "typedef struct packed { logic [8:1] register; logic [15:0] data; } bus_t; bus_t bus;
         assign bus = {reg_address_in, data_in}; wire [8:0] address = {bus.register[8:6], bus.register[5:1], 1'b0};",
    );
    desk.edit("core/denise_sprite_shifter.sv", "att <= control_word[7];", "");
    desk.edit(
        "core/denise_sprite_shifter.sv",
        "endmodule",
        "always @(posedge clk) begin reg held = 0, is_on = 1; if (clk7_en && write_ctl) held <= control_word[7];
           if (!held && !is_on) is_on <= 0; att <= held && is_on; end endmodule",
    );
    for ran in desk.run_both(ATTACH) {
        ran.exits(0);
    }
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_bug_that_one_reader_loses_still_fails_and_is_refused_beside_a_race() {
    let desk = Desk::with_core();
    let shown = "assign front_pair = present & (4'd1 << pair)";
    desk.edit(
        "core/denise_priority.sv",
        shown,
        &format!("localparam logic [3:0] HIDDEN = '1; {shown} & ~{{HIDDEN[3:1], 1'b0}}"),
    );
    let [debian, recent] = desk.run_both(ATTACH).map(|ran| ran.exits(1));
    recent.lacks("source text");
    if debian.out.contains("Yosys 0.23") {
        debian.says("front_pair` (core/denise_priority.sv:");
        desk.add_to_denise("logic racy, late; always @(posedge clk) racy = cck; always @(posedge clk) late <= racy;");
        desk.run(ATTACH).exits(125).says("front_pair`").says("`racy` is set by a blocking").says("read_slang");
    }
}

#[test]
fn a_race_through_a_task_gets_no_pass() {
    let desk = Desk::with_core();
    desk.replace_output_stage(
        "logic [7:0] late; task stage; late = rgb[7:0]; endtask always @(posedge clk) stage;
         always @(posedge clk) {red, green, blue} <= {rgb[23:8], late};",
    );
    desk.edit("core/denise.sv", ".clear(take &&", ".clear(window.x[0] == window.x[0] && take &&");
    for ran in desk.run_both(ATTACH) {
        assert!(ran.code == 1 || ran.err.contains("`late` is set by a blocking"), "{ran:?}");
    }
}

#[test]
fn an_x_that_reaches_an_output_is_no_pass_and_one_that_cannot_is_harmless() {
    let desk = Desk::with_core();
    desk.edit("core/denise_priority.sv", "present[2] ? 2'd2 : 2'd3", "present[2] ? 2'd2 : present[3] ? 2'd3 : 2'bxx");
    desk.run(ATTACH).exits(0);
    desk.edit("core/denise.sv", "raw_sprites : 16'd0", "raw_sprites : 16'hxxxx");
    for ran in desk.run_both(ATTACH) {
        ran.exits(125).says("an x reaches a compared output").says("`sprites` (core/denise.sv:63)");
    }
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn an_unknown_cell_of_no_account_hides_neither_a_fatal_nor_a_wrong_port() {
    let desk = Desk::with_core();
    desk.add_to_denise(
        r#"always @(posedge clk) if (attached != 0) $fatal(1, "attached");
           if (1) vendor_analyser analyser (.clock(clk), .watched(sprites));"#,
    );
    for ran in desk.run_both(ATTACH) {
        ran.exits(1).says("1 error");
    }
    desk.edit("core/denise.sv", "window (.*)", "window (.no_such_port(clk), .*)");
    for ran in desk.run_both(ATTACH) {
        ran.exits(125).says("no_such_port");
    }
}

#[test]
fn vhdl_that_ghdl_mistakes_is_refused_by_name() {
    let first_three = r#"pair <= "00" when present(0) = '1' else "01" when present(1) = '1' else"#;
    let latch = r#"process (present) begin if present(0) = '1' then pair <= "00"; elsif present(1) = '1' then pair <= "01";
        elsif present(2) = '1' then pair <= "10"; elsif present(3) = '1' then pair <= "11"; end if; end process;"#;
    let matching = r#"process (all) begin case? present is when "---1" => pair <= "00"; when "--10" => pair <= "01";
        when "-100" => pair <= "10"; when others => pair <= "11"; end case?; end process;"#;
    let always_less =
        format!(r#"{first_three} "10" when present(2) = '1' else "11" when unsigned(present) < 16 else "00";"#);
    let never_equal =
        format!(r#"{first_three} '1' & not present(2) when unsigned(present(1 downto 0)) = 4 else "00";"#);
    for (body, true_code) in [(latch, 0), (matching, 0), (&always_less, 0), (&never_equal, 1)] {
        let desk = Desk::with_core();
        desk.edit(
            "core/denise_priority.sv",
            PICK_PAIR,
            "wire [1:0] pair; picker picker (.present(present), .pair(pair));",
        );
        desk.write(
            "core/picker.vhd",
            format!(
                "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
                 entity picker is port (present : in std_logic_vector(3 downto 0); pair : out std_logic_vector(1 downto 0)); end;
                 architecture rtl of picker is begin {body} end;"
            ),
        );
        let ran = desk.run(ATTACH);
        assert!(ran.code == true_code || (ran.code == 125 && ran.err.contains("core/picker.vhd:3")), "{body}: {ran:?}");
    }
}

#[test]
fn a_vhdl_ram_in_a_variable_is_right_or_refused() {
    let ram = |declared: &str, body: &str| {
        let desk = Desk::with_core();
        desk.write(
            "core/ram.vhd",
            format!(
                "library ieee; use ieee.std_logic_1164.all; use ieee.numeric_std.all;
                 entity ram is port (clk : in std_logic; at : in unsigned(2 downto 0); d : in std_logic_vector(7 downto 0);
                                     q : out std_logic_vector(7 downto 0)); end;
                 architecture rtl of ram is type words is array (0 to 7) of std_logic_vector(7 downto 0); {declared} begin
                 {body} end;"
            ),
        );
        desk.replace_output_stage(
            "always_ff @(posedge clk) {red, green} <= rgb[23:8]; ram ram (clk, phase, rgb[7:0], blue);",
        );
        desk.run(ATTACH)
    };
    let write = "if rising_edge(clk) then cells(to_integer(at)) := d;";
    let ran = ram(
        "",
        &format!(
            "process (clk) variable cells : words; begin {write} q <= cells(to_integer(at)); end if; end process;"
        ),
    );
    assert!(ran.code == 0 || ran.err.contains("core/ram.vhd:5: `q` of `ram`"), "{ran:?}");
    let both = format!(
        "process (clk) begin {write} end if; end process; q <= cells(to_integer(at - 1)) when rising_edge(clk);"
    );
    ram("shared variable cells : words;", &both).exits(1).says("1 mismatch");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_memory_has_the_contents_that_quartus_gives_it() {
    let desk = Desk::with_core();
    desk.edit("core/denise_priority.sv", "{osprm, odd, even}", "{osprm, colors[{odd, even}]}");
    let memory = r#"(* ram_init_file = "colors.mif" *) logic [3:0] colors[0:15]; assign sprite_index"#;
    desk.edit("core/denise_priority.sv", "assign sprite_index", memory);
    desk.write("core/colors.mif", "WIDTH=4;\nDEPTH=16;\nCONTENT BEGIN\n0 : 0 1 2 3 4 5 6 7 8 9 A B C D E F;\nEND;\n");
    for ran in desk.run_both(ATTACH) {
        ran.exits(0);
    }
    desk.edit("core/colors.mif", "0 : 0 1 2 3 4 5", "0 : 0 4 2 3 1 5");
    desk.run(ATTACH).exits(1);
}
