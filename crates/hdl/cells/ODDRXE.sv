// A stand-in for the DDR output register of Lattice's MachXO2 and MachXO3. Both inputs are taken at the
// rising edge; D0 shows while the clock is high, and D1 while it is low.
/* verilator lint_off UNUSED */
module ODDRXE #(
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
