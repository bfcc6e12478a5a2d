//! fuzz, shrink, bisect, mutate, and their shards.

use crate::support::*;

#[test]
fn fuzz_finds_no_difference_on_the_bundled_core() {
    Desk::new().run("fuzz --seed 11 --count 400").exits(0).says("400 pass");
}

#[test]
fn fuzz_finds_and_shrinks_faults_whatever_the_jobs() {
    let desk = Desk::new();
    for (fault, target) in [("missing-gap", "agnus"), ("sprite-banks-swapped", "denise")] {
        for jobs in [1, 3] {
            desk.run(&format!(
                "fuzz --fault {fault} --target {target} --count 40 --jobs {jobs} --out {fault} --json {jobs}.json"
            ))
            .exits(1);
        }
        assert_eq!(desk.read("1.json"), desk.read("3.json"));
        for finding in desk.json("1.json")["findings"].as_array().unwrap() {
            assert!(
                finding["sprites"].as_u64().unwrap() <= 2 && finding["writes"].as_u64().unwrap() <= 12,
                "{finding}"
            );
        }
        desk.run(&format!("check --fault {fault} --target {target} --scene {fault}")).exits(1).lacks(" pass");
        desk.run(&format!("check --scene {fault}")).exits(0);
    }
}

#[test]
fn fuzz_honours_accepted_quirks() {
    let desk = Desk::with_core();
    desk.set_fault("attach-order", true);
    desk.edit("core/beamlock.toml", "accept = []", "accept = [\"attach-order\"]");
    desk.run("fuzz core --target denise --count 40").exits(0).says("waived");
}

#[test]
fn shrink_turns_a_recording_into_a_short_listing_with_the_same_cause() {
    let desk = Desk::new();
    std::fs::copy(format!("{ROOT}/tests/recordings/attached-pair.json"), desk.path("big.json")).unwrap();
    desk.run("shrink --fault attach-order --target denise --scene big.json --out small.json").exits(0);
    insta::assert_snapshot!("shrunk", desk.read("small.json"));
    desk.run("check --fault attach-order --target denise --scene small.json").exits(1).says("cause  attach-order");
    desk.run("shrink --scene sprite-single --out none.json").exits(2).says("does not fail");
}

struct History(Desk);

impl History {
    fn new() -> Self {
        let desk = Desk::with_core();
        desk.shell("rm core/agnus* core/beamlock.toml; git init -q -b main").exits(0);
        Self(desk)
    }

    /// Commits, with three commits that touch no RTL after it. Returns the short name.
    fn commit(&self, tag: &str) -> String {
        let filler =
            "for n in 1 2 3; do date +%N > notes-$(git branch --show-current); git add -A; git commit -qm notes; done";
        self.0
            .shell(&format!("git add -A; git commit -qm {tag}; git tag {tag}; git rev-parse --short=7 HEAD; {filler}"))
            .exits(0)
            .out
            .trim()
            .into()
    }

    fn fault(&self, name: &str, on: bool, tag: &str) -> String {
        self.0.set_fault(name, on);
        self.commit(tag)
    }

    /// Runs bisect, and returns the commits whose changes last.
    fn bisect(&self, arguments: &str) -> (Ran, Vec<String>) {
        let state =
            || self.0.shell("git rev-parse HEAD; git status --porcelain; git reflog | wc -l; cksum .git/index").out;
        let before = state();
        let json = tempfile::NamedTempFile::new().unwrap();
        let ran = Ran::of(self.0.beamlock(&format!("bisect . {arguments} --json")).arg(json.path())).exits(0);
        assert_eq!(state(), before);
        let found: serde_json::Value = serde_json::from_slice(&std::fs::read(json.path()).unwrap()).unwrap();
        (
            ran,
            found["changes"]
                .as_array()
                .unwrap()
                .iter()
                .filter(|change| change["effects"].as_array().unwrap().iter().any(|effect| effect["lasting"] == true))
                .map(|change| change["commit"]["id"].as_str().unwrap()[..7].into())
                .collect(),
        )
    }
}

