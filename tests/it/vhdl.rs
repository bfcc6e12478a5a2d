//! VHDL and mixed designs.

use crate::support::*;

const PICKER: &str = r#"library ieee; use ieee.std_logic_1164.all;
entity Pair_Picker is
  generic (Last : std_logic_vector(1 downto 0) := "11"; WIDTH : natural := 3);
  port (Present : in std_logic_vector(WIDTH - 1 downto 0); pair : out std_logic_vector(1 downto 0));
end;
architecture rtl of pair_picker is begin
  process (present) begin
    case present(2 downto 0) is
      when "001" | "011" | "101" | "111" => pair <= "00";
      when "010" | "110" => pair <= "01";
      when "100" => pair <= "10";
      when others => pair <= last;
    end case;
  end process;
end;"#;

/// A playfield of one plane, which the small VHDL Denise can draw.
const PLAYFIELD: &str = r#"{"format": 1, "chipset": "ocs", "lines": 34, "defaults": "stage",
    "memory": [{"at": "$10000", "listing": ["  dcb.w 200,$f0c5"]}],
    "writes": [{"reg": "CLXCON", "value": "$00c3"}]}"#;

fn with_picker(parameters: &str) -> Desk {
    let desk = Desk::with_core();
    desk.write("core/pair_picker.vhd", PICKER);
    desk.edit(
        "core/denise_priority.sv",
        "wire [1:0] pair = present[0] ? 2'd0 : present[1] ? 2'd1 : present[2] ? 2'd2 : 2'd3;",
        &format!(
            "localparam W = 2 + 2; wire [1:0] pair; pair_picker {parameters} picker (.present(present), .pair(pair));"
        ),
    );
    desk
}

fn with_denise() -> Desk {
    let desk = Desk::new();
    desk.write("core/denise.vhd", include_str!("../rtl/denise.vhd"));
    desk.write("playfield.json", PLAYFIELD);
    desk
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn verilog_instantiates_an_entity_with_its_generics_and_its_when_others() {
    with_picker("").run(ATTACH).exits(0).lacks("source text");
    with_picker("#(.width(W))").run(ATTACH).exits(0);
    with_picker("#(2'b01, W)").run(ATTACH).exits(1);
}

#[test]
fn errors_name_the_vhdl_file_and_line_and_a_missing_ghdl() {
    let desk = with_picker("");
    Ran::of(desk.beamlock(ATTACH).env("GHDL", "no-such-ghdl"))
        .exits(125)
        .says("pair_picker.vhd is VHDL")
        .says("install ghdl");
    Ran::of(desk.beamlock("check --bundled --scene ham6").env("GHDL", "no-such-ghdl")).exits(0);
    desk.edit("core/pair_picker.vhd", "pair <= \"10\"", "pair <= nothing");
    desk.run(ATTACH).exits(125).says("core/pair_picker.vhd:11:").says("nothing");
}

/// GHDL 2.0 makes zero of this mask. A later one does not, and the core then fails.
#[test]
fn a_constant_that_ghdl_loses_gives_no_pass() {
    let desk = with_denise();
    desk.edit(
        "core/denise.vhd",
        "    signal inside ",
        "    signal mask : std_logic_vector(63 downto 0) := x\"0001000000000000\"; signal inside ",
    );
    desk.edit(
        "core/denise.vhd",
        "shifter <= word;",
        "shifter <= word xor mask(63 downto 48); mask <= mask(62 downto 0) & mask(63);",
    );
    let ran = desk.run("check core --scene playfield.json");
    assert!(ran.code == 1 || ran.err.contains("core/denise.vhd:28: `red` of `denise` is not the same"), "{ran:?}");
}

#[test]
fn a_denise_in_vhdl_gets_a_verdict_and_may_use_verilog_and_vendors_cells() {
    let desk = with_denise();
    desk.run("check core --scene playfield.json").exits(0).says("`denise` in denise.vhd");
    desk.run("check core --scene sprite-single").exits(1);

    desk.write(
        "core/Gun.v",
        "module Gun #(parameter Low = 1) (input [3:0] D, output [7:0] Q); assign Q = {D, 4'd0} << Low; endmodule",
    );
    desk.edit("core/denise.vhd", "entity Denise is", "library ecp5u; use ecp5u.components.all; entity Denise is");
    desk.edit(
        "core/denise.vhd",
        "begin\n    data_out <= x\"8000\" when reg_address_in = x\"07\" else x\"0000\";\n    red <= shown(11 downto 8) & x\"0\";",
        "component gun generic (low : natural); port (d : in std_logic_vector(3 downto 0); q : out std_logic_vector(7 downto 0)); end component;
         signal one : std_logic;
         begin high : vhi port map (z => one); data_out <= (15 => one, others => '0') when reg_address_in = x\"07\" else x\"0000\";
         red_gun : gun generic map (0) port map (shown(11 downto 8), red);",
    );
    desk.run("check core --scene playfield.json").exits(0);
    desk.shell("rm core/Gun.v").exits(0);
    desk.run("check core --scene playfield.json").exits(125).says("core/denise.vhd:29").says("`gun`");
}

#[test]
fn the_vhdl_bench_passes_and_fails_under_ghdl() {
    let desk = with_denise();
    let run = |scene: &str| {
        desk.run(&format!("vectors --scene {scene} --format memh --out memh")).exits(0);
        desk.shell("ghdl -a --std=08 core/denise.vhd memh/bench.vhd && ghdl --elab-run --std=08 bench -gFOLDER=memh")
    };
    run("playfield.json").exits(0).says("ok: playfield").says("PASS");
    run("sprite-single").exits(1).says("mismatch: sprite-single, frame 0, line 30, X $0A1").says("FAIL");
}
