//! Holds a run against the same scenes at an earlier revision, so that only what got worse fails.

use crate::diagnose::Outcome;
use crate::lockstep::compare::Comparator;
use crate::lockstep::sides::{Repeatable, Seen};
use crate::lockstep::{Status, Target, Worker};
use crate::model::{LineTrace, Program, Quirks};
use crate::scene::{Body, Scene};
use serde::{Deserialize, Serialize};
use std::collections::BTreeSet;

/// The scenes whose verdicts have moved since a revision.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Against {
    pub revision: String,
    pub worse: BTreeSet<String>,
    /// They fail, and the revision gives them no verdict to be held against.
    pub new: BTreeSet<String>,
    pub better: BTreeSet<String>,
    /// Causes that some scene no longer shows, and those that an unexplained failure may be hiding.
    pub mended_causes: BTreeSet<String>,
    pub hidden_causes: BTreeSet<String>,
}

impl Against {
    pub fn joined(first: Option<Self>, second: Option<Self>) -> Option<Self> {
        first.into_iter().chain(second).reduce(|mut all, more| {
            all.worse.extend(more.worse);
            all.new.extend(more.new);
            all.better.extend(more.better);
            all.mended_causes.extend(more.mended_causes);
            all.hidden_causes.extend(more.hidden_causes);
            all
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trend {
    Better,
    Same,
    Worse,
}

/// Every sample, transfer and bit of a read in which a core differs from the model without quirks.
pub fn wrong_places(worker: &Worker, program: &Program, target: Target) -> Option<BTreeSet<u64>> {
    let mut comparator = Comparator::listing_places(program.chips.rgb_mask());
    let mut visit = |line: &LineTrace, seen: &Seen| {
        comparator.line(line, seen);
        true
    };
    worker.run(target, program).ok()?.repeat(Quirks::NONE, &mut visit).ok()?;
    Some(comparator.places?.iter().map(|value| value.place).collect())
}

/// Worse if anything is wrong that was right.
fn trend_of_places([old, new]: [&Worker; 2], scene: &Scene, target: Target) -> Option<Trend> {
    let mut trend = Trend::Same;
    let mut add = |program: &Program| {
        let (before, after) = (wrong_places(old, program, target)?, wrong_places(new, program, target)?);
        if !after.is_subset(&before) {
            trend = Trend::Worse;
        } else if after.len() < before.len() && trend == Trend::Same {
            trend = Trend::Better;
        }
        Some(())
    };
    match &scene.body {
        Body::Written(written) => add(&written.program)?,
        Body::Hosted(hosted) => hosted.start(&|_| {}).ok()?.try_for_each(|clip| add(&clip.ok()?))?,
    }
    Some(trend)
}

/// How a scene that gets a verdict at both revisions has changed. RTL that stops is never as good as before.
pub fn trend(workers: [&Worker; 2], scene: &Scene, [old, new]: [&Outcome; 2]) -> Trend {
    let are_explained = !old.causes.is_empty() && !new.causes.is_empty();
    let has_all_of = |one: &Outcome, other: &Outcome| other.causes.iter().all(|cause| one.causes.contains(cause));
    match (old.status, new.status) {
        (_, Status::Error) => Trend::Worse,
        (Status::Mismatch | Status::Error, Status::Mismatch) if old.fingerprint == new.fingerprint => Trend::Same,
        (Status::Mismatch, Status::Mismatch) if are_explained && old.causes != new.causes && has_all_of(old, new) => {
            Trend::Better
        }
        (Status::Mismatch, Status::Mismatch) if are_explained && old.causes != new.causes && has_all_of(new, old) => {
            Trend::Worse
        }
        (Status::Mismatch, Status::Mismatch) => trend_of_places(workers, scene, new.target).unwrap_or(Trend::Worse),
        (_, Status::Mismatch) => Trend::Worse,
        (Status::Mismatch | Status::Error, _) => Trend::Better,
        _ => Trend::Same,
    }
}

/// Runs a scene on the old core too, and makes each mismatch `known` that is no worse than there.
pub fn compare([old, new]: [&Worker; 2], scene: &Scene, outcomes: &mut [Outcome]) -> Against {
    let has_verdict = |outcome: &Outcome| outcome.status.is_success() || outcome.status.is_failure();
    let (earlier, mut found) = (old.check(scene), Against::default());
    for outcome in outcomes.iter_mut().filter(|outcome| has_verdict(outcome)) {
        let before = earlier.iter().map(|checked| &checked.outcome).find(|before| before.target == outcome.target);
        // A mismatch cannot be held against RTL that stopped.
        let Some(before) = before
            .filter(|before| has_verdict(before))
            .filter(|before| before.status != Status::Error || !outcome.status.is_failure())
        else {
            found.new.extend(outcome.status.is_failure().then(|| scene.name.clone()));
            continue;
        };
        let lost =
            before.causes.iter().filter(|cause| !outcome.causes.contains(cause)).map(|cause| cause.name().to_string());
        let is_opaque = outcome.status.is_failure() && outcome.causes.is_empty();
        (if is_opaque { &mut found.hidden_causes } else { &mut found.mended_causes }).extend(lost);
        let trend = trend([old, new], scene, [before, outcome]);
        match trend {
            Trend::Worse => drop(found.worse.insert(scene.name.clone())),
            Trend::Better => drop(found.better.insert(scene.name.clone())),
            Trend::Same => {}
        }
        if trend != Trend::Worse && outcome.status == Status::Mismatch {
            outcome.status = Status::Known;
        }
    }
    if !found.worse.is_empty() {
        found.better.clear();
    }
    found
}
