//! Groups unexplained failures by what their scenes share and the passing scenes lack.

use super::registers::modes;
use crate::formats::{FailureGroup, Outcome};
use crate::gate::Status;
use cosim::Target;
use cosim::golden::{Expected, LineTrace, ModelRun, Stimulus};
use model::fields::bpu;
use model::{Reg, Source};
use std::collections::{BTreeMap, BTreeSet};

type Features = BTreeSet<String>;

/// What a scene uses.
pub fn features(stimulus: &Stimulus) -> Features {
    let chips = stimulus.chips;
    let mut all = Features::from([chips.denise.name().to_uppercase(), chips.video.name().to_uppercase()]);
    let mut model_run = ModelRun::bus_only(stimulus);
    let mut line = LineTrace::default();
    let mut writes = BTreeSet::new();
    while model_run.run_line(&mut line) {
        let is_shown = !line.vertical_blank && line.row.frame >= 0;
        let of_line =
            line.bus.iter().filter(|transfer| transfer.is_write() && !matches!(transfer.source, Source::Plane(_)));
        writes
            .extend(of_line.map(|transfer| (transfer.reg, transfer.value(), is_shown && !transfer.is_display_fetch())));
    }
    for (reg, value, is_in_picture) in writes {
        all.extend(modes(reg, value, chips));
        if reg == Reg::BPLCON0 {
            all.insert(format!("BPU {}", bpu(value, chips.denise)));
        }
        all.extend(
            reg.as_sprite().filter(|_| value != 0 && value != 0x40).map(|(sprite, _)| format!("sprite {sprite}")),
        );
        if is_in_picture && reg != Reg::COPINS {
            let name = reg.to_string();
            let family = match name.split_at_checked(3) {
                Some(("COL", _)) => "a colour".into(),
                Some(("SPR", rest)) => format!("SPRx{}", &rest[1..]),
                _ => name,
            };
            all.insert(format!("a write to {family} in mid-frame"));
        }
    }
    all
}

/// The feature, or else the pair, that most of `failing` have and none of `others` does.
fn telling(failing: &BTreeMap<&str, &Features>, others: &[&Features]) -> Vec<String> {
    let used: BTreeSet<&String> = failing.values().copied().flatten().collect();
    let pairs = used.iter().flat_map(|&first| used.range::<&String, _>(first..).map(move |&second| [first, second]));
    let has = |features: &Features, pair: &[&String; 2]| pair.iter().all(|&feature| features.contains(feature));
    let telling = pairs.filter(|pair| !others.iter().any(|features| has(features, pair)));
    let counted = telling
        .map(|pair| (failing.values().filter(|features| has(features, &pair)).count(), pair[0] == pair[1], pair));
    let best = counted.filter(|&(count, ..)| count > 0).max();
    best.map(|(_, _, pair)| BTreeSet::from(pair).into_iter().cloned().collect()).unwrap_or_default()
}

/// `programs` has each scene that is written out, by name.
pub fn group(outcomes: &[Outcome], programs: &BTreeMap<&str, &Stimulus>) -> Vec<FailureGroup> {
    if !outcomes.iter().any(Outcome::is_unexplained) {
        return Vec::new();
    }
    let features: BTreeMap<&str, Features> =
        programs.iter().map(|(&name, stimulus)| (name, features(stimulus))).collect();
    let mut groups = Vec::new();
    let mut grouped = BTreeSet::new();
    for target in Target::ALL {
        let scenes = |wanted: &dyn Fn(&Outcome) -> bool| -> BTreeMap<&str, &Features> {
            let chosen = outcomes.iter().filter(|outcome| outcome.target == target && wanted(outcome));
            chosen.filter_map(|outcome| Some((outcome.scene.as_str(), features.get(outcome.scene.as_str())?))).collect()
        };
        let passing = scenes(&|outcome| outcome.status.is_success() && outcome.status != Status::Known);
        let explained = scenes(&|outcome| !outcome.causes.is_empty());
        let others: Vec<&Features> = passing.values().chain(explained.values()).copied().collect();
        let mut failing = scenes(&Outcome::is_unexplained);
        failing.retain(|&name, _| grouped.insert(name));
        while !failing.is_empty() {
            // With nothing to hold them against, any feature would seem to tell.
            let shared = if others.is_empty() { Vec::new() } else { telling(&failing, &others) };
            let is_member = |features: &Features| shared.iter().all(|feature| features.contains(feature));
            let members: Vec<(&str, &Features)> = failing.extract_if(.., |_, features| is_member(features)).collect();
            let distance = |features: &Features| features.symmetric_difference(members[0].1).count();
            let nearest = passing.iter().min_by_key(|(_, features)| distance(features));
            groups.push(FailureGroup {
                target,
                scenes: members.iter().map(|(name, _)| name.to_string()).collect(),
                nearest_passing: nearest.map(|(name, _)| name.to_string()),
                shared,
            });
        }
    }
    groups
}
