//! Vendors' cells: modelled, refused, or of no account.

use crate::support::*;

/// The picture goes through a ring buffer in an altsyncram.
fn with_ram(parameters: &str, ports: &str) -> Desk {
    let desk = Desk::with_core();
    desk.replace_output_stage(&format!(
        r#"reg [3:0] head = 0; always @(posedge clk) head <= head + 1;
           altsyncram #(.operation_mode("DUAL_PORT"), .width_a(24), .width_b(24), .widthad_a(4), .widthad_b(4),
                        .address_reg_b("CLOCK0"), .outdata_reg_b("CLOCK0") {parameters})
               ram (.clock0(clk), .wren_a(1), .address_a(head), .data_a(rgb), .address_b(head - 4'd2),
                    .q_b({{red, green, blue}}) {ports});"#
    ));
    desk
}

#[test]
fn an_altsyncrams_clear_is_modelled_and_its_open_enables_are_high() {
    for (clear, code) in [("1'b0", 0), ("|sprites", 1)] {
        let desk = with_ram(r#", .outdata_aclr_b("CLEAR0")"#, &format!(", .aclr0({clear}), .clocken0()"));
        desk.run(ATTACH).exits(code);
        desk.run_without_yosys(ATTACH).exits(code);
    }
}

#[test]
fn what_a_stand_in_does_not_model_is_refused() {
    let desk = with_ram("", ", .addressstall_b(|sprites)");
    desk.run(ATTACH).exits(125).says("core/denise.sv:").says("`ram`").says("addressstall");
    desk.run_without_yosys(ATTACH).exits(1).says("1 error").says("addressstall");
    with_ram(r#", .init_file("a.mif")"#, "").run(ATTACH).exits(125).says("init_file").says("help: add a");
    with_ram(", .no_such_parameter(1)", "").run(ATTACH).exits(125).says("no_such_parameter");
}

#[test]
fn an_unknown_cell_is_named_if_it_matters_and_left_out_if_not() {
    let desk = Desk::with_core();
    desk.add_to_denise("wire [35:0] product; VENDOR_MULTIPLIER m (.A(data_in), .B(18'd3), .P(product));");
    desk.run(ATTACH).exits(0).says("left out").says("`VENDOR_MULTIPLIER`");
    desk.edit("core/denise.sv", "<= rgb;", "<= rgb ^ product[23:0];");
    desk.run(ATTACH).exits(125).says("core/denise.sv:76").says("`VENDOR_MULTIPLIER`").says("synthesizable model");
    // A black box is no model.
    desk.write("core/box.v", "module VENDOR_MULTIPLIER (A, B, P); input [17:0] A, B; output [35:0] P; endmodule");
    desk.run(ATTACH).exits(125).says("`VENDOR_MULTIPLIER`");
    desk.write(
        "core/model.v",
        "module VENDOR_MULTIPLIER (input [17:0] A, B, output [35:0] P); assign P = 0; endmodule",
    );
    desk.run(ATTACH).exits(0);
}
