//! A run that is held against a revision, a baseline or waivers.

use crate::support::*;
use serde_json::json;

const MOVED_PICTURE: &str = "logic [41*24-1:0] late;
    always_ff @(posedge clk) late <= {late[40*24-1:0], rgb};
    assign {red, green, blue} = late[41*24-1 -: 24];";

fn commit(desk: &Desk, subject: &str) {
    desk.shell(&format!("cd core; git init -q -b master; git add -A; git commit -qm '{subject}'")).exits(0);
}

/// The sound core is committed, and is in the baseline `known.json`.
fn with_references(selection: &str) -> Desk {
    let desk = Desk::with_core();
    commit(&desk, "sound");
    desk.run(&format!("check core {selection} --baseline known.json --update-baseline")).exits(0);
    desk
}

/// The same check against both.
fn against_both(desk: &Desk, selection: &str) -> [Ran; 2] {
    ["--against HEAD", "--baseline known.json"]
        .map(|flag| desk.run(&format!("check core {selection} {flag} --json r.json")))
}

#[test]
fn lost_coverage_is_worse() {
    let selection = "--scene ntsc-ocs --scene attach-pairs";
    let desk = with_references(selection);
    desk.write("core/beamlock.toml", "format = 1\n[agnus.ports]\nntsc = \"\"\n");
    for ran in against_both(&desk, selection) {
        ran.exits(1).says("no longer compared: 1 scene (ntsc-ocs)").says("does not claim NTSC");
    }
    assert_eq!(desk.json("r.json")["against"]["worse"], json!(["ntsc-ocs"]));

    desk.shell("cd core; git checkout -q beamlock.toml; rm agnus*.sv").exits(0);
    for ran in against_both(&desk, selection) {
        ran.exits(1).says("no Agnus was found").says("2 lost");
    }
    for ran in against_both(&desk, &format!("{selection} --target denise")) {
        ran.exits(0);
    }
    desk.run(&format!("check core {selection} --baseline known.json --update-baseline")).exits(0);
    desk.run(&format!("check core {selection} --baseline known.json")).exits(0);
    desk.shell("cd core; git commit -qam 'Drop Agnus'").exits(0);
    desk.run("bisect core --from HEAD~ --to HEAD --scene attach-pairs")
        .exits(0)
        .says("a regression")
        .says("no longer run");
}

#[test]
fn a_chip_under_other_names_is_no_pass_with_or_without_a_reference() {
    let desk = with_references("--scene attach-pairs");
    desk.shell(
        r"cd core; git mv agnus.sv top.sv
          sed -i -E 's/\b(reg_address_out|address_out|address_in)\b/my_\1_/g; s/^module agnus \(/module top (/' top.sv agnus*.sv",
    )
    .exits(0);
    desk.run("check core --scene attach-pairs").exits(125).says("module `top` has no port for");
    for ran in against_both(&desk, "--scene attach-pairs") {
        ran.exits(125).says("no longer compared: 1 scene");
    }
}

#[test]
fn a_moved_constant_is_a_change() {
    let selection = "--target denise --scene attach-pairs";
    let desk = with_references(selection);
    desk.replace_output_stage(MOVED_PICTURE);
    let moved = "on denise, the output latency in ticks was 17 and is now 57";
    for ran in against_both(&desk, selection) {
        ran.exits(0).says(moved).lacks("nothing is worse");
    }
    commit(&desk, "Add a filter");
    desk.run(&format!("bisect core {selection} --from HEAD~ --to HEAD")).exits(0).says("Add a filter").says(moved);
}

#[test]
fn a_pass_that_becomes_disputed_or_waived_is_a_change() {
    let selection = "--target denise --scene attach-pairs --scene 'position-*'";
    let desk = with_references(selection);
    desk.edit("core/denise_sprites.sv", "{ecs && resolution[1], 1'b0}", "{ecs, 1'b0}");
    for ran in against_both(&desk, selection) {
        ran.exits(0).says("now disputed or waived: 1 scene").lacks("nothing is worse");
    }
    commit(&desk, "Take a side");
    desk.run(&format!("bisect core {selection} --from HEAD~ --to HEAD"))
        .exits(0)
        .says("brings in the disputed or waived");

    desk.shell("git -C core checkout -q HEAD~").exits(0);
    desk.set_fault("attach-order", true);
    desk.write("core/beamlock.toml", "format = 1\naccept = [\"attach-order\"]\n");
    for ran in against_both(&desk, selection) {
        ran.exits(0).says("now disputed or waived: 1 scene (attach-pairs)");
    }
}

#[test]
fn what_is_new_leads_the_report_and_wrong_in_a_new_way_is_worse() {
    let selection = "--target denise --scene attach-over-unattached";
    let desk = Desk::with_core();
    desk.set_fault("attach-order", true);
    commit(&desk, "one fault");
    desk.run(&format!("check core {selection} --baseline known.json --update-baseline")).exits(0);
    let place = |desk: &Desk| {
        let mismatch = &desk.json("r.json")["results"][0]["mismatch"];
        (mismatch["line"].as_u64().unwrap(), mismatch["x"].as_u64().unwrap())
    };

    desk.set_fault("priority-inversion", true);
    for ran in against_both(&desk, selection) {
        let ran = ran.exits(1).says("cause  priority-inversion").says("as before  attach-order");
        assert!(!ran.out.lines().any(|line| line.starts_with("  mismatch") && line.contains("attach-order")));
    }

    // Sprite 5 shows to the right of the attached pair.
    desk.set_fault("priority-inversion", false);
    desk.run(&format!("check core {selection} --json r.json")).exits(1);
    let first_wrong = place(&desk);
    desk.edit("core/denise_priority.sv", "sprite_index = ", "sprite_index = pair == 2'd2 ? 8'd17 : ");
    for ran in against_both(&desk, selection) {
        let ran = ran.exits(1);
        assert!(place(&desk) > first_wrong, "{}", ran.out);
    }

    desk.shell("git -C core checkout -q .").exits(0);
    desk.edit("core/denise_priority.sv", "{osprm, even, odd}", "(even == odd ? {osprm, odd, even} : 8'd0)");
    for ran in against_both(&desk, selection) {
        ran.exits(1).says("worse: 1 scene");
    }
}

