//! What the netlist proves, and so which shortcuts the simulator may take.

use super::{Design, Sources};
use crate::netlist::Netlist;
use crate::project::config::RtlConfig;
use crate::project::tree::Tree;
use crate::simulator::Builder;
use model::Chip;

/// A Denise whose guns show `q`, which `logic` drives.
fn elaborated(logic: &str) -> Result<Design, String> {
    let text = format!(
        "module denise (input clk, clk7_en, c1, c3, cck, strhor, input [8:1] reg_address_in, input [15:0] data_in,
                        output [7:0] red, green, blue, output [15:0] data_out);
         assign data_out = 0;
         reg [7:0] q; wire [7:0] d = data_in[7:0]; assign {{red, green, blue}} = {{3{{q}}}};
         {logic}
         endmodule"
    );
    let tree = Tree::in_memory("test", [("denise.v".into(), text)].into());
    let design =
        Sources::scan(&tree, &RtlConfig::default()).unwrap().design(&Builder::new().unwrap().tools, Chip::Denise);
    design.map_err(|cause| cause.to_string())?.map_err(|absence| absence.reason)
}

#[test]
fn the_falling_edge_is_left_out_only_if_nothing_compared_sees_it() {
    for (logic, is_left_out) in [
        ("always @(posedge clk) q <= d; // negedge", true),
        ("reg unused; always @(negedge clk) unused <= d[0]; always @(posedge clk) q <= d;", true),
        ("always @(negedge clk) q <= d;", false),
        ("wire inverted = ~clk; always @(posedge inverted) q <= d;", false),
        ("always @(posedge clk) q <= d ^ clk;", false),
        ("always @* if (clk) q = d;", false),
    ] {
        assert_eq!(elaborated(logic).unwrap().ignores_falling_edge(), is_left_out, "{logic}");
    }
}

#[test]
fn a_register_is_skipped_only_if_it_is_idle_without_the_enable() {
    for (statement, is_skipped) in [
        ("if (clk7_en) q <= d;", true),
        ("if (cck && clk7_en) q <= d;", true),
        ("if (cck || clk7_en) q <= d;", false),
        ("if ({c1, c1 ^ c3} == 0) q <= d;", true),
        ("if (!c1) q <= d;", false),
        ("if (!clk7_en) q <= d;", false),
        ("if (strhor) q <= 0; else if (clk7_en) q <= d;", false),
    ] {
        let design = elaborated(&format!("always @(posedge clk) {statement}")).unwrap();
        let edge = format!("posedge {}", Netlist::ENABLED_CLOCK);
        assert_eq!(design.netlist().unwrap().fast.contains(&edge), is_skipped, "{statement}");
    }
}

#[test]
fn a_cell_without_a_model_is_refused_only_if_it_reaches_an_output() {
    let with_cell = |source: &str| {
        elaborated(&format!("wire [7:0] w; mystery cell_1 (.a(d), .y(w)); always @(posedge clk) q <= {source};"))
    };
    assert_eq!(with_cell("d").unwrap().why_no_netlist(), None);
    assert!(with_cell("w").err().unwrap().contains("mystery"));
}
