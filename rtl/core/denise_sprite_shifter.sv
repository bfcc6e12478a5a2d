// One sprite: position, arming, data buffers and shifters.
module denise_sprite_shifter (
    input  logic        clk,
    input  logic        write_pos,
    input  logic        write_ctl,
    input  logic        write_data,
    input  logic        write_datb,
    input  logic [7:0]  control_word,
    input  logic [63:0] data,
    input  logic [10:0] compared_x,
    input  logic [1:0]  fine_bits,
    input  logic [1:0]  sprite_resolution,
    input  logic        sscan2,
    input  logic        sprites_64,
    output logic [1:0]  pixel,
    output logic        att
);
    logic [10:0] hstart, old_hstart;
    logic        armed, was_armed;
    logic [63:0] buffer_a, buffer_b, shifter_a, shifter_b;
    logic [1:0]  loaded_at;

    // SSCAN2 takes bit 8 out of the compare. The old position is tested for one tick more.
    wire [10:0] compared = {!sscan2, 10'h3ff};
    wire [10:0] honoured = {9'h1ff, fine_bits};
    wire new_match = armed && (((hstart & honoured) ^ compared_x) & compared) == 11'd0;
    wire old_match = was_armed && (((old_hstart & honoured) ^ compared_x) & compared) == 11'd0;
    wire load = new_match || old_match;

    wire [63:0] current_a = load ? buffer_a : shifter_a;
    wire [63:0] current_b = load ? buffer_b : shifter_b;
    wire [1:0]  origin = load ? compared_x[1:0] : loaded_at;
    wire        shift = (((compared_x[1:0] + 2'd1) ^ origin) & (2'b11 >> sprite_resolution)) == 2'd0;

    // The back half feeds the front only in 64-pixel mode.
    wire [63:0] link = {31'h7fffffff, sprites_64, 32'hffffffff};

    assign pixel = {current_b[63], current_a[63]};

    always_ff @(posedge clk) begin
        {old_hstart, was_armed} <= {hstart, armed};
        if (write_pos) hstart[10:3] <= control_word;
        if (write_ctl) begin
            hstart[2:0] <= {control_word[0], control_word[4:3]};
            att <= control_word[7];
            armed <= 1'b0;
        end
        if (write_data) {buffer_a, armed} <= {data, 1'b1};
        if (write_datb) buffer_b <= data;
        loaded_at <= origin;
        shifter_a <= shift ? (current_a << 1) & link : current_a;
        shifter_b <= shift ? (current_b << 1) & link : current_b;
    end
endmodule
