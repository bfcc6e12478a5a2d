// Chooses between border, playfield and sprite, and looks the colour up.
module denise_compose (
    input  logic        clk,
    input  logic        take,
    input  logic        second_half,  // of a hires pixel
    input  logic        aga,
    input  logic [8:0]  address, address1,
    input  logic [15:0] word1,
    input  logic [2:0]  bank,
    input  logic        loct, rdram,
    input  logic [1:0]  resolution,
    input  logic [3:0]  depth, esprm, osprm,
    input  logic        ham, dual, half_brite, pf2pri, border_blank,
    input  logic [2:0]  pf1p, pf2p,
    input  logic [7:0]  pf2_offset, bplam,
    input  logic        inside_window,
    input  logic [7:0]  planes, next_planes,
    input  logic [15:0] sprites,
    input  logic [3:0]  attached,
    output logic [23:0] rgb,
    output logic [11:0] palette_word
);
    // ECS super-hires looks up two pixels at once, and has no sprites 4 to 7.
    wire paired = resolution == 2'd2 && !aga;

    logic [7:0] index, next_index, sprite_index, ham_entry;
    logic [3:0] hidden_pairs, next_hidden_pairs, front_pair;
    denise_playfield playfield (.*);
    denise_playfield next_playfield (.planes(next_planes), .index(next_index), .hidden_pairs(next_hidden_pairs), .*);
    denise_priority sprite_priority (.sprites(paired ? {8'd0, sprites[7:0]} : sprites), .*);

    wire sprite_shows = (front_pair & ~hidden_pairs) != 4'd0;
    wire next_sprite_shows = (front_pair & ~next_hidden_pairs) != 4'd0;
    wire [7:0] pair_entry = {
        3'd0,
        sprite_shows || next_sprite_shows,
        next_sprite_shows ? sprite_index[1:0] : next_index[1:0],
        sprite_shows ? sprite_index[1:0] : index[1:0]
    };

    wire [7:0] xored = index ^ bplam;
    wire       halved = half_brite && xored[5];
    wire [7:0] playfield_entry = ham ? ham_entry : halved || !aga ? {3'd0, xored[4:0]} : xored;
    wire [7:0] sprite_entry = paired && inside_window ? pair_entry : sprite_index;

    logic [23:0] playfield_color, sprite_color, border_color, ham_color, hold, second_of_pair;
    denise_palette palette (.*);
    denise_ham hold_and_modify (
        .ham8(depth > 4'd6),
        .dual_index(index[3:0]),
        .entry_color(playfield_color),
        .entry(ham_entry),
        .color(ham_color),
        .*
    );

    wire [23:0] half_color = (playfield_color >> 1) & (aga ? 24'h7f7f7f : 24'h777777);
    wire [23:0] field_color = !inside_window ? border_color : ham ? ham_color : halved ? half_color : playfield_color;

    // The hold colour goes on changing under sprites.
    always_ff @(posedge clk) begin
        hold <= field_color;
        if (paired && inside_window && !second_half)
            second_of_pair <= {{4{sprite_color[17:16]}}, {4{sprite_color[9:8]}}, {4{sprite_color[1:0]}}};
    end

    wire [23:0] first_of_pair = {{4{sprite_color[19:18]}}, {4{sprite_color[11:10]}}, {4{sprite_color[3:2]}}};
    assign rgb = paired && inside_window ? (second_half ? second_of_pair : first_of_pair)
               : sprite_shows ? sprite_color
               : !inside_window && border_blank ? 24'd0
               : field_color;

    wire unused = &next_index[7:2];
endmodule
