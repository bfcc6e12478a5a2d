// The bundled Denise behind the real chip's pins: RGA a slot ahead of a two-way data bus, strobes
// as addresses, four bits a gun, and no reset.
module chip (
    input         clk,
    input         cck,
    input         cdac_r,
    input         cfg_ecs,
    input  [8:1]  RGA,
    inout  [15:0] DB,
    output [3:0]  R, G, B
);
    logic [8:1] address;
    logic [1:0] tick;
    logic       vertical;
    logic       strobe, blanked_line;
    logic [4:0] since_strobe;
    wire [15:0] data_out;
    wire [7:0]  red, green, blue;

    wire is_strobe = address[8:3] == 6'h07 && address[2:1] != 2'b11;
    always @(posedge clk) begin
        tick <= cdac_r ? 2'd0 : tick + 2'd1;
        if (cdac_r && cck) begin
            address <= RGA;
            strobe <= is_strobe && (cfg_ecs || address[2:1] != 2'b00);
            since_strobe <= is_strobe ? 5'd0 : since_strobe + {4'd0, since_strobe != 5'd31};
            if (is_strobe) vertical <= !address[2];
            if (since_strobe == 5'd9) blanked_line <= vertical;
        end
    end

    assign DB = address == 8'h07 || address == 8'h3e ? data_out : 16'hzzzz;
    assign {R, G, B} = {red[7:4], green[7:4], blue[7:4]};

    inner core (
        .clk, .clk7_en(cdac_r), .c1(!tick[1]), .c3(^tick), .cck, .strhor(strobe), .blank(blanked_line),
        .reg_address_in(cck ? address : 8'hff), .data_in(DB), .chip48(48'd0), .display_fetch(1'b0), .fetch_word(2'd0),
        .a1k(1'b0), .ecs(cfg_ecs), .aga(1'b0), .data_out, .red, .green, .blue
    );
endmodule
