//! `locate` names the wrong line, and its patch mends the core.

use crate::support::*;

/// The line of a file that has `text`.
fn line_of(desk: &Desk, file: &str, text: &str) -> usize {
    desk.read(&format!("core/{file}")).lines().position(|line| line.contains(text)).unwrap() + 1
}

#[track_caller]
fn assert_first(desk: &Desk, file: &str, text: &str) {
    let first = &desk.json("r.json")["suspects"][0];
    assert_eq!((&first["file"], &first["line"]), (&file.into(), &line_of(desk, file, text).into()), "{first}");
}

#[test]
fn a_new_fault_gets_its_line_its_first_signal_and_a_patch_in_every_format() {
    let desk = Desk::with_core();
    desk.shell("cd core; git init -q; git add .; git commit -qm sound").exits(0);
    desk.set_fault("attach-order", true);
    let broken = desk.read("core/denise_priority.sv");
    let run = "core --target denise --scene attach-pairs --scene sprite-eight --against HEAD";
    desk.run(&format!("check {run}")).exits(1).says("beamlock locate core");
    desk.run(&format!("locate {run} --trials 200 --json r.json --sarif r.sarif --out report --patch fix.patch"))
        .exits(1)
        .says(readme_quote("denise_priority.sv:15: suspect 1: "));
    assert_first(&desk, "denise_priority.sv", "{osprm, even, odd}");
    let signal = &desk.json("r.json")["first_differing_signal"];
    assert!(signal["signal"].as_str().unwrap().ends_with("sprite_index") && signal["line"] == 15, "{signal}");
    let place = &desk.json("r.sarif")["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert!(place["artifactLocation"]["uri"] == "denise_priority.sv" && place["region"]["startLine"] == 15, "{place}");
    assert!(desk.read("report/report.html").contains("denise_priority.sv:15"));

    assert_eq!(desk.read("core/denise_priority.sv"), broken);
    desk.run(&format!("locate {run} --patch fix.patch")).exits(2).says("--force");
    desk.shell("cd core; git apply ../fix.patch; git diff --exit-code").exits(0);
    desk.run(&format!("locate {run}")).exits(0).says("nothing to locate");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn an_accepted_cause_in_agnus_is_found_by_its_name() {
    let desk = Desk::with_core();
    desk.set_fault("missing-gap", true);
    desk.edit("core/beamlock.toml", "accept = []", "accept = [\"missing-gap\"]");
    let locate = "locate core --target agnus --scene sprite-single --scene sprite-vstart-on-gap-line --trials 200";
    desk.run(&format!("{locate} --cause even-attach")).exits(2).says("no scene shows the cause `even-attach`");
    desk.run(&format!("{locate} --cause 'unexplained: sprite pixels'")).exits(2).says("no scene shows the cause");
    desk.run(&format!("{locate} --cause missing-gap --json r.json")).exits(0);
    assert_first(&desk, "agnus_sprite_channel.sv", "+ 11'd1");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_new_fault_is_told_from_a_recorded_one_in_the_same_scene() {
    let desk = Desk::with_core();
    desk.set_fault("sprites-one-pixel-early", true);
    let run = "core --target denise --scene attach-pairs --scene sprite-eight --baseline known.json";
    desk.run(&format!("check {run} --update-baseline")).exits(0);
    desk.set_fault("attach-order", true);
    desk.run(&format!("locate {run} --json r.json --patch fix.patch")).exits(1);
    assert_first(&desk, "denise_priority.sv", "{osprm, even, odd}");
    desk.shell("cd core; git apply ../fix.patch").exits(0);
    desk.run(&format!("check {run}")).exits(0);
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_fault_that_moves_a_measured_constant_is_searched_under_the_earlier_one() {
    let desk = Desk::with_core();
    let run = "core --target agnus --scene last-line --scene sprite-single --baseline known.json";
    desk.run(&format!("check {run} --update-baseline")).exits(0);
    desk.edit("core/agnus_beam.sv", "11'd311", "11'd310");
    desk.run(&format!("locate {run} --json r.json --patch fix.patch"))
        .exits(1)
        .says("the wait in slots for Agnus's first frame was ");
    assert_first(&desk, "agnus_beam.sv", "11'd310");
    desk.shell("cd core; git apply ../fix.patch").exits(0);
    desk.run(&format!("check {run}")).exits(0);
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn an_agnus_that_spoils_the_pairs_probe_is_checked_and_searched_alone() {
    let desk = Desk::with_core();
    desk.edit("core/agnus_planes.sv", "plane_address = pointers", "plane_address = ~pointers");
    let pair = "the pair of chips cannot be tested";
    desk.run("check core --scene manual-bpl1dat-opens").exits(125).says(pair).says("on denise, agnus: 1 pass");
    desk.run("fuzz core --count 1").exits(125).says(pair).says("each chip can be checked alone");
    desk.run("locate core --scene attach-pairs --trials 100 --json r.json").exits(1).says("Agnus is to blame");
    assert!(desk.json("r.json")["unchecked"]["agnus"].as_str().unwrap().starts_with(pair));
    assert_first(&desk, "agnus_planes.sv", "~pointers");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_register_that_loses_pixels_is_replaced_by_a_delay_line() {
    let desk = Desk::with_core();
    let stage = "module stage (input clk, en, input [7:0] d, output [7:0] q);
                     reg [7:0] held;
                     always @(posedge clk) if (en) held <= d;
                     assign q = held;
                 endmodule";
    desk.write("core/stage.v", stage);
    let guns = "logic [23:0] late[4];
                always_ff @(posedge clk) {late[0], late[1], late[2], late[3]} <= {late[1], late[2], late[3], rgb};
                assign {red, green} = late[0][23:8];
                stage of_blue (.clk(clk), .en(clk7_en), .d(rgb[7:0]), .q(blue));";
    desk.edit("core/denise.sv", "always_ff @(posedge clk) {red, green, blue} <= rgb;", guns);
    desk.run("locate core --target denise --scene planes-hires --scene sprite-single --trials 600 --patch fix.patch")
        .exits(1)
        .says("stage.v:4: suspect 1: passing `d` through 4 registers in the place of `held`");
    desk.shell("cd core; git apply ../fix.patch").exits(0);
    desk.run("check core --target denise --scene planes-hires").exits(0);
}

#[test]
fn an_interrupted_search_reports_what_it_has() {
    let desk = Desk::with_core();
    desk.set_fault("attach-order", true);
    let script = "set -m; beamlock locate core --target denise --scene attach-pairs --json r.json 2> log &
                  until grep -q building log; do kill -0 $!; sleep 0.05; done; kill -INT $!; wait $!";
    desk.shell(script).exits(1).says("the search was interrupted").says("there is no good suspect");
    assert_eq!(desk.json("r.json")["suspects"], serde_json::json!([]));
}

#[test]
fn without_a_netlist_it_says_what_it_needs() {
    Desk::new()
        .run_without_yosys("locate --fault attach-order --target denise --scene attach-pairs")
        .exits(125)
        .says("needs a netlist");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn missing_brackets_are_found_and_sarif_starts_at_the_repository() {
    let desk = Desk::with_core();
    desk.shell("git init -q").exits(0);
    desk.edit(
        "core/denise_sprites.sv",
        "= {att[7], att[5], att[3], att[1]};",
        "= {att[7], att[5], att[3], att[1]} & 4'hf | 4'h0 ? 4'hf : 4'h0;",
    );
    let locate = "locate core --target denise --scene 'attach-one-*' --trials 350 --sarif r.sarif --cause unexplained";
    desk.run(locate).exits(1).says("to `(4'h0 ? 4'hf : 4'h0)`").lacks("FAILED");
    let place = &desk.json("r.sarif")["runs"][0]["results"][0]["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "core/denise_sprites.sv");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn the_twins_of_a_line_are_listed_with_it() {
    let desk = Desk::with_core();
    let lines = (0..4).map(|n| format!("assign attached[{n}] = att[{}] || att[{}];\n", 2 * n + 1, 2 * n));
    desk.edit(
        "core/denise_sprites.sv",
        "assign attached = {att[7], att[5], att[3], att[1]};",
        &lines.collect::<String>(),
    );
    let locate =
        "locate core --target denise --scene attach-even-bit --scene attach-pairs --scene sprite-eight --trials 350";
    desk.run(&format!("{locate} --json r.json")).exits(1).says("and its twins").says("There is no patch");
    let first = &desk.json("r.json")["suspects"][0];
    assert!(
        first["source"].as_str().unwrap().contains("attached[") && first["twins"].as_array().unwrap().len() == 3,
        "{first}"
    );
}
