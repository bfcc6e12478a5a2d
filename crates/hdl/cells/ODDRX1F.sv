// A stand-in for the DDR output register of Lattice's ECP5. Both inputs are taken at the rising edge, and come out
// two cycles later: D0 while the clock is high, and D1 while it is low.
/* verilator lint_off UNUSED */
module ODDRX1F #(
    parameter GSR = "ENABLED"
) (
    input  logic D0, D1, SCLK, RST,
    output logic Q
);
    logic [2:0] first, second;
    always @(posedge SCLK or posedge RST)
        if (RST) {first, second} <= 6'd0;
        else {first, second} <= {first[1:0], D0, second[1:0], D1};
    assign Q = SCLK ? first[2] : second[2];
endmodule
