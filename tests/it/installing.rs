//! Each way to install beamlock, as the docs give it.

use crate::support::*;

/// The line of the docs that starts so.
fn documented(start: &str) -> String {
    let text = std::fs::read_to_string(format!("{ROOT}/docs/install.md")).unwrap();
    text.lines().find(|line| line.starts_with(start)).unwrap().into()
}

/// A release build takes minutes, so it is made only with `BEAMLOCK_TEST_RELEASE`. Otherwise the tests' own is packed.
#[test]
fn each_install_line_gives_a_beamlock_that_checks_a_core_without_rust() {
    let desk = Desk::with_core();
    desk.set_fault("attach-order", true);
    let quoted = |path: &str| shlex::try_quote(path).unwrap().into_owned();
    let root = quoted(ROOT);
    let package = format!("{root}/{} .", documented("scripts/package"));
    desk.shell(&if std::env::var_os("BEAMLOCK_TEST_RELEASE").is_some() {
        format!("{package}; export CARGO_INSTALL_ROOT=$PWD/data/beamlock; cd {root}; {}", documented("cargo install"))
    } else {
        format!("{package} {0}; install -D {0} data/beamlock/bin/beamlock", quoted(BEAMLOCK))
    })
    .exits(0);
    desk.shell(&format!("export HOME=$PWD; {}", documented("mkdir -p ~/.local"))).exits(0);
    // apt says whether it could install the package, which then goes into a folder.
    let sudo = "sudo() { apt-get --simulate \"$2\" \"$3\" && dpkg-deb --extract \"$3\" deb; }";
    desk.shell(&format!("{sudo}; {}", documented("sudo apt"))).exits(0);

    for prefix in ["data/beamlock", ".local", "deb/usr"] {
        let check = format!("PATH=/usr/bin:/bin; ! command -v cargo; {prefix}/bin/beamlock {ATTACH}");
        desk.shell(&check).exits(1).says("cause  attach-order");
    }
    for share in [".local/share", "deb/usr/share"] {
        desk.shell(&format!("zcat {share}/man/man1/beamlock-check.1.gz")).exits(0).says("against");
        assert!(desk.read(&format!("{share}/bash-completion/completions/beamlock")).contains("--against"));
    }
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn the_action_fails_for_what_a_change_makes_worse() {
    let desk = Desk::with_core();
    let here = desk.path("");
    desk.set_fault("attach-order", true);
    desk.shell(&format!("install -D {} data/beamlock/bin/beamlock", shlex::try_quote(BEAMLOCK).unwrap())).exits(0);
    desk.shell("cd core; git init -q; git add .; git commit -qm start").exits(0);
    desk.set_fault("missing-gap", true);
    let mut action = desk.command(&format!("{ROOT}/scripts/action"));
    action.envs([("CORE", "core"), ("AGAINST", "HEAD"), ("PROJECT", ""), ("STRICT", "false"), ("YOSYS", "yosys")]);
    action
        .env("XDG_DATA_HOME", here.join("data"))
        .env("RUNNER_TEMP", &here)
        .env("GITHUB_STEP_SUMMARY", here.join("summary"));
    Ran::of(&mut action).exits(1);
    let summary = desk.read("summary");
    assert!(summary.find(", worse: ").unwrap() < summary.find("missing-gap").unwrap(), "{summary}");
    assert!(desk.path("beamlock-report/report.html").exists());
}
