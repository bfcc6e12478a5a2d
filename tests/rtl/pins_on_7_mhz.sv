// The bundled Denise behind the real chip's pins, which it takes on the 7 MHz edge as a CPLD does.
module top (
    input clk28m, clk7, cck, input [8:1] rga, inout [15:0] drd, output [3:0] video_r, video_g, video_b
);
    reg was_high; reg [8:1] early, a; reg [15:0] d; reg [1:0] n;
    always @(posedge clk7) begin
        {was_high, early} <= {cck, rga};
        a <= was_high ? early : 8'hff;
        d <= drd;
    end
    reg late7; always @(negedge clk28m) late7 <= clk7;
    always @(posedge clk28m) n <= clk7 && !late7 ? 2'd0 : n + 2'd1;
    reg second; always @(posedge clk7) second <= was_high;
    wire [15:0] read; wire [7:0] r, g, b; wire [8:0] at = {a, 1'b0};
    reg [1:0] strobe; always @(posedge clk7) strobe <= {strobe[0], at == 9'h038 || at == 9'h03a || at == 9'h03c};
    inner inner (.clk(clk28m), .clk7_en(n == 3), .c1(n < 2), .c3(n == 1 || n == 2), .cck(second),
        .strhor(strobe[1]), .blank(1'b0), .reg_address_in(a), .data_in(d),
        .chip48(48'd0), .display_fetch(1'b0), .fetch_word(2'd0), .a1k(1'b0), .ecs(1'b0), .aga(1'b0),
        .data_out(read), .red(r), .green(g), .blue(b));
    assign drd = at == 9'h00e ? read : 16'hzzzz;
    assign {video_r, video_g, video_b} = {r[7:4], g[7:4], b[7:4]};
endmodule
