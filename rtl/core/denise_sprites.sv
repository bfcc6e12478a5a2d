// The eight sprites: register decoding and the write delays that they share.
module denise_sprites (
    input  logic        clk,
    input  logic [2:0]  phase,
    input  logic        ecs,
    input  logic        aga,
    input  logic [8:0]  address2, address3,
    input  logic [15:0] word2, word3,
    input  logic [63:0] wide2,
    input  logic [10:0] compared_x,
    input  logic [1:0]  resolution,
    input  logic [1:0]  sprite_resolution,
    input  logic        sscan2,
    input  logic        sprites_64,
    output logic [15:0] raw_sprites,  // two bits a sprite
    output logic [3:0]  attached      // one bit a pair
);
    wire [8:1] control_address = aga ? address3[8:1] : address2[8:1];
    wire [7:0] control_word = aga ? word3[7:0] : word2[7:0];
    wire       control_due = phase == (aga ? 3'd1 : 3'd7) && control_address[8:6] == 3'b101;
    wire       data_due = phase == (aga ? 3'd1 : 3'd7) && address2[8:6] == 3'b101;

    // AGA has both fine position bits; ECS has the 70 ns one, in super-hires only.
    wire [1:0] fine_bits = aga ? 2'b11 : {ecs && resolution[1], 1'b0};

    logic [7:0] att;
    for (genvar n = 0; n < 8; n++) begin : sprite
        denise_sprite_shifter shifter (
            .write_pos(control_due && control_address[5:1] == {3'(n), 2'd0}),
            .write_ctl(control_due && control_address[5:1] == {3'(n), 2'd1}),
            .write_data(data_due && address2[5:1] == {3'(n), 2'd2}),
            .write_datb(data_due && address2[5:1] == {3'(n), 2'd3}),
            .data(wide2),
            .pixel(raw_sprites[2*n+:2]),
            .att(att[n]),
            .*
        );
    end

    // Only the odd sprite's bit attaches a pair.
    assign attached = {att[7], att[5], att[3], att[1]};

    wire unused = &{att, address2[0], address3[0], word2[15:8], word3[15:8], resolution[0]};
endmodule
