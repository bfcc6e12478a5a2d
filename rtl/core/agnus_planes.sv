// Bitplane DMA: the vertical window, and the sequencer that DDFSTRT starts.
module agnus_planes (
    input  logic        clk,
    input  logic        step,
    input  logic        reset,
    input  logic        ecs,
    input  logic        aga,
    input  logic [20:1] reach,
    input  logic        enabled,
    input  logic        refresh,
    input  logic [7:0]  slot,
    input  logic [10:0] line,
    input  logic        field_ends,
    input  logic [8:0]  address1, address3, address5,
    input  logic [15:0] word1, word3, word5,
    input  logic [20:1] address_out,
    output logic        plane_fetch,
    output logic [8:0]  plane_register,
    output logic [20:1] plane_address,
    output logic        run_continues,  // past this slot
    output logic        run_is_next     // it starts in the next slot
);
    localparam logic [8:0] DIWSTRT = 9'h08e, DIWSTOP = 9'h090, DDFSTRT = 9'h092, DDFSTOP = 9'h094, BPLCON0 = 9'h100;
    localparam logic [8:0] BPL1MOD = 9'h108, BPL2MOD = 9'h10a, DIWHIGH = 9'h1e4, FMODE = 9'h1fc;
    localparam logic [7:0] HARD_START = 8'h18, HARD_STOP = 8'hd8;

    logic [20:1] pointers[8];
    logic [15:1] modulo1, modulo2;
    logic [10:0] first_line, stop_line;
    logic [7:0]  start, stop;
    logic [3:0]  bpu;
    logic [1:0]  resolution, width;
    logic [4:0]  count;
    logic        bscan2, was_inside, was_wanted, running, was_last;

    wire inside_window = line != stop_line && (was_inside || line == first_line);
    wire may_fetch = enabled && inside_window;

    // OCS must be ready when DDFSTRT passes. Later chips can join a line under way.
    // In an odd slot, these look at the even one that follows.
    wire [7:0] even_slot = slot + {7'd0, slot[0]};
    wire wanted = (even_slot == start && (ecs || may_fetch))
               || (was_wanted && even_slot != stop && (ecs || even_slot != HARD_STOP));
    wire starts = may_fetch && wanted && even_slot >= HARD_START && even_slot < HARD_STOP;
    wire active = running || (starts && !slot[0]);

    // A plane is fetched every 2 << period slots. A unit fetches in its first eight.
    wire [2:0] period = 3'd2 - {1'b0, resolution} + {1'b0, width};
    wire [3:0] limit = period == 3'd0 ? 4'd2 : period == 3'd1 ? 4'd4 : 4'd8;
    wire [3:0] depth = !aga && bpu == 4'd7 && resolution == 2'd0 ? 4'd4 : bpu <= limit ? bpu : 4'd0;
    wire [2:0] plane = period == 3'd0 ? {2'b00, ~count[0]}
                     : period == 3'd1 ? {1'b0, ~count[0], ~count[1]}
                     : {~count[0], ~count[1], ~count[2]};
    wire last_unit = count == 5'd0 ? !(slot[0] ? was_wanted : wanted) || slot >= HARD_STOP : was_last;
    wire last_fetch = last_unit && count + {1'b0, limit} >= 5'd8;

    assign run_continues = active && !(count == 5'd7 && (last_unit || !inside_window));
    assign run_is_next = starts;
    assign plane_fetch = active && count < 5'd8 && {1'b0, plane} < depth && enabled && !refresh;
    assign plane_register = {5'h11, plane, 1'b0};
    assign plane_address = pointers[plane];

    // BSCAN2 picks the modulo by line, not by plane.
    wire [15:1] modulo = (bscan2 ? line[0] ^ first_line[0] : plane[0]) ? modulo2 : modulo1;
    wire [20:1] stride = (20'd1 << width) + (last_fetch ? {{5{modulo[15]}}, modulo} : 20'd0);
    wire [20:1] rewritten = pointers[address1[4:2]];

    always_ff @(posedge clk)
        if (reset) begin
            {was_inside, was_wanted, running, count} <= '0;
        end else if (step) begin
            was_inside <= inside_window && !field_ends;
            if (!slot[0]) was_wanted <= wanted;
            {running, was_last} <= {run_continues, last_unit};
            count <= run_continues ? (count + 5'd1) & {period > 3'd3, period > 3'd2, 3'b111} : 5'd0;

            // The increment after a fetch overwrites a pointer write from the slot before.
            if (address1[8:5] == 4'b0111)
                pointers[address1[4:2]] <= (address1[1] ? {rewritten[20:16], word1[15:1]} : {word1[4:0], rewritten[15:1]}) & reach;
            if (plane_fetch) pointers[plane] <= (address_out + stride) & reach;

            if (address1 == DIWSTRT) {first_line, stop_line[10:8]} <= {3'd0, word1[15:8], 2'd0, !stop_line[7]};
            if (address1 == DIWSTOP) {first_line[10:8], stop_line} <= {5'd0, !word1[15], word1[15:8]};
            if (address1 == DIWHIGH && ecs) {first_line[10:8], stop_line[10:8]} <= {word1[2:0], word1[10:8]};
            if (address1 == BPL1MOD) modulo1 <= word1[15:1];
            if (address1 == BPL2MOD) modulo2 <= word1[15:1];
            if (address1 == FMODE) {bscan2, width} <= aga ? {word1[14], &word1[1:0], ^word1[1:0]} : 3'd0;
            if (address3 == BPLCON0) {bpu, resolution} <= {aga && word3[4], word3[14:12], ecs && word3[6] ? 2'd2 : {1'b0, word3[15]}};
            if (address5 == DDFSTRT) start <= {word5[7:2], ecs && word5[1], 1'b0};
            if (address5 == DDFSTOP) stop <= {word5[7:2], ecs && word5[1], 1'b0};
        end

    wire unused = &{word3[11:7], word3[5], word3[3:0], word5[15:8], word5[0]};
endmodule
