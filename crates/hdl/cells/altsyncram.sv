// A stand-in for Intel's altsyncram, written from its user guide. It models single-port, simple
// dual-port and true dual-port RAM whose ports have one width, and refuses the rest.
//
// The parameters that choose a device or a kind of block change nothing that can be seen. Where
// the guide leaves a result undefined, the stand-in gives zero or the old data.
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
    (* high_when_open *) input logic clock0,
    (* high_when_open *) input logic clock1,
    (* high_when_open *) input logic clocken0,
    (* high_when_open *) input logic clocken1,
    (* high_when_open *) input logic clocken2,
    (* high_when_open *) input logic clocken3,
    (* high_when_open *) input logic rden_a,
    (* high_when_open *) input logic rden_b,
    (* high_when_open *) input logic [width_byteena_a-1:0] byteena_a,
    (* high_when_open *) input logic [width_byteena_b-1:0] byteena_b,
    (* high_when_open *) input logic [width_a-1:0] data_a,
    (* high_when_open *) input logic [width_b-1:0] data_b,
    (* high_when_open *) input logic [widthad_b-1:0] address_b,
    input  logic [widthad_a-1:0]       address_a,
    input  logic                       aclr0, aclr1,
    input  logic                       wren_a, wren_b,
    input  logic                       addressstall_a, addressstall_b,
    output logic [width_a-1:0]         q_a,
    output logic [width_b-1:0]         q_b,
    output logic [width_eccstatus-1:0] eccstatus
);
    localparam TWO_WAY = operation_mode == "BIDIR_DUAL_PORT";
    localparam HAS_B = TWO_WAY || operation_mode == "DUAL_PORT";
    localparam LANE_A = width_a / width_byteena_a, LANE_B = width_a / width_byteena_b;
    localparam B_ON_0 = address_reg_b == "CLOCK0";
    localparam DIRECT_A = outdata_reg_a == "UNREGISTERED", DIRECT_B = outdata_reg_b == "UNREGISTERED";

    // Clocks, enables and clears, as the parameters route them.
    wire clock_b = B_ON_0 ? clock0 : clock1;
    wire enable_a = clock_enable_input_a == "BYPASS" || (clock_enable_input_a == "ALTERNATE" ? clocken2 : clocken0);
    wire enable_b = clock_enable_input_b == "BYPASS"
                 || (clock_enable_input_b == "ALTERNATE" ? (B_ON_0 ? clocken2 : clocken3) : (B_ON_0 ? clocken0 : clocken1));
    wire out_clock_a = outdata_reg_a == "CLOCK1" ? clock1 : clock0;
    wire out_clock_b = outdata_reg_b == "CLOCK1" ? clock1 : clock0;
    wire out_enable_a = clock_enable_output_a == "BYPASS" || (outdata_reg_a == "CLOCK1" ? clocken1 : clocken0);
    wire out_enable_b = clock_enable_output_b == "BYPASS" || (outdata_reg_b == "CLOCK1" ? clocken1 : clocken0);
    wire clear_a = (outdata_aclr_a == "CLEAR0" && aclr0) || (outdata_aclr_a == "CLEAR1" && aclr1);
    wire clear_b = (outdata_aclr_b == "CLEAR0" && aclr0) || (outdata_aclr_b == "CLEAR1" && aclr1);
    wire writes_a = wren_a && operation_mode != "ROM";
    wire writes_b = wren_b && TWO_WAY;

    localparam CLEARS_INPUTS = address_aclr_a != "NONE" || indata_aclr_a != "NONE" || wrcontrol_aclr_a != "NONE"
        || byteena_aclr_a != "NONE" || address_aclr_b != "NONE" || indata_aclr_b != "NONE"
        || wrcontrol_aclr_b != "NONE" || byteena_aclr_b != "NONE" || rdcontrol_aclr_b != "NONE";
    localparam OWN_CORE_ENABLE = clock_enable_core_a != "USE_INPUT_CLKEN" || clock_enable_core_b != "USE_INPUT_CLKEN";

    wire [10:0] poison;
    beamlock_refuses #(.WHAT("this operation_mode of altsyncram")) mode (
        .when(!HAS_B && operation_mode != "SINGLE_PORT" && operation_mode != "ROM"), .poison(poison[0]));
    beamlock_refuses #(.WHAT("altsyncram with mixed port widths")) widths (
        .when(HAS_B && width_a != width_b), .poison(poison[1]));
    beamlock_refuses #(.WHAT("an altsyncram with power_up_uninitialized")) contents (
        .when(power_up_uninitialized != "FALSE"), .poison(poison[2]));
    beamlock_refuses #(.WHAT("altsyncram's enable_ecc")) correction (
        .when(enable_ecc != "FALSE"), .poison(poison[3]));
    beamlock_refuses #(.WHAT("altsyncram's addressstall_a and addressstall_b")) stall (
        .when(addressstall_a || (HAS_B && addressstall_b)), .poison(poison[4]));
    beamlock_refuses #(.WHAT("the clear of altsyncram's input registers, such as address_aclr_b")) input_clear (
        .when(CLEARS_INPUTS && (aclr0 || aclr1)), .poison(poison[5]));
    beamlock_refuses #(.WHAT("altsyncram's outdata_aclr_a and outdata_aclr_b without an output register")) latch_clear (
        .when((DIRECT_A && clear_a) || (HAS_B && DIRECT_B && clear_b)), .poison(poison[6]));
    beamlock_refuses #(.WHAT("altsyncram's clock_enable_core_a and clock_enable_core_b")) core_enable (
        .when(OWN_CORE_ENABLE && !(clocken0 && clocken1 && clocken2 && clocken3)), .poison(poison[7]));
    beamlock_refuses #(.WHAT("altsyncram's NEW_DATA for read_during_write_mode_mixed_ports")) feed_through (
        .when(HAS_B && read_during_write_mode_mixed_ports == "NEW_DATA"), .poison(poison[8]));
    beamlock_refuses #(.WHAT("an altsyncram whose byte_size is not its width over its byte enables")) bytes (
        .when(byte_size != 0 && ((width_byteena_a > 1 && byte_size != LANE_A) || (width_byteena_b > 1 && byte_size != LANE_B))),
        .poison(poison[9]));
    beamlock_refuses #(.WHAT("an altsyncram whose port B has its inputs on two clocks")) two_clocks (
        .when(HAS_B && (address_reg_b == "UNREGISTERED" || (rdcontrol_reg_b != address_reg_b && !rden_b)
            || (writes_b && (indata_reg_b != address_reg_b || wrcontrol_wraddress_reg_b != address_reg_b
                || (byteena_reg_b != address_reg_b && !(&byteena_b)))))),
        .poison(poison[10]));

    logic [width_a-1:0] memory[0:2**widthad_a-1];
    logic [width_a-1:0] read_a, read_b, held_a, held_b;
    wire  [width_a-1:0] bits_a, bits_b;

    // beamlock turns the file into what $readmemh takes.
    if (init_file != "UNUSED" && init_file != "" && init_file != " ") begin : from_file
        initial $readmemh(init_file, memory);
    end

    for (genvar i = 0; i < width_a; i++) begin : lane
        assign bits_a[i] = byteena_a[i/LANE_A%width_byteena_a];
        assign bits_b[i] = byteena_b[i/LANE_B%width_byteena_b];
    end

    // A port reads what it writes; the other port reads the old data.
    wire [width_a-1:0] merged_a = memory[address_a] & ~bits_a | data_a & bits_a;
    always @(posedge clock0)
        if (enable_a) begin
            for (int n = 0; n < width_byteena_a; n++)
                if (writes_a && byteena_a[n]) memory[address_a][LANE_A*n+:LANE_A] <= data_a[LANE_A*n+:LANE_A];
            if (rden_a && operation_mode != "DUAL_PORT")
                read_a <= writes_a && read_during_write_mode_port_a != "OLD_DATA" ? merged_a : memory[address_a];
        end

    wire [width_a-1:0] merged_b = memory[address_b] & ~bits_b | data_b & bits_b;
    if (TWO_WAY) begin : second_writer
        always @(posedge clock_b)
            for (int n = 0; n < width_byteena_b; n++)
                if (enable_b && writes_b && byteena_b[n]) memory[address_b][LANE_B*n+:LANE_B] <= data_b[LANE_B*n+:LANE_B];
    end
    always @(posedge clock_b)
        if (HAS_B && enable_b && rden_b)
            read_b <= writes_b && read_during_write_mode_port_b != "OLD_DATA" ? merged_b : memory[address_b];

    always @(posedge out_clock_a or posedge clear_a)
        if (clear_a) held_a <= '0;
        else if (out_enable_a) held_a <= read_a;
    always @(posedge out_clock_b or posedge clear_b)
        if (clear_b) held_b <= '0;
        else if (out_enable_b) held_b <= read_b;

    assign q_a = (DIRECT_A ? read_a : held_a) | {width_a{|poison}};
    assign q_b = (DIRECT_B ? read_b : held_b) | {width_b{|poison}};
    assign eccstatus = {width_eccstatus{|poison}};
endmodule
