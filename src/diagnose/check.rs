//! One scene on each target.

use super::refute::Other;
use super::{Depth, OnEvent, conclude, fit};
use crate::bench::{Run, Worker};
use crate::formats::Outcome;
use crate::gate::{self, Cut, Duty, Gap, Key, Observation};
use crate::policy::Policy;
use crate::scene::{Body, Recording, Scene};
use cosim::compare::Difference;
use cosim::dut::Dut;
use cosim::golden::Stimulus;
use cosim::judge::{Verdict, judge_after};
use cosim::{Crash, Target};
use model::{Chips, Quirks};
use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU64;
use std::sync::Arc;

/// What was observed of a scene on a target, and the same in words with the status that it has by itself.
pub struct Checked {
    pub duty: Duty,
    /// `None` if it is skipped.
    pub observation: Option<Observation>,
    pub outcome: Outcome,
    /// What the outcome's mismatch describes. Of a program, that may be one clip.
    pub basis: Option<(Recording, Verdict)>,
    /// The first frame of each clip of a program in which the core differs from the model.
    pub differing_clips: BTreeSet<i32>,
}

impl Checked {
    pub(super) fn without_run(scene: &str, target: Target, duty: Duty, observation: Option<Observation>) -> Self {
        let status = gate::rule(duty, observation.as_ref(), None, &Policy::default()).status;
        Self {
            duty,
            observation,
            outcome: Outcome::new(scene, target, status, None),
            basis: None,
            differing_clips: BTreeSet::new(),
        }
    }

    /// What the gate takes of these.
    pub fn observations(all: &[Self]) -> BTreeMap<Key, Observation> {
        all.iter().filter_map(|checked| Some((checked.outcome.key(), checked.observation?))).collect()
    }

    /// Says that the scene did not reach its end, and why.
    pub fn cut_short(mut self, cut: Cut, cause: String, policy: &Policy) -> Self {
        if self.duty != Duty::Skip {
            let so_far = self.observation.unwrap_or(Observation::NotRun(Gap::Untestable));
            self.observe(so_far.cut_short(cut), policy);
            self.outcome.message.get_or_insert(cause);
        }
        self
    }

    pub(super) fn observe(&mut self, observation: Observation, policy: &Policy) {
        self.observation = Some(observation);
        self.outcome.status = gate::rule(self.duty, Some(&observation), None, policy).status;
    }

    fn with_message(mut self, message: String) -> Self {
        self.outcome.message = Some(message);
        self
    }

    pub(super) fn stopped(scene: &str, target: Target, chips: Chips, Crash(cause): Crash) -> Self {
        Self::without_run(scene, target, Duty::Compare(chips), Some(Observation::Stopped)).with_message(cause)
    }
}

