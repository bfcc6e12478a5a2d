// A stand-in for Intel's DDR output register, written from its user guide. Both inputs are taken at
// the rising edge; datain_h shows while the clock is high, and datain_l while it is low.
/* verilator lint_off UNUSED */
/* verilator lint_off WIDTH */
module altddio_out #(
    parameter width = 1, power_up_high = "OFF", invert_output = "OFF", oe_reg = "UNUSED", extend_oe_disable = "UNUSED",
    parameter intended_device_family = "", lpm_type = "altddio_out", lpm_hint = "UNUSED"
) (
    input  logic [width-1:0] datain_h, datain_l,
    input  logic             outclock, aclr, aset, sclr, sset,
    (* high_when_open *) input logic outclocken,
    (* high_when_open *) input logic oe,
    output logic [width-1:0] dataout, oe_out
);
    wire [1:0] poison;
    beamlock_refuses #(.WHAT("altddio_out's oe, aset, sclr and sset")) controls (
        .when(!oe || aset || sclr || sset), .poison(poison[0]));
    beamlock_refuses #(.WHAT("altddio_out's power_up_high and invert_output")) levels (
        .when(power_up_high != "OFF" || invert_output != "OFF"), .poison(poison[1]));

    logic [width-1:0] first, second;
    always @(posedge outclock or posedge aclr)
        if (aclr) {first, second} <= '0;
        else if (outclocken) {first, second} <= {datain_h, datain_l};
    assign dataout = (outclock ? first : second) | {width{|poison}};
    assign oe_out = {width{oe}};
endmodule
