// How a stand-in refuses what it does not model. One that quietly did something else would give a
// false verdict.
//
// The stand-in ORs `poison` into its outputs. In a netlist, beamlock stops if `poison` reaches a
// compared output and `when` is not a constant 0. This module is for runs without a netlist.
module beamlock_refuses #(
    parameter WHAT = ""
) (
    input  logic when,
    output logic poison
);
    assign poison = 1'b0;
    always @* if (when) $fatal(1, "beamlock's stand-in does not model %0s; add your own model to the sources", WHAT);
endmodule
