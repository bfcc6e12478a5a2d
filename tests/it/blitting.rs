//! In a program, the core's own blitter does the blits.

use crate::amiga::*;
use crate::support::*;

/// `fill` fills 20 lines of the screen, each with an odd number of edges, and `idle` waits for the blitter.
const BLITS: &str = "
    .macro fill
    move.l #0x09f00012,0x40(a6); move.l #0xffff7fff,0x44(a6); clr.l 0x64(a6)
    move.l #0x6081e,0x50(a6); move.l #0x6131e,0x54(a6); move.w #20<<6|20,0x58(a6)
    .endm
    .macro idle
    tst.w 2(a6); 7: btst #6,2(a6); bne.s 7b
    .endm
";

#[test]
fn a_blit_in_a_later_part_is_checked_and_shrunk() {
    let desk = Desk::new();
    write_program(&desk, "a.exe", &[STRIPES, BLITS, "wait 60; fill; idle", FOR_EVER]);
    desk.run("check --strict --scene a.exe").exits(0);
    let faulty = "--fault blit-fill-carry --target agnus --scene a.exe";
    desk.run(&format!("check {faulty}")).exits(1).says("--> frame 60,").says("BLTDDAT");
    desk.run(&format!("shrink {faulty} --out small.json")).exits(0);
    assert!(desk.read("small.json").len() < 1500, "{}", desk.read("small.json"));
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn the_cpu_takes_its_slots_from_the_cores_blitter() {
    let desk = Desk::new();
    write_program(
        &desk,
        "a.exe",
        &[STRIPES, BLITS, "wait 1; fill; move.w #99,d0; 6: tst.l (a0); dbra d0,6b", FOR_EVER],
    );
    desk.run("check --fault cpu-wins-early --target agnus --scene a.exe --frames 3").exits(1).says("cpu-wins-early");
}

#[test]
fn a_blit_that_cannot_be_judged_comes_as_stores_and_leaves_the_next_one_judged() {
    let desk = Desk::new();
    let check = "check --fault blit-fill-carry --target agnus --scene a.exe --frames 6";
    // A write during the blit, and a blit that runs over the end of a clip.
    for first in [
        "wait 1; fill; move.w #-1,0x44(a6); idle",
        "wait 2; 5: btst #0,5(a6); beq.s 5b; 6: cmp.b #0x36,6(a6); bne.s 6b; fill; idle",
    ] {
        // The second of these goes on from where the first blit has left the pointers.
        for (next, is_judged) in [("", false), ("move.w #20<<6|20,0x58(a6)", false), ("fill", true)] {
            write_program(&desk, "a.exe", &[STRIPES, BLITS, first, next, FOR_EVER]);
            desk.run(check).exits(is_judged.into());
        }
    }
}

#[test]
fn an_agnus_without_the_blitters_ports_gets_every_blit_as_stores() {
    let desk = Desk::with_core();
    write_program(&desk, "a.exe", &[STRIPES, BLITS, "wait 1; fill; idle", FOR_EVER]);
    desk.write("core/beamlock.toml", "[agnus.ports]\ndma_write = ''");
    desk.run("check core --target agnus --scene a.exe --frames 3").exits(0);
}
