//! Sums outcomes up into the results of `check` and `replay`, and merges shards of those.

use crate::bench::Bench;
use crate::diagnose::{Checked, likeness, waivers};
use crate::formats::{Against, Calibration, Group, Outcome, PlanNote, Results, Stamp};
use crate::gate::{self, Decision, Extent, Key, Status, worst};
use crate::policy::{Evidence, Severity, Witnessed};
use crate::scene::{self, Body, Scene, is_everyday};
use cosim::Target;
use cosim::compare::Compared;
use cosim::picture::spoiled_samples;
use hdl::design::Design;
use model::{Chip, Quirk};
use std::collections::{BTreeMap, BTreeSet};

impl Group {
    pub fn quirk(&self) -> Option<Quirk> {
        Quirk::named(&self.cause)
    }

    pub fn is_shown_by(&self, outcome: &Outcome) -> bool {
        let is_named = |quirk: Quirk| outcome.allowed.contains(&quirk) || outcome.known_causes.contains(&quirk);
        outcome.groups().contains(&self.cause) || self.quirk().is_some_and(is_named)
    }

    pub fn everyday_scenes(&self) -> impl Iterator<Item = &String> {
        self.scenes.iter().filter(|scene| is_everyday(scene))
    }

    /// The higher, the sooner it should be read. What a player would meet comes first, and then what nobody has seen
    /// before, which is most likely new in the core.
    ///
    /// Agnus feeds Denise, so its unexplained failures may be the reason for Denise's, and come before them.
    fn rank(&self) -> impl Ord + use<> {
        let urgency = (self.status == Status::Error, self.status == Status::Lost, self.status);
        let visibility = (self.everyday_samples, self.everyday_scenes().count());
        let novelty = self.quirk().is_none().then_some(self.blame == Some(Chip::Agnus));
        let is_observed = self.quirk().and_then(Quirk::evidence).and_then(Evidence::observation).is_some();
        (urgency, visibility, novelty, self.scenes.len(), is_observed, self.witnesses.len(), self.wrong_samples)
    }
}

/// What a cause spoils of an everyday scene. The model says that for a quirk, whatever else the core gets wrong there.
fn everyday_samples(cause: &str, outcome: &Outcome) -> u64 {
    let scene = scene::built_in(&outcome.scene).ok().and_then(|mut found| found.pop());
    match Quirk::named(cause).zip(scene) {
        Some((quirk, scene)) => spoiled_samples(&scene.stimulus, quirk),
        None => outcome.mismatch.as_ref().map_or(0, |mismatch| mismatch.wrong_samples),
    }
}

impl Results {
    fn empty(stamp: Stamp, exit_code: u8) -> Self {
        Self {
            stamp,
            plan: PlanNote::default(),
            calibration: BTreeMap::new(),
            agnus_strobe_slot: None,
            notes: BTreeSet::new(),
            exit_code,
            compared: Compared::default(),
            summary: BTreeMap::new(),
            causes: Vec::new(),
            unneeded_waivers: BTreeSet::new(),
            unneeded_baseline: BTreeSet::new(),
            unchecked: BTreeMap::new(),
            unexplained: Vec::new(),
            against: None,
            located: None,
            results: Vec::new(),
        }
    }

    /// An entry for each of the gate's rulings, in the words that `checked` has for it.
    pub fn new(stamp: Stamp, checked: Vec<Checked>, decision: &Decision) -> Self {
        let mut outcomes: BTreeMap<Key, Outcome> =
            checked.into_iter().map(|one| (one.outcome.key(), one.outcome)).collect();
        let mut all = Self::empty(stamp, decision.exit_code);
        for (key, ruling) in &decision.rulings {
            all.results.push(Outcome { status: ruling.status, ..outcomes.remove(key).unwrap_or_else(|| missing(key)) });
        }
        all.sum_up();
        all
    }

    /// Adds what is known of the bench that ran, and of the whole run's `scenes`.
    pub fn of_bench(mut self, bench: &Bench, scenes: &[Scene]) -> Self {
        self.plan = PlanNote {
            scenes: scenes.iter().map(|scene| scene.name.clone()).collect(),
            chipsets: bench.designs().map(|design| (design.chip, bench.chipsets(design.chip))).collect(),
            constants: bench.constants(),
        };
        for (&target, timing) in bench.targets.iter().filter(|(target, _)| target.runs(Chip::Denise)) {
            let calibration = Calibration {
                latency_ticks: timing.latency,
                strobe_slot: timing.strobe,
                early_blanking_ticks: timing.early_blanking,
            };
            self.calibration.insert(target, calibration);
        }
        self.agnus_strobe_slot = bench.targets.get(&Target::Agnus).and_then(|timing| timing.agnus_strobe);
        self.notes.extend(bench.designs().filter_map(Design::why_no_netlist));
        self.unchecked = bench.unchecked();
        self.unneeded_waivers = waivers::unneeded(bench, scenes, &self.results);
        self.group_unexplained(scenes);
        self
    }

