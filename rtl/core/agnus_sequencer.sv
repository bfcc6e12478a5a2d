// The bitplane sequencer: starts and stops runs of fetch units.
module agnus_sequencer (
    input  logic       clk,
    input  logic       clk7_en,
    input  logic       cck,
    input  logic       reset,
    input  logic       ecs,
    input  logic       may_fetch,      // BPLEN and the vertical window allow a run
    input  logic       has_limits,     // the hard start and stop count
    input  logic       start_valid,
    input  logic [7:0] start, stop,
    input  logic [7:0] one_on, two_on, // the next two slots
    input  logic [4:0] unit_mask,
    output logic       running,
    output logic       last_unit,
    output logic [4:0] phase,
    output logic       run_continues,  // past this slot, and is not winding down
    output logic       run_is_next     // there is a run in the next slot
);
    localparam logic [7:0] HARD_START = 8'h18, HARD_STOP = 8'hd8;

    logic [4:0] count;
    logic [1:0] winding;
    logic       was_wanted, was_open, was_called, was_asked;

    wire hard_stop = has_limits && two_on == HARD_STOP;

    // After a request to stop, a run finishes its unit and makes one more.
    assign phase = count & unit_mask;
    wire finishes = running && last_unit && phase[2:0] == 3'd7;
    wire goes_on = running && !finishes;
    wire is_last = !finishes && (last_unit || (running && was_asked && phase == unit_mask));
    wire is_asked = !finishes && !is_last && (was_asked || (goes_on && (two_on == stop || hard_stop)));

    // OCS must be ready when DDFSTRT passes, and has one run a line. Later chips remember the match.
    wire starts_here = start_valid && one_on == start;
    wire wanted = starts_here || (ecs && was_wanted && two_on != stop);
    wire is_open = one_on == HARD_START || (was_open && !(ecs ? hard_stop : finishes));
    wire called = wanted && (is_open || !has_limits) && may_fetch;
    wire starts = called && !was_called && !goes_on;

    // A run that is cut off winds down, and leaves its state to the next.
    wire       interrupted = goes_on && (winding != 2'd0 || !may_fetch);
    wire [1:0] slots_left = winding != 2'd0 ? winding - 2'd1 : ecs ? 2'd2 : {1'b0, !is_asked};
    wire       ends = interrupted && slots_left == 2'd0;
    wire       skips_to_last = ends && !ecs && is_asked;

    assign run_continues = goes_on && winding == 2'd0;
    assign run_is_next = starts || (goes_on && !ends);

    always_ff @(posedge clk) if (clk7_en)
        if (reset) begin
            {running, last_unit, count, winding, was_wanted, was_open, was_called, was_asked} <= '0;
        end else if (cck) begin
            {running, was_wanted, was_open, was_called} <= {run_is_next, wanted, is_open, called};
            count <= starts ? 5'd0 : count + 5'd1;
            winding <= interrupted ? slots_left : 2'd0;
            was_asked <= (is_asked || (ecs && interrupted && !is_last)) && !skips_to_last;
            last_unit <= is_last || skips_to_last;
        end
endmodule