#[test]
fn bisect_finds_each_change_in_either_direction_through_moves_and_other_departures() {
    let history = History::new();
    let desk = &history.0;
    history.fault("attach-order", true, "start");
    history.fault("data-datb-swapped", true, "passing-trouble");
    history.fault("data-datb-swapped", false, "trouble-over");
    let fix = history.fault("attach-order", false, "fix");
    desk.shell("git checkout -qb side").exits(0);
    let regression = history.fault("priority-inversion", true, "regression");
    desk.shell("git checkout -q main").exits(0);
    desk.edit(
        "core/denise.sv",
        "{red, green, blue} <= rgb;",
        "{red, green, blue} <= late;\n logic [23:0] late; always_ff @(posedge clk) late <= rgb;",
    );
    history.commit("more-latency");
    desk.shell("git merge -q --no-ff -m merge side; git mv core rtl").exits(0);
    history.commit("moved");
    desk.write("rtl/denise.sv", "uncommitted work");

    let (ran, found) = history.bisect("--from start --to main --scene attach-pairs");
    assert_eq!(found, std::slice::from_ref(&fix));
    ran.says("fixes attach-order")
        .says("attach-pairs now passes")
        .says("+    assign sprite_index = attached[pair] ? {osprm, odd, even}");
    assert_eq!(history.bisect("--from main --to start --scene sprite-overlap").1, std::slice::from_ref(&regression));
    let (ran, found) = history.bisect("--from start --to main --scene 'attach-*' --scene 'sprite-o*'");
    assert_eq!(found, [fix, regression]);
    ran.says("introduces priority-inversion");
    assert_eq!(desk.read("rtl/denise.sv"), "uncommitted work");
    desk.run("bisect . --from start --to main --scene sprite-single").exits(0).says("was 17 and is now 18");
    desk.run("bisect . --from start --to side --scene sprite-single").exits(2).says("behave the same");
    desk.run("bisect . --from=--output=hacked --to main").exits(2).says("names no commit");
}

#[test]
fn bisect_labels_commits_and_with_every_sees_what_is_undone() {
    let history = History::new();
    history.fault("attach-order", true, "start");
    let broken = history.fault("priority-inversion", true, "broken");
    let mended = history.fault("priority-inversion", false, "mended");
    history.0.set_fault("attach-order", false);
    history.fault("sprite-banks-swapped", true, "trade");
    let scenes = "--scene attach-pairs --scene sprite-overlap --scene half-brite-sprite-banks";
    history.0.run(&format!("bisect . --from start --to mended {scenes}")).exits(2).says("--every");
    let (ran, _) = history.bisect(&format!("--from start --to main {scenes} --every"));
    let summary: Vec<&str> = ran.out.rsplit_once("builds:\n").unwrap().1.lines().map(str::trim).collect();
    assert!(summary[0].starts_with(&broken) && summary[2].starts_with(&mended), "{summary:?}");
    assert_eq!(summary[1], "a regression; 1 scene worse; undone or replaced later");
    assert_eq!(summary[3], "a fix; 1 scene better");
    assert_eq!(summary[5], "both a fix and a regression; 1 scene better; 1 scene worse");
}

#[test]
fn bisect_labels_a_commit_by_every_scene_also_if_its_damage_is_mended_later() {
    let history = History::new();
    let desk = &history.0;
    history.fault("attach-order", true, "start");
    desk.shell("git checkout -qb side").exits(0);
    desk.set_fault("attach-order", false);
    let trade = history.fault("priority-inversion", true, "trade");
    let mended = history.fault("priority-inversion", false, "mended");
    desk.shell("git checkout -q main; git merge -q --no-ff -m merge side").exits(0);
    for end in ["side", "main"] {
        let (ran, _) = history.bisect(&format!("--from start --to {end} --scene attach-pairs --scene sprite-overlap"));
        let summary: Vec<&str> = ran.out.rsplit_once("builds:\n").unwrap().1.lines().map(str::trim).collect();
        assert!(summary[0].starts_with(&trade) && summary[2].starts_with(&mended), "{summary:?}");
        assert_eq!(summary[1], "both a fix and a regression; 1 scene better; 1 scene worse");
        assert_eq!(summary[3], "a fix; 1 scene better");
    }
}

#[test]
fn bisect_tests_one_chip_where_the_other_does_not_build() {
    let history = History(Desk::with_core());
    history.0.shell("rm core/beamlock.toml; git init -q -b main").exits(0);
    history.commit("start");
    history.0.edit("core/agnus.sv", "endmodule", "assign = ; endmodule");
    let broken = history.fault("attach-order", true, "broken");
    history.0.edit("core/agnus.sv", "assign = ; endmodule", "endmodule");
    history.commit("builds-again");
    let bisect = "bisect . --from start --to main --scene attach-pairs --target denise --target agnus";
    history.0.run(bisect).exits(0).says(&format!("commit {broken}")).lacks("one of");
}

#[test]
fn bisect_keeps_scenes_that_only_one_end_runs() {
    let history = History::new();
    history.0.write("core/beamlock.toml", "chipsets = [\"ocs\"]");
    history.0.shell("mv core/* .").exits(0);
    history.commit("start");
    history.0.shell("echo > beamlock.toml").exits(0);
    let grown = history.commit("grown");
    let (ran, found) = history.bisect("--from start --to main --scene wide-32");
    assert_eq!(found, [grown]);
    ran.says("1 scene run for the first time");
}