#[test]
fn a_branch_is_held_against_its_merge_base() {
    let desk = Desk::with_core();
    desk.set_fault("attach-order", true);
    commit(&desk, "one fault");
    desk.set_fault("attach-order", false);
    desk.shell("cd core; git branch request; git commit -qam fix; git checkout -q request; echo notes > README")
        .exits(0);
    commit(&desk, "Add notes");
    desk.run(&format!("{ATTACH} --against master")).exits(0).says("1 known");
    // A merge that is under way undoes the fix.
    desk.shell("git -C core merge -q --no-commit --no-ff master").exits(0);
    desk.set_fault("attach-order", true);
    desk.run(&format!("{ATTACH} --against master")).exits(1);
    desk.shell("cd core; git reset -q --hard; git checkout -q --orphan apart; git commit -qm apart").exits(0);
    desk.run(&format!("{ATTACH} --against master")).exits(2).says("no commit in common");
}

#[test]
fn each_side_has_its_own_configuration_and_a_new_tie_is_named() {
    let desk = Desk::with_core();
    desk.shell("rm core/beamlock.toml").exits(0);
    desk.set_fault("attach-order", true);
    commit(&desk, "no configuration");
    desk.edit("core/denise.sv", "module denise (", "module denise (input logic line_start, scanlines,");
    desk.write("core/beamlock.toml", "format = 1\n[denise.ports]\nvblank = \"line_start\"\n");
    let ran = desk.run(&format!("{ATTACH} --against HEAD")).exits(0).says("1 known");
    ran.says("the input `scanlines` is new, and only tied to 0").lacks("`line_start`");
}

#[test]
fn a_file_outside_the_repository_has_no_past() {
    let desk = Desk::with_core();
    desk.shell("mkdir shared; mv core/denise_priority.sv shared; ln -s $PWD/shared core/linked").exits(0);
    commit(&desk, "sound");
    desk.edit("shared/denise_priority.sv", "{osprm, odd, even}", "{osprm, even, odd}");
    desk.run(&format!("{ATTACH} --against HEAD")).exits(125).says("linked/denise_priority.sv, which lies outside");
    desk.write("core/beamlock.toml", "format = 1\nsources = [\"*.sv\", \"../shared\"]\n");
    desk.shell("rm core/linked").exits(0);
    commit(&desk, "named");
    desk.run(&format!("{ATTACH} --against HEAD")).exits(125).says("../shared/denise_priority.sv, which lies outside");
}

#[test]
fn merge_refuses_other_references_and_misses_no_result() {
    let desk = Desk::with_core();
    commit(&desk, "sound");
    desk.set_fault("attach-order", true);
    commit(&desk, "broken");
    let shard = |number: u32, revision: &str| {
        desk.run(&format!(
            "{ATTACH} --scene sprite-single --shard {number}/2 --against {revision} --json {number}.json"
        ))
    };
    shard(1, "HEAD").exits(0);
    shard(2, "HEAD~").exits(0);
    desk.run("merge 2.json 1.json").exits(2).says("held against different revisions");
    shard(1, "HEAD~").exits(1);
    desk.run("merge 2.json 1.json").exits(1);
    let mut emptied = desk.json("1.json");
    emptied["results"] = json!([]);
    desk.write("1.json", emptied.to_string());
    desk.run("merge 2.json 1.json").exits(125).says("its result is missing");
}

#[test]
fn a_waiver_stays_on_the_chipsets_that_need_it() {
    let desk = Desk::with_core();
    desk.edit(
        "core/denise_compose.sv",
        "denise_priority sprite_priority (",
        "denise_priority sprite_priority (.swapped(!aga), ",
    );
    desk.edit("core/denise_compose.sv", "next_priority (", "next_priority (.swapped(1'b0),");
    desk.edit(
        "core/denise_priority.sv",
        "input  logic [15:0] sprites,",
        "input logic swapped, input logic [15:0] sprites,",
    );
    desk.break_attachment_if("swapped");
    let check = "check core --target denise --scene 'attach-*'";
    desk.run(&format!("{ATTACH} --accept")).exits(0);
    assert!(desk.read("core/beamlock.toml").contains(r#"{ quirk = "attach-order", chipsets = ["ocs", "ecs"] }"#));
    desk.run(check).exits(0);
    desk.edit("core/denise_compose.sv", ".swapped(!aga)", ".swapped(1'b1)");
    desk.run(check).exits(1);
    desk.run(&format!("{check} --accept")).exits(0);
}

#[test]
fn git_bisect_skips_a_commit_that_gets_no_verdict() {
    let desk = Desk::with_core();
    desk.shell(
        r#"cd core; git init -q; save() { git add -A; git commit -q --allow-empty -m "$1"; }
           save good; for n in 1 2 3; do save "innocent $n"; done
           for f in *.sv; do echo "set_global_assignment -name SYSTEMVERILOG_FILE $f"; done > de10.qsf; save "innocent board"
           sed -i 's/{osprm, odd, even}/{osprm, even, odd}/' denise_priority.sv; save guilty
           git bisect start HEAD HEAD~5
           git bisect run beamlock check . --project de10 --target denise --scene attach-pairs
           git log -1 --format='blamed %s' refs/bisect/bad"#,
    )
    .exits(0)
    .says("blamed guilty");
}
