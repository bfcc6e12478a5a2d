// BPLCON0, BPLCON2, BPLCON3, BPLCON4 and FMODE, as the pixel path sees them.
module denise_control (
    input  logic        clk,
    input  logic [2:0]  phase,
    input  logic        a1k,
    input  logic        ecs,
    input  logic        aga,
    input  logic [8:0]  address1, address2, address3,
    input  logic [15:0] word1, word2, word3,
    output logic [1:0]  resolution,         // 0 lores, 1 hires, 2 super-hires
    output logic [1:0]  sprite_resolution,
    output logic [3:0]  depth,
    output logic        ham,
    output logic        dual,
    output logic        half_brite,
    output logic        pf2pri,
    output logic [2:0]  pf1p, pf2p,
    output logic [7:0]  pf2_offset,
    output logic        border_blank,
    output logic        border_sprites,
    output logic [7:0]  bplam,
    output logic [3:0]  esprm, osprm,
    output logic        sscan2,
    output logic        sprites_64,
    output logic [1:0]  plane_fetch
);
    localparam logic [8:0] BPLCON0 = 9'h100, BPLCON2 = 9'h104, BPLCON3 = 9'h106, BPLCON4 = 9'h10c, FMODE = 9'h1fc;

    logic       ecsena, killehb, six_plain, brdrblnk, brdsprt;
    logic [1:0] spres;

    // Before AGA, BPU 7 shows six planes. On AGA, more than 8 shows none.
    function automatic logic [3:0] planes_of(input logic bpu3, input logic [2:0] bpu);
        if (aga && bpu3) planes_of = bpu == 3'd0 ? 4'd8 : 4'd0;
        else planes_of = !aga && bpu == 3'd7 ? 4'd6 : {1'b0, bpu};
    endfunction

    always_ff @(posedge clk) begin
        if (phase == 3'd7 && address2 == BPLCON0) begin
            resolution <= ecs && word2[6] ? 2'd2 : {1'b0, word2[15]};
            depth <= planes_of(word2[4], word2[14:12]);
            {ham, dual, ecsena} <= {word2[11:10], ecs && word2[0]};
            if (!aga) six_plain <= planes_of(1'b0, word2[14:12]) == 4'd6 && word2[11:10] == 2'b00;
        end
        if (phase == 3'd1 && address3 == BPLCON0 && aga)
            six_plain <= planes_of(word3[4], word3[14:12]) == 4'd6 && word3[11:10] == 2'b00;
        if (phase == 3'd7 && address2 == BPLCON2) {killehb, pf2pri, pf2p, pf1p} <= {ecs && word2[9], word2[6:0]};
        if (phase == 3'd7 && address2 == BPLCON3) begin
            pf2_offset <= aga ? (8'd1 << word2[12:10]) & 8'hfe : 8'd8;
            spres <= aga ? word2[7:6] : 2'd0;
            {brdrblnk, brdsprt} <= {word2[5], aga && word2[1]};
        end
        if (phase == 3'd5 && address1 == BPLCON4) {esprm, osprm} <= aga ? word1[7:0] : 8'h11;
        if (phase == 3'd5 && address2 == BPLCON4) bplam <= aga ? word2[15:8] : 8'd0;
        if (phase == 3'd5 && address2 == FMODE)
            {sscan2, sprites_64, plane_fetch} <= aga ? {word2[15], &word2[3:2], word2[1:0]} : 4'd0;
    end

    assign sprite_resolution = spres == 2'd0 ? {1'b0, resolution[1]} : spres - 2'd1;
    assign half_brite = six_plain && !killehb && !a1k;
    assign border_blank = ecsena && brdrblnk;
    assign border_sprites = ecsena && brdsprt;

    wire unused = &{word1[15:8], word3[15], word3[9:5], word3[3:0]};
endmodule
