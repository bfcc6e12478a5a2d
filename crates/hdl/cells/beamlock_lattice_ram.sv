// The inside of the stand-ins for Lattice's block RAMs: 512 words of four 9-bit bytes, with two ports
// that are each 9, 18 or 36 bits wide. A port that reads what the other writes gets the old data.
//
// Address bits 13:5 pick the word, and bits 4:3 the byte in it. At 18 and 36 bits, the lowest
// address bits are the byte enables.
/* verilator lint_off MULTIDRIVEN */
/* verilator lint_off UNUSED */
/* verilator lint_off WIDTH */
module beamlock_lattice_ram #(
    parameter WIDTH_A = 18, WIDTH_B = 18,
    parameter REGMODE_A = "NOREG", REGMODE_B = "NOREG",
    parameter WRITEMODE_A = "NORMAL", WRITEMODE_B = "NORMAL",
    parameter [39:0] CSDECODE_A = "0b000", CSDECODE_B = "0b000",
    parameter RESETMODE = "SYNC", IS_BLANK = 1
) (
    input  logic        clock_a, enable_a, out_enable_a, write_a, reset_a,
    input  logic        clock_b, enable_b, out_enable_b, write_b, reset_b,
    input  logic [2:0]  select_a, select_b,
    input  logic [13:0] address_a, address_b,
    input  logic [35:0] in_a, in_b,
    output logic [35:0] out_a, out_b
);
    wire [2:0] poison;
    beamlock_refuses #(.WHAT("a Lattice block RAM with a port narrower than 9 bits, or a 36-bit write on port B")) widths (
        .when(WIDTH_A < 9 || WIDTH_B < 9 || (WIDTH_B == 36 && WIDTH_A != 36 && write_b)), .poison(poison[0]));
    beamlock_refuses #(.WHAT("a Lattice block RAM's INITVAL")) contents (.when(!IS_BLANK), .poison(poison[1]));
    beamlock_refuses #(.WHAT("a Lattice block RAM's asynchronous reset")) reset (
        .when(RESETMODE != "SYNC" && (reset_a || reset_b)), .poison(poison[2]));

    // How far up its word a port's data lies.
    function automatic [4:0] offset(input integer width, input [13:0] address);
        offset = width == 36 ? 0 : width == 18 ? 18 * address[4] : 9 * address[4:3];
    endfunction

    // The bytes of its word that a port writes.
    function automatic [3:0] bytes(input integer width, input [13:0] address);
        bytes = width == 36 ? address[3:0] : width == 18 ? {2'b00, address[1:0]} << 2 * address[4] : 4'd1 << address[4:3];
    endfunction

    function automatic [35:0] merged(input [3:0] written, input [35:0] data, input [35:0] word);
        logic [35:0] bits;
        bits = {{9{written[3]}}, {9{written[2]}}, {9{written[1]}}, {9{written[0]}}};
        merged = word & ~bits | data & bits;
    endfunction

    logic [35:0] memory[0:511];
    logic [35:0] read_a, read_b, held_a, held_b;

    // The last bit of each character of "0b101" is its digit.
    wire active_a = enable_a && select_a == {CSDECODE_A[16], CSDECODE_A[8], CSDECODE_A[0]};
    wire active_b = enable_b && select_b == {CSDECODE_B[16], CSDECODE_B[8], CSDECODE_B[0]};
    wire writes_b = write_b && WIDTH_A != 36 && WIDTH_B != 36;
    wire [3:0]  bytes_a = bytes(WIDTH_A, address_a), bytes_b = bytes(WIDTH_B, address_b);
    wire [35:0] old_a = memory[address_a[13:5]], new_a = merged(bytes_a, in_a << offset(WIDTH_A, address_a), old_a);
    wire [35:0] old_b = memory[address_b[13:5]], new_b = merged(bytes_b, in_b << offset(WIDTH_B, address_b), old_b);

    // Each byte is written by itself, since both ports may write into one word at once.
    always @(posedge clock_a) begin
        for (int n = 0; n < 4; n++) if (active_a && write_a && bytes_a[n]) memory[address_a[13:5]][9*n+:9] <= new_a[9*n+:9];
        if (active_a && (!write_a || WRITEMODE_A == "READBEFOREWRITE")) read_a <= old_a >> offset(WIDTH_A, address_a);
        if (active_a && write_a && WRITEMODE_A == "WRITETHROUGH") read_a <= new_a >> offset(WIDTH_A, address_a);
        if (out_enable_a) held_a <= read_a;
        if (reset_a) {read_a, held_a} <= 72'd0;
    end

    always @(posedge clock_b) begin
        for (int n = 0; n < 4; n++) if (active_b && writes_b && bytes_b[n]) memory[address_b[13:5]][9*n+:9] <= new_b[9*n+:9];
        if (active_b && (!writes_b || WRITEMODE_B == "READBEFOREWRITE")) read_b <= old_b >> offset(WIDTH_B, address_b);
        if (active_b && writes_b && WRITEMODE_B == "WRITETHROUGH") read_b <= new_b >> offset(WIDTH_B, address_b);
        if (out_enable_b) held_b <= read_b;
        if (reset_b) {read_b, held_b} <= 72'd0;
    end

    assign out_a = (REGMODE_A == "OUTREG" ? held_a : read_a) & ~({36{1'b1}} << WIDTH_A) | {36{|poison}};
    assign out_b = (REGMODE_B == "OUTREG" ? held_b : read_b) & ~({36{1'b1}} << WIDTH_B) | {36{|poison}};
endmodule
