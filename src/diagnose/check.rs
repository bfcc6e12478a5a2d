//! One scene on each target: a written scene in one run, and a program clip by clip.

use super::outcome::{DifferingPixels, ProgramNote, ScreenshotNote};
use super::refute::Other;
use super::{Depth, Outcome, conclude, fit};
use crate::design::Chip;
use crate::host::{Halt, OnFrame};
use crate::lockstep::compare::{Difference, mix};
use crate::lockstep::judge::{Verdict, judge_after};
use crate::lockstep::{Bench, Status, Target, Worker};
use crate::model::{Program, Quirk, Quirks};
use crate::scene::screenshot::Screenshot;
use crate::scene::{Body, Hosted, Scene};
use crate::sim::Crash;
use std::sync::Arc;

/// An outcome, and what it rests on if it is a verdict.
pub struct Checked {
    pub outcome: Outcome,
    /// Of a program, this is the clip that the outcome describes.
    pub grounds: Option<(Arc<Program>, Verdict)>,
}

impl Checked {
    fn without_run(scene: &str, target: Target, status: Status, message: Option<String>) -> Self {
        Self { outcome: Outcome::new(scene, target, status, message), grounds: None }
    }

    /// The worse of two clips' outcomes, with the quirks of both. A mismatch that nothing explains
    /// is worse than one with causes, so that named causes always account for every frame.
    fn joined(self, later: Self) -> Self {
        let rank = |checked: &Self| (checked.outcome.status, checked.outcome.causes.is_empty());
        let digests = [&self, &later].map(|checked| checked.outcome.digest());
        let (mut worse, other) = if rank(&later) > rank(&self) { (later, self) } else { (self, later) };
        let add = |own: &mut Vec<Quirk>, more: &[Quirk]| {
            own.extend(more);
            own.sort();
            own.dedup();
        };
        if !worse.outcome.causes.is_empty() {
            add(&mut worse.outcome.causes, &other.outcome.causes);
        }
        add(&mut worse.outcome.allowed, &other.outcome.allowed);
        if let [Some(first), Some(second)] = digests {
            worse.outcome.set_digest(mix(first, second));
            // What was measured on one clip need not hold for the other.
            worse.outcome.mismatch.iter_mut().for_each(|mismatch| mismatch.shape.clear());
            if let (Some(own), Some(more)) = (&mut worse.outcome.mismatch, &other.outcome.mismatch)
                && worse.outcome.status == other.outcome.status
            {
                own.wrong_samples += more.wrong_samples;
                own.wrong_transfers += more.wrong_transfers;
                own.wrong_reads += more.wrong_reads;
            }
        }
        worse
    }
}

impl Bench {
    /// Runs a scene on every target that the core has.
    pub fn check(&self, scene: &Scene) -> Vec<Outcome> {
        self.worker().check(scene).into_iter().map(|checked| checked.outcome).collect()
    }
}

