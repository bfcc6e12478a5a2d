//! A program on each target: its frames, how it ended, and its screenshot.

use super::{Checked, Event, OnEvent};
use crate::bench::Worker;
use crate::formats::{DifferingPixels, ProgramNote, ScreenshotNote};
use crate::gate::{Cut, Duty, Gap, Observation};
use crate::scene::screenshot::Screenshot;
use crate::scene::{Program, Recording, Take};
use cosim::Target;
use cosim::compare::shows_a_picture;
use cosim::golden::{Stimulus, Variant};
use cosim::host::{CLIP_FRAMES, Choice, Frames, Halt};
use cosim::judge::Recorded;
use model::{Chip, Quirks};
use std::collections::BTreeSet;

pub(super) const ONE_COLOR: &str = "the program shows nothing but one colour; --frames checks frames all the same";

/// The first and the last frame of each unbroken run of the clips that begin with these frames.
pub(super) fn stretches(clips: &BTreeSet<i32>, last_frame: i32) -> Vec<[i32; 2]> {
    let firsts = Vec::from_iter(clips.iter().copied());
    let runs = firsts.chunk_by(|clip, next| clip + CLIP_FRAMES == *next);
    runs.map(|run| [run[0], last_frame.min(run[run.len() - 1] + CLIP_FRAMES - 1)]).collect()
}

impl Worker<'_> {
    /// Gives one result for each of `targets`, in their order.
    pub(super) fn check_program(
        &self,
        name: &str,
        program: &Program,
        targets: &[Target],
        hint: Quirks,
        on_event: OnEvent,
    ) -> Vec<Checked> {
        let policy = self.bench.policy();
        let unsupported =
            |checked: Checked, cause: &str| checked.cut_short(Cut::Gap(Gap::Unsupported), cause.into(), &policy);
        // From the first frame that is asked for, it is the core that takes the time.
        let first_asked = if let Frames::These(frames) = &program.frames { frames.start } else { i32::MAX };
        let on_the_way = |frame: i32| {
            if frame <= first_asked {
                on_event(Event::Frame(frame));
            }
        };
        let Take { recording, choice, has_settled_on_one_color, halt } = match program.record(&on_the_way) {
            Ok(take) => take,
            Err(Halt(cause)) => {
                let duty = Duty::Compare(program.computer.chips);
                let not_run = |&target: &Target| unsupported(Checked::without_run(name, target, duty, None), &cause);
                return targets.iter().map(not_run).collect();
            }
        };

        let script = program.screenshot.as_ref().map(|screenshot| (screenshot, recording.last_clip()));
        let screenshot = script.as_ref().and_then(|(screenshot, clip)| ScreenshotNote::of(screenshot, clip));
        let is_as_meant =
            choice == Choice::Asked || screenshot.as_ref().is_some_and(|note| note.wrong_pixels == Some(0));
        let gap = match &halt {
            Some(Halt(cause)) => Some(cause.as_str()),
            None if is_as_meant || shows_a_picture(&mut recording.playback(Variant::default())) => None,
            None => Some(ONE_COLOR),
        };
        let note = ProgramNote {
            first_frame: recording.first_clip().first_frame,
            last_frame: recording.last_frame(),
            choice,
            one_color: has_settled_on_one_color,
            screenshot,
            differing_pixels: None,
            checked: vec![[recording.first_clip().first_frame, recording.last_frame()]],
            differing: Vec::new(),
            ending: None,
        };

        let mut all = Vec::new();
        for mut checked in self.check_recording(name, &recording, targets, hint, on_event) {
            let script = script.as_ref().filter(|_| !self.brief && halt.is_none());
            let differing_pixels =
                script.and_then(|(screenshot, clip)| self.differing_pixels(screenshot, &recording, clip, &checked));
            let differing = stretches(&checked.differing_clips, note.last_frame);
            checked.outcome.program = Some(ProgramNote { differing_pixels, differing, ..note.clone() });
            all.push(match gap {
                Some(cause) => unsupported(checked, cause),
                None => checked,
            });
        }
        all
    }

    fn differing_pixels(
        &self,
        screenshot: &Screenshot,
        recording: &Recording,
        last_clip: &Stimulus,
        checked: &Checked,
    ) -> Option<DifferingPixels> {
        let target = checked.outcome.target;
        let (_, verdict) = checked.basis.as_ref().filter(|_| target.runs(Chip::Denise))?;
        let colors = screenshot.colors().and_then(Result::ok);
        let frame = recording.last_frame();
        if matches!(checked.observation, Some(Observation::Matched(_))) {
            let from_screenshot = colors.map(|colors| screenshot.against_model(&colors, last_clip));
            return Some(DifferingPixels { from_model: 0, from_screenshot });
        }
        let mut from_model = 0;
        let mut from_file = 0;
        let recorded = if recording.is_one_clip() { &verdict.recorded } else { &Recorded::default() };
        let counted = recorded.repeat(&self.play(target, recording).ok()?, Quirks::NONE, &mut |line, observed| {
            from_model += screenshot.unlike_line(line, &observed.pixels, frame);
            from_file +=
                colors.as_ref().map_or(0, |colors| screenshot.unlike_file(line, &observed.pixels, frame, colors));
            true
        });
        counted.ok().map(|()| DifferingPixels { from_model, from_screenshot: colors.map(|_| from_file) })
    }
}
