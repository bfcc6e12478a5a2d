//! RTL that misbehaves costs one scene, and leaves nothing behind.

use crate::support::*;
use std::process::Stdio;
use std::time::Duration;

const WAYS: [(&str, &str); 7] = [
    ("$finish;", "called $finish"),
    ("$stop;", "called $stop"),
    ("$fatal(1, \"the flux is gone\");", "the flux is gone"),
    ("oscillate <= 1;", "never settles"),
    ("$c(\"*(volatile int*)0 = 1;\");", "crashed"),
    ("$c(\"for (;;) asm volatile(\\\"\\\");\");", "hangs"),
    ("for (int i = 0; i < data_in * 1000; i++) $display(\"flood %d\", i);", "floods"),
];

/// A core that misbehaves in way n when n + 1 is written to a spare address, with a scene for each.
fn misbehaving() -> Desk {
    let desk = Desk::with_core();
    let cases: String =
        WAYS.iter().enumerate().map(|(n, (action, _))| format!("16'h{:x}: {action}\n", 0x1001 + n)).collect();
    desk.add_to_denise(&format!("logic oscillate; wire ring = oscillate ? !ring : 1'b0; always @(posedge clk) if (ring && blank && strhor) $write(\"\");
        always @(posedge clk) if (take && address == 9'h1f0) case (data_in)\n{cases} default: ; endcase"));
    for n in 0..WAYS.len() {
        let write = format!(r#"{{"reg": "$1f0", "value": {}, "line": 30}}"#, 0x1001 + n);
        desk.write(
            &format!("scenes/way-{n}.json"),
            format!(r#"{{"format": 1, "chipset": "ocs", "lines": 40, "writes": [{write}]}}"#),
        );
    }
    desk
}

/// The processes whose working folder is under the desk's `tmp`, as simulators' are.
fn simulators(desk: &Desk) -> usize {
    let folders = std::fs::read_dir("/proc")
        .unwrap()
        .flatten()
        .filter_map(|entry| std::fs::read_link(entry.path().join("cwd")).ok());
    folders.filter(|folder| folder.starts_with(desk.path("tmp"))).count()
}

fn wait_for(what: &str, condition: impl Fn() -> bool) {
    let met = (0..1200).any(|_| {
        condition() || {
            std::thread::sleep(Duration::from_millis(100));
            false
        }
    });
    assert!(met, "never happened: {what}");
}

#[test]
fn each_way_of_misbehaving_is_that_scenes_error() {
    let desk = misbehaving();
    std::fs::create_dir(desk.path("tmp")).unwrap();
    let arguments =
        "check core --target denise --scene scenes --scene sprite-single --scene ham6 --jobs 1 --json r.json";
    Ran::of(desk.beamlock(arguments).env("TMPDIR", desk.path("tmp")))
        .exits(1)
        .says("2 pass, 7 error")
        .says("core/denise.sv:");
    let results = desk.json("r.json");
    for (n, (_, cause)) in WAYS.iter().enumerate() {
        let outcome = results["results"]
            .as_array()
            .unwrap()
            .iter()
            .find(|outcome| outcome["scene"] == format!("way-{n}"))
            .unwrap();
        assert!(outcome["status"] == "error" && outcome["message"].as_str().unwrap().contains(cause), "{outcome}");
    }
    assert_eq!((simulators(&desk), std::fs::read_dir(desk.path("tmp")).unwrap().count()), (0, 0));
}

#[test]
fn a_hung_simulator_dies_with_beamlock() {
    let desk = misbehaving();
    std::fs::create_dir(desk.path("tmp")).unwrap();
    let mut command =
        desk.beamlock("check core --target denise --scene sprite-single --scene scenes/way-5.json --jobs 1 -v");
    let mut child = command
        .env("TMPDIR", desk.path("tmp"))
        .stdout(Stdio::null())
        .stderr(std::fs::File::create(desk.path("log")).unwrap())
        .spawn()
        .unwrap();
    wait_for("the first scene's end", || desk.read("log").contains("sprite-single"));
    assert_eq!(simulators(&desk), 1);
    child.kill().unwrap();
    child.wait().unwrap();
    wait_for("the simulator's end", || simulators(&desk) == 0);
}

#[test]
fn a_crash_on_the_probe_means_the_core_cannot_be_tested() {
    let desk = Desk::with_core();
    desk.add_to_denise("initial $finish;");
    desk.run("check core --target denise").exits(125).says("on the probe").says("$finish");
}

#[test]
fn watch_runs_again_on_save_with_the_last_failures_first() {
    let desk = Desk::with_core();
    desk.set_fault("attach-order", true);
    let log = std::fs::File::create(desk.path("log")).unwrap();
    let mut command =
        desk.beamlock("check core --watch -v --target denise --jobs 1 --scene sprite-single --scene attach-pairs");
    let mut child = command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap();
    let runs = || desk.read("log").matches("watching for changes").count();
    let watched = std::panic::catch_unwind(|| {
        wait_for("the first run", || runs() == 1);
        desk.set_fault("attach-order", false);
        wait_for("the second run", || runs() == 2);
    });
    child.kill().unwrap();
    child.wait().unwrap();
    let log = desk.read("log");
    let steps: Vec<&str> =
        log.lines().filter(|line| line.starts_with("pass ") || line.starts_with("mismatch ")).collect();
    assert!(watched.is_ok(), "{log}");
    assert_eq!(
        steps,
        ["pass     sprite-single", "mismatch attach-pairs", "pass     attach-pairs", "pass     sprite-single"]
    );
}

#[test]
fn watch_drops_a_run_when_a_source_is_saved_during_it() {
    let desk = Desk::with_core();
    let log = std::fs::File::create(desk.path("log")).unwrap();
    let mut command = desk.beamlock("check core --watch -v --plain --target denise --jobs 1");
    let mut child = command.stdout(log.try_clone().unwrap()).stderr(log).spawn().unwrap();
    let watched = std::panic::catch_unwind(|| {
        wait_for("the first scene", || desk.read("log").contains("\npass "));
        desk.write("core/saved.vh", "// saved");
        wait_for("the second run", || desk.read("log").matches("checking core").count() == 2);
    });
    child.kill().unwrap();
    child.wait().unwrap();
    let log = desk.read("log");
    assert!(watched.is_ok() && log.contains("starting again") && !log.contains("watching for changes"), "{log}");
}