#[test]
fn bisect_does_not_call_a_cause_fixed_that_a_new_fault_only_covers() {
    let history = History::new();
    history.fault("attach-order", true, "start");
    history.fault("data-datb-swapped", true, "covered");
    history.0.set_fault("data-datb-swapped", false);
    let mended = history.fault("attach-order", false, "mended");
    let (ran, _) = history.bisect("--from start --to covered --scene attach-pairs");
    assert!(!ran.says("introduces unexplained").out.contains("fixes"));
    assert_eq!(history.bisect("--from start --to main --scene attach-pairs").1, [mended]);
}

#[test]
fn bisect_says_when_revisions_that_do_not_build_leave_a_range_and_needs_no_other_blob() {
    let history = History::new();
    let desk = &history.0;
    desk.write("docs/huge.v", "// stands for a blob that a partial clone lacks");
    history.commit("start");
    desk.edit("core/denise_ham.sv", "planes ^ bplam;", "planes ^ ;");
    let broken = history.commit("broken");
    desk.edit("core/denise_ham.sv", "planes ^ ;", "planes ^ bplam;");
    let mended = history.fault("attach-order", true, "mended");
    desk.shell("id=$(git rev-parse HEAD:docs/huge.v); rm -f .git/objects/${id:0:2}/${id:2}").exits(0);
    let (ran, found) = history.bisect("--from start --to main --scene attach-pairs");
    assert_eq!(found, [mended]);
    ran.says("one of 5 commits in the range").says(&format!("candidate {broken}")).says("found with 3 builds");
    desk.run("bisect . --from broken --to main --scene attach-pairs").exits(125).says("an end of the range");
}

const MUTATE: &str =
    "mutate --target denise --file denise_priority.sv --scene sprite-single --count 4 --seed 2 --random-scenes 20";

#[test]
fn mutate_counts_the_caught_and_lists_the_survivors() {
    let desk = Desk::new();
    desk.run(&format!("{MUTATE} --json weak.json")).exits(0).says("holes in the scenes").says("denise_priority.sv:");
    desk.run(&format!("{MUTATE} --scene 'sprite-eight' --scene 'sprite-overlap' --scene attach-pairs"))
        .exits(0)
        .says("caught 4 of 4 (100.0%)");
    let fates: Vec<_> =
        desk.json("weak.json")["mutants"].as_array().unwrap().iter().map(|mutant| mutant["fate"].clone()).collect();
    assert!(fates.contains(&"caught".into()) && fates.contains(&"survived".into()), "{fates:?}");
}

#[test]
fn mutants_that_share_a_build_have_the_results_of_plain_ones() {
    let desk = Desk::new();
    desk.run(&format!("{MUTATE} --json fast.json")).exits(0);
    desk.run(&format!("{MUTATE} --plain --json plain.json")).exits(0);
    assert_eq!(desk.json("fast.json")["mutants"], desk.json("plain.json")["mutants"]);
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn a_mutant_that_survives_in_a_second_build_is_a_real_hole() {
    let desk = Desk::new();
    desk.run("mutate --target denise --file denise_priority.sv --scene sprite-single --count 12 --random-scenes 200 --json m.json")
        .exits(0);
    let mutants = desk.json("m.json")["mutants"].as_array().unwrap().clone();
    let survivor = mutants.iter().find(|mutant| mutant["fate"] == "survived").unwrap();
    assert_eq!(mutants.len(), 12);
    desk.run("init core --example").exits(0);
    desk.write("slip.patch", survivor["patch"].as_str().unwrap());
    desk.shell("cd core && git apply ../slip.patch").exits(0);
    desk.run("check core --target denise --scene sprite-single").exits(0);
    let number: usize = survivor["scene"].as_str().unwrap().strip_prefix("random-1-").unwrap().parse().unwrap();
    desk.run(&format!("fuzz core --target denise --seed 1 --count {}", number + 1)).exits(1);
}

#[test]
#[ignore = "slow: scripts/test-exhaustive runs it"]
fn shards_run_by_gnu_parallel_merge_into_the_whole_result() {
    let desk = Desk::new();
    let runs = [
        ("check --fault missing-gap --target agnus --scene 'sprite-*' --scene ntsc-ocs", 1),
        ("fuzz --fault missing-gap --target agnus --count 60", 1),
        (MUTATE, 0),
    ];
    for (arguments, code) in runs {
        desk.run(&format!("{arguments} --json whole.json")).exits(code);
        desk.shell(&format!("parallel --will-cite -q beamlock {arguments} --jobs 1 --shard {{}}/3 --json part-{{}}.json ::: 1 2 3 || true")).exits(0);
        desk.run("merge part-3.json part-1.json part-2.json --json merged.json").exits(code);
        assert_eq!(desk.read("merged.json"), desk.read("whole.json"));
        desk.run("merge part-1.json part-3.json").exits(2).says("shard 2/3 is missing");
        desk.run("merge part-1.json part-1.json part-2.json part-3.json").exits(2).says("both shard 1");
        desk.run("merge part-1.json whole.json").exits(2).says("not parts of one run");
    }
    desk.run("check --shard 0/3").exits(2).says("I from 1 to N");
}
