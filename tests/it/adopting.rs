//! From a first check to a gate: one screen, `--accept`, `--against` and the Markdown summary.

use crate::support::*;
use serde_json::json;

const FAULTS: [&str; 5] =
    ["attach-order", "priority-inversion", "missing-gap", "late-shifter-load", "odd-planes-alone"];

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_first_check_fits_one_screen_and_its_next_command_passes() {
    let desk = Desk::with_core();
    for fault in FAULTS {
        desk.set_fault(fault, true);
    }
    desk.edit("core/beamlock.toml", "accept = []", "# ours\naccept = [\n  \"even-attach\", # since long ago\n]");
    let ran = desk.shell("beamlock check core 2>&1").exits(1);
    assert!(ran.out.lines().count() <= 50, "{}", ran.out);
    let next = ran.out.lines().last().unwrap().strip_prefix("next: ").unwrap();
    desk.shell(next).exits(0).says("accepted 5 causes in core/beamlock.toml");
    let config = desk.read("core/beamlock.toml");
    assert!(config.contains("# ours\n") && config.contains("# since long ago"), "{config}");
    assert!(FAULTS.iter().all(|fault| config.contains(&format!("\"{fault}\""))), "{config}");
    desk.set_fault("data-datb-swapped", true);
    desk.run("check core --target denise --scene sprite-single --accept").exits(1).says("no known quirk");
    assert_eq!(desk.read("core/beamlock.toml"), config);
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn against_a_revision_only_what_got_worse_fails() {
    let desk = Desk::with_core();
    let check = "check core --target denise --against HEAD --json r.json --markdown r.md \
                 --scene attach-pairs --scene sprite-overlap --scene scroll-groups --scene planes-1";
    for fault in ["attach-order", "scroll-groups-swapped"] {
        desk.set_fault(fault, true);
    }
    desk.shell("cd core; git init -q; git add .; git commit -qm one").exits(0);
    desk.run(check).exits(0).says("nothing is worse or better").says("2 known");

    desk.set_fault("attach-order", false);
    desk.run(check).exits(0).says("better: 1 scene (attach-pairs)").says("gone: attach-order");

    desk.set_fault("priority-inversion", true);
    desk.run(check).exits(1).says("worse: 1 scene (sprite-overlap)");
    let summary = desk.read("r.md");
    assert!(
        summary.contains("## beamlock: FAILED") && summary.contains("| priority-inversion | Denise |"),
        "{summary}"
    );

    // A scene that failed before, and now has more wrong pixels.
    desk.set_fault("priority-inversion", false);
    desk.set_fault("window-stop-inside", true);
    desk.run(&check.replace("--scene attach-pairs --scene sprite-overlap ", "")).exits(1);
    assert!(desk.json("r.json")["against"]["worse"].as_array().unwrap().contains(&json!("scroll-groups")));
    desk.run("check core --against nowhere").exits(2).says("names no commit");
}
