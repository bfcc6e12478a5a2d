//! `--against` proves a change harmless, or finds the scene that shows it.

use crate::support::*;

fn committed(desk: Desk) -> Desk {
    desk.shell("cd core; git init -q; git add .; git commit -qm good").exits(0);
    desk
}

/// The run must fail by a scene that it has found, which then fails by itself, and passes once the change is undone.
fn fails_by_a_found_scene(desk: &Desk, chip: &str, net: &str) {
    let ran = desk.run(&format!("check core --target {chip} --against HEAD --search 60 --out out"));
    ran.exits(1).says("differs; changed: ").says("ready to commit");
    let against = &desk.json("out/results.json")["against"];
    assert_eq!(against["logic"][chip], "differs");
    assert!(against["changed"][0]["name"].as_str().unwrap().ends_with(net), "{against}");
    let name = against["worse"][0].as_str().unwrap();
    let again = format!("check core --target {chip} --scene out/{name}.json");
    desk.run(&again).exits(1);
    desk.shell("git -C core checkout -q .").exits(0);
    desk.run(&again).exits(0);
}

#[test]
fn a_refactor_is_proved_and_runs_no_scene() {
    let desk = committed(Desk::with_core());
    desk.shell(r"sed -i 's/\bbuffer_a\b/low_plane/g; s/\barmed\b/live/g' core/denise_sprite_shifter.sv").exits(0);
    let encoder = "present[0] ? 2'd0 : present[1] ? 2'd1 : present[2] ? 2'd2 : 2'd3";
    desk.edit("core/denise_priority.sv", encoder, "{~|present[1:0], !present[0] && (present[1] || !present[2])}");
    desk.run("check core --against HEAD --strict --json r.json").exits(0).says("every chip is proved the same");
    let results = desk.json("r.json");
    assert_eq!(results["against"]["logic"], serde_json::json!({"denise": "same", "agnus": "same"}));
    assert_eq!(results["results"], serde_json::json!([]));
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn the_solver_finds_the_one_word_that_does_not_arm_a_sprite() {
    let desk = committed(Desk::with_core());
    desk.edit("core/denise_sprite_shifter.sv", "<= {data, 1'b1};", "<= {data, data[63:48] != 16'hbe71};");
    fails_by_a_found_scene(&desk, "denise", "armed");
    assert_eq!(desk.json("out/results.json")["against"]["changed"][0]["file"], "denise_sprite_shifter.sv");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_search_finds_a_halt_that_only_one_address_gives() {
    let desk = committed(Desk::with_core());
    desk.edit("core/agnus_copper.sv", "is_move && is_protected;", "is_move && (is_protected || first[8:1] == 8'h3a);");
    fails_by_a_found_scene(&desk, "agnus", "halts");
}

#[test]
fn a_change_that_nothing_judges_is_named_and_fails_only_if_strict() {
    let desk = committed(Desk::with_core());
    desk.add_to_denise("logic [39:0] age; always_ff @(posedge clk) age <= age + 1;");
    desk.replace_output_stage("always_ff @(posedge clk) {red, green, blue} <= age[39] ? ~rgb : rgb;");
    let check = "check core --target denise --scene sprite-single --against HEAD";
    desk.run(&format!("{check} --json r.json"))
        .exits(0)
        .says("Denise is not proved the same")
        .says("nothing has judged this");
    assert_eq!(desk.json("r.json")["against"]["logic"]["denise"], "unknown");
    desk.run(&format!("{check} --strict")).exits(1);
    for shard in 1..=2 {
        desk.run(&format!("{check} --strict --shard {shard}/2 --json {shard}.json"));
    }
    desk.run("merge 1.json 2.json").exits(1).says("nothing has judged this");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn the_suite_has_the_holes_that_searches_have_found() {
    let holes = [
        ("agnus_copper.sv", "danger ? !ecs && first[8:6] == 3'd0", "danger ? first[8:6] == 3'd0", "copper-danger-ecs"),
        (
            "agnus_copper.sv",
            "{JUMP, 1'b0, !jump1}",
            "{JUMP, 1'b0, !jump1 && (state != JUMP || second_list)}",
            "copper-jump-without-dma",
        ),
        (
            "agnus_copper.sv",
            "is_move && is_protected;",
            "is_move && is_protected && !skipping;",
            "copper-skip-protected",
        ),
        (
            "denise_control.sv",
            "{esprm, osprm} <= 8'h11;",
            "{esprm, osprm} <= aga ? 8'h00 : 8'h11;",
            "banks-after-reset",
        ),
        (
            "denise_planes.sv",
            "waiting <= (clk7_en && copying)",
            "waiting <= (clk7_en && copying && (!(&plane_fetch) || &compared_x[5:4]))",
            "fetch-64-off-grid",
        ),
    ];
    for (file, find, replace, scene) in holes {
        let desk = Desk::with_core();
        desk.edit(&format!("core/{file}"), find, replace);
        desk.run(&format!("check core --target {} --scene {scene}", file.split('_').next().unwrap())).exits(1);
    }
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn fuzz_says_which_branches_it_has_not_reached() {
    let desk = Desk::with_core();
    desk.add_to_denise(
        "logic rare; always_ff @(posedge clk)\n if (data_in == 16'h1234 && reg_address_in == 8'h01) rare <= 1'b1;",
    );
    desk.run("fuzz core --target denise --count 20 --json r.json").exits(0).says("branches of Denise; not ");
    let reach = &desk.json("r.json")["reach"]["denise"];
    let missed = reach["missed"].as_array().unwrap();
    let line = desk.read("core/denise.sv").lines().position(|line| line.contains("16'h1234")).unwrap() + 1;
    assert!(missed.iter().any(|branch| branch["file"] == "denise.sv" && branch["line"] == line), "{reach}");
    assert!(5 * missed.len() < reach["branches"].as_u64().unwrap() as usize, "{reach}");
}
