//! A check follows a program through its parts, and says how it ended.

use crate::amiga::*;
use crate::support::*;

const CHECK: &str = "check core --target denise --scene a.exe";

#[test]
fn a_later_part_is_checked_and_reproduced_alone() {
    let desk = with_wrong_ham();
    write_program(&desk, "a.exe", &[STRIPES, "wait 100; wait 100", HAM, FOR_EVER]);
    let ran = desk.run(&format!("{CHECK} --out report --json r.json")).exits(1);
    assert!(ran.err.contains("differs"), "{}", ran.err);
    let program = &desk.json("r.json")["results"][0]["program"];
    let [first, last] = [0, 1].map(|end| program["differing"][0][end].as_u64().unwrap());
    assert!((198..206).contains(&first) && last < first + 9, "{program}");
    assert!(desk.path("report/a.frames.png").exists());
    let scan = desk.run(&format!("{CHECK} --frames 196-201")).exits(1);
    scan.says("--> frame 201, line 26").says("a.exe --frames 199-201");
}

#[test]
fn a_program_that_waits_says_so_and_goes_on_with_a_press() {
    let desk = with_wrong_ham();
    for (wait, press) in [
        ("3: btst #6,0xbfe001; bne.s 3b", "left"),
        ("3: btst #7,0xbfe001; bne.s 3b", "fire"),
        ("3: btst #2,0x16(a6); bne.s 3b", "right"),
        ("3: cmp.b #0x7f,0xbfec01; bne.s 3b", "space"),
    ] {
        write_program(&desk, "a.exe", &[STRIPES, wait, HAM, FOR_EVER]);
        desk.run(CHECK).exits(0).says("waits for input");
        desk.run(&format!("{CHECK} --press {press}@40")).exits(1).says(&format!("--press {press}@40"));
    }
    desk.run(&format!("{CHECK} --press middle@40")).exits(2).says("`middle` is not");
}

#[test]
fn a_program_that_waits_for_a_sound_to_end_has_not_come_to_rest() {
    let desk = with_wrong_ham();
    let play = "move.w #0x4000,0xa4(a6); move.w #124,0xa6(a6); move.w #0x8001,0x96(a6); wait 1; move.w #0x80,0x9c(a6)";
    write_program(&desk, "a.exe", &[STRIPES, play, "3: btst #7,0x1f(a6); beq.s 3b; move.w #1,0x96(a6)", HAM, FOR_EVER]);
    desk.run(CHECK).exits(1);
}

#[test]
fn a_program_that_is_stuck_gets_no_pass() {
    let desk = Desk::with_core();
    let error_stripes = "move.w #0x7fff,0x96(a6); 2: move.w 6(a6),0x180(a6); bra.s 2b";
    let one_color = "move.w #0x0ff0,14(a1); 2: bra.s 2b";
    for ending in [error_stripes, one_color] {
        write_program(&desk, "a.exe", &[STRIPES, "wait 9", ending]);
        desk.run(CHECK).exits(2).says("is stuck: from frame");
    }
}

#[test]
fn an_interrupt_leaves_a_report_and_no_pass() {
    let desk = Desk::with_core();
    write_program(&desk, "a.exe", &[STRIPES, "2: addq.l #1,d7; bra.s 2b"]);
    desk.shell(&format!(
        "set -m; beamlock {CHECK} --press left@60000 --json r.json 2> said &
         until grep -qs running said; do sleep 0.1; done; kill -INT $!; wait $!"
    ))
    .exits(2);
    assert_eq!(desk.json("r.json")["results"][0]["message"], "the run was interrupted");
}
