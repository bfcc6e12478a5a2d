// A stand-in for Lattice's constant low.
module VLO (
    output logic Z
);
    assign Z = 1'b0;
endmodule
