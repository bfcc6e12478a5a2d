// The register bus, widened to 64 bits and kept for three slots. Each register takes its value
// from the stage and phase that give it the delay of the real chip.
module denise_intake (
    input  logic        clk,
    input  logic        take,
    input  logic        aga,
    input  logic        strhor,
    input  logic [8:0]  address,
    input  logic [15:0] data_in,
    input  logic [47:0] chip48,
    input  logic        display_fetch,
    input  logic [1:0]  fetch_word,
    output logic [8:0]  address1, address2, address3,
    output logic [15:0] word1, word2, word3,
    output logic [63:0] wide2, wide3,
    output logic        strobe2, strobe3,
    output logic [2:0]  bank,
    output logic        loct,
    output logic        rdram
);
    localparam logic [8:0] BPLCON2 = 9'h104, BPLCON3 = 9'h106, FMODE = 9'h1fc, IDLE = 9'h1fe;

    logic [3:0]  fmode;
    logic [15:0] stale;
    logic [63:0] wide1;
    logic        strobe1;

    // A fetch. Address bits that are set stay set, so a misaligned pointer repeats words.
    function automatic logic [63:0] fetched(input logic [1:0] mode, input logic [1:0] offset, input logic [63:0] burst);
        logic [15:0] second, third, fourth;
        second = offset[0] || mode == 2'b10 ? burst[63:48] : burst[47:32];
        third = offset[1] ? burst[63:48] : burst[31:16];
        fourth = offset[1] ? second : offset[0] ? third : burst[15:0];
        fetched = mode == 2'b11 ? {burst[63:48], second, third, fourth} : {2{burst[63:48], second}};
    endfunction

    function automatic logic [63:0] widened(input logic [1:0] mode);
        if (mode == 2'b00) widened = {2{data_in, 16'd0}};
        else if (display_fetch) widened = fetched(mode, fetch_word, {data_in, chip48});
        else widened = {mode[1] ? stale : data_in, {3{data_in}}};
    endfunction

    always_ff @(posedge clk)
        if (take) begin
            {address1, word1, strobe1} <= {address, data_in, strhor};
            {address2, word2, strobe2, wide2} <= {address1, word1, strobe1, wide1};
            {address3, word3, strobe3, wide3} <= {address2, word2, strobe2, wide2};
            if (address[6]) wide1 <= widened(fmode[3:2]);
            else wide1 <= widened(fmode[1:0]) & {16'hffff, {16{|fmode[1:0]}}, {32{&fmode[1:0]}}};
            if (address != IDLE) stale <= data_in;
            if (address == FMODE) fmode <= aga ? data_in[3:0] : 4'd0;
            if (address == BPLCON2) rdram <= aga && data_in[8];
            if (address == BPLCON3) {bank, loct} <= aga ? {data_in[15:13], data_in[9]} : 4'd0;
        end
endmodule
