//! A program of several clips, which the core runs without a restart.
//!
//! That one run gives the verdict. Causes are sought in single clips, which both sides start afresh, because a search
//! runs the model many times. They count only if they also reproduce the whole run.

use super::{Checked, Event, OnEvent, conclude};
use crate::bench::{Run, Worker};
use crate::gate::{Cut, Departure, Gap, Observation, Status};
use crate::interrupt;
use crate::scene::Recording;
use cosim::compare::{Comparator, Compared, Differences, mix};
use cosim::dut::Dut;
use cosim::golden::LineTrace;
use cosim::host::CLIP_FRAMES;
use cosim::judge::judge_briefly;
use cosim::{Crash, Target};
use model::Quirks;
use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroU64;
use std::sync::Arc;

/// One run of the core through every clip, beside the model with some quirks and the model without any.
#[derive(Default)]
pub(super) struct Scan {
    pub compared: Compared,
    /// What differs from the model without quirks. The digest joins one for each clip.
    pub all: Differences,
    pub differing_clips: BTreeSet<i32>,
    /// What differs from the model with them, and the first frames of the clips in which it does.
    pub left: Differences,
    pub wrong_clips: BTreeSet<i32>,
    pub cut: Option<(Cut, String)>,
}

impl Scan {
    fn of(run: &Run, quirks: Quirks, on_event: OnEvent) -> Self {
        let [mut plain, mut fitted] = [(); 2].map(|()| Comparator::new(run.chips().rgb_mask()));
        let mut plain_model = (!quirks.is_empty()).then(|| (run.model(Quirks::NONE), LineTrace::default()));
        let mut digests = BTreeMap::new();
        let mut wrong_clips = BTreeSet::new();
        let mut clip = run.first_frame();
        let ended = run.repeat(quirks, &mut |line, observed| {
            // A frame's last pixels, and the read of its collisions, come in line 0 of the next.
            if line.row.frame == clip + CLIP_FRAMES && line.row.line.0 > 0 {
                clip = line.row.frame;
                plain.found.digest = 0;
            }
            if line.row.frame >= 0 && line.row.line.0 == 0 {
                on_event(Event::Frame(line.row.frame));
            }
            let plain_line = match &mut plain_model {
                Some((model, own)) => {
                    model.run_line(own);
                    own
                }
                None => line,
            };
            if !plain.line(plain_line, observed) {
                digests.insert(clip, plain.found.digest);
            }
            if !fitted.line(line, observed) && wrong_clips.insert(clip) && !wrong_clips.contains(&(clip - CLIP_FRAMES))
            {
                on_event(Event::Difference(&format!("{} on {}", line.row, run.target())));
            }
            !interrupt::has_come()
        });
        let cut = match ended {
            Err(Crash(cause)) => Some((Cut::Stopped, cause)),
            Ok(_) if interrupt::has_come() => Some((Cut::Gap(Gap::Unsupported), interrupt::CAUSE.into())),
            Ok(unsupported) => {
                let unsupported = plain_model.map_or(unsupported, |(model, _)| model.unsupported());
                unsupported.map(|unsupported| (Cut::Gap(Gap::Unsupported), unsupported.to_string()))
            }
        };
        let differing_clips = digests.keys().copied().collect();
        let all = Differences { digest: digests.into_values().reduce(mix).unwrap_or(0), ..plain.found };
        Self { compared: plain.compared, all, differing_clips, left: fitted.found, wrong_clips, cut }
    }
}

/// The quirks that a result rests on, and whether they account for all of it.
pub(super) fn explanation(checked: &Checked) -> (Quirks, bool) {
    match checked.observation {
        Some(Observation::Differed(departure)) => (departure.quirks, departure.is_explained),
        _ => (Quirks::NONE, true),
    }
}

impl Worker<'_> {
    pub(super) fn check_clips(
        &self,
        name: &str,
        recording: &Recording,
        target: Target,
        hint: Quirks,
        on_event: OnEvent,
    ) -> Result<Checked, Crash> {
        let run = self.play(target, recording)?;
        let mut worst = self.check_clip(name, recording.first_clip(), target, hint, None)?;
        let (mut quirks, mut is_explained) = explanation(&worst);
        if worst.outcome.status == Status::Mismatch {
            on_event(Event::Difference(&worst.outcome.in_a_line()));
        }
        let mut scan = Scan::of(&run, quirks, on_event);

        if is_explained && !scan.wrong_clips.is_empty() {
            let first_guess = quirks;
            for clip in recording.later_clips().filter(|clip| scan.wrong_clips.contains(&clip.first_frame)) {
                // RTL that stops in this clip has stopped in the scan too, which reports it.
                let Ok(checked) = self.check_clip(name, &Arc::new(clip), target, hint.union(quirks), None) else {
                    break;
                };
                let (more, is_whole) = explanation(&checked);
                quirks = more.iter().fold(quirks, Quirks::with);
                is_explained = is_whole;
                if !is_whole || checked.outcome.status > worst.outcome.status {
                    worst = checked;
                }
                if !is_whole || interrupt::has_come() {
                    break;
                }
            }
            if is_explained && quirks != first_guess && !interrupt::has_come() {
                scan = Scan::of(&run, quirks, &|_| {});
            }
        }

        let policy = self.bench.policy();
        if is_explained && !scan.wrong_clips.is_empty() && !interrupt::has_come() {
            // What is left shows only after the frames before it.
            let verdict = judge_briefly(&run, policy.for_chips(run.chips()), quirks)?;
            worst = conclude(name, &run, self.depth(&run, &verdict), &verdict, &policy)?;
            (quirks, is_explained) = explanation(&worst);
            worst.basis = Some((recording.clone(), verdict));
        }
        Ok(self.of_whole_run(worst, quirks, is_explained, scan))
    }

    /// One clip's result, made to speak of the whole run.
    pub(super) fn of_whole_run(&self, mut checked: Checked, quirks: Quirks, is_explained: bool, scan: Scan) -> Checked {
        let policy = self.bench.policy();
        let observation = if is_explained && quirks.is_empty() {
            NonZeroU64::new(scan.compared.total()).map_or(Observation::NotRun(Gap::Unsupported), Observation::Matched)
        } else {
            checked.outcome.set_digest(scan.all.digest);
            Observation::Differed(Departure { quirks, is_explained, digest: scan.all.digest, cut: None })
        };
        checked.observe(observation, &policy);
        checked.outcome.compared = scan.compared;
        checked.differing_clips = scan.differing_clips;
        if let Some((clip, verdict)) = &mut checked.basis {
            verdict.bus_matches &= scan.all.transfers == 0 && scan.cut.is_none();
            let allowed = policy.for_chips(clip.first_clip().chips).quirks();
            checked.outcome.allowed = quirks.within(allowed).iter().collect();
            checked.outcome.causes = quirks.without(allowed).iter().filter(|_| is_explained).collect();
        }
        let totals = if is_explained { &scan.all } else { &scan.left };
        if let Some(mismatch) = &mut checked.outcome.mismatch {
            // What was measured on one clip need not hold for the others.
            mismatch.shape.clear();
            mismatch.wrong_samples = totals.samples;
            mismatch.wrong_transfers = totals.transfers;
            mismatch.wrong_reads = totals.reads;
        }
        match scan.cut {
            Some((cut, cause)) => checked.cut_short(cut, cause, &policy),
            None => checked,
        }
    }
}
