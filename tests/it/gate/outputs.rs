//! No output of any verb destroys a file of the user's.

use crate::support::*;

const MINE: &str = "// mine\n";
const BROKEN: &str = "--fault attach-order --target denise --scene attach-pairs";

/// The flags of a verb that take a file or a folder to write, by its help.
fn output_flags(desk: &Desk, verb: &str) -> Vec<String> {
    let help = desk.run(&format!("{verb} --help")).exits(0).out;
    let with_path = help.lines().filter(|line| line.contains("<FILE>") || line.contains("<DIR>"));
    let flags = with_path.filter_map(|line| line.split([' ', ',']).find(|word| word.starts_with("--")));
    flags.filter(|flag| !["--project", "--config", "--include", "--rom"].contains(flag)).map(String::from).collect()
}

/// Every name that a verb gives a file in a folder.
const IN_FOLDERS: [&str; 14] = [
    "results.json",
    "report.html",
    "summary.md",
    "suspects.sarif",
    "attach-pairs.denise/actual.png",
    "attach-pairs.denise/trace.vcd",
    "attach-pairs.denise/trace.gtkw",
    "other.agnus/expected.png",
    "denise/bench.cpp",
    "denise/source.sv",
    "denise/netlist.v",
    "attach-pairs.vcd",
    "attach-pairs.expected.memh",
    "bench.sv",
];

#[test]
fn every_output_flag_of_every_verb_spares_a_users_file() {
    let desk = Desk::with_core();
    desk.run("vectors --scene attach-pairs --format vcd --out waves").exits(0);
    desk.run(&format!("{ATTACH} --json shard.json")).exits(0);
    desk.write("a.s", "copper: dc.w $180,$f00,$ffff,$fffe\n");
    desk.shell("cd core; git init -q; git add .; git commit -qm one; git commit -qm two --allow-empty").exits(0);
    let commands = [
        format!("check {BROKEN}"),
        format!("locate {BROKEN} --trials 1"),
        "render attach-pairs --png a.png".into(),
        "fuzz --fault attach-order --target denise --count 1".into(),
        format!("shrink {BROKEN} --out small.json"),
        "bisect core --from HEAD~ --to HEAD --target denise --scene attach-pairs".into(),
        "mutate --target denise --scene attach-pairs --count 1".into(),
        "vectors --scene attach-pairs --format vcd --out v".into(),
        "vectors --scene attach-pairs --format memh --out v".into(),
        "replay waves/attach-pairs.vcd".into(),
        "import a.s --out a.json".into(),
        "merge shard.json".into(),
    ];
    desk.write("mine.txt", MINE);
    for name in IN_FOLDERS.iter() {
        desk.write(&format!("mine/{name}"), MINE);
    }
    let mut tried = 0;
    for command in commands {
        let words: Vec<&str> = command.split(' ').collect();
        for flag in output_flags(&desk, words[0]) {
            let mut rest = words.clone();
            if let Some(at) = rest.iter().position(|word| *word == flag) {
                rest.drain(at..at + 2);
            }
            let update = if flag == "--baseline" { "--update-baseline" } else { "" };
            let is_folder = flag == "--keep" || (flag == "--out" && !["shrink", "import"].contains(&words[0]));
            let ran = desk.run(&format!(
                "{} {flag} {} {update}",
                rest.join(" "),
                if is_folder { "mine" } else { "mine.txt" }
            ));
            // A finding of `fuzz` takes a free name.
            assert!(ran.code == 2 || (words[0], &*flag) == ("fuzz", "--out"), "{command} {flag}: {ran:?}");
            assert_eq!(desk.read("mine.txt"), MINE, "{command} {flag}");
            for name in IN_FOLDERS.iter() {
                assert_eq!(desk.read(&format!("mine/{name}")), MINE, "{command} {flag}");
            }
            tried += 1;
        }
    }
    assert_eq!(tried, 41);

    // A report does without the files whose names are taken.
    desk.shell("rm mine/results.json mine/report.html").exits(0);
    desk.run(&format!("check {BROKEN} --out mine")).exits(1).says("summary.md is not beamlock's");
    for name in IN_FOLDERS[2..].iter() {
        assert_eq!(desk.read(&format!("mine/{name}")), MINE);
    }
}

