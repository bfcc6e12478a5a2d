//! Holds the model, and all that `evidence.toml` says, to the stored witnesses.

use super::witnesses::{Stored, names};
use crate::policy::evidence::{Side, Testimony, Witness};
use crate::policy::{Evidence, Severity, Witnessed};
use crate::scene::built_in;
use cosim::golden::{Expected, ModelRun, Part, Variant};
use cosim::judge::can_tell_apart;
use model::{Quirk, Quirks};
use std::collections::BTreeSet;

fn current() -> impl Iterator<Item = (Quirk, &'static Evidence)> {
    let all = Quirk::all();
    all.map(|quirk| (quirk, quirk.evidence().unwrap_or_else(|| panic!("{quirk:?} has no evidence"))))
}

fn stored(side: &Side) -> impl Iterator<Item = (Witness, Stored)> {
    side.iter().filter_map(|(&witness, testimony)| match testimony {
        Testimony::Stored(name) => Some((witness, Stored::of(name, witness))),
        Testimony::Read { .. } => None,
    })
}

#[track_caller]
fn assert_none<T: std::fmt::Debug>(faults: impl Iterator<Item = T>) {
    let faults: Vec<T> = faults.collect();
    assert!(faults.is_empty(), "{faults:?}");
}

#[test]
fn the_model_agrees_with_every_observation_of_a_real_machine() {
    let settled = names("observations", "probe.json");
    let doubtful = names("observations/open", "probe.json");
    assert_eq!((settled.len(), doubtful.len()), (37, 4));
    assert_none(settled.iter().chain(&doubtful).filter(|name| !Stored::observation(name).is_reproduced(Quirks::NONE)));
}

#[test]
fn the_model_draws_what_the_emulators_agree_on() {
    let all = names("agreed", "png");
    assert_eq!(all.len(), 211);
    assert_none(all.iter().filter(|name| !Stored::agreed(name, "").is_reproduced(Quirks::NONE)));
}

#[test]
fn the_model_gives_the_blitter_and_the_cpu_the_slots_and_words_that_vamiga_does() {
    let all = names("bus", "vamiga.txt");
    assert_eq!(all.len(), 16);
    assert_none(all.iter().filter(|name| !Stored::bus(name).is_reproduced(Quirks::NONE)));
}

/// No emulator that was run has sync pins, so those rules rest on two texts.
fn is_about_sync(evidence: &Evidence) -> bool {
    let parts = built_in(&evidence.scene).unwrap()[0].stimulus.parts;
    parts.has(Part::Sync) || parts.has(Part::CompositeSync)
}

#[test]
fn every_quirk_that_can_fail_a_core_is_refuted_by_a_witness_that_the_model_reproduces() {
    let is_refuted = |quirk: Quirk, evidence: &Evidence| {
        stored(&evidence.model).any(|(_, seen)| seen.is_reproduced(Quirks::NONE) && !seen.is_reproduced(quirk.into()))
    };
    let failing =
        current().filter(|(quirk, evidence)| quirk.severity() == Severity::Departure && !is_about_sync(evidence));
    assert_none(failing.filter(|&(quirk, evidence)| !is_refuted(quirk, evidence)).map(|(quirk, _)| quirk));
}

#[test]
fn every_stored_witness_takes_the_side_that_it_is_cited_for() {
    assert_none(current().flat_map(|(quirk, evidence)| {
        let sides = [(&evidence.model, Quirks::NONE, quirk.into()), (&evidence.quirk, quirk.into(), Quirks::NONE)];
        let wrong = sides
            .into_iter()
            .flat_map(|(side, own, other)| stored(side).filter(move |(_, seen)| !seen.sides_with(own, other)));
        wrong.map(move |(witness, _)| (quirk, witness))
    }));
}

#[test]
fn an_observation_is_cited_with_its_credit() {
    for (quirk, evidence) in current().filter(|(_, evidence)| evidence.model.contains_key(&Witness::Machine)) {
        let credit = evidence.observation().unwrap_or_else(|| panic!("{quirk:?} names no publication"));
        for (_, seen) in stored(&evidence.model).filter(|&(witness, _)| witness == Witness::Machine) {
            assert_eq!(credit, seen.credit);
        }
    }
}

#[test]
fn no_case_that_a_real_machine_settles_is_left_open() {
    let observations = names("observations", "probe.json");
    assert_none(observations.iter().flat_map(|name| {
        let seen = Stored::observation(name);
        let is_excused =
            |evidence: &Evidence| evidence.despite.keys().any(|short| name.ends_with(&format!("/{short}")));
        let open = current().filter(|(quirk, _)| quirk.severity() == Severity::Disputed);
        let wrong = open.filter(|&(quirk, evidence)| seen.is_reproduced(quirk.into()) == is_excused(evidence));
        wrong.map(|(quirk, _)| (quirk, name)).collect::<Vec<_>>()
    }));
}

#[test]
fn the_model_takes_a_side_that_is_backed_as_well_as_any() {
    let sources = |side: &Side| side.keys().map(|witness| witness.source()).collect::<BTreeSet<_>>();
    let rank = |own: &BTreeSet<Witness>, other: &BTreeSet<Witness>| {
        (own.contains(&Witness::Machine), own.difference(other).count() >= 2)
    };
    let is_outranked = |evidence: &Evidence| {
        let model = sources(&evidence.model);
        let mut quirk = sources(&evidence.quirk);
        quirk.remove(&Witness::Copperline);
        rank(&quirk, &model) > rank(&model, &quirk)
    };
    assert_none(current().filter(|(_, evidence)| is_outranked(evidence)).map(|(quirk, _)| quirk));
}

#[test]
fn standing_follows_from_the_witnesses() {
    let severity = |sides: &str| toml::from_str::<Evidence>(&format!("scene = ''\n{sides}")).unwrap().severity();
    for (sides, expected) in [
        ("model = { machine = '' }\nquirk = { winuae6 = '', vamiga = '' }", Severity::Departure),
        ("model = { winuae6 = '', specification = '' }", Severity::Departure),
        ("model = { winuae6 = '', vamiga = '' }\nquirk = { copperline = '' }", Severity::Departure),
        ("model = { winuae6 = '', copperline = '' }\nquirk = { vamiga = '' }", Severity::Disputed),
        ("model = { winuae6 = '', winuae5 = '' }", Severity::Disputed),
        ("", Severity::Disputed),
    ] {
        assert_eq!(severity(sides), expected, "{sides}");
    }
    assert_none(
        current().filter(|(quirk, evidence)| evidence.case.is_some() != (quirk.severity() == Severity::Disputed)),
    );
}

#[test]
fn every_quirk_shows_in_its_scene() {
    let shows = |quirk: Quirk, evidence: &Evidence| {
        let stimulus = &built_in(&evidence.scene).unwrap()[0].stimulus;
        let variants = [Variant::default(), Variant::with(quirk.into())];
        can_tell_apart(
            variants.map(|variant| -> Box<dyn Expected> { Box::new(ModelRun::new(stimulus, variant)) }),
            stimulus.chips,
        )
    };
    assert_none(current().filter(|&(quirk, evidence)| !shows(quirk, evidence)).map(|(quirk, _)| quirk));
}

#[test]
fn the_values_of_one_delay_are_rivals() {
    let [early, late, other] = ["early-arming", "late-arming", "late-position"].map(|name| Quirk::named(name).unwrap());
    assert_eq!(Quirks::from(early).with(other).with(late), [other, late].into_iter().collect());
}
