//! What worked with a released version keeps working. `tests/formats/1` was written by cd4d5ec.

use crate::support::*;
use beamlock::{Bench, Core, Error, ErrorKind, Outcome, Scene, Status, Target};
use serde_json::Value;

fn stored(name: &str) -> String {
    format!("{ROOT}/tests/formats/1/{name}")
}

fn stored_text(name: &str) -> String {
    std::fs::read_to_string(stored(name)).unwrap()
}

#[test]
fn stored_files_still_open() {
    let desk = Desk::with_core();
    let mut check = desk.beamlock("check --fault data-datb-swapped --target denise --scene");
    Ran::of(check.arg(stored("scene.json")).arg("--baseline").arg(stored("baseline.json"))).exits(0).says("1 known");
    for (name, code) in [("check.json", 1), ("fuzz.json", 1), ("mutate.json", 0)] {
        Ran::of(desk.beamlock("merge").arg(stored(name))).exits(code);
    }
    desk.write("core/beamlock.toml", stored_text("beamlock.toml"));
    desk.run("check core --scene sprite-single").exits(0);
}

#[test]
fn scenes_and_faults_keep_their_names() {
    for kind in ["scenes", "faults"] {
        let listed = Desk::new().run(&format!("list {kind}")).exits(0).out;
        let names: Vec<&str> = listed.lines().filter_map(|line| line.split(' ').next()).collect();
        for name in stored_text(&format!("{kind}.txt")).lines() {
            assert!(names.contains(&name), "{name} is gone from the {kind}");
        }
    }
}

/// A line of the file has a verb, and then its flags.
#[test]
fn verbs_keep_their_flags() {
    for line in stored_text("flags.txt").lines() {
        let mut words = line.split(' ');
        let verb = words.next().unwrap();
        let help = Desk::new().run(&format!("{verb} --help")).exits(0).out;
        let offered: Vec<&str> = help.split([' ', ',', '\n', '[']).collect();
        for flag in words {
            assert!(offered.contains(&flag), "{verb} {flag} is gone");
        }
    }
}

/// Every field of `old` is in `new`, with the same type. Lists are known by their first items.
fn assert_has_fields(old: &Value, new: &Value, place: &str) {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => old.iter().for_each(|(key, value)| {
            let place = format!("{place}.{key}");
            assert_has_fields(value, new.get(key).unwrap_or_else(|| panic!("{place} is gone")), &place);
        }),
        (Value::Array(old), Value::Array(new)) => {
            if let Some((old, new)) = old.first().zip(new.first()) {
                assert_has_fields(old, new, place);
            }
        }
        (Value::Null, _) => {}
        _ => assert_eq!(std::mem::discriminant(old), std::mem::discriminant(new), "{place}: {old} and {new}"),
    }
}

#[test]
fn json_keeps_its_fields() {
    let desk = Desk::new();
    desk.write("s.json", stored_text("scene.json"));
    for (file, command) in [
        ("check.json", "check --fault data-datb-swapped --target denise --scene s.json --json check.json"),
        ("fuzz.json", "fuzz --fault data-datb-swapped --target denise --count 3 --out . --json fuzz.json"),
        ("mutate.json", "mutate --target denise --file denise_priority.sv --scene s.json --count 1 --json mutate.json"),
        ("render.json", "render s.json --png s.png --json render.json"),
    ] {
        desk.run(command);
        assert_has_fields(&serde_json::from_str(&stored_text(file)).unwrap(), &desk.json(file), file);
    }
}

#[test]
fn the_rust_api_keeps_its_shape() -> Result<(), Box<dyn std::error::Error>> {
    fn is_shareable<T: Send + Sync>() {}
    fn is_data<T: Clone + std::fmt::Debug + Eq + serde::Serialize + serde::de::DeserializeOwned>() {}
    is_shareable::<(Bench, Core, Error, Outcome, Scene)>();
    is_data::<(Outcome, Status, Target)>();

    let desk = Desk::with_core();
    let scenes: Vec<Scene> = Scene::built_in("attach-pairs")?;
    assert_eq!(scenes[0].clone().name(), "attach-pairs");
    let outcomes: Vec<Outcome> = Bench::new(&Core::bundled(Some("attach-order"))?)?.check(&scenes[0]);
    let verdicts = outcomes.iter().map(|outcome| (outcome.target(), outcome.status(), outcome.causes().collect()));
    assert_eq!(
        Vec::from_iter(verdicts),
        [
            (Target::Denise, Status::Mismatch, vec!["attach-order"]),
            (Target::Agnus, Status::Pass, vec![]),
            (Target::Chipset, Status::Mismatch, vec!["attach-order"])
        ]
    );
    assert!(outcomes[0].status().is_failure() && outcomes[0].to_string().contains("attach-order"));

    let bench = Bench::new(&Core::open(desk.path("core"))?.clone())?;
    for scene in [Scene::load(stored("scene.json"))?, Scene::from_json(&stored_text("scene.json"))?] {
        assert_eq!(Vec::from_iter(bench.check(&scene).iter().map(|outcome| outcome.status().is_success())), [true; 3]);
    }
    assert_eq!(Scene::from_json("{").unwrap_err().kind(), ErrorKind::Input);
    Ok(())
}
