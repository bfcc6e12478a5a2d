// The beam counters. Slots are numbered as in the Hardware Reference Manual.
module agnus_beam (
    input  logic        clk,
    input  logic        step,
    input  logic        reset,
    input  logic        ntsc,
    input  logic [8:0]  address0,
    input  logic [15:0] word0,
    output logic [7:0]  slot,
    output logic [10:0] line,
    output logic        long_line,
    output logic        refresh,
    output logic        field_ends,
    output logic [15:1] wait_position,  // what the Copper compares: two slots ahead
    output logic [15:1] skip_position   // and four
);
    localparam logic [8:0] VPOSW = 9'h02a, VHPOSW = 9'h02c, BPLCON0 = 9'h100;

    logic lace, long_field;

    wire [7:0]  slots = 8'd227 + {7'd0, long_line};
    wire        line_ends = slot == slots - 8'd1;
    wire        last_line = line == (ntsc ? 11'd261 : 11'd311) + {10'd0, long_field};
    wire [10:0] next_line = last_line ? 11'd0 : line + 11'd1;

    assign refresh = line_ends || slot == 8'd1 || slot == 8'd3 || slot == 8'd5;
    assign field_ends = line_ends && last_line;

    // The Copper's horizontal count wraps two slots before its line number changes.
    wire [7:0] two_on = slot + 8'd2 - (slot + 8'd2 >= slots ? slots : 8'd0);
    wire [7:0] four_on = slot + 8'd4 - (slot + 8'd4 >= slots ? slots : 8'd0);
    assign wait_position = {line[7:0], two_on[7:1]};
    assign skip_position = {slot + 8'd2 >= slots ? next_line[7:0] : line[7:0], four_on[7:1]};

    always_ff @(posedge clk)
        if (reset) begin
            {slot, line, long_line, lace, long_field} <= 22'd1;
        end else if (step) begin
            slot <= line_ends ? 8'd0 : slot + 8'd1;
            if (line_ends) {line, long_line} <= {next_line, ntsc && !long_line};
            if (field_ends && lace) long_field <= !long_field;
            if (address0 == BPLCON0) lace <= word0[2];
            if (address0 == VPOSW) {long_field, line[10:8]} <= {word0[15], word0[2:0]};
            if (address0 == VHPOSW) {line[7:0], slot} <= word0;
        end

    wire unused = &{two_on[0], four_on[0]};
endmodule