impl Worker<'_> {
    /// Runs a scene on every target.
    pub fn check(&self, scene: &Scene) -> Vec<Checked> {
        self.check_watched(scene, &|_| {})
    }

    pub fn check_watched(&self, scene: &Scene, on_frame: OnFrame) -> Vec<Checked> {
        let order = [Target::Denise, Target::Chipset, Target::Agnus];
        let targets: Vec<Target> = order.into_iter().filter(|target| self.bench.targets.contains_key(target)).collect();
        let mut all = self.check_targets(scene, &targets, Quirks::NONE, on_frame);
        all.sort_by_key(|checked| checked.outcome.target);
        all
    }

    /// `hint` is a guess at the causes.
    pub fn check_target(&self, scene: &Scene, target: Target, hint: Quirks) -> Checked {
        self.check_targets(scene, &[target], hint, &|_| {}).remove(0)
    }

    /// Gives one result for each of `targets`, in their order.
    fn check_targets(&self, scene: &Scene, targets: &[Target], mut hint: Quirks, on_frame: OnFrame) -> Vec<Checked> {
        let without_verdict = |cause: Option<String>| {
            let one = |&target: &Target| match self.bench.unclaimed(target, scene.chips()) {
                Some(reason) => Checked::without_run(&scene.name, target, Status::Skipped, Some(reason)),
                None => Checked::without_run(&scene.name, target, Status::Unsupported, cause.clone()),
            };
            targets.iter().map(one).collect()
        };
        match &scene.body {
            _ if targets.iter().all(|&target| self.bench.unclaimed(target, scene.chips()).is_some()) => {
                without_verdict(None)
            }
            Body::Written(written) => {
                let mut all = self.check_program(&scene.name, &written.program, targets, &mut hint);
                for mismatch in all.iter_mut().filter_map(|checked| checked.outcome.mismatch.as_mut()) {
                    mismatch.about = written.description.clone();
                }
                all
            }
            Body::Hosted(hosted) => self
                .check_clips(&scene.name, hosted, targets, hint, on_frame)
                .unwrap_or_else(|Halt(cause)| without_verdict(Some(cause))),
        }
    }

    fn check_clips(
        &self,
        name: &str,
        hosted: &Hosted,
        targets: &[Target],
        mut hint: Quirks,
        on_frame: OnFrame,
    ) -> Result<Vec<Checked>, Halt> {
        let (mut clips, mut all) = (hosted.start(on_frame)?, Vec::<Checked>::new());
        let (mut differing_pixels, mut last_clip) = (Vec::new(), None);
        for clip in &mut clips {
            let clip = Arc::new(clip?);
            let results = self.check_program(name, &clip, targets, &mut hint);
            if let Some(screenshot) = hosted.screenshot.as_ref().filter(|_| !self.brief) {
                differing_pixels = results.iter().map(|checked| self.differing_pixels(screenshot, checked)).collect();
            }
            all = match last_clip.replace(clip) {
                None => results,
                Some(_) => all.into_iter().zip(results).map(|(earlier, later)| earlier.joined(later)).collect(),
            };
        }
        let screenshot = hosted.screenshot.as_ref().zip(last_clip).filter(|_| !self.brief);
        let note = ProgramNote {
            first_frame: clips.frames.start,
            last_frame: clips.frames.end - 1,
            choice: clips.choice,
            one_color: clips.is_plain,
            screenshot: screenshot.and_then(|(screenshot, clip)| ScreenshotNote::of(screenshot, &clip)),
            differing_pixels: None,
        };
        for (index, checked) in
            all.iter_mut().enumerate().filter(|(_, checked)| checked.outcome.status != Status::Skipped)
        {
            let differing_pixels = differing_pixels.get(index).copied().flatten();
            checked.outcome.program = Some(ProgramNote { differing_pixels, ..note.clone() });
        }
        Ok(all)
    }

    fn differing_pixels(&self, screenshot: &Screenshot, checked: &Checked) -> Option<DifferingPixels> {
        let has_picture = checked.outcome.target.runs(Chip::Denise) && checked.outcome.status != Status::Unsupported;
        let (clip, verdict) = checked.grounds.as_ref().filter(|_| has_picture)?;
        let (colors, frame) = (screenshot.colors().and_then(Result::ok), clip.last_frame());
        if verdict.status == Status::Pass {
            let from_screenshot = colors.map(|colors| screenshot.against_model(&colors, clip));
            return Some(DifferingPixels { from_model: 0, from_screenshot });
        }
        let (run, mut from_model, mut from_file) = (self.run(checked.outcome.target, clip).ok()?, 0, 0);
        let counted = verdict.recorded.repeat(&run, Quirks::NONE, &mut |line, seen| {
            from_model += screenshot.unlike_line(line, &seen.pixels, frame);
            from_file += colors.as_ref().map_or(0, |colors| screenshot.unlike_file(line, &seen.pixels, frame, colors));
            true
        });
        counted.ok().map(|()| DifferingPixels { from_model, from_screenshot: colors.map(|_| from_file) })
    }

    /// What one target shows is the first guess for the next.
    ///
    /// Agnus gets the same input alone as it does beside Denise. So if the pair's bus was right,
    /// Agnus has passed and need not run again.
    fn check_program(&self, name: &str, program: &Arc<Program>, targets: &[Target], hint: &mut Quirks) -> Vec<Checked> {
        let (mut all, mut bus_matched) = (Vec::<Checked>::new(), false);
        for &target in targets {
            let before = all.last().and_then(|checked| checked.grounds.as_ref()).map(|(_, verdict)| verdict);
            let checked = match self.bench.unclaimed(target, program.chips) {
                Some(reason) => Checked::without_run(name, target, Status::Skipped, Some(reason)),
                None if bus_matched => Checked::without_run(name, target, Status::Pass, None),
                None => self
                    .judged(name, program, target, *hint, before)
                    .unwrap_or_else(|Crash(cause)| Checked::without_run(name, target, Status::Error, Some(cause))),
            };
            if let Some((_, verdict)) = checked.grounds.as_ref().filter(|(_, verdict)| verdict.lack.is_none()) {
                *hint = hint.union(verdict.causes);
                bus_matched = target == Target::Chipset && verdict.bus_matches;
            }
            all.push(checked);
        }
        all
    }

    /// `before` is the verdict on the target that ran this program last.
    fn judged(
        &self,
        name: &str,
        program: &Arc<Program>,
        target: Target,
        hint: Quirks,
        before: Option<&Verdict>,
    ) -> Result<Checked, Crash> {
        let (run, allowance) = (self.run(target, program)?, self.bench.allowance());
        let has_model_of_denise = |_: &&Verdict| {
            let alone = self.run(Target::Denise, program);
            target == Target::Chipset
                && alone.is_ok_and(|alone| alone.variant(Quirks::NONE) == run.variant(Quirks::NONE))
        };
        let alone = before.filter(has_model_of_denise).map(|before| &before.recorded);
        let mut verdict = judge_after(&run, allowance, hint, alone)?;
        match before.filter(|before| fit::are_unexplained_alike(before, &verdict)) {
            Some(before) => fit::fit_like(&run, &mut verdict, before)?,
            None => fit::fit_checked(&run, &mut verdict, (allowance, hint), &Other(self, target))?,
        }
        let is_collision =
            verdict.status == Status::Mismatch && matches!(verdict.shown.first, Some((_, _, Difference::Read { .. })));
        let probed = || is_collision.then(|| self.collision_lag(target)).flatten().map(|lag| (&run, lag));
        let depth = if self.brief { Depth::Brief } else { Depth::Full(probed()) };
        let outcome = conclude(name, &run, depth, &verdict, allowance)?;
        Ok(Checked { outcome, grounds: Some((program.clone(), verdict)) })
    }
}
