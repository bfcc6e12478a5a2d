//! Nothing is left out by a guess.

use crate::support::*;
use beamlock::{Bench, Core, Scene, Status};

/// Renames ports in one chip's files.
fn rename(desk: &Desk, chip: &str, names: &[(&str, &str)]) {
    let script: String = names.iter().map(|(old, new)| format!(r"s/\b{old}\b/{new}/g;")).collect();
    desk.shell(&format!("sed -i -E '{script}' core/{chip}*.sv")).exits(0);
}

#[test]
fn a_strap_of_denise_under_another_name_is_found() {
    let desk = Desk::with_core();
    rename(&desk, "denise", &[("ecs", "is_ecs"), ("aga", "lisa"), ("a1k", "first"), ("chip48", "wide")]);
    let check = |scene: &str| desk.run(&format!("{ATTACH} --scene {scene}"));
    check("sprite-single").exits(0);
    check("denise-id").exits(125).says("`is_ecs` has no role, and selects ECS").says("ecs = \"is_ecs\"");
    check("palette-read").exits(125).says("`lisa` has no role, and selects AGA");
    check("'*a1000*'").exits(125).says("`first` has no role, and selects the A1000");
    desk.run("fuzz core --target denise --count 1").exits(125).says("`is_ecs`");
    desk.write("core/beamlock.toml", "format = 1\nchipsets = [\"ocs\"]\n");
    check("palette-read").exits(0).says("1 skipped");
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_strap_of_agnus_in_a_bus_is_found_and_other_inputs_are_no_straps() {
    let desk = Desk::with_core();
    let mut text = desk.read("core/agnus.sv");
    for strap in ["aga", "ntsc"] {
        let port = text.lines().find(|line| line.contains("input") && line.contains(&format!(" {strap},"))).unwrap();
        text = text.replace(port, "");
    }
    let text = text.replacen("module agnus (", "module agnus (input logic turbo, input logic [5:0] settings,", 1);
    desk.write("core/agnus.sv", text.replacen("\n);", "\n);\nwire aga = settings[4], ntsc = 0;", 1));
    let check = |scene: &str| desk.run(&format!("check core --target agnus --scene attach-pairs --scene {scene}"));
    check("palette-read").exits(125).says("`settings` has no role, and selects AGA");
    check("ntsc-ocs").exits(0).says("1 skipped");
    desk.edit("core/agnus.sv", "aga = settings[4], ntsc = 0", "aga = 0, ntsc = turbo");
    check("palette-read").exits(0).says("1 skipped");
    check("ntsc-ocs").exits(125).says("`turbo` has no role, and selects NTSC");

    let report =
        Bench::new(&Core::open(desk.path("core")).unwrap()).unwrap().check_all(&Scene::built_in("ntsc-ocs").unwrap());
    let statuses = Vec::from_iter(report.outcomes().iter().map(|outcome| outcome.status()));
    assert_eq!((report.is_pass(), statuses), (false, vec![Status::Pass, Status::Untested, Status::Untested]));
    assert!(report.compared().samples > 0 && report.to_string().contains("NO VERDICT"), "{report}");
}

#[test]
fn a_pair_whose_strobe_has_another_name_is_no_pass() {
    let desk = Desk::with_core();
    rename(&desk, "agnus", &[("strhor_denise", "line_start")]);
    desk.run("check core --scene attach-pairs").exits(125).says("name it as `strobe` under [agnus.ports]");
    desk.write("core/beamlock.toml", "format = 1\n[agnus.ports]\nstrobe = \"\"\n");
    desk.run("check core --scene attach-pairs").exits(0).says("not checked together");
}

#[test]
fn a_late_strobe_is_measured() {
    for slot in [7, 30] {
        let desk = Desk::with_core();
        desk.edit("core/agnus.sv", "slot == 8'd0 && (ecs", &format!("slot == 8'd{slot} && (ecs"));
        for strobe in ["strobe2", "strobe3"] {
            let restart = |x: u32| format!("{strobe} ? {{9'd{x}, 2'b00}}");
            desk.edit("core/denise_window.sv", &restart(2), &restart(2 + 2 * slot));
        }
        let check = "check core --target denise --scene sprite-single --scene dual-playfield";
        desk.run(check).exits(0).says(&format!("strobe in slot {slot}"));
    }
}

#[test]
fn the_read_bus_is_compared_when_denise_is_not_addressed() {
    let desk = Desk::with_core();
    desk.edit("core/denise.sv", "    : 16'd0;", "    : {1'b1, clxdat};");
    desk.run(ATTACH).exits(1).says("unexplained: the read bus").says("$8001");
    desk.write("core/beamlock.toml", "format = 1\n[denise]\nread_bus = \"muxed\"\n");
    desk.run(ATTACH).exits(0);
    desk.write("core/beamlock.toml", "format = 1\n");
    // An address bit that is not decoded shows only in a read of another chip.
    desk.edit(
        "core/denise.sv",
        "    : {1'b1, clxdat};",
        "    : address == (CLXDAT | 9'h010) ? {1'b1, clxdat} : 16'd0;",
    );
    desk.run(ATTACH).exits(0);
    desk.run("check core --target denise --scene clx-read-clears").exits(1).says("the address is INTREQR");
}

#[test]
fn a_folder_gives_every_scene_and_program_below_it() {
    let desk = Desk::new();
    desk.write("scenes/plain.json", scene_text("sprite-single"));
    desk.write("elsewhere/deep/down.json", scene_text("attach-pairs"));
    desk.shell("ln -s ../elsewhere scenes/linked; ln -s . scenes/loop").exits(0);
    let check = |scenes: &str| {
        desk.run(&format!("check --fault attach-order --target denise --scene '{scenes}' --out scenes/report"))
    };
    for scenes in ["scenes", "scenes/*", "scenes"] {
        check(scenes).exits(1).says("2 scenes on denise");
    }
    desk.shell("rm scenes/linked; echo disk | gzip > scenes/second.dms").exits(0);
    check("scenes").exits(2).says("unsupported: second").says("unpack it");
}

#[test]
fn without_a_name_the_bundled_core_never_stands_in_for_the_users() {
    let desk = Desk::with_core();
    let check = |folder: &str, flag: &str| {
        desk.shell(&format!(
            "mkdir -p {folder}; cd {folder}; beamlock check --target denise --scene attach-pairs {flag}"
        ))
    };
    check(".", "").exits(0).says("the bundled core");
    desk.set_fault("attach-order", true);
    check("core", "").exits(1);
    check("core/docs", "").exits(1);
    check(".", "").exits(2).says("core/denise_priority.sv").says("--bundled");
    desk.shell("rm core/beamlock.toml; git -C core init -q").exits(0);
    check("core/docs", "").exits(2);
    check("core", "--bundled").exits(0);
}

#[test]
fn scenes_that_no_chip_runs_get_no_grade_and_no_pass() {
    let desk = Desk::with_core();
    desk.write("core/beamlock.toml", "format = 1\nchipsets = [\"ocs\"]\n");
    desk.run("mutate core --target denise --scene '*-aga' --count 1").exits(125).says("no grade");
    desk.run("check core --target denise --scene '*-aga' --junit r.xml").exits(125);
    assert!(desk.read("r.xml").contains("errors=\"1\""));
}
