//! The cache and the output files, when runs overlap, are killed or find the disk full.

use crate::support::*;

const CHECK: &str = "beamlock check --target agnus --scene sprite-single";

fn builds(desk: &Desk) -> usize {
    std::fs::read_dir(desk.path("own/builds")).unwrap().count()
}

/// One story, because every private cache has to compile Verilator's runtime.
#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_private_cache_survives_all_that_can_happen_to_it() {
    let desk = Desk::new();
    let shell = |script: &str| desk.shell(&format!("export BEAMLOCK_CACHE=own; {script}"));
    // A kill, once the first draft is there.
    shell(&format!(
        "set -m; {CHECK} & until ls own/builds/*.* >/dev/null 2>&1; do sleep 0.05; done; kill -9 -- -$!; wait || true"
    ))
    .exits(0);
    assert_eq!(builds(&desk), 1);
    // Two runs at once share one build of each reading, and the abandoned draft goes.
    shell(&format!("{CHECK} & first=$!; {CHECK}; wait $first")).exits(0);
    assert_eq!(builds(&desk), 3);
    // A truncated entry is built again.
    shell(&format!("truncate -s 100 own/builds/*/simulator; {CHECK}")).exits(0);
    // A build that cannot write leaves nothing.
    shell(&format!("trap '' XFSZ; ulimit -f 8; {CHECK} --fault missing-gap")).exits(125);
    assert_eq!(builds(&desk), 3);
    // Past the limit, what is not in use is evicted.
    shell(&format!("BEAMLOCK_CACHE_MIB=0 {CHECK} --fault spren-ignored")).exits(0);
    assert_eq!(shell("ls own/builds/*/simulator | wc -l").out.trim(), "1");
    desk.write("own/builds/notes/mine.txt", "kept");
    shell("beamlock cache --clear").exits(0).says("0 builds");
    assert_eq!((builds(&desk), desk.read("own/builds/notes/mine.txt").as_str()), (1, "kept"));
}

#[test]
fn the_cache_goes_by_content() {
    let desk = Desk::with_core();
    desk.run("check core --target denise --scene attach-pairs").exits(0);
    // The same size and the same time, with other contents.
    desk.shell("cp -p core/denise_priority.sv stamp").exits(0);
    desk.set_fault("attach-order", true);
    desk.shell("touch -r stamp core/denise_priority.sv; beamlock check core --target denise --scene attach-pairs")
        .exits(1);
}

#[test]
fn a_full_disk_leaves_the_old_baseline_and_no_old_results() {
    let desk = Desk::new();
    let check =
        "beamlock check --fault missing-gap --target agnus --baseline b.json --update-baseline --json r.json --scene";
    desk.shell(&format!("{check} sprite-single")).exits(0);
    let before = desk.read("b.json");
    desk.shell(&format!("trap '' XFSZ; ulimit -f 1; {check} 'sprite-*'")).exits(2).says("b.json: cannot write");
    assert_eq!(desk.read("b.json"), before);
    assert_eq!(desk.shell("ls -A").out, "b.json\n");
    desk.run("render sprite-single --png /dev/full").exits(2).says("cannot write");
}

#[test]
fn no_input_is_overwritten() {
    let desk = Desk::new();
    let text = scene_text("attach-pairs");
    desk.write("attach-pairs.json", &text);
    desk.write("mine.json", "{\"precious\": true}");
    for arguments in [
        "check --scene attach-pairs.json --json ./attach-pairs.json",
        "render attach-pairs.json --png attach-pairs.json",
        "vectors --scene attach-pairs --format json --out .",
        "shrink --fault attach-order --target denise --scene attach-pairs.json --out attach-pairs.json",
        "shrink --fault attach-order --target denise --scene attach-pairs --out mine.json",
        "check --scene attach-pairs --baseline mine.json --update-baseline",
    ] {
        desk.run(arguments).exits(2);
        assert_eq!(
            (desk.read("attach-pairs.json"), desk.read("mine.json").as_str()),
            (text.clone(), "{\"precious\": true}"),
            "{arguments}"
        );
    }
}

#[test]
fn a_second_check_runs_only_the_targets_whose_chips_have_changed_and_gives_the_same_results() {
    let desk = Desk::with_core();
    desk.set_fault("attach-order", true);
    // No earlier run has had this scene.
    desk.write("a.json", scene_text("attach-pairs").replace("An attached", &desk.path("").display().to_string()));
    let check = |more: &str| {
        let mut command = desk.beamlock(&format!("check core --scene a.json --out report {more}"));
        let said = Ran::of(command.env("BEAMLOCK_LOG", "debug")).exits(1).err;
        assert!(desk.path("report/attach-pairs.denise/actual.png").exists());
        let recalled = ["denise", "agnus", "chipset"].map(|target| said.contains(&format!("{target} has answered")));
        (recalled, desk.json("report/results.json")["results"].clone())
    };
    let (recalled, first) = check("");
    assert_eq!(recalled, [false; 3]);
    assert_eq!(check(""), ([true; 3], first));
    assert_eq!(check("--strict").0, [false; 3]);
    desk.set_fault("missing-gap", true);
    let (recalled, results) = check("");
    assert_eq!((recalled, &results[1]["causes"][0]), ([true, false, false], &"missing-gap".into()));
}
