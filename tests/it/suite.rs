//! The built-in suite and the bundled core.

use crate::support::*;

#[test]
fn the_bundled_core_passes_the_suite_which_hits_every_coverage_point() {
    let desk = Desk::new();
    let ran = desk.run("check --coverage --json r.json").exits(0).says("coverage: ");
    assert!(!ran.out.contains("hole"), "{}", ran.out);
    let results = desk.json("r.json");
    assert_eq!(results["targets"], serde_json::json!(["denise", "agnus", "chipset"]));
    for outcome in results["results"].as_array().unwrap() {
        assert_eq!(outcome["status"], "pass", "{outcome}");
    }
    let files = std::fs::read_dir(format!("{ROOT}/vectors")).unwrap().flatten();
    let scenes = files.filter(|file| file.path().extension().is_some_and(|extension| extension == "json")).count();
    assert_eq!(results["summary"]["pass"], scenes);
    assert_eq!(results["results"].as_array().unwrap().len(), 3 * scenes);
}

#[test]
fn coverage_lists_its_holes() {
    Desk::new()
        .run("check --target agnus --scene sprite-single --coverage")
        .exits(0)
        .says("hole: CLXDAT bit 9")
        .says("hole: HAM8");
}

#[test]
fn every_scene_has_its_own_name_and_a_sentence() {
    for line in Desk::new().run("list scenes").exits(0).out.lines() {
        let (name, description) = line.split_once(' ').unwrap();
        assert!(description.ends_with('.') && scene_text(name).contains(&format!("\"name\": \"{name}\"")), "{line}");
        assert!(!scene_text(name).contains("\"words\""), "{name} is not a listing");
    }
}

#[test]
fn the_suite_catches_every_fault() {
    let desk = Desk::new();
    let faults = faults();
    assert_eq!(faults.len(), 57);
    assert_eq!(desk.run("list faults").out.lines().count(), faults.len());
    let is_exhaustive = std::env::var_os("BEAMLOCK_TEST_CHANGES").is_some();
    for fault in faults.into_iter().step_by(if is_exhaustive { 1 } else { 8 }) {
        let [name, scene, file] = ["name", "caught_by", "file"].map(|key| fault[key].as_str().unwrap());
        let target = if file.starts_with("agnus") { "agnus" } else { "denise" };
        desk.run(&format!("check --fault {name} --target {target} --scene {scene}")).exits(1).says("1 mismatch");
    }
}

#[test]
fn the_shortcuts_give_the_verdicts_of_the_plain_loop() {
    let desk = Desk::with_core();
    desk.set_fault("missing-gap", true);
    desk.set_fault("odd-planes-alone", true);
    let scenes =
        "--scene 'clx-planes-*' --scene 'timing-data-*' --scene 'wide-64*' --scene 'scroll-fine' --scene 'ntsc-ocs'";
    desk.run(&format!("check core {scenes} --json fast.json")).exits(1);
    // Run alone, Agnus cannot take its verdict from the pair's run either.
    let mut plain = Vec::new();
    for target in ["denise", "agnus", "chipset"] {
        desk.run(&format!("check core {scenes} --plain --target {target} --jobs 1 --json plain.json")).exits(1);
        plain.extend(desk.json("plain.json")["results"].as_array().unwrap().clone());
    }
    for outcome in plain.iter_mut().filter(|outcome| outcome["reproduce"].is_string()) {
        outcome["reproduce"] = outcome["reproduce"].as_str().unwrap().strip_suffix(" --plain").unwrap().into();
    }
    let fast = desk.json("fast.json")["results"].as_array().unwrap().clone();
    assert!(fast.iter().any(|outcome| outcome["status"] == "pass") && fast.len() == plain.len());
    for outcome in fast.iter() {
        assert!(plain.contains(outcome), "{outcome}");
    }
}

#[test]
fn a_scene_that_ends_early_has_the_verdict_of_its_whole_frame() {
    let desk = Desk::new();
    for (scene, code) in [("attach-pairs", 1), ("sprite-eight", 0)] {
        let short = scene_text(scene);
        desk.write("whole.json", short.lines().filter(|line| !line.contains("\"lines\"")).collect::<String>());
        desk.run("check --fault attach-order --target denise --scene whole.json --json w.json").exits(code);
        desk.run(&format!("check --fault attach-order --target denise --scene {scene} --json s.json")).exits(code);
        assert_eq!(desk.json("w.json")["results"][0]["mismatch"], desk.json("s.json")["results"][0]["mismatch"]);
    }
}

#[test]
fn a_scene_with_what_the_model_lacks_gets_no_verdict() {
    let desk = Desk::new();
    for (chipset, reg, value, what) in
        [("ocs", "BPLCON0", "$202", "external sync"), ("ecs", "BEAMCON0", "$60", "DUAL mode")]
    {
        desk.write("s.json", format!(r#"{{"format": 1, "chipset": "{chipset}", "lines": 40, "writes": [{{"reg": "{reg}", "value": "{value}", "line": 30}}]}}"#));
        desk.run("check --scene s.json").exits(2).says(what).says("line 30").says("NO VERDICT");
        desk.run("render s.json --png a.png").exits(0).says(what);
        desk.run("vectors --scene s.json --format json --out v").exits(2).says(what);
    }
}

#[test]
fn random_power_on_values_expose_a_missing_reset() {
    let desk = Desk::with_core();
    desk.run("check core --random-init 5 --scene 'sprite-single*' --scene ntsc-aga --scene clx-pairs").exits(0);
    desk.edit(
        "core/denise_priority.sv",
        "    assign sprite_index =",
        "    logic [15:0] never_written;\n    assign sprite_index = never_written != 0 ? 8'd1 :",
    );
    desk.run("check core --target denise --scene sprite-single").exits(0);
    desk.run("check core --target denise --scene sprite-single --random-init 5").exits(1).says("--random-init=5");
}

#[test]
fn a_long_run_finds_a_late_mismatch_and_its_cause() {
    let desk = Desk::new();
    let writes = [
        ("SPR0POS", "$50"),
        ("SPR1POS", "$50"),
        ("SPR1CTL", "$80"),
        ("SPR0DATA", "$ff00"),
        ("SPR1DATB", "$0ff0"),
        ("SPR1DATA", "0"),
    ];
    let writes = writes
        .map(|(reg, value)| format!(r#"{{"reg": "{reg}", "value": "{value}", "frame": 7, "line": 50}}"#))
        .join(",");
    desk.write(
        "s.json",
        format!(r#"{{"format": 1, "chipset": "ocs", "frames": 12, "defaults": "stage", "writes": [{writes}]}}"#),
    );
    desk.run("check --fault attach-order --target denise --scene s.json")
        .exits(1)
        .says("frame 7, line 50, X $0a1")
        .says("cause  attach-order");
}