#[test]
fn an_output_replaces_its_own_kind_alone_and_nothing_that_the_run_reads() {
    let desk = Desk::with_core();
    desk.write("empty", "");
    desk.run(&format!("{ATTACH} --json empty --junit r.xml --baseline b.json --update-baseline")).exits(0);
    desk.run(&format!("{ATTACH} --json empty --junit r.xml")).exits(0);
    desk.write("core/macros.vh", "");
    desk.write("photo.png", include_bytes!("../../../docs/report.png"));
    let before = desk.shell("cat b.json r.xml photo.png core/* | cksum").out;
    for arguments in [
        format!("{ATTACH} --json b.json"),
        format!("{ATTACH} --json r.xml"),
        format!("{ATTACH} --json core/macros.vh"),
        format!("{ATTACH} --json new --junit ./new"),
        format!("{ATTACH} --json new --baseline new --update-baseline"),
        "check --json core/beamlock.toml".into(),
        "render attach-pairs --png photo.png".into(),
    ] {
        desk.run(&arguments).exits(2);
    }
    desk.run("check core --scene empty --json empty").exits(2).says("already reads");
    assert_eq!(desk.shell("cat b.json r.xml photo.png core/* | cksum").out, before);
    desk.set_fault("attach-order", true);
    desk.run("shrink core --target denise --scene attach-pairs --out core/denise_ham.sv --force")
        .exits(2)
        .says("already reads");
}

#[test]
fn a_generated_file_is_the_users_once_it_is_edited() {
    let desk = Desk::with_core();
    for (command, file) in [
        ("vectors --scene sprite-single --format memh --out tb".to_string(), "tb/bench.sv"),
        (format!("{ATTACH} --keep kept"), "kept/denise/preprocessed.sv"),
        (format!("{ATTACH} --markdown s.md"), "s.md"),
    ] {
        desk.run(&command).exits(0);
        desk.run(&command).exits(0);
        let edited = desk.read(file) + MINE;
        desk.write(file, &edited);
        desk.run(&command).exits(2).says(file);
        assert_eq!(desk.read(file), edited);
    }
}

#[test]
fn kept_copies_hide_no_source_and_are_not_taken_for_one() {
    let desk = Desk::with_core();
    desk.shell("mkdir core/denise; mv core/denise*.sv core/denise").exits(0);
    desk.run(&format!("{ATTACH} --keep core")).exits(0);
    assert!(!desk.path("core/denise/CACHEDIR.TAG").exists());
    // An earlier release left this.
    desk.write("core/denise/CACHEDIR.TAG", "Signature: 8a477f597d28d172789f06886806bc55\n");
    desk.edit("core/denise/denise_priority.sv", "{osprm, odd, even}", "{osprm, even, odd}");
    desk.run("check core --scene attach-pairs").exits(1);
}

#[test]
fn streams_and_a_steps_summary_are_appended_to() {
    let desk = Desk::with_core();
    desk.shell(&format!(
        "echo first | tee summary log descriptor; export GITHUB_STEP_SUMMARY=$PWD/summary
         for n in 1 2; do beamlock {ATTACH} --markdown summary --json /dev/stdout --junit /dev/fd/3 >> log 3>> descriptor; done"
    ))
    .exits(0);
    for (file, words) in [("summary", "## beamlock"), ("log", "\"exit_code\""), ("descriptor", "<testsuites ")] {
        let text = desk.read(file);
        assert!(text.starts_with("first\n") && text.matches(words).count() == 2, "{file}: {text}");
    }
}

#[test]
fn an_earlier_patch_does_not_pass_for_this_runs() {
    let desk = Desk::with_core();
    desk.write("fix.patch", "--- a/denise.sv\n+++ b/denise.sv\n@@ -1 +1 @@\n-earlier\n+run\n");
    desk.run("locate core --target denise --scene sprite-single --patch fix.patch --force").exits(0).says("no patch");
    assert!(!desk.path("fix.patch").exists());
}
