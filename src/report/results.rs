//! The results of `check` and `replay`, as the JSON file has them.

use crate::design::Chip;
use crate::diagnose::Outcome;
use crate::diagnose::likeness::{self, Likeness};
use crate::lockstep::{Status, Target};
use crate::model::{EarlyBlanking, Evidence, Quirk, Standing};
use crate::scene::{Body, Scene};
use crate::search::against::Against;
use crate::search::locate::Located;
use crate::stamp::Stamp;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet};

const EXIT_MISMATCH: u8 = 1;
const EXIT_BAD_INPUT: u8 = 2;
const EXIT_UNTESTABLE: u8 = 125;

/// A target's forgiven constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Calibration {
    pub latency_ticks: u16,
    pub strobe_slot: i16,
    #[serde(default, skip_serializing_if = "EarlyBlanking::is_none")]
    pub early_blanking_ticks: EarlyBlanking,
}

/// The scenes that share a cause.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Group {
    /// A quirk's name, or else what is concerned.
    pub cause: String,
    /// What it counts as: `mismatch`, `error`, `unsupported`, `known`, `waived` or `disputed`.
    pub status: Status,
    pub blame: Option<Chip>,
    pub scenes: Vec<String>,
    /// For a quirk, who backs the model against it.
    #[serde(default)]
    pub witnesses: Vec<String>,
    /// How visible it is: its scenes' wrong samples, each scene's shared out among its causes.
    #[serde(default)]
    pub wrong_samples: u64,
}

impl Group {
    pub fn quirk(&self) -> Option<Quirk> {
        Quirk::named(&self.cause)
    }

