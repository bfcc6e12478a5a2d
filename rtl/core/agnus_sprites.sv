// Sprite DMA. Channel n owns slots $15 + 4n and $17 + 4n.
module agnus_sprites (
    input  logic        clk,
    input  logic        step,
    input  logic        ntsc,
    input  logic        ecs,
    input  logic        aga,
    input  logic [20:1] reach,
    input  logic [7:0]  slot,
    input  logic [10:0] line,
    input  logic [8:0]  address1,
    input  logic [15:0] word1,
    input  logic        sprite_fetch,
    input  logic [20:1] address_out,
    output logic        sprite_wants,
    output logic [8:0]  sprite_register,
    output logic [20:1] sprite_address
);
    localparam logic [8:0] FMODE = 9'h1fc;

    logic [20:1] pointers[8];
    logic [1:0]  width;
    logic        sscan2;

    wire [10:0] reset_line = ntsc ? 11'd20 : 11'd25;
    wire        in_blanking = line < reset_line;
    wire        on_reset_line = line == reset_line;

    logic [7:0] wants_control, wants_data;
    for (genvar n = 0; n < 8; n++) begin : sprite
        agnus_sprite_channel channel (
            .write_pos(address1 == 9'h140 + 9'(8 * n)),
            .write_ctl(address1 == 9'h142 + 9'(8 * n)),
            .wants_control(wants_control[n]),
            .wants_data(wants_data[n]),
            .*
        );
    end

    wire [7:0] offset = slot - 8'h15;
    wire [2:0] owner = offset[4:2];
    assign sprite_wants = offset[7:5] == 3'd0 && !offset[0] && (wants_control[owner] || wants_data[owner]);
    assign sprite_register = {3'b101, owner, !wants_control[owner], offset[1], 1'b0};
    assign sprite_address = pointers[owner];

    wire [20:1] stride = 20'd1 << width;
    wire [20:1] rewritten = pointers[address1[4:2]];

    // A wide fetch realigns the pointer. Its increment overwrites a write from the slot before.
    always_ff @(posedge clk)
        if (step) begin
            if (address1 == FMODE) {sscan2, width} <= aga ? {word1[15], &word1[3:2], ^word1[3:2]} : 3'd0;
            if (address1[8:5] == 4'b1001)
                pointers[address1[4:2]] <= (address1[1] ? {rewritten[20:16], word1[15:1]} : {word1[4:0], rewritten[15:1]}) & reach;
            if (sprite_fetch) pointers[owner] <= ((address_out & ~(stride - 20'd1)) + stride) & reach;
        end
endmodule
