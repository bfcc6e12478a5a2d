// A stand-in for Xilinx's unclocked signed multiplier, written from its libraries guide.
module MULT18X18 (
    input  logic [17:0] A, B,
    output logic [35:0] P
);
    assign P = {{18{A[17]}}, A} * {{18{B[17]}}, B};
endmodule
