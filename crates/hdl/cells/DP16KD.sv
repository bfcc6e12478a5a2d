// A stand-in for the true dual-port block RAM of Lattice's ECP5, written from its memory usage guide.
// At a width of 36, port A writes and port B reads, each over the data pins of both.
/* verilator lint_off UNUSED */
/* verilator lint_off WIDTH */
module DP16KD #(
    parameter DATA_WIDTH_A = 18, DATA_WIDTH_B = 18,
    parameter REGMODE_A = "NOREG", REGMODE_B = "NOREG",
    parameter WRITEMODE_A = "NORMAL", WRITEMODE_B = "NORMAL",
    parameter CSDECODE_A = "0b000", CSDECODE_B = "0b000",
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
        DIA17, DIA16, DIA15, DIA14, DIA13, DIA12, DIA11, DIA10, DIA9, DIA8, DIA7, DIA6, DIA5, DIA4, DIA3, DIA2,
        DIA1, DIA0, ADA13, ADA12, ADA11, ADA10, ADA9, ADA8, ADA7, ADA6, ADA5, ADA4, ADA3, ADA2, ADA1, ADA0, CSA2,
        CSA1, CSA0, CLKA, CEA, OCEA, WEA, RSTA,
    input logic
        DIB17, DIB16, DIB15, DIB14, DIB13, DIB12, DIB11, DIB10, DIB9, DIB8, DIB7, DIB6, DIB5, DIB4, DIB3, DIB2,
        DIB1, DIB0, ADB13, ADB12, ADB11, ADB10, ADB9, ADB8, ADB7, ADB6, ADB5, ADB4, ADB3, ADB2, ADB1, ADB0, CSB2,
        CSB1, CSB0, CLKB, CEB, OCEB, WEB, RSTB,
    output logic
        DOA17, DOA16, DOA15, DOA14, DOA13, DOA12, DOA11, DOA10, DOA9, DOA8, DOA7, DOA6, DOA5, DOA4, DOA3, DOA2,
        DOA1, DOA0, DOB17, DOB16, DOB15, DOB14, DOB13, DOB12, DOB11, DOB10, DOB9, DOB8, DOB7, DOB6, DOB5, DOB4,
        DOB3, DOB2, DOB1, DOB0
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

    wire [17:0] in_a = {
        DIA17, DIA16, DIA15, DIA14, DIA13, DIA12, DIA11, DIA10, DIA9, DIA8, DIA7, DIA6, DIA5, DIA4, DIA3, DIA2,
        DIA1, DIA0};
    wire [17:0] in_b = {
        DIB17, DIB16, DIB15, DIB14, DIB13, DIB12, DIB11, DIB10, DIB9, DIB8, DIB7, DIB6, DIB5, DIB4, DIB3, DIB2,
        DIB1, DIB0};
    wire [13:0] address_a = {
        ADA13, ADA12, ADA11, ADA10, ADA9, ADA8, ADA7, ADA6, ADA5, ADA4, ADA3, ADA2, ADA1, ADA0};
    wire [13:0] address_b = {
        ADB13, ADB12, ADB11, ADB10, ADB9, ADB8, ADB7, ADB6, ADB5, ADB4, ADB3, ADB2, ADB1, ADB0};
    wire [35:0] out_a, out_b;

    beamlock_lattice_ram #(
        .WIDTH_A(DATA_WIDTH_A), .WIDTH_B(DATA_WIDTH_B), .REGMODE_A(REGMODE_A), .REGMODE_B(REGMODE_B),
        .WRITEMODE_A(WRITEMODE_A), .WRITEMODE_B(WRITEMODE_B), .CSDECODE_A(CSDECODE_A), .CSDECODE_B(CSDECODE_B),
        .RESETMODE(RESETMODE), .IS_BLANK(IS_BLANK)
    ) ram (
        .clock_a(CLKA), .enable_a(CEA), .out_enable_a(OCEA), .write_a(WEA), .reset_a(RSTA), .select_a({CSA2, CSA1, CSA0}),
        .clock_b(CLKB), .enable_b(CEB), .out_enable_b(OCEB), .write_b(WEB), .reset_b(RSTB), .select_b({CSB2, CSB1, CSB0}),
        .address_a(address_a), .address_b(address_b), .in_a({in_b, in_a}), .in_b({18'd0, in_b}), .out_a(out_a), .out_b(out_b)
    );

    assign {
        DOB17, DOB16, DOB15, DOB14, DOB13, DOB12, DOB11, DOB10, DOB9, DOB8, DOB7, DOB6, DOB5, DOB4, DOB3, DOB2,
        DOB1, DOB0, DOA17, DOA16, DOA15, DOA14, DOA13, DOA12, DOA11, DOA10, DOA9, DOA8, DOA7, DOA6, DOA5, DOA4,
        DOA3, DOA2, DOA1, DOA0} = DATA_WIDTH_B == 36 ? out_b : {out_b[17:0], out_a[17:0]};
endmodule
