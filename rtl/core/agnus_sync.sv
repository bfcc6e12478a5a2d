// HSYNC, VSYNC and CSYNC. Their positions are those of a counter that is four slots ahead of the bus.
module agnus_sync (
    input  logic        clk,
    input  logic        clk7_en,
    input  logic        cck,
    input  logic        reset,
    input  logic        ntsc,
    input  logic        long_field,
    input  logic        has_hsync, has_vsync,
    input  logic [7:0]  slot, last_slot,
    input  logic [10:0] line,
    input  logic [8:0]  address1,
    input  logic [15:0] word1,
    output logic        _hsync, _vsync, _csync
);
    localparam logic [8:0] HSSTOP = 9'h1c2, VSSTOP = 9'h1ca, HSSTRT = 9'h1de, VSSTRT = 9'h1e0, HCENTER = 9'h1e2;
    localparam logic [7:0] START = 8'd18, STOP = 8'd35, SERRATION = 8'd115, CENTRE = 8'd132;

    logic [7:0]  hsstrt, hsstop, hcenter;
    logic [10:0] vsstrt, vsstop;
    logic        pulse;

    wire [7:0] count = slot + 8'd4 - (slot > last_slot - 8'd4 ? last_slot + 8'd1 : 8'd0);

    wire [7:0]  programmed_edge = long_field ? hcenter : hsstrt;
    wire [18:0] vsync_start = has_vsync ? {vsstrt, programmed_edge}
                            : ntsc ? {11'd3, long_field ? CENTRE : START}
                            : long_field ? {11'd3, START} : {11'd2, CENTRE};
    wire [18:0] vsync_stop = has_vsync ? {vsstop, programmed_edge} : {ntsc ? 11'd6 : 11'd5, long_field ? CENTRE : START};

    // Around VSYNC, CSYNC has two pulses a line: short ones, and long ones during VSYNC itself.
    wire       is_equalised = line <= (ntsc ? 11'd9 : long_field ? 11'd8 : 11'd7);
    wire [7:0] width = ntsc ? 8'd9 : 8'd8;
    wire       pulse_ends = _vsync ? count == START + width || count == CENTRE + width : count == SERRATION || count == 8'd1;
    assign _csync = is_equalised ? !pulse : _hsync;

    always_ff @(posedge clk) if (clk7_en)
        if (reset) begin
            {_hsync, _vsync, pulse} <= 3'b110;
        end else if (cck) begin
            if (count == (has_hsync ? hsstrt : START)) _hsync <= 1'b0;
            if (count == (has_hsync ? hsstop : STOP)) _hsync <= 1'b1;
            if ({line, count} == vsync_start) _vsync <= 1'b0;
            if ({line, count} == vsync_stop) _vsync <= 1'b1;
            pulse <= count == START || count == CENTRE || (pulse && !pulse_ends);
            if (address1 == HSSTRT) hsstrt <= word1[7:0];
            if (address1 == HSSTOP) hsstop <= word1[7:0];
            if (address1 == HCENTER) hcenter <= word1[7:0];
            if (address1 == VSSTRT) vsstrt <= word1[10:0];
            if (address1 == VSSTOP) vsstop <= word1[10:0];
        end

    wire unused = &word1[15:11];
endmodule
