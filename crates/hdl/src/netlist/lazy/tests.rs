use super::*;
use crate::netlist::clocks::ENABLED_CLOCK;

const SLOW: &str = "always @(posedge SLOW)\n    q <= a;";

/// The module with these items, on one line. Its output `z` is the word of a read.
fn rewritten(items: &[&str]) -> String {
    let wires = ["a", "b", "y", "z"].map(|name| format!("  wire {name};\n")).concat();
    let items: String = items.iter().map(|item| format!("  {}\n", item.replace("SLOW", ENABLED_CLOCK))).collect();
    let module = format!("module m(y, z);\n  output y;\n  output z;\n{wires}{items}endmodule\n");
    let text = rewrite(&module, &Ports { phases: vec![("en", Some(true))], read_word: Some("z") });
    Vec::from_iter(text.split_whitespace()).join(" ")
}

/// Those of `a` and `b` that are still wires of the module.
fn left(items: &[&str]) -> Vec<&'static str> {
    let text = rewritten(items);
    ["a", "b"].into_iter().filter(|name| text.contains(&format!("assign {name} ="))).collect()
}

#[test]
fn what_is_read_once_is_written_out_and_the_rest_comes_in_the_order_of_its_data() {
    assert!(rewritten(&["assign a = ~b;", "assign b = i & j;", SLOW]).contains("q <= {1'( ~{1'( i & j)})};"));
    let twice = rewritten(&["assign a = b ^ b;", "assign b = i;", "always @(posedge SLOW)\n    q <= a[0];"]);
    assert!(twice.contains(r"\b$0 = i; \a$0 = \b$0 ^ \b$0 ; q <= \a$0 [0];"), "{twice}");
}

#[test]
fn a_signed_value_keeps_its_variable() {
    assert!(rewritten(&["assign a = $signed(i) < 2'sd1;", SLOW]).contains(r"q <= \a$0 ;"));
}

#[test]
fn what_anything_outside_a_process_reads_stays() {
    for other in ["assign y = b;", "assign m[1:0] = b;", "wire signed w = b;"] {
        assert_eq!(left(&["assign a = ~b;", "assign b = en;", SLOW, other]), ["b"], "{other}");
    }
}

#[test]
fn a_loop_stays() {
    assert_eq!(left(&["assign a = b | i;", "assign b = a & j;", SLOW]), ["a", "b"]);
}

#[test]
fn only_restless_logic_moves_to_the_full_clock() {
    assert_eq!(left(&["assign a = b ^ q;", "assign b = ~i;", "always @(posedge clk)\n    q <= a;"]), ["b"]);
}

#[test]
fn each_process_gets_its_own_copy() {
    let text = rewritten(&["assign a = ~en;", SLOW, "always @(posedge clk)\n    r <= a;", "assign z = a;"]);
    assert_eq!((text.matches("~en").count(), text.matches("~1'b1").count()), (2, 1), "{text}");
    assert!(text.contains("z = 0; if (beamlock_reading) begin z = {1'( ~en)}; end"), "{text}");
}

#[test]
fn a_read_word_that_the_chip_also_uses_is_always_worked_out() {
    assert!(rewritten(&["assign z = ~i;", "assign a = z;", SLOW]).contains("assign z = ~i;"));
}
