// Agnus and Alice: gives each slot to refresh, bitplanes, sprites, the Copper or the CPU.
//
// A transfer is on the bus while cck is high, and is taken on clk7_en.
module agnus (
    input  logic        clk,
    input  logic        clk7_en,
    input  logic        cck,
    input  logic        reset,
    input  logic        aen,
    input  logic        rd,
    input  logic        hwr,
    input  logic        lwr,
    input  logic [8:1]  address_in,
    input  logic [15:0] data_in,
    input  logic        ntsc,
    input  logic        ecs,
    input  logic        aga,
    output logic [20:1] address_out,
    output logic [8:1]  reg_address_out,
    output logic        dbr,            // DMA has this slot
    output logic        display_fetch,  // and it is sprite or bitplane DMA
    output logic        strhor_denise
);
    localparam logic [8:0] DMACON = 9'h096, IDLE = 9'h1fe;

    wire        step = clk7_en && cck;
    wire [20:1] reach = ecs ? 20'hfffff : 20'h3ffff;

    // The bus now, and one to five slots ago. A register that reads stage n governs slot n + 1.
    logic [8:0]  address0, address1, address2, address3, address4, address5;
    logic [15:0] word1, word2, word3, word4, word5;
    wire  [15:0] word0 = data_in;

    logic       master, bplen, copen, spren, sprites_on, copper_on;
    logic [2:0] planes_on;
    always_ff @(posedge clk)
        if (reset) begin
            {master, bplen, copen, spren, sprites_on, copper_on, planes_on} <= '0;
            {address1, address2, address3, address4, address5} <= {5{IDLE}};
        end else if (step) begin
            {address1, address2, address3, address4, address5} <= {address0, address1, address2, address3, address4};
            {word1, word2, word3, word4, word5} <= {word0, word1, word2, word3, word4};
            if (address0 == DMACON) begin
                if (word0[9]) master <= word0[15];
                if (word0[8]) bplen <= word0[15];
                if (word0[7]) copen <= word0[15];
                if (word0[5]) spren <= word0[15];
            end
            sprites_on <= master && spren;
            copper_on <= master && copen;
            planes_on <= {planes_on[1:0], master && bplen};
        end

    logic [7:0]  slot;
    logic [10:0] line;
    logic [15:1] wait_position, skip_position;
    logic        long_line, refresh, field_ends;
    agnus_beam beam (.*);

    logic        plane_fetch, run_continues, run_is_next;
    logic [8:0]  plane_register;
    logic [20:1] plane_address;
    agnus_planes planes (.enabled(planes_on[2]), .*);

    // A running sequencer takes every sprite slot. On OCS it also takes the one before it starts.
    logic        sprite_wants;
    logic [8:0]  sprite_register;
    logic [20:1] sprite_address;
    wire         stolen = run_continues || (!ecs && run_is_next);
    wire         sprite_fetch = sprite_wants && sprites_on && !stolen;
    agnus_sprites sprites (.*);

    logic        copper_fetch;
    logic [8:0]  copper_register;
    logic [20:1] copper_address;
    agnus_copper copper (.offered(copper_on && !refresh && !display_fetch), .*);

    // A sprite that meets a run's last fetch shares the slot: registers ANDed, pointers ORed.
    assign display_fetch = plane_fetch || sprite_fetch;
    assign address_out = !display_fetch ? copper_address
                       : (plane_fetch ? plane_address : 20'd0) | (sprite_fetch ? sprite_address : 20'd0);
    assign address0 = display_fetch ? (plane_fetch ? plane_register : IDLE) & (sprite_fetch ? sprite_register : IDLE)
                    : copper_fetch ? copper_register
                    : !refresh && aen && (rd || hwr || lwr) ? {address_in, 1'b0}
                    : IDLE;
    assign reg_address_out = cck ? address0[8:1] : IDLE[8:1];
    assign dbr = cck && (refresh || display_fetch || copper_fetch);

    // An OCS Denise does not restart its counter on the nine equalisation lines.
    assign strhor_denise = cck && slot == 8'd0 && (ecs || line > 11'd8);
endmodule