    /// The higher, the sooner it should be read. What nobody has seen before is most likely new in
    /// the core. Then comes what a real machine speaks against.
    ///
    /// Agnus feeds Denise, so her unexplained failures may be the reason for Denise's, and come before them.
    fn rank(&self) -> impl Ord + use<> {
        let evidence = match self.quirk().map(Quirk::evidence) {
            None if self.blame == Some(Chip::Agnus) => 4,
            None => 3,
            Some(None) => 2,
            Some(Some(evidence)) => u8::from(evidence.observation().is_some()),
        };
        let urgency = (self.status.is_failure(), self.status == Status::Error, self.status);
        (urgency, evidence, self.wrong_samples, self.scenes.len())
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Results {
    #[serde(flatten)]
    pub stamp: Stamp,
    pub calibration: BTreeMap<Target, Calibration>,
    /// The slot of its own DMA in which Agnus gives the strobe. The `agnus` target does not judge it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub agnus_strobe_slot: Option<i16>,
    pub notes: BTreeSet<String>,
    pub exit_code: u8,
    /// How many scenes have each status, a scene counting under its worst.
    pub summary: BTreeMap<Status, usize>,
    pub causes: Vec<Group>,
    /// Accepted quirks that would have shown in these scenes, and did not.
    pub unneeded_waivers: BTreeSet<Quirk>,
    /// Baseline entries whose scenes no longer differ in a way that counts.
    pub unneeded_baseline: BTreeSet<String>,
    /// Chips that are there and were not checked, with the cause. Such a run is no pass.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub unchecked: BTreeMap<Chip, String>,
    /// The unexplained failures, by what their scenes share.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub unexplained: Vec<Likeness>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub against: Option<Against>,
    /// What `locate` has found.
    #[serde(flatten, default, skip_serializing_if = "Option::is_none")]
    pub located: Option<Located>,
    pub results: Vec<Outcome>,
}

impl Results {
    pub fn new(stamp: Stamp, results: Vec<Outcome>) -> Self {
        let mut all = Self {
            stamp,
            calibration: BTreeMap::new(),
            agnus_strobe_slot: None,
            notes: BTreeSet::new(),
            exit_code: 0,
            summary: BTreeMap::new(),
            causes: Vec::new(),
            unneeded_waivers: BTreeSet::new(),
            unneeded_baseline: BTreeSet::new(),
            unchecked: BTreeMap::new(),
            unexplained: Vec::new(),
            against: None,
            located: None,
            results,
        };
        all.sum_up();
        all
    }

    pub fn merged(stamp: Stamp, parts: Vec<Self>) -> Self {
        let mut all = Self::new(stamp, Vec::new());
        for part in parts {
            all.calibration.extend(part.calibration);
            all.agnus_strobe_slot = all.agnus_strobe_slot.or(part.agnus_strobe_slot);
            all.notes.extend(part.notes);
            all.unneeded_waivers.extend(part.unneeded_waivers);
            all.unneeded_baseline.extend(part.unneeded_baseline);
            all.unchecked.extend(part.unchecked);
            all.results.extend(part.results);
            all.against = Against::joined(all.against.take(), part.against);
        }
        all.sum_up();
        all
    }

    /// Groups the unexplained failures. Only those of `scenes` that are written out can be.
    pub fn group_unexplained(&mut self, scenes: &[Scene]) {
        let programs = scenes.iter().filter_map(|scene| match &scene.body {
            Body::Written(written) => Some((scene.name.as_str(), &*written.program)),
            Body::Hosted(_) => None,
        });
        self.unexplained = likeness::group(&self.results, &programs.collect());
    }

    /// The groups that keep the run from passing.
    pub fn failing(&self) -> impl Iterator<Item = &Group> {
        self.causes.iter().filter(|group| group.status >= Status::Unsupported)
    }

    /// The outcome that shows a group best: the one with the fewest other causes, on one chip alone.
    pub fn example(&self, group: &Group) -> Option<&Outcome> {
        let shows = |outcome: &&Outcome| outcome.status == group.status && outcome.groups().contains(&group.cause);
        let own_scene = group.quirk().and_then(Quirk::evidence).map(|evidence| &evidence.scene);
        let clutter = |outcome: &&Outcome| {
            let closest = outcome.mismatch.as_ref().map_or(0, |mismatch| mismatch.closest.len());
            (outcome.causes.len() + closest, outcome.target == Target::Chipset, Some(&outcome.scene) != own_scene)
        };
        self.results.iter().filter(shows).min_by_key(clutter)
    }

    /// Each scene's outcomes.
    pub fn scenes(&self) -> impl Iterator<Item = &[Outcome]> {
        self.results.chunk_by(|a, b| a.scene == b.scene)
    }

    /// Works out everything that follows from the outcomes.
    pub fn sum_up(&mut self) {
        self.results.sort_by(|a, b| (&a.scene, a.target).cmp(&(&b.scene, b.target)));
        let mut summary = BTreeMap::new();
        self.scenes()
            .for_each(|outcomes| *summary.entry(worst(outcomes.iter().map(Outcome::status))).or_default() += 1);
        self.summary = summary;
        self.causes = groups(&self.results);
        self.unneeded_waivers.retain(|quirk| self.results.iter().all(|outcome| !outcome.allowed.contains(quirk)));
        self.exit_code = self.exit_code();
    }

    fn exit_code(&self) -> u8 {
        let any = |wanted: fn(Status) -> bool| self.results.iter().any(|outcome| wanted(outcome.status));
        // One shard may get nothing that it can run. A whole run that checked nothing is no pass.
        let checked_nothing = !any(Status::is_success) && self.stamp.shard.is_none();
        if any(Status::is_failure) {
            EXIT_MISMATCH
        } else if any(|status| status == Status::Unsupported) {
            EXIT_BAD_INPUT
        } else if checked_nothing || !self.unchecked.is_empty() {
            EXIT_UNTESTABLE
        } else {
            0
        }
    }
}

/// A scene's status over its targets. It is skipped only if every target skipped it.
pub fn worst(statuses: impl Iterator<Item = Status>) -> Status {
    statuses.filter(|&status| status != Status::Skipped).max().unwrap_or(Status::Skipped)
}

/// The chip that a cause lies in.
fn blame(cause: &str, outcome: &Outcome) -> Option<Chip> {
    match Quirk::named(cause).map(Quirk::home) {
        Some(crate::model::Home::Agnus) => Some(Chip::Agnus),
        Some(crate::model::Home::Denise) => Some(Chip::Denise),
        _ => outcome.blame,
    }
}

fn witnesses(cause: &str) -> Vec<String> {
    let backers = Quirk::named(cause).and_then(Quirk::evidence).map(Evidence::backers);
    backers.into_iter().flatten().map(String::from).collect()
}

/// In the order in which they should be read.
fn groups(outcomes: &[Outcome]) -> Vec<Group> {
    let mut all: BTreeMap<(Status, String), Group> = BTreeMap::new();
    for outcome in outcomes {
        let own = Some(outcome.groups())
            .filter(|_| outcome.status >= Status::Known && outcome.status != Status::Skipped)
            .unwrap_or_default();
        let allowed = outcome.allowed.iter().map(|quirk| {
            (
                if quirk.standing() == Standing::Disputed { Status::Disputed } else { Status::Waived },
                quirk.name().to_string(),
            )
        });
        // Format 1 files can hold a disputed outcome that names no side.
        let unspecified = (outcome.status == Status::Disputed && outcome.allowed.is_empty())
            .then(|| (Status::Disputed, "unspecified timing or data".into()));
        for (status, cause) in own.into_iter().map(|cause| (outcome.status, cause)).chain(allowed).chain(unspecified) {
            let group = all.entry((status, cause.clone())).or_insert_with(|| Group {
                blame: blame(&cause, outcome),
                witnesses: witnesses(&cause),
                cause,
                status,
                scenes: Vec::new(),
                wrong_samples: 0,
            });
            if group.scenes.last() != Some(&outcome.scene) {
                group.scenes.push(outcome.scene.clone());
                let samples =
                    outcome.mismatch.as_ref().filter(|_| status == outcome.status).map_or(0, |m| m.wrong_samples);
                group.wrong_samples += samples / outcome.causes.len().max(1) as u64;
            }
        }
    }
    let mut groups: Vec<Group> = all.into_values().collect();
    groups.sort_by_cached_key(|group| std::cmp::Reverse(group.rank()));
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_agnus_does_wrong_is_read_before_what_denise_makes_of_it() {
        let unexplained = |chip: Chip, wrong_samples: u64| Group {
            cause: "unexplained".into(),
            status: Status::Mismatch,
            blame: Some(chip),
            scenes: Vec::new(),
            witnesses: Vec::new(),
            wrong_samples,
        };
        assert!(unexplained(Chip::Agnus, 0).rank() > unexplained(Chip::Denise, 150).rank());
    }
}
