// A stand-in for the ECP5's block RAM with one write port and one read port, written from Lattice's
// memory usage guide. It is modelled with both ports 36 bits wide. The halves of a word come out swapped.
/* verilator lint_off UNUSED */
/* verilator lint_off WIDTH */
module PDPW16KD #(
    parameter DATA_WIDTH_W = 36, DATA_WIDTH_R = 36, REGMODE = "NOREG",
    parameter CSDECODE_W = "0b000", CSDECODE_R = "0b000",
    parameter RESETMODE = "SYNC", ASYNC_RESET_RELEASE = "SYNC", GSR = "ENABLED", INIT_DATA = "STATIC",
    parameter ZEROS = "0x00000000000000000000000000000000000000000000000000000000000000000000000000000000",
    parameter
        INITVAL_00 = ZEROS, INITVAL_01 = ZEROS, INITVAL_02 = ZEROS, INITVAL_03 = ZEROS, INITVAL_04 = ZEROS,
        INITVAL_05 = ZEROS, INITVAL_06 = ZEROS, INITVAL_07 = ZEROS, INITVAL_08 = ZEROS, INITVAL_09 = ZEROS,
        INITVAL_0A = ZEROS, INITVAL_0B = ZEROS, INITVAL_0C = ZEROS, INITVAL_0D = ZEROS, INITVAL_0E = ZEROS,
        INITVAL_0F = ZEROS, INITVAL_10 = ZEROS, INITVAL_11 = ZEROS, INITVAL_12 = ZEROS, INITVAL_13 = ZEROS,
        INITVAL_14 = ZEROS, INITVAL_15 = ZEROS, INITVAL_16 = ZEROS, INITVAL_17 = ZEROS, INITVAL_18 = ZEROS,
        INITVAL_19 = ZEROS, INITVAL_1A = ZEROS, INITVAL_1B = ZEROS, INITVAL_1C = ZEROS, INITVAL_1D = ZEROS,
        INITVAL_1E = ZEROS, INITVAL_1F = ZEROS, INITVAL_20 = ZEROS, INITVAL_21 = ZEROS, INITVAL_22 = ZEROS,
        INITVAL_23 = ZEROS, INITVAL_24 = ZEROS, INITVAL_25 = ZEROS, INITVAL_26 = ZEROS, INITVAL_27 = ZEROS,
        INITVAL_28 = ZEROS, INITVAL_29 = ZEROS, INITVAL_2A = ZEROS, INITVAL_2B = ZEROS, INITVAL_2C = ZEROS,
        INITVAL_2D = ZEROS, INITVAL_2E = ZEROS, INITVAL_2F = ZEROS, INITVAL_30 = ZEROS, INITVAL_31 = ZEROS,
        INITVAL_32 = ZEROS, INITVAL_33 = ZEROS, INITVAL_34 = ZEROS, INITVAL_35 = ZEROS, INITVAL_36 = ZEROS,
        INITVAL_37 = ZEROS, INITVAL_38 = ZEROS, INITVAL_39 = ZEROS, INITVAL_3A = ZEROS, INITVAL_3B = ZEROS,
        INITVAL_3C = ZEROS, INITVAL_3D = ZEROS, INITVAL_3E = ZEROS, INITVAL_3F = ZEROS
) (
    input logic
        DI35, DI34, DI33, DI32, DI31, DI30, DI29, DI28, DI27, DI26, DI25, DI24, DI23, DI22, DI21, DI20, DI19, DI18,
        DI17, DI16, DI15, DI14, DI13, DI12, DI11, DI10, DI9, DI8, DI7, DI6, DI5, DI4, DI3, DI2, DI1, DI0, ADW8,
        ADW7, ADW6, ADW5, ADW4, ADW3, ADW2, ADW1, ADW0, BE3, BE2, BE1, BE0, CSW2, CSW1, CSW0, CLKW, CEW,
    input logic
        ADR13, ADR12, ADR11, ADR10, ADR9, ADR8, ADR7, ADR6, ADR5, ADR4, ADR3, ADR2, ADR1, ADR0, CSR2, CSR1, CSR0,
        CLKR, CER, OCER, RST,
    output logic
        DO35, DO34, DO33, DO32, DO31, DO30, DO29, DO28, DO27, DO26, DO25, DO24, DO23, DO22, DO21, DO20, DO19, DO18,
        DO17, DO16, DO15, DO14, DO13, DO12, DO11, DO10, DO9, DO8, DO7, DO6, DO5, DO4, DO3, DO2, DO1, DO0
);
    function automatic is_blank(input [8*82-1:0] row);
        is_blank = row == 0 || row == ZEROS;
    endfunction
    localparam IS_BLANK =
           is_blank(INITVAL_00) && is_blank(INITVAL_01) && is_blank(INITVAL_02) && is_blank(INITVAL_03)
        && is_blank(INITVAL_04) && is_blank(INITVAL_05) && is_blank(INITVAL_06) && is_blank(INITVAL_07)
        && is_blank(INITVAL_08) && is_blank(INITVAL_09) && is_blank(INITVAL_0A) && is_blank(INITVAL_0B)
        && is_blank(INITVAL_0C) && is_blank(INITVAL_0D) && is_blank(INITVAL_0E) && is_blank(INITVAL_0F)
        && is_blank(INITVAL_10) && is_blank(INITVAL_11) && is_blank(INITVAL_12) && is_blank(INITVAL_13)
        && is_blank(INITVAL_14) && is_blank(INITVAL_15) && is_blank(INITVAL_16) && is_blank(INITVAL_17)
        && is_blank(INITVAL_18) && is_blank(INITVAL_19) && is_blank(INITVAL_1A) && is_blank(INITVAL_1B)
        && is_blank(INITVAL_1C) && is_blank(INITVAL_1D) && is_blank(INITVAL_1E) && is_blank(INITVAL_1F)
        && is_blank(INITVAL_20) && is_blank(INITVAL_21) && is_blank(INITVAL_22) && is_blank(INITVAL_23)
        && is_blank(INITVAL_24) && is_blank(INITVAL_25) && is_blank(INITVAL_26) && is_blank(INITVAL_27)
        && is_blank(INITVAL_28) && is_blank(INITVAL_29) && is_blank(INITVAL_2A) && is_blank(INITVAL_2B)
        && is_blank(INITVAL_2C) && is_blank(INITVAL_2D) && is_blank(INITVAL_2E) && is_blank(INITVAL_2F)
        && is_blank(INITVAL_30) && is_blank(INITVAL_31) && is_blank(INITVAL_32) && is_blank(INITVAL_33)
        && is_blank(INITVAL_34) && is_blank(INITVAL_35) && is_blank(INITVAL_36) && is_blank(INITVAL_37)
        && is_blank(INITVAL_38) && is_blank(INITVAL_39) && is_blank(INITVAL_3A) && is_blank(INITVAL_3B)
        && is_blank(INITVAL_3C) && is_blank(INITVAL_3D) && is_blank(INITVAL_3E) && is_blank(INITVAL_3F);

    wire [35:0] in = {
        DI35, DI34, DI33, DI32, DI31, DI30, DI29, DI28, DI27, DI26, DI25, DI24, DI23, DI22, DI21, DI20, DI19, DI18,
        DI17, DI16, DI15, DI14, DI13, DI12, DI11, DI10, DI9, DI8, DI7, DI6, DI5, DI4, DI3, DI2, DI1, DI0};
    wire [13:0] write_address = {
        ADW8, ADW7, ADW6, ADW5, ADW4, ADW3, ADW2, ADW1, ADW0, 1'b0, BE3, BE2, BE1, BE0};
    wire [13:0] read_address = {
        ADR13, ADR12, ADR11, ADR10, ADR9, ADR8, ADR7, ADR6, ADR5, ADR4, ADR3, ADR2, ADR1, ADR0};
    wire [35:0] out, unused;
    wire        poison;

    beamlock_refuses #(.WHAT("a PDPW16KD that is not 36 bits wide")) widths (
        .when(DATA_WIDTH_W != 36 || DATA_WIDTH_R != 36), .poison(poison));
    beamlock_lattice_ram #(
        .WIDTH_A(36), .WIDTH_B(36), .REGMODE_B(REGMODE), .CSDECODE_A(CSDECODE_W), .CSDECODE_B(CSDECODE_R),
        .RESETMODE(RESETMODE), .IS_BLANK(IS_BLANK)
    ) ram (
        .clock_a(CLKW), .enable_a(CEW), .out_enable_a(1'b0), .write_a(1'b1), .reset_a(1'b0), .select_a({CSW2, CSW1, CSW0}),
        .clock_b(CLKR), .enable_b(CER), .out_enable_b(OCER), .write_b(1'b0), .reset_b(RST), .select_b({CSR2, CSR1, CSR0}),
        .address_a(write_address), .address_b(read_address), .in_a(in), .in_b(36'd0), .out_a(unused), .out_b(out)
    );

    assign {
        DO35, DO34, DO33, DO32, DO31, DO30, DO29, DO28, DO27, DO26, DO25, DO24, DO23, DO22, DO21, DO20, DO19, DO18,
        DO17, DO16, DO15, DO14, DO13, DO12, DO11, DO10, DO9, DO8, DO7, DO6, DO5, DO4, DO3, DO2, DO1, DO0} = {out[17:0], out[35:18]} | {36{poison}};
endmodule
