// A stand-in for Lattice's constant high.
module VHI (
    output logic Z
);
    assign Z = 1'b1;
endmodule
