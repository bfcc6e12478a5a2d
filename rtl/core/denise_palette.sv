// The colour table: 256 entries of 24 bits, written a nibble of each gun at a time.
module denise_palette (
    input  logic        clk,
    input  logic        take,
    input  logic [8:0]  address, address1,
    input  logic [15:0] word1,
    input  logic [2:0]  bank,
    input  logic        loct,
    input  logic        rdram,
    input  logic [7:0]  playfield_entry, sprite_entry,
    output logic [23:0] playfield_color, sprite_color, border_color,
    output logic [11:0] palette_word
);
    logic [11:0] high[256], low[256];

    function automatic logic [23:0] color(input logic [11:0] h, input logic [11:0] l);
        color = {h[11:8], l[11:8], h[7:4], l[7:4], h[3:0], l[3:0]};
    endfunction

    // BANK, LOCT and RDRAM still stand as they did when the word was on the bus.
    always_ff @(posedge clk)
        if (take && address1[8:6] == 3'b110 && !rdram) begin
            if (!loct) high[{bank, address1[5:1]}] <= word1[11:0];
            low[{bank, address1[5:1]}] <= word1[11:0];
        end

    assign playfield_color = color(high[playfield_entry], low[playfield_entry]);
    assign sprite_color = color(high[sprite_entry], low[sprite_entry]);
    assign border_color = color(high[0], low[0]);
    assign palette_word = loct ? low[{bank, address[5:1]}] : high[{bank, address[5:1]}];

    wire unused = &{address[8:6], address[0], address1[0], word1[15:12]};
endmodule
