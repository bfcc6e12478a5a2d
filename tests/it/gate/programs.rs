//! All of a program's frames are one run, and what differs in it stands.

use crate::amiga::*;
use crate::support::*;

fn check(desk: &Desk, arguments: &str) -> Ran {
    desk.run(&format!("check core --target denise --scene {arguments}"))
}

#[test]
fn the_core_is_not_restarted_between_frames() {
    let desk = Desk::with_core();
    desk.replace_output_stage(
        "logic [12:0] lines;
         always_ff @(posedge clk) if (take && strhor && !(&lines)) lines <= lines + 13'd1;
         always_ff @(posedge clk) {red, green, blue} <= lines > 13'd2000 ? 24'd0 : rgb;",
    );
    write_program(&desk, "still.exe", &[STRIPES, FOR_EVER]);
    check(&desk, "still.exe --frames 6 --json r.json").exits(0);
    let samples = desk.json("r.json")["compared"]["samples"].as_u64().unwrap();
    assert!((6 * 430_000..6 * 435_000).contains(&samples), "{samples}");
    check(&desk, "still.exe --frames 7").exits(1).says("--> frame 6");
}

#[test]
fn collisions_are_compared_though_the_program_never_reads_them() {
    let desk = Desk::with_core();
    desk.edit("core/denise.sv", "{1'b1, clxdat}", "{1'b1, 15'd0 & clxdat}");
    write_program(&desk, "still.exe", &[STRIPES, FOR_EVER]);
    check(&desk, "still.exe").exits(1).says("expected  CLXDAT $8001");
}

/// `code` is the exit code once the mismatch is in a baseline.
#[track_caller]
fn assert_mismatch_stands(desk: &Desk, ending: &str, cause: &str, code: Option<i32>) {
    write_program(desk, "a.exe", &[STRIPES, HAM, "wait 4", ending, FOR_EVER]);
    check(desk, "a.exe --frames 7").exits(1).says("mismatch: a").says(cause);
    if let Some(code) = code {
        check(desk, "a.exe --frames 7 --baseline known.json --update-baseline").exits(code);
        check(desk, "a.exe --frames 7 --baseline known.json").exits(code).says(cause);
    }
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_mismatch_does_not_hide_that_the_rtl_stops_later() {
    let desk = Desk::with_core();
    desk.replace_output_stage(
        r#"always_ff @(posedge clk) {red, green, blue} <= ham ? 24'd0 : rgb;
           always @(posedge clk) if (rgb[23:20] == 4'h7) $fatal(1, "a colour too many");"#,
    );
    assert_mismatch_stands(&desk, "move.w #0x0700,14(a1)", "a colour too many", Some(1));
}

#[test]
fn a_mismatch_stands_whatever_happens_later_and_hides_nothing() {
    const READS_ROM: &str = "move.w 0xfc0000,d0";
    let desk = with_wrong_ham();
    assert_mismatch_stands(&desk, READS_ROM, "reads", Some(2));
    assert_mismatch_stands(&desk, "move.w #0x1202,0x100(a6)", "which the model lacks", None);
    // The only wrong frame is in a clip that the program does not finish.
    write_program(&desk, "b.exe", &[STRIPES, "wait 3", HAM, "wait 2", READS_ROM, FOR_EVER]);
    check(&desk, "b.exe --frames 9").exits(1).says("mismatch: b");
}

#[test]
fn a_cause_that_shows_late_is_named_and_can_be_waived() {
    let desk = Desk::with_core();
    desk.set_fault("attach-order", true);
    let sprites = "move.w #0x0020,0x96(a6); move.l #0x50600080,0x140(a6); move.l #0x50600080,0x148(a6)
                   move.w #0xf00,0x1a2(a6); move.w #0x0f0,0x1a8(a6); move.w #0xff00,0x144(a6); move.w #0,0x14c(a6)";
    write_program(&desk, "late.exe", &[STRIPES, "wait 4", sprites, FOR_EVER]);
    check(&desk, "late.exe --frames 7").exits(1).says("cause  attach-order");
    check(&desk, "late.exe --frames 7 --accept").exits(0).says("1 waived");
}

#[test]
fn a_program_that_shows_one_colour_gets_no_verdict() {
    let desk = Desk::with_core();
    let blue = "lea 0xdff000,a6; move.w #0x7fff,0x9a(a6); move.w #0x7fff,0x96(a6); move.w #0x00f,0x180(a6)";
    write_program(&desk, "blue.exe", &[blue, FOR_EVER]);
    check(&desk, "blue.exe").exits(2).says("is stuck");
    check(&desk, "blue.exe --frames 2").exits(0);
}
