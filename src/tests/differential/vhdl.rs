//! The route through GHDL's netlist, against GHDL's own simulation of the source.

use super::{Builder, Profile, SLOTS, design_of, slots, stimulus, under_beamlock};
use hdl::tools::process::{Scratch, run};

const DESIGN: &str = include_str!("../../../tests/rtl/operators.vhd");

const BENCH: &str = r#"
library ieee; use ieee.std_logic_1164.all; use std.textio.all;
entity bench is end;
architecture run of bench is
    signal clk, cck, strhor : std_logic := '0';
    signal clk7_en : std_logic := '1';
    signal address : std_logic_vector(7 downto 0) := x"00";
    signal data : std_logic_vector(15 downto 0) := x"0000";
    signal rgb : std_logic_vector(23 downto 0);
begin
    chip : entity work.denise
        port map (clk, clk7_en, cck, strhor, address, data, open, rgb(23 downto 16), rgb(15 downto 8), rgb(7 downto 0));
    process
        file slots : text open read_mode is "slots.hex";
        variable row : line;
        variable slot, now : std_logic_vector(27 downto 0);
    begin
        while not endfile(slots) loop
            readline(slots, row);
            hread(row, slot);
            for tick in 0 to 7 loop
                clk <= '0';
                wait for 1 ns;
                clk <= '1';
                wait until rising_edge(clk);
                now := slot when tick >= 4 else x"0ff0000";
                clk7_en <= '1' when tick mod 4 = 3 else '0';
                cck <= '1' when tick >= 4 else '0';
                strhor <= now(24);
                address <= now(23 downto 16);
                data <= now(15 downto 0);
                wait for 1 ns;
                write(output, "=" & to_hstring(rgb) & LF);
            end loop;
        end loop;
        wait;
    end process;
end;
"#;

#[test]
fn vhdl_runs_as_ghdl_simulates_it() {
    let builder = Builder::new().unwrap();
    let slots = slots(1);
    let scratch = Scratch::new().unwrap();
    let ghdl = builder.tools.ghdl().as_ref().expect("scripts/test installs GHDL");
    for (name, text) in [("denise.vhd", DESIGN), ("bench.vhd", BENCH), ("slots.hex", &stimulus(&slots))] {
        scratch.write(name, text).unwrap();
    }
    run(scratch.command(&ghdl.program).args(["-a", "--std=08", "denise.vhd", "bench.vhd"])).unwrap();
    let printed = run(scratch.command(&ghdl.program).args(["--elab-run", "--std=08", "bench"])).unwrap();
    let expected: Vec<String> =
        printed.lines().filter_map(|line| Some(line.strip_prefix('=')?.to_lowercase())).collect();
    assert_eq!(expected.len(), 8 * SLOTS);

    let design = design_of(&builder, "denise.vhd", DESIGN).unwrap_or_else(|cause| panic!("{cause}"));
    let actual = under_beamlock(&builder, &design, Profile::Fast, &slots).unwrap();
    let wrong = expected.iter().zip(&actual).filter(|(expected, actual)| expected[..4] != actual[..4]);
    let results: std::collections::BTreeSet<u8> =
        wrong.map(|(rgb, _)| u8::from_str_radix(&rgb[2..4], 16).unwrap()).collect();
    assert!(results.is_empty(), "these results differ: {results:?}");
    let ticks: Vec<usize> = (0..expected.len()).filter(|&tick| actual[tick] != expected[tick]).collect();
    assert!(ticks.is_empty(), "the sums differ at the ticks {ticks:?}");
}
