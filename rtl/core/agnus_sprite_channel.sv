// One sprite channel's vertical compares. They test for equality, with DMA on or off.
module agnus_sprite_channel (
    input  logic        clk,
    input  logic        step,
    input  logic        ecs,
    input  logic        sscan2,
    input  logic [10:0] line,
    input  logic        in_blanking,
    input  logic        on_reset_line,
    input  logic        write_pos,
    input  logic        write_ctl,
    input  logic [15:0] word1,
    output logic        wants_control,
    output logic        wants_data
);
    logic [9:0] vstart, vstop;
    logic       doubled, was_active;

    // VSTOP beats VSTART, and its line fetches the next control words instead of data.
    wire at_start = line == {1'b0, vstart};
    wire at_stop = line == {1'b0, vstop};
    wire active = !in_blanking && !wants_control && (at_start || was_active);

    assign wants_control = on_reset_line || (at_stop && !in_blanking);
    assign wants_data = active && !(sscan2 && doubled && line[0] != vstart[0]);

    always_ff @(posedge clk)
        if (step) begin
            was_active <= active;
            if (write_pos) {vstart[7:0], doubled} <= word1[15:7];
            if (write_ctl) {vstart[9:8], vstop} <= {ecs && word1[6], word1[2], ecs && word1[5], word1[1], word1[15:8]};
        end

    wire unused = &{word1[4:3], word1[0]};
endmodule
