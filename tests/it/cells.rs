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
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn an_altsyncrams_clear_is_modelled_and_its_open_enables_are_high() {
    for (clear, code) in [("1'b0", 0), ("|sprites", 1)] {
        let desk = with_ram(r#", .outdata_aclr_b("CLEAR0")"#, &format!(", .aclr0({clear}), .clocken0()"));
        desk.run(ATTACH).exits(code);
        desk.run_without_yosys(ATTACH).exits(code);
    }
}

#[test]
fn what_a_cell_model_leaves_out_is_refused() {
    let desk = with_ram("", ", .addressstall_b(|sprites)");
    desk.run(ATTACH).exits(125).says("core/denise.sv:").says("`ram`").says("addressstall");
    desk.run_without_yosys(ATTACH).exits(1).says("1 error").says("addressstall");
    with_ram(r#", .init_file("a.mif")"#, "").run(ATTACH).exits(125).says("`a.mif` was not found");
    with_ram(", .no_such_parameter(1)", "").run(ATTACH).exits(125).says("no_such_parameter");
}

#[test]
fn an_unknown_cell_is_named_if_it_matters_and_left_out_if_not() {
    let desk = Desk::with_core();
    desk.add_to_denise("wire [35:0] product; VENDOR_MULTIPLIER m (.A(data_in), .B(18'd3), .P(product));");
    desk.run(ATTACH).exits(0).says("left out").says("`VENDOR_MULTIPLIER`");
    desk.edit("core/denise.sv", "<= rgb;", "<= rgb ^ product[23:0];");
    desk.run(ATTACH).exits(125).says("core/denise.sv:77").says("`VENDOR_MULTIPLIER`").says("synthesizable model");
    // A black box is no model.
    desk.write("core/box.v", "module VENDOR_MULTIPLIER (A, B, P); input [17:0] A, B; output [35:0] P; endmodule");
    desk.run(ATTACH).exits(125).says("`VENDOR_MULTIPLIER`");
    desk.write(
        "core/model.v",
        "module VENDOR_MULTIPLIER (input [17:0] A, B, output [35:0] P); assign P = 0; endmodule",
    );
    desk.run(ATTACH).exits(0);
}

/// Each delays the picture, and would garble it if a port or a half of a word were out of place.
#[test]
fn lattices_rams_xilinxs_shift_register_and_yosyss_models_carry_the_picture() {
    let pins = |name: &str, count: usize, signal: &str, from: usize| {
        (0..count).map(|n| format!(".{name}{n}({signal}[{}]), ", from + n)).collect::<String>()
    };
    let desk = Desk::with_core();
    desk.replace_output_stage(&format!(
        r#"reg [3:0] head = 0; always @(posedge clk) head <= head + 1;
           wire high; VHI one (.Z(high)); wire [35:0] word = {{12'd0, rgb}}, swapped; wire [3:0] tail = head - 4'd1;
           wire [13:0] whole = {{tail, 5'd0}}, half = {{head, 4'b0011}}, bytes = {{tail, 4'b1000}};
           PDPW16KD #(.CSDECODE_W("0b001")) first ({}{}{}{}.BE0(high), .BE1(high), .BE2(high), .BE3(high),
               .CSW0(high), .CLKW(clk), .CEW(high), .CLKR(clk), .CER(high));
           wire [23:0] late = {{swapped[5:0], swapped[35:18]}}; wire [17:0] two = {{1'b0, late[23:16], 9'h1ff}};
           DP16KD #(.DATA_WIDTH_B(9), .REGMODE_B("OUTREG")) second ({}{}{}{}
               .CLKA(clk), .CEA(high), .WEA(high), .CLKB(clk), .CEB(high), .OCEB(high));
           SRL16E third[7:0] (.CLK(clk), .A0(1'b0), .A1(1'b1), .A2(1'b0), .A3(1'b0), .D(late[15:8]), .Q(green));
           SRLC32E fourth[7:0] (.CLK(clk), .CE(1'b1), .A(5'd2), .D(late[7:0]), .Q(blue));"#,
        pins("DI", 36, "word", 0),
        pins("ADW", 4, "head", 0),
        pins("ADR", 14, "whole", 0),
        pins("DO", 36, "swapped", 0),
        pins("DIA", 18, "two", 0),
        pins("ADA", 14, "half", 0),
        pins("ADB", 14, "bytes", 0),
        pins("DOB", 8, "red", 0),
    ));
    desk.run(ATTACH).exits(0).says("output latency 21 ticks").lacks("source text");
    desk.edit("core/denise.sv", ".DATA_WIDTH_B(9)", r#".DATA_WIDTH_B(9), .INITVAL_07("0x1")"#);
    desk.run(ATTACH).exits(125).says("INITVAL");
}

#[test]
fn ddr_cells_show_their_first_input_while_the_clock_is_high() {
    let desk = Desk::with_core();
    desk.replace_output_stage(
        "logic [15:0] first, second; always @(posedge clk) {first, second} <= {rgb[15:0], first};
         ODDRX1F r[7:0] (.SCLK(clk), .RST(1'b0), .D0(rgb[23:16]), .D1(1'b0), .Q(red));
         ODDRXE g[7:0] (.SCLK(clk), .RST(1'b0), .D0(second[15:8]), .D1(1'b0), .Q(green));
         altddio_out #(.width(8)) b (.outclock(clk), .datain_h(second[7:0]), .datain_l(8'd0), .dataout(blue));",
    );
    desk.run(ATTACH).exits(0).lacks("source text");
    // The ECP5's has two more stages than the others.
    desk.edit("core/denise.sv", "<= {rgb[15:0], first}", "<= {2{rgb[15:0]}}");
    desk.run(ATTACH).exits(1);
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn both_ports_of_a_block_ram_can_write_into_one_word_at_once() {
    let pins = |name: &str, count: usize, signal: &str| {
        (0..count).map(|n| format!(".{name}{n}({signal}[{n}]), ")).collect::<String>()
    };
    let desk = Desk::with_core();
    desk.break_attachment_if("!a[0] || !b[0] || c != 16'h0101");
    desk.edit("core/denise_priority.sv", "module denise_priority (", "module denise_priority (input logic clk,");
    desk.edit("core/denise_compose.sv", "next_priority (", "next_priority (.clk,");
    desk.edit(
        "core/denise_priority.sv",
        "    assign sprite_index",
        &format!(
            r#"logic is_written = 0; always @(posedge clk) is_written <= 1;
               wire [17:0] one = 1, a, b; wire [13:0] first = 14'h03, second = 14'h13; wire [15:0] c;
               DP16KD lattice ({}{}{}{}{}{} .CLKA(clk), .CEA(1'b1), .WEA(!is_written), .CLKB(clk), .CEB(1'b1), .WEB(!is_written));
               altsyncram #(.width_a(16), .width_b(16), .width_byteena_a(2), .width_byteena_b(2), .init_file(" ")) intel (
                   .clock0(clk), .clock1(clk), .wren_a(!is_written), .wren_b(!is_written), .address_a(1'b0), .address_b(1'b0),
                   .byteena_a(2'b01), .byteena_b(2'b10), .data_a(16'h0001), .data_b(16'h0100), .q_a(c));
               assign sprite_index"#,
            pins("DIA", 18, "one"), pins("ADA", 14, "first"), pins("DOA", 18, "a"),
            pins("DIB", 18, "one"), pins("ADB", 14, "second"), pins("DOB", 18, "b"),
        ),
    );
    for ran in desk.run_both(ATTACH) {
        ran.exits(0);
    }
}