    /// The whole run of which these are the shards. What the plan lists and no shard has is untested.
    pub fn merged(stamp: Stamp, parts: Vec<Self>) -> Self {
        let mut all = Self::empty(stamp, gate::EXIT_UNTESTABLE);
        for part in parts {
            all.plan = part.plan;
            all.calibration.extend(part.calibration);
            all.agnus_strobe_slot = all.agnus_strobe_slot.or(part.agnus_strobe_slot);
            all.notes.extend(part.notes);
            all.unneeded_waivers.extend(part.unneeded_waivers);
            all.unneeded_baseline.extend(part.unneeded_baseline);
            all.unchecked.extend(part.unchecked);
            all.results.extend(part.results);
            match (&mut all.against, part.against) {
                (Some(against), Some(more)) => against.extend(more),
                (against, more) => *against = against.take().or(more),
            }
        }
        let present: BTreeSet<Key> = all.results.iter().map(Outcome::key).collect();
        for scene in &all.plan.scenes {
            let keys = all.stamp.targets.iter().map(|&target| Key { scene: scene.clone(), target });
            all.results.extend(keys.filter(|key| !present.contains(key)).map(|key| missing(&key)));
        }
        let extent = Extent {
            has_unchecked_chip: !all.unchecked.is_empty(),
            has_forbidden_change: all.against.as_ref().is_some_and(Against::has_forbidden_change),
            ..Extent::default()
        };
        all.exit_code = gate::exit_code(all.results.iter().map(Outcome::status), extent);
        all.sum_up();
        all
    }

    /// Groups the unexplained failures. Only those of `scenes` that are written out can be.
    pub fn group_unexplained(&mut self, scenes: &[Scene]) {
        let programs = scenes.iter().filter_map(|scene| match &scene.body {
            Body::Written(written) => Some((scene.name.as_str(), &*written.stimulus)),
            Body::Program(_) => None,
        });
        self.unexplained = likeness::group(&self.results, &programs.collect());
    }

    /// The groups that keep the run from passing.
    pub fn failing(&self) -> impl Iterator<Item = &Group> {
        self.causes.iter().filter(|group| group.status.is_blocking())
    }

    /// The outcome that shows a group best: the one with the fewest other causes, in an everyday scene, on one chip alone.
    pub fn example(&self, group: &Group) -> Option<&Outcome> {
        let shows = |outcome: &&Outcome| outcome.status == group.status && group.is_shown_by(outcome);
        let own_scene = group.quirk().and_then(Quirk::evidence).map(|evidence| &evidence.scene);
        let clutter = |outcome: &&Outcome| {
            let closest = outcome.mismatch.as_ref().map_or(0, |mismatch| mismatch.closest.len());
            let is_everyday = is_everyday(&outcome.scene);
            // An everyday scene is there to be seen, and Agnus alone draws nothing.
            let is_worse_target = outcome.target == if is_everyday { Target::Agnus } else { Target::Chipset };
            (outcome.causes.len() + closest, !is_everyday, is_worse_target, Some(&outcome.scene) != own_scene)
        };
        self.results.iter().filter(shows).min_by_key(clutter)
    }

    /// Each scene's outcomes.
    pub fn scenes(&self) -> impl Iterator<Item = &[Outcome]> {
        self.results.chunk_by(|a, b| a.scene == b.scene)
    }

    /// Works out everything that follows from the outcomes.
    fn sum_up(&mut self) {
        self.results.sort_by(|a, b| (&a.scene, a.target).cmp(&(&b.scene, b.target)));
        let mut summary = BTreeMap::new();
        for outcomes in self.scenes() {
            *summary.entry(worst(outcomes.iter().map(Outcome::status))).or_default() += 1;
        }
        self.summary = summary;
        self.causes = groups(&self.results);
        self.unneeded_waivers.retain(|quirk| self.results.iter().all(|outcome| !outcome.allowed.contains(quirk)));
        self.compared = self.results.iter().map(Outcome::compared).sum();
    }
}

/// The entry of a scene that the plan lists, and that has no result.
fn missing(key: &Key) -> Outcome {
    Outcome::new(&key.scene, key.target, Status::Untested, Some("its result is missing".into()))
}

/// The chip that a cause lies in.
fn blame(cause: &str, outcome: &Outcome) -> Option<Chip> {
    match Quirk::named(cause).map(Quirk::home) {
        Some(model::Home::Agnus) => Some(Chip::Agnus),
        Some(model::Home::Denise) => Some(Chip::Denise),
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
        let has_causes = outcome.status >= Status::Known && outcome.status != Status::Skipped;
        let own = if has_causes { outcome.groups() } else { Vec::new() };
        let allowed = outcome.allowed.iter().map(|quirk| {
            (
                if quirk.severity() == Severity::Disputed { Status::Disputed } else { Status::Waived },
                quirk.name().to_string(),
            )
        });
        let known = outcome.known_causes.iter().map(|quirk| (Status::Known, quirk.name().to_string()));
        // Format 1 files can hold a disputed outcome that names no side.
        let unspecified = (outcome.status == Status::Disputed && outcome.allowed.is_empty())
            .then(|| (Status::Disputed, "unspecified timing or data".into()));
        for (status, cause) in
            own.into_iter().map(|cause| (outcome.status, cause)).chain(known).chain(allowed).chain(unspecified)
        {
            let group = all.entry((status, cause.clone())).or_insert_with(|| Group {
                blame: blame(&cause, outcome),
                witnesses: witnesses(&cause),
                cause,
                status,
                scenes: Vec::new(),
                wrong_samples: 0,
                everyday_samples: 0,
            });
            if group.scenes.last() != Some(&outcome.scene) {
                group.scenes.push(outcome.scene.clone());
                let samples =
                    outcome.mismatch.as_ref().filter(|_| status == outcome.status).map_or(0, |m| m.wrong_samples);
                group.wrong_samples += samples / outcome.causes.len().max(1) as u64;
                if is_everyday(&outcome.scene) && status.is_blocking() {
                    group.everyday_samples += everyday_samples(&group.cause, outcome);
                }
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
            everyday_samples: 0,
        };
        assert!(unexplained(Chip::Agnus, 0).rank() > unexplained(Chip::Denise, 150).rank());
    }
}
