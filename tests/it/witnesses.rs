//! What fails a core and what does not, by the witnesses of each quirk.

use crate::support::*;

#[test]
fn the_bundled_core_passes_every_stored_scene_strictly() {
    let mut command = Desk::new().beamlock("check --strict --target chipset");
    for folder in ["observations", "observations/open", "agreed", "split"] {
        command.arg("--scene").arg(format!("{ROOT}/tests/witnesses/{folder}"));
    }
    Ran::of(command.current_dir(ROOT)).exits(0).lacks("disputed").says(" pass\n");
}

#[test]
fn a_named_side_is_let_off_unless_strict_and_a_core_on_no_side_fails() {
    let desk = Desk::with_core();
    let check = "check core --target denise --scene '*-paged*'";
    let paged = "offset[0] || mode == 2'b10 ? burst[63:48]";
    desk.edit("core/denise_intake.sv", paged, "offset[0] ? burst[63:48]");
    desk.run(check).exits(0).says("burst-fetch (D6, ").says("paged-planes-unrepeated (D6, 2)");
    desk.run(&format!("{check} --strict -v"))
        .exits(1)
        .says("cause  burst-fetch")
        .says("--scene wide-32-paged --strict");
    desk.write("core/beamlock.toml", "accept = ['burst-fetch', 'paged-planes-unrepeated']");
    desk.run(&format!("{check} --strict")).exits(0);
    desk.edit(
        "core/denise_intake.sv",
        "offset[0] ? burst[63:48]",
        "mode == 2'b10 ? burst[63:48] & burst[47:32] : offset[0] ? burst[63:48]",
    );
    desk.run(check).exits(1).says("no known quirk reproduces this");
}

#[test]
fn a_report_says_who_backs_the_model() {
    let desk = Desk::new();
    desk.run("check --fault border-collisions --target denise --scene clx-border --json r.json")
        .exits(1)
        .says("witnesses  for the model: a real machine, WinUAE 6")
        .says("seen on  A500: dirkwhoffmann/vAmigaTS Denise/Sprites/collision/README.md");
    assert_eq!(desk.json("r.json")["causes"][0]["witnesses"][0], "a real machine");
}

#[test]
fn slips_in_agnus_that_once_passed_are_named() {
    let desk = Desk::with_core();
    desk.edit("core/agnus_beam.sv", "ntsc && !long_line", "1'b0");
    desk.edit("core/agnus.sv", "agnus_planes planes (", "agnus_planes planes (.address0, .word0, ");
    desk.edit("core/agnus_planes.sv", "address1, address2", "address0, address1, address2");
    desk.edit("core/agnus_planes.sv", "word1, word2", "word0, word1, word2");
    desk.edit(
        "core/agnus_planes.sv",
        "(address1 == BPL1MOD) modulo1 <= word1",
        "(address1 == BPL1MOD) modulo1 <= word1[15:1]; if (address0 == BPL1MOD) modulo1 <= word0",
    );
    desk.edit("core/agnus_sequencer.sv", "two_on == stop ||", "(two_on == stop && stop != start) ||");
    let check = |scene: &str| desk.run(&format!("check core --target agnus --scene '{scene}'"));
    check("dma-modulo-write").exits(1).says("cause  early-modulo");
    check("dma-ddfstrt-meets-*").exits(1).says("cause  equal-ddf-runs-on").says("2 mismatch");
    check("ntsc-*").exits(1).says("cause  short-ntsc-lines").says("a line of 227 slots").says("5 mismatch");
    desk.write("core/beamlock.toml", "accept = ['short-ntsc-lines']");
    check("ntsc-*").exits(0).says("5 waived");
}

#[test]
fn a_strobe_that_is_a_slot_off_the_dma_is_printed_and_fails_the_pair() {
    let desk = Desk::with_core();
    desk.edit("core/agnus.sv", "slot == 8'd0", "slot == 8'd1");
    desk.run("check core --target agnus --scene sprite-single --json r.json")
        .exits(0)
        .says("the strobe, in slot 1, is not judged");
    assert_eq!(desk.json("r.json")["agnus_strobe_slot"], 1);
    desk.run("check core --scene timing-color-sweep").exits(1).says("timing-color-sweep on chipset");
}

#[test]
fn a_read_that_is_held_and_twin_fields_are_tested() {
    let desk = Desk::with_core();
    desk.edit("core/denise.sv", "take && address == CLXDAT", "clk7_en && address == CLXDAT");
    desk.edit("core/denise.sv", "    wire       take = clk7_en && cck;\n", "");
    desk.edit("core/denise_window.sv", "word2[12:11]", "word2[4:3]");
    desk.run("check core --scene clx-read-clears").exits(0);
    for target in ["denise", "chipset"] {
        desk.run(&format!("check core --target {target} --scene clx-read-held"))
            .exits(1)
            .says("cause  clxdat-cleared-in-read");
    }
    desk.run("check core --target denise --scene twins-diwhigh-aga").exits(1);
}

#[test]
fn every_quirk_name_of_format_1_is_accepted_and_is_listed_or_retired() {
    let desk = Desk::with_core();
    let names = Vec::from_iter(include_str!("../formats/1/quirks.txt").lines());
    desk.write("core/beamlock.toml", format!("accept = {names:?}"));
    desk.run(&format!("{ATTACH} -v")).exits(0).says("the quirk `last-line-idle` is retired, and changes nothing");
    let listed = desk.run("list quirks").out;
    let is_listed = |name: &str| listed.lines().any(|line| line.split(' ').next() == Some(name));
    let gone = Vec::from_iter(names.into_iter().filter(|name| !is_listed(name)));
    assert_eq!(gone, ["last-line-idle", "stale-word-inverted", "late-aga-color"]);
}

#[test]
fn render_draws_a_quirks_side() {
    let desk = Desk::new();
    desk.run("render clx-pairs --png a.png --quirk clxdat-bit-15-clear").exits(0).says("CLXDAT $7e00");
    desk.run("render clx-pairs --png a.png --quirk even-atach").exits(2).says("even-attach");
}
