//! Small Amiga programs for the tests.

use crate::support::*;

/// Assembles a source, which may include those of `tests/programs`, for address $20000.
pub fn assemble(desk: &Desk, source: &str) -> Vec<u8> {
    desk.write("source.s", format!("{source}\n"));
    desk.shell(&format!(
        "m68k-linux-gnu-as -m68000 --register-prefix-optional --bitwise-or -I '{ROOT}/tests/programs' source.s -o source.o
         m68k-linux-gnu-ld -Ttext=0x20000 -e 0x20000 --oformat binary source.o -o source.bin"
    ))
    .exits(0);
    desk.bytes("source.bin")
}

/// Stripes in one bitplane, shown by a Copper list at A1. A6 is $DFF000, and `wait` lets a frame pass.
pub const STRIPES: &str = "
    lea 0xdff000,a6; move.w #0x7fff,0x9a(a6)
    lea 0x60000,a0; move.w #0x9ff,d0
1:  move.l #0xff00f0cc,(a0)+; dbra d0,1b
    move.l a0,a1
    move.l #0x00e00006,(a0)+; move.l #0x00e20000,(a0)+; move.l #0x01001200,(a0)+
    move.l #0x01800005,(a0)+; move.l #0x01820ff0,(a0)+; move.l #-2,(a0)
    move.l a1,0x80(a6)
    .macro wait frames
    moveq #\\frames-1,d0
8:  btst #0,5(a6); beq.s 8b
9:  btst #0,5(a6); bne.s 9b; dbra d0,8b
    .endm
";
pub const HAM: &str = "move.w #0x5a00,10(a1)";
pub const FOR_EVER: &str = "2: bra.s 2b";

/// A core that is black in HAM mode.
pub fn with_wrong_ham() -> Desk {
    let desk = Desk::with_core();
    desk.replace_output_stage("always_ff @(posedge clk) {red, green, blue} <= ham ? 24'd0 : rgb;");
    desk
}

/// Writes an executable of one hunk.
pub fn write_program(desk: &Desk, name: &str, lines: &[&str]) {
    let mut code = assemble(desk, &lines.join("\n"));
    code.resize(code.len().next_multiple_of(4), 0);
    let longs = code.len() as u32 / 4;
    let header = [0x3f3, 0, 1, 0, 0, longs, 0x3e9, longs].map(u32::to_be_bytes).concat();
    desk.write(name, [header, code, 0x3f2u32.to_be_bytes().to_vec()].concat());
}
