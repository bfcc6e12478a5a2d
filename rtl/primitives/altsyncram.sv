// A stand-in for Intel's altsyncram, written from its user guide. It covers single-port,
// simple dual-port and true dual-port RAM whose ports have one width. It has no initial contents.
// Where an instance leaves an enable out, beamlock connects it to 1 in its copy of the source.
/* verilator lint_off UNUSED */
/* verilator lint_off MULTIDRIVEN */
/* verilator lint_off WIDTH */
module altsyncram #(
    parameter operation_mode = "BIDIR_DUAL_PORT",
    parameter width_a = 1, widthad_a = 1, numwords_a = 0, width_byteena_a = 1,
    parameter width_b = 1, widthad_b = 1, numwords_b = 0, width_byteena_b = 1,
    parameter byte_size = 0, width_eccstatus = 3,
    parameter outdata_reg_a = "UNREGISTERED", outdata_reg_b = "UNREGISTERED",
    parameter address_reg_b = "CLOCK1", rdcontrol_reg_b = "CLOCK1", indata_reg_b = "CLOCK1",
    parameter byteena_reg_b = "CLOCK1", wrcontrol_wraddress_reg_b = "CLOCK1",
    parameter clock_enable_input_a = "NORMAL", clock_enable_output_a = "NORMAL",
    parameter clock_enable_input_b = "NORMAL", clock_enable_output_b = "NORMAL",
    parameter clock_enable_core_a = "USE_INPUT_CLKEN", clock_enable_core_b = "USE_INPUT_CLKEN",
    parameter read_during_write_mode_mixed_ports = "DONT_CARE",
    parameter read_during_write_mode_port_a = "NEW_DATA_NO_NBE_READ",
    parameter read_during_write_mode_port_b = "NEW_DATA_NO_NBE_READ",
    parameter address_aclr_a = "NONE", outdata_aclr_a = "NONE", indata_aclr_a = "NONE",
    parameter wrcontrol_aclr_a = "NONE", byteena_aclr_a = "NONE",
    parameter address_aclr_b = "NONE", outdata_aclr_b = "NONE", indata_aclr_b = "NONE",
    parameter wrcontrol_aclr_b = "NONE", byteena_aclr_b = "NONE", rdcontrol_aclr_b = "NONE",
    parameter init_file = "UNUSED", init_file_layout = "UNUSED", power_up_uninitialized = "FALSE",
    parameter intended_device_family = "", ram_block_type = "AUTO", maximum_depth = 0,
    parameter lpm_type = "altsyncram", lpm_hint = "UNUSED", implement_in_les = "OFF", enable_ecc = "FALSE"
) (
    input  logic                       clock0,
    input  logic                       clock1,
    input  logic                       clocken0, clocken1, clocken2, clocken3,
    input  logic                       aclr0, aclr1,
    input  logic                       wren_a, wren_b,
    input  logic                       rden_a, rden_b,
    input  logic                       addressstall_a, addressstall_b,
    input  logic [widthad_a-1:0]       address_a,
    input  logic [widthad_b-1:0]       address_b,
    input  logic [width_a-1:0]         data_a,
    input  logic [width_b-1:0]         data_b,
    input  logic [width_byteena_a-1:0] byteena_a,
    input  logic [width_byteena_b-1:0] byteena_b,
    output logic [width_a-1:0]         q_a,
    output logic [width_b-1:0]         q_b,
    output logic [width_eccstatus-1:0] eccstatus
);
    localparam bit HAS_B = operation_mode == "DUAL_PORT" || operation_mode == "BIDIR_DUAL_PORT";

    // A stand-in that quietly did something else would give a false verdict.
    if ((HAS_B && width_a != width_b) || (init_file != "UNUSED" && init_file != "")) begin : unsupported
        initial $fatal(1, "beamlock's altsyncram has no mixed port widths and no init_file; add your own model to the sources");
    end

    logic [width_a-1:0] memory[2**widthad_a];
    logic [width_a-1:0] read_a, read_b, held_a, held_b, bits_a, bits_b;

    for (genvar i = 0; i < width_byteena_a; i++) begin : lane_a
        assign bits_a[i*(width_a/width_byteena_a)+:width_a/width_byteena_a] = {(width_a / width_byteena_a) {byteena_a[i]}};
    end
    for (genvar i = 0; i < width_byteena_b; i++) begin : lane_b
        assign bits_b[i*(width_a/width_byteena_b)+:width_a/width_byteena_b] = {(width_a / width_byteena_b) {byteena_b[i]}};
    end

    wire clock_b = address_reg_b == "CLOCK0" ? clock0 : clock1;
    wire enable_a = clock_enable_input_a == "BYPASS" || clocken0;
    wire enable_b = clock_enable_input_b == "BYPASS" || (address_reg_b == "CLOCK0" ? clocken0 : clocken1);
    wire out_clock_a = outdata_reg_a == "CLOCK1" ? clock1 : clock0;
    wire out_clock_b = outdata_reg_b == "CLOCK1" ? clock1 : clock0;
    wire out_enable_a = clock_enable_output_a == "BYPASS" || (outdata_reg_a == "CLOCK1" ? clocken1 : clocken0);
    wire out_enable_b = clock_enable_output_b == "BYPASS" || (outdata_reg_b == "CLOCK1" ? clocken1 : clocken0);

    // A port reads what it writes; the other port reads the old data.
    always @(posedge clock0)
        if (enable_a) begin
            if (wren_a) memory[address_a] <= memory[address_a] & ~bits_a | data_a & bits_a;
            if (rden_a && operation_mode != "DUAL_PORT")
                read_a <= wren_a && read_during_write_mode_port_a != "OLD_DATA" ? memory[address_a] & ~bits_a | data_a & bits_a : memory[address_a];
        end

    wire writes_b = wren_b && operation_mode == "BIDIR_DUAL_PORT";
    always @(posedge clock_b)
        if (HAS_B && enable_b) begin
            if (writes_b) memory[address_b] <= memory[address_b] & ~bits_b | data_b & bits_b;
            if (rden_b)
                read_b <= writes_b && read_during_write_mode_port_b != "OLD_DATA" ? memory[address_b] & ~bits_b | data_b & bits_b : memory[address_b];
        end

    always @(posedge out_clock_a) if (out_enable_a) held_a <= read_a;
    always @(posedge out_clock_b) if (out_enable_b) held_b <= read_b;

    assign q_a = outdata_reg_a == "UNREGISTERED" ? read_a : held_a;
    assign q_b = outdata_reg_b == "UNREGISTERED" ? read_b : held_b;
    assign eccstatus = '0;
endmodule
