// The top of the benchmark's plain bench: Denise alone, or with Agnus in one model.
module baseline (
    input  logic        clock,
    input  logic [2:0]  slow_clocks,
    input  logic [19:0] straps,
    input  logic [31:0] control,
    input  logic [63:0] data,
    output logic [31:0] bus,
    output logic [23:0] color
);
    wire enabled_clock = 0, bus_clock = 0, next_cck = control[12];
    wire [3:0] next_phases = control[11:8];
`ifdef WITH_AGNUS
    beamlock_agnus agnus (.*, .next_control(control), .next_data(data), .pins());
    wire [31:0] denise_control = {10'd0, bus[9:8], bus[31], control[18:17], bus[30], control[15:8], bus[7:0]};
`else
    assign bus = 0;
    wire [31:0] denise_control = control;
`endif
    beamlock_denise denise (.*, .next_control(denise_control), .next_data(data), .read_data());
endmodule
