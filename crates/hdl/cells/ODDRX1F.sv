// A stand-in for the DDR output register of Lattice's ECP5. Both inputs are taken at the
// rising edge; D0 shows while the clock is high, and D1 while it is low. The real cell's pipeline is
// longer by a constant, which a measured output latency takes up.
/* verilator lint_off UNUSED */
module ODDRX1F #(
    parameter GSR = "ENABLED"
) (
    input  logic D0, D1, SCLK, RST,
    output logic Q
);
    logic first, second;
    always @(posedge SCLK or posedge RST)
        if (RST) {first, second} <= 2'b00;
        else {first, second} <= {D0, D1};
    assign Q = SCLK ? first : second;
endmodule