impl Worker<'_> {
    /// Runs a scene on every target that the core has.
    pub fn check(&self, scene: &Scene) -> Vec<Checked> {
        self.check_watched(scene, &self.bench.targets.keys().copied().collect(), &|_| {})
    }

    /// Gives one result for each of `targets`, in their order, also for those that the core lacks.
    pub fn check_watched(&self, scene: &Scene, targets: &BTreeSet<Target>, on_event: OnEvent) -> Vec<Checked> {
        self.check_targets(scene, targets, Quirks::NONE, on_event)
    }

    /// `hint` is a guess at the causes.
    pub fn check_target(&self, scene: &Scene, target: Target, hint: Quirks) -> Checked {
        self.check_targets(scene, &[target].into(), hint, &|_| {}).remove(0)
    }

    /// The result, if the scene cannot run on this target. A search takes a core's claims as they stand.
    fn obstacle(&self, scene: &Scene, target: Target) -> Option<Checked> {
        let bench = self.bench;
        let chips = scene.chips();
        let skip = if self.brief {
            bench.unsupported_by(target, scene.needs())
        } else {
            bench.reason_to_skip(target, scene.needs())
        };
        if let Some(reason) = skip {
            return Some(Checked::without_run(&scene.name, target, Duty::Skip, None).with_message(reason));
        }
        let cause = if !bench.targets.contains_key(&target) {
            format!("the target {target} cannot be tested")
        } else if self.brief {
            return None;
        } else {
            bench.doubt(target, chips)?
        };
        let observation = Observation::NotRun(Gap::Untestable);
        Some(Checked::without_run(&scene.name, target, Duty::Compare(chips), Some(observation)).with_message(cause))
    }

    pub fn check_targets(
        &self,
        scene: &Scene,
        targets: &BTreeSet<Target>,
        hint: Quirks,
        on_event: OnEvent,
    ) -> Vec<Checked> {
        let mut all = Vec::new();
        let mut running = Vec::new();
        for target in [Target::Denise, Target::Chipset, Target::Agnus].into_iter().filter(|one| targets.contains(one)) {
            match self.obstacle(scene, target) {
                Some(checked) => all.push(checked),
                None => running.push(target),
            }
        }
        match &scene.body {
            _ if running.is_empty() => {}
            Body::Written(written) => {
                all.extend(self.check_recording(
                    &scene.name,
                    &written.stimulus.clone().into(),
                    &running,
                    hint,
                    &|_| {},
                ));
                for mismatch in all.iter_mut().filter_map(|checked| checked.outcome.mismatch.as_mut()) {
                    mismatch.about = written.description.clone();
                }
            }
            Body::Program(program) => {
                let check = if program.is_followed() { Self::check_parts } else { Self::check_program };
                all.extend(check(self, &scene.name, &self.bench.fitted(program), &running, hint, on_event));
            }
        }
        all.sort_by_key(|checked| checked.outcome.target);
        all
    }

    /// What one target shows is the first guess for the next.
    ///
    /// Agnus gets the same input alone as it does beside Denise. So if the pair's bus was right,
    /// Agnus has matched and need not run again.
    pub(super) fn check_recording(
        &self,
        name: &str,
        recording: &Recording,
        targets: &[Target],
        mut hint: Quirks,
        on_event: OnEvent,
    ) -> Vec<Checked> {
        let chips = recording.first_clip().chips;
        let mut all: Vec<Checked> = Vec::new();
        for &target in targets {
            let last = all.last();
            let before = last.and_then(|checked| checked.basis.as_ref()).map(|(_, verdict)| verdict);
            let transfers = last.and_then(|checked| NonZeroU64::new(checked.outcome.compared.transfers));
            let checked = if let Some(transfers) = transfers
                && before.is_some_and(|pair| pair.bus_matches)
            {
                let mut checked =
                    Checked::without_run(name, target, Duty::Compare(chips), Some(Observation::Matched(transfers)));
                checked.outcome.compared.transfers = transfers.get();
                Ok(checked)
            } else if recording.is_one_clip() {
                self.check_clip(name, recording.first_clip(), target, hint, before)
            } else {
                self.check_clips(name, recording, target, hint, if all.is_empty() { on_event } else { &|_| {} })
            };
            let checked = checked.unwrap_or_else(|crash| Checked::stopped(name, target, chips, crash));
            hint = hint.union(checked.outcome.named_quirks());
            all.push(checked);
        }
        all
    }

    /// `before` is the verdict on the target that ran this clip last.
    pub(super) fn check_clip(
        &self,
        name: &str,
        clip: &Arc<Stimulus>,
        target: Target,
        hint: Quirks,
        before: Option<&Verdict>,
    ) -> Result<Checked, Crash> {
        let run = self.run(target, clip)?;
        let verdict = match self.judge_by_frames(&run, hint)? {
            Some(verdict) => verdict,
            None => self.judge(&run, hint, before)?,
        };
        let checked = conclude(name, &run, self.depth(&run, &verdict), &verdict, &self.bench.policy())?;
        let differing_clips = checked.outcome.mismatch.iter().map(|_| clip.first_frame).collect();
        Ok(Checked { basis: Some((clip.clone().into(), verdict)), differing_clips, ..checked })
    }

    /// The whole search for causes. `before` is the verdict on the target that ran this stimulus last.
    pub(super) fn judge(&self, run: &Run, hint: Quirks, before: Option<&Verdict>) -> Result<Verdict, Crash> {
        let target = run.target();
        let scene_policy = self.bench.policy().for_chips(run.chips());
        let has_model_of_denise = |_: &&Verdict| {
            let alone = self.run(Target::Denise, run.stimulus);
            target == Target::Chipset
                && alone.is_ok_and(|alone| alone.variant(Quirks::NONE) == run.variant(Quirks::NONE))
        };
        let alone = before.filter(has_model_of_denise).map(|before| &before.recorded);
        let mut verdict = judge_after(run, scene_policy, hint, alone)?;
        match before.filter(|before| fit::are_unexplained_alike(before, &verdict)) {
            Some(before) => fit::fit_like(run, &mut verdict, before)?,
            None => fit::fit_checked(run, &mut verdict, (scene_policy, hint), &Other(self, target))?,
        }
        Ok(verdict)
    }

    /// How much to find out about a verdict on `run`.
    pub fn depth<'a>(&self, run: &'a Run<'a>, verdict: &Verdict) -> Depth<'a> {
        let is_collision = matches!(verdict.shown.first, Some((_, _, Difference::Read { .. })));
        if self.brief {
            Depth::Brief
        } else if is_collision && !verdict.is_within(self.bench.policy().for_chips(run.chips())) {
            Depth::Full(self.collision_lag(run.target()).map(|lag| (run, lag)))
        } else {
            Depth::Full(None)
        }
    }
}
