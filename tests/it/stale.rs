//! No run's results pass for another's.

use crate::support::*;

const SHARD: &str = "check core --target denise --scene scenes --shard";

fn with_scenes() -> Desk {
    let desk = Desk::with_core();
    desk.write("scenes/one.json", scene_text("attach-pairs"));
    desk.write("scenes/two.json", scene_text("sprite-single"));
    desk
}

#[test]
fn a_run_that_ends_early_leaves_no_older_results() {
    let desk = with_scenes();
    desk.set_fault("attach-order", true);
    let check = format!("{SHARD} 1/2 --json r.json --junit r.xml --out out");
    desk.run(&check).exits(1);
    desk.run("fuzz core --target denise --count 1 --json fuzz.json --out found");
    desk.run("merge r.json --json r.json").exits(2);
    desk.write("out/notes.txt", "mine");
    assert_eq!(desk.shell("ls r.json r.xml fuzz.json out/*/* out/re* | wc -l").out.trim(), "10");
    desk.edit("core/denise_priority.sv", "endmodule", "(endmodule");
    desk.run(&check).exits(125);
    desk.run("fuzz core --count 1 --json fuzz.json").exits(125);
    assert_eq!(desk.shell("ls out; ls | grep '[.]' || true").out, "notes.txt\n");
    desk.run("merge r.json").exits(2);
    // A file that beamlock did not write stays, and so does a link.
    desk.write("r.json", "{\"mine\": true}");
    desk.run(&check).exits(2);
    assert_eq!(desk.read("r.json"), "{\"mine\": true}");
    desk.shell("ln -s real.json link.json; for n in 1 2; do beamlock check --bundled --scene ham6 --json link.json; done; test -L link.json -a -f real.json").exits(0);
}

#[test]
fn merge_refuses_shards_of_other_rtl_or_other_scenes() {
    let desk = with_scenes();
    desk.run(&format!("{SHARD} 1/2 --json 1.json")).exits(0);
    let merged = || {
        desk.run(&format!("{SHARD} 2/2 --json 2.json")).exits(0);
        desk.run("merge 1.json 2.json --junit all.xml")
    };
    merged().exits(0);
    desk.write("scenes/one.json", scene_text("ham6"));
    merged().exits(2).says("their scenes or options differ");
    assert!(!desk.path("all.xml").exists());
    desk.write("scenes/one.json", scene_text("attach-pairs"));
    desk.set_fault("attach-order", true);
    merged().exits(2).says("their RTL differs");
}
