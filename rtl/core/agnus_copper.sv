// The Copper: MOVE, WAIT, SKIP and jumps.
module agnus_copper (
    input  logic        clk,
    input  logic        step,
    input  logic        reset,
    input  logic        ecs,
    input  logic [20:1] reach,
    input  logic        offered,  // no other DMA wants this slot
    input  logic [7:0]  slot,
    input  logic        long_line,
    input  logic        field_ends,
    input  logic [15:1] wait_position, skip_position,
    input  logic [8:0]  address0, address2,
    input  logic [15:0] word0,
    output logic        copper_fetch,
    output logic [8:0]  copper_register,
    output logic [20:1] copper_address
);
    localparam logic [8:0] COPCON = 9'h02e, COP1LCH = 9'h080, COP1LCL = 9'h082, COP2LCH = 9'h084, COP2LCL = 9'h086;
    localparam logic [8:0] COPJMP1 = 9'h088, COPJMP2 = 9'h08a, COPINS = 9'h08c, IDLE = 9'h1fe;
    localparam logic [2:0] HALTED = 3'd0, JUMP = 3'd1, FIRST = 3'd2, SECOND = 3'd3, PAUSE = 3'd4, COMPARE = 3'd5;

    logic [2:0]  state;
    logic [20:1] location1, location2;
    logic [15:0] first, second;
    logic        danger, skipping, second_list;
    logic        jump1, jump2;

    // It works in even slots. In a line of 227, $E0 is lost and $E1 stands in for it.
    wire lost = !long_line && slot == 8'he0;
    wire acts = offered && !lost && (!slot[0] || (!long_line && slot == 8'he1));
    wire is_move = !first[0];
    wire is_protected = danger ? !ecs && first[8:6] == 3'd0 : first[8:7] == 2'd0;
    wire halts = is_move && is_protected;

    wire [15:1] mask = {1'b1, second[14:1]};
    wire        reached = ((second[0] ? skip_position : wait_position) & mask) >= (first[15:1] & mask);

    assign copper_fetch = (acts || (offered && lost)) && (state == JUMP || state == FIRST || state == SECOND);
    assign copper_register = lost || state == JUMP || (state == SECOND && halts) ? IDLE
                           : state == SECOND && is_move && !skipping ? {first[8:1], 1'b0}
                           : COPINS;

    assign jump1 = address2 == COPJMP1 || field_ends;
    assign jump2 = address2 == COPJMP2;

    always_ff @(posedge clk)
        if (reset) begin
            state <= HALTED;
        end else if (step) begin
            if (address0 == COPCON) danger <= word0[1];
            if (address0 == COP1LCH) location1[20:16] <= word0[4:0];
            if (address0 == COP1LCL) location1[15:1] <= word0[15:1];
            if (address0 == COP2LCH) location2[20:16] <= word0[4:0];
            if (address0 == COP2LCL) location2[15:1] <= word0[15:1];
            if (jump1 || jump2) {state, skipping, second_list} <= {JUMP, 1'b0, !jump1};
            else if (acts)
                case (state)
                    JUMP: {state, copper_address} <= {FIRST, (second_list ? location2 : location1) & reach};
                    FIRST: {state, first, copper_address} <= {SECOND, word0, (copper_address + 20'd1) & reach};
                    SECOND: begin
                        state <= halts ? HALTED : is_move ? FIRST : PAUSE;
                        {skipping, second, copper_address} <= {1'b0, word0, (copper_address + 20'd1) & reach};
                    end
                    PAUSE: state <= COMPARE;
                    COMPARE: if (second[0] || reached) {state, skipping} <= {FIRST, second[0] && reached};
                    default: ;
                endcase
        end

    wire unused = second[15];
endmodule
