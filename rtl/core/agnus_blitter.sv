// The blitter's steps and pointers. Each step but a pause needs a slot that no other DMA takes.
module agnus_blitter (
    input  logic        clk,
    input  logic        clk7_en,
    input  logic        cck,
    input  logic        reset,
    input  logic        ecs,
    input  logic        enabled,
    input  logic        is_nasty,
    input  logic        taken,
    input  logic        bls,
    input  logic [8:0]  address0,
    input  logic [15:0] word0,
    output logic        blitter_fetch, blitter_writes, blitter_busy, blitter_zero,
    output logic [8:0]  blitter_register,
    output logic [20:1] blitter_address,
    output logic [15:0] blitter_word,
    output logic        int3
);
    localparam logic [8:0] BLTCON0 = 9'h040, BLTCON1 = 9'h042, BLTCPTH = 9'h048, BLTSIZE = 9'h058, BLTCON0L = 9'h05a;
    localparam logic [8:0] BLTSIZV = 9'h05c, BLTSIZH = 9'h05e;
    localparam logic [1:0] C = 2'd0, B = 2'd1, A = 2'd2, D = 2'd3;
    localparam logic [3:0] IDLE = 4'd0, PAUSE = 4'd1, START1 = 4'd2, START2 = 4'd3, STEP_A = 4'd4, STEP_B = 4'd5, STEP_C = 4'd6;
    localparam logic [3:0] STEP_D = 4'd7, FILL = 4'd8, DRAIN = 4'd9, LAST_D = 4'd10;
    localparam logic [3:0] LINE1 = 4'd11, LINE_C = 4'd12, LINE3 = 4'd13, LINE_D = 4'd14;

    logic [3:0]  state, following;
    logic [15:0] con0, con1;
    logic [20:1] pointers[4], result_address;
    logic [15:1] modulos[4];
    logic [14:0] big_height, rows_left;
    logic [10:0] width, column;
    logic [1:0]  lost;
    logic        has_result, row_has_dot;

    wire use_a = con0[11], use_b = con0[10], use_c = con0[9], use_d = con0[8];
    wire is_line = con1[0], descending = con1[1], fills = con1[4] || con1[3];
    wire starts = address0 == BLTSIZE || (ecs && address0 == BLTSIZH);
    wire last_column = column + 11'd1 == width, last_row = rows_left == 15'd1;

    // A CPU that has lost three slots in a row gets the next.
    wire gives_way = lost == 2'd3;
    wire is_free = enabled && !taken && !gives_way;
    wire steps = cck && (state == PAUSE || state == DRAIN || is_free);

    wire ends_word = state == FILL || (state == STEP_C && !use_d) || (state == STEP_D && (use_c || !fills));
    wire ends_blit = (ends_word && last_column || state == LINE_D) && last_row;
    always_comb
        if (ends_blit) following = DRAIN;
        else if (ends_word) following = STEP_A;
        else case (state)
            PAUSE: following = START1;
            START2: following = is_line ? LINE1 : STEP_A;
            STEP_A, STEP_B: following = state == STEP_A && use_b ? STEP_B : use_c || !use_d ? STEP_C : STEP_D;
            DRAIN: following = has_result ? LAST_D : IDLE;
            LINE_D: following = LINE1;
            IDLE, LAST_D: following = IDLE;
            default: following = state + 4'd1;
        endcase

    wire [1:0] channel = state == STEP_A ? A : state == STEP_B ? B : C;
    wire       reads = state == STEP_A ? use_a : state == STEP_B || ((state == STEP_C || state == LINE_C) && use_c);
    assign blitter_writes = is_free && has_result && (state == STEP_D || state == LAST_D || state == LINE_D);
    assign blitter_fetch = blitter_writes || (is_free && reads);
    assign blitter_register = blitter_writes ? 9'h000 : {6'b001110, channel, 1'b0};
    assign blitter_address = blitter_writes ? result_address : pointers[channel];
    assign blitter_busy = state != IDLE && state != DRAIN && state != LAST_D;
    assign int3 = steps && ends_blit;

    logic [15:0] result;
    agnus_blitter_logic data_path (.first_column(column == 11'd0), .combines(steps && ends_word), .*);

    function automatic logic [20:1] moved(input logic [20:1] pointer, input logic [20:1] words, input logic backwards);
        moved = backwards ? pointer - words : pointer + words;
    endfunction
    function automatic logic [20:1] widened(input logic [15:1] modulo);
        widened = {{5{modulo[15]}}, modulo};
    endfunction
    wire [20:1] read_stride = 20'd1 + (last_column ? widened(modulos[channel]) : 20'd0);
    wire [20:1] write_stride = 20'd1 + (last_column ? widened(modulos[D]) : 20'd0);

    // A line always moves along one axis, and along the other unless its error term is negative.
    wire        is_negative = con1[6], minor_is_vertical = con1[4];
    wire        moves_down = !minor_is_vertical || !is_negative, moves_along = minor_is_vertical || !is_negative;
    wire        goes_up = minor_is_vertical ? con1[3] : con1[2];
    wire        goes_left = minor_is_vertical ? con1[2] : con1[3];
    wire        leaves_word = moves_along && con0[15:12] == (goes_left ? 4'd0 : 4'd15);
    wire [20:1] in_next_row = moved(pointers[C], moves_down ? widened(modulos[C]) : 20'd0, goes_up);
    wire [20:1] next_dot = moved(in_next_row, {19'd0, leaves_word}, goes_left);
    wire [20:1] error = pointers[A] + (use_a ? widened(modulos[is_negative ? B : A]) : 20'd0);

    wire [8:0] offset = address0 - BLTCPTH;
    always_ff @(posedge clk) if (clk7_en) begin
        if (!cck) lost <= !bls || is_nasty ? 2'd0 : lost + {1'b0, !gives_way};
        if (steps) begin
            state <= following;
            if (blitter_writes) has_result <= 1'b0;
            if (reads && !is_line) pointers[channel] <= moved(pointers[channel], read_stride, descending);
            if (ends_word || state == LINE3) {blitter_word, result_address, blitter_zero} <= {result, pointers[D], blitter_zero && result == 16'd0};
            if (ends_word) begin
                has_result <= use_d;
                if (use_d) pointers[D] <= moved(pointers[D], write_stride, descending);
                column <= last_column ? 11'd0 : column + 11'd1;
            end
            if (ends_word && last_column || state == LINE_D) rows_left <= rows_left - 15'd1;
            if (state == LINE3) begin
                has_result <= use_c && !(con1[1] && row_has_dot);
                row_has_dot <= !moves_down;
                {pointers[A], pointers[C], pointers[D]} <= {error, next_dot, next_dot};
                {con1[15:12], con1[6]} <= {con1[15:12] - 4'd1, error[15]};
                if (moves_along) con0[15:12] <= con0[15:12] + (goes_left ? 4'd15 : 4'd1);
            end
        end
        if (address0 == BLTCON0) con0 <= word0;
        if (address0 == BLTCON0L && ecs) con0[7:0] <= word0[7:0];
        if (address0 == BLTCON1) con1 <= word0;
        if (address0 == BLTSIZV) big_height <= word0[14:0];
        if (offset[8:4] == 5'd0 && offset[1:0] == 2'd0) pointers[offset[3:2]][20:16] <= word0[4:0];
        if (offset[8:4] == 5'd0 && offset[1:0] == 2'd2) pointers[offset[3:2]][15:1] <= word0[15:1];
        if (address0[8:3] == 6'b001100) modulos[address0[2:1]] <= word0[15:1];
        if (starts) begin
            {state, column, has_result, row_has_dot, blitter_zero} <= {PAUSE, 11'd0, 3'b001};
            width <= address0 == BLTSIZE ? {4'd0, word0[5:0] == 6'd0, word0[5:0]} : word0[10:0];
            rows_left <= address0 == BLTSIZE ? {4'd0, word0[15:6] == 10'd0, word0[15:6]} : big_height;
        end
        if (reset) state <= IDLE;
    end
endmodule
