// What the blitter makes of its sources: masks, shifts, minterms and fill.
module agnus_blitter_logic (
    input  logic        clk,
    input  logic        clk7_en,
    input  logic [8:0]  address0,
    input  logic [15:0] word0,
    input  logic [15:0] con0, con1,
    input  logic        starts,
    input  logic        first_column, last_column,
    input  logic        combines,  // this is a word's last step
    output logic [15:0] result
);
    localparam logic [8:0] BLTAFWM = 9'h044, BLTALWM = 9'h046, BLTCDAT = 9'h070, BLTBDAT = 9'h072, BLTADAT = 9'h074;

    logic [15:0] first_mask, last_mask, data_a, data_b, data_c, previous_a, previous_b, shifted_b;
    logic        carry;

    wire is_line = con1[0];

    // The bits that leave a word come into the next: rightwards, or leftwards when descending.
    function automatic logic [15:0] shifted(input logic [15:0] previous, input logic [15:0] word, input logic [3:0] count, input logic descending);
        shifted = descending ? 16'({word, previous} >> (5'd16 - {1'b0, count})) : 16'({previous, word} >> count);
    endfunction

    // A fetch of C may be a word's last step.
    wire [15:0] masked_a = data_a & (first_column ? first_mask : 16'hffff) & (last_column ? last_mask : 16'hffff);
    wire [15:0] a = is_line ? (data_a & first_mask) >> con0[15:12] : shifted(previous_a, masked_a, con0[15:12], con1[1]);
    wire [15:0] b = is_line ? {16{data_b[con1[15:12]]}} : shifted_b;
    wire [15:0] c = address0 == BLTCDAT ? word0 : data_c;

    // From the right, each set bit switches the fill. An exclusive fill drops the bit that ends it.
    logic [15:0] minterms, filled;
    logic        carry_out;
    always_comb begin
        carry_out = first_column ? con1[2] : carry;
        for (int n = 0; n < 16; n++) begin
            minterms[n] = con0[{1'b0, a[n], b[n], c[n]}];
            carry_out = carry_out ^ minterms[n];
            filled[n] = carry_out || (minterms[n] && !con1[4]);
        end
    end
    assign result = !is_line && con1[4:3] != 2'd0 ? filled : minterms;

    always_ff @(posedge clk) if (clk7_en) begin
        if (address0 == BLTAFWM) first_mask <= word0;
        if (address0 == BLTALWM) last_mask <= word0;
        if (address0 == BLTADAT) data_a <= word0;
        if (address0 == BLTCDAT) data_c <= word0;
        // B is shifted as it is loaded, also by the CPU.
        if (address0 == BLTBDAT) {data_b, previous_b, shifted_b} <= {word0, word0, shifted(previous_b, word0, con1[15:12], con1[1])};
        if (combines) {previous_a, carry} <= {masked_a, carry_out};
        if (starts) {previous_a, previous_b} <= 32'd0;
    end

    wire unused = &con1[11:5];
endmodule
