use super::Status;
use cosim::Target;
use cosim::compare::Compared;
use cosim::golden::EarlyBlanking;
use cosim::host::Choice;
use model::agnus::{ChannelState, LongLines};
use model::{Chip, Chipset, Row};
use serde::{Serialize, de::DeserializeOwned};
use serde_json::{Value, json};

/// Each value opens as a `T`, and is written back the same.
#[track_caller]
fn assert_spelt<T: Serialize + DeserializeOwned>(values: Value) {
    let read: Vec<T> = serde_json::from_value(values.clone()).unwrap();
    assert_eq!(json!(read), values);
}

#[test]
fn borrowed_types_keep_their_spelling() {
    assert_spelt::<Status>(json!([
        "pass",
        "disputed",
        "waived",
        "known",
        "skipped",
        "untested",
        "unsupported",
        "lost",
        "error",
        "mismatch"
    ]));
    assert_spelt::<Target>(json!(["denise", "agnus", "chipset"]));
    assert_spelt::<Chip>(json!(["denise", "agnus"]));
    assert_spelt::<Chipset>(json!(["ocs", "ecs", "aga"]));
    assert_spelt::<ChannelState>(json!(["Idle", "Fetch", "Compare", "Shift", "Rearm"]));
    assert_spelt::<LongLines>(json!(["odd", "even"]));
    assert_spelt::<Choice>(json!(["asked", "start", "settled", "moving", "gone"]));
    assert_spelt::<Row>(json!([{"frame": -1, "line": 44}]));
    assert_spelt::<EarlyBlanking>(json!([{"line": 4, "field": 8}]));
    assert_spelt::<Compared>(json!([{"samples": 1, "transfers": 2, "reads": 3}]));
}

#[test]
fn a_result_that_names_a_retired_quirk_keeps_its_status_and_its_other_quirks() {
    let stored = |first: &str| {
        let names = json!([first, "attach-order"]);
        json!({"scene": "s", "target": "denise", "status": "mismatch", "causes": names, "allowed": names})
    };
    let outcome: super::Outcome = serde_json::from_value(stored("late-aga-color")).unwrap();
    assert_eq!((outcome.status, Vec::from_iter(outcome.causes())), (Status::Mismatch, vec!["attach-order"]));
    assert_eq!(outcome.allowed, outcome.causes);
    assert!(serde_json::from_value::<super::Outcome>(stored("never-a-quirk")).is_err());
}
