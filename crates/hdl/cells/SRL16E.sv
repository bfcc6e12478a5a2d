// A stand-in for Xilinx's shift register in a look-up table, written from its libraries guide.
module SRL16E #(
    parameter [15:0] INIT = 16'h0000,
    parameter [0:0]  IS_CLK_INVERTED = 1'b0
) (
    input  logic A0, A1, A2, A3, CLK, D,
    (* high_when_open *) input logic CE,
    output logic Q
);
    logic [15:0] stages = INIT;
    wire clock = IS_CLK_INVERTED ? !CLK : CLK;
    always @(posedge clock) if (CE) stages <= {stages[14:0], D};
    assign Q = stages[{A3, A2, A1, A0}];
endmodule
