// Disk and audio DMA, in the slots that Paula asks for.
module agnus_paula (
    input  logic        clk,
    input  logic        clk7_en,
    input  logic        cck,
    input  logic [7:0]  slot,
    input  logic [3:0]  audio_dmal, audio_dmas,  // a channel wants a word, and then starts over
    input  logic        disk_dmal, disk_dmas,    // the disk wants its slots, to be written
    input  logic [8:0]  address0,
    input  logic [15:0] word0,
    output logic        paula_fetch,
    output logic        paula_writes,
    output logic [8:0]  paula_register,
    output logic [20:1] paula_address
);
    localparam logic [8:0] DSKDATR = 9'h008, DSKPTH = 9'h020, DSKPTL = 9'h022, DSKDAT = 9'h026, AUD0LCH = 9'h0a0, AUD0DAT = 9'h0aa;

    logic [20:1] disk_pointer, locations[4], pointers[4];

    wire [1:0] channel = slot[2:1] + 2'd2;
    wire       disk = disk_dmal && slot[0] && slot >= 8'h07 && slot <= 8'h0b;
    wire       audio = audio_dmal[channel] && slot[0] && slot >= 8'h0d && slot <= 8'h13;

    assign paula_fetch = disk || audio;
    assign paula_writes = disk && !disk_dmas;
    assign paula_register = audio ? AUD0DAT + {3'd0, channel, 4'd0} : disk_dmas ? DSKDAT : DSKDATR;
    assign paula_address = audio ? pointers[channel] : disk_pointer;

    wire [8:0] offset = address0 - AUD0LCH;
    always_ff @(posedge clk) if (clk7_en) begin
        if (cck && disk) disk_pointer <= disk_pointer + 20'd1;
        if (cck && audio) pointers[channel] <= audio_dmas[channel] ? locations[channel] : pointers[channel] + 20'd1;
        if (address0 == DSKPTH) disk_pointer[20:16] <= word0[4:0];
        if (address0 == DSKPTL) disk_pointer[15:1] <= word0[15:1];
        if (offset[8:6] == 3'd0 && offset[3:0] == 4'd0) locations[offset[5:4]][20:16] <= word0[4:0];
        if (offset[8:6] == 3'd0 && offset[3:0] == 4'd2) locations[offset[5:4]][15:1] <= word0[15:1];
    end
endmodule
