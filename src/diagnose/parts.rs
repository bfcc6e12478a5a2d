//! A program that is followed through its parts. Both sides start each clip afresh, and the results are summed up.

use super::clips::{Scan, explanation};
use super::program::{ONE_COLOR, stretches};
use super::{Checked, Event, OnEvent};
use crate::bench::Worker;
use crate::formats::ProgramNote;
use crate::gate::{Cut, Duty, Gap, Observation, Status};
use crate::scene::{Program, Recording};
use cosim::Target;
use cosim::compare::{mix, shows_a_picture};
use cosim::golden::Variant;
use cosim::host::{Choice, Halt};
use model::Quirks;
use std::collections::BTreeSet;

/// One target's clips so far.
#[derive(Default)]
struct Total {
    /// The first of those that are worst.
    worst: Option<Checked>,
    quirks: Quirks,
    has_unexplained: bool,
    scan: Scan,
}

impl Total {
    fn add(&mut self, checked: Checked) {
        let (quirks, is_explained) = explanation(&checked);
        let outcome = &checked.outcome;
        let scan = &mut self.scan;
        self.quirks = quirks.iter().fold(self.quirks, Quirks::with);
        self.has_unexplained |= !is_explained;
        scan.compared = [scan.compared, outcome.compared].into_iter().sum();
        scan.all.digest = outcome.digest().into_iter().fold(scan.all.digest, mix);
        scan.differing_clips.extend(&checked.differing_clips);
        if let Some(mismatch) = &outcome.mismatch {
            scan.all.samples += mismatch.wrong_samples;
            scan.all.transfers += mismatch.wrong_transfers;
            scan.all.reads += mismatch.wrong_reads;
            scan.left = scan.all.clone();
        }
        let cut = match checked.observation {
            Some(Observation::Stopped) => Some(Cut::Stopped),
            Some(Observation::NotRun(gap)) => Some(Cut::Gap(gap)),
            Some(Observation::Differed(departure)) => departure.cut,
            _ => None,
        };
        scan.cut = scan.cut.take().or(cut.zip(outcome.message.clone()));
        let rank = |checked: &Checked| {
            let outcome = &checked.outcome;
            (outcome.is_unexplained(), outcome.status == Status::Mismatch, outcome.mismatch.is_some())
        };
        if self.worst.as_ref().is_none_or(|worst| rank(&checked) > rank(worst)) {
            self.worst = Some(checked);
        }
    }
}

impl Worker<'_> {
    /// Gives one result for each of `targets`, in their order.
    pub(super) fn check_parts(
        &self,
        name: &str,
        program: &Program,
        targets: &[Target],
        mut hint: Quirks,
        on_event: OnEvent,
    ) -> Vec<Checked> {
        let mut totals = Vec::from_iter(targets.iter().map(|_| Total::default()));
        let mut clips = BTreeSet::new();
        let mut told = BTreeSet::new();
        let mut has_picture = false;
        let followed = program.for_each_part(&|frame| on_event(Event::Frame(frame)), &mut |recording: Recording| {
            clips.insert(recording.first_clip().first_frame);
            has_picture = has_picture || shows_a_picture(&mut recording.playback(Variant::default()));
            for (total, checked) in
                totals.iter_mut().zip(self.check_recording(name, &recording, targets, hint, &|_| {}))
            {
                hint = hint.union(checked.outcome.named_quirks());
                if checked.outcome.status == Status::Mismatch && told.insert(checked.outcome.groups()) {
                    on_event(Event::Difference(&checked.outcome.in_a_line()));
                }
                total.add(checked);
            }
            true
        });
        let gap = followed.halt.map(|Halt(cause)| cause).or((!has_picture).then(|| ONE_COLOR.into()));
        let last_frame = followed.frames - 1;
        let note = ProgramNote {
            first_frame: 0,
            last_frame,
            choice: Choice::Parts,
            one_color: false,
            screenshot: None,
            differing_pixels: None,
            checked: stretches(&clips, last_frame),
            differing: Vec::new(),
            ending: followed.ending,
        };
        let conclude = |(total, &target): (Total, &Target)| {
            let mut checked = match total.worst {
                Some(worst) => self.of_whole_run(worst, total.quirks, !total.has_unexplained, total.scan),
                None => Checked::without_run(name, target, Duty::Compare(program.computer.chips), None),
            };
            let differing = stretches(&checked.differing_clips, last_frame);
            checked.outcome.program = (!clips.is_empty()).then(|| ProgramNote { differing, ..note.clone() });
            match &gap {
                Some(cause) => checked.cut_short(Cut::Gap(Gap::Unsupported), cause.clone(), &self.bench.policy()),
                None => checked,
            }
        };
        totals.into_iter().zip(targets).map(conclude).collect()
    }
}
