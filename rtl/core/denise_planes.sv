// Bitplane registers, their holding stage, scrolling and shifters.
module denise_planes (
    input  logic        clk,
    input  logic [2:0]  phase,
    input  logic        aga,
    input  logic [8:0]  address3,
    input  logic [15:0] word3,
    input  logic [63:0] wide3,
    input  logic [10:0] compared_x,
    input  logic [1:0]  resolution,
    input  logic [1:0]  plane_fetch,
    input  logic [3:0]  depth,
    output logic [7:0]  raw_planes,
    output logic [7:0]  next_planes  // one pixel further on
);
    localparam logic [8:0] BPLCON1 = 9'h102, BPL1DAT = 9'h110;

    wire writing = phase == 3'd3;
    wire copying = writing && address3 == BPL1DAT;

    // As many bits of the counter count as one fetch takes to show.
    wire [7:0] compared = {&plane_fetch, |plane_fetch, 6'h3f} >> resolution;
    wire [1:0] pixel_bits = 2'b11 >> resolution;

    // The odd planes scroll together, and so do the even ones.
    logic [1:0] load, shift;
    for (genvar g = 0; g < 2; g++) begin : group
        logic [7:0] delay;
        logic [1:0] loaded_at;
        logic       waiting;

        wire [1:0] origin = load[g] ? compared_x[1:0] : loaded_at;
        assign load[g] = waiting && ((compared_x[7:0] ^ delay) & compared) == 8'd0;
        assign shift[g] = (((compared_x[1:0] + 2'd1) ^ origin) & pixel_bits) == 2'd0;

        always_ff @(posedge clk) begin
            if (writing && address3 == BPLCON1)
                delay <= {aga ? word3[4*g+10+:2] : 2'd0, word3[4*g+:4], aga ? word3[4*g+8+:2] : 2'd0};
            waiting <= copying || (waiting && !load[g]);
            loaded_at <= origin;
        end
    end

    for (genvar p = 0; p < 8; p++) begin : plane
        logic [63:0] written, holding, shifter;

        // Planes beyond the depth are not loaded, and run out.
        wire [63:0] current = load[p%2] && depth > 4'(p) ? holding : shifter;
        assign {raw_planes[p], next_planes[p]} = current[63:62];

        always_ff @(posedge clk) begin
            if (writing && address3 == BPL1DAT + 9'(2 * p)) written <= wide3;
            if (copying) holding <= p == 0 ? wide3 : written;
            shifter <= shift[p%2] ? current << 1 : current;
        end
    end

    wire unused = &compared_x[10:8];
endmodule
