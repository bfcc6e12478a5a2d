//! Grades the mutants of a chip that fails the probe, and so has no timing under which scenes could run.

use super::excerpt::{Excerpt, lines_of, play};
use super::pack::without_idle_lines;
use super::scorer::{Depth, Grade, Scorer};
use crate::bench::{Bench, Worker, probes};
use crate::scene::{Written, built_in};
use cosim::golden::{LineTrace, ModelRun, Stimulus};
use cosim::judge::first_difference;
use cosim::{Target, Timing, calibrate};
use hdl::error::Result;
use model::{Chip, Chipset, Quirks, Video};
use std::ops::Range;
use std::sync::Arc;

/// Of the suite, every so many-th scene is run on a mutant that passes the probe.
const STRIDE: usize = 9;
/// The beam probe's planes come within this many lines, on an Agnus whose beam can be set.
const LINES: usize = 64;
/// The leads that such an Agnus may have: about a line, less the slot that its beam is set to.
const LEADS: Range<u32> = 200..220;
/// No mutant that fails the probe scores more than this, and none that passes it less.
const PASSING: f64 = 0.25;

pub struct ProbeScorer {
    chip: Chip,
    probe: Stimulus,
    lines: Vec<LineTrace>,
    /// The chip's probe, under the timing that fits it least badly. It shows which sites matter.
    short_test: Option<Excerpt>,
    scenes: Vec<Written>,
}

fn closest_probe(worker: &Worker, chip: Chip, chipset: Chipset) -> Result<Option<Excerpt>> {
    let (probe, timings): (Stimulus, Vec<Timing>) = match chip {
        Chip::Denise => {
            let latencies = 0..calibrate::MAX_LATENCY as u16;
            (
                probes::picture_probe(chipset)?,
                latencies.map(|latency| Timing { latency, ..Timing::default() }).collect(),
            )
        }
        Chip::Agnus => {
            (probes::beam_probe(chipset, Video::Pal)?, LEADS.map(|lead| Timing { lead, ..Timing::default() }).collect())
        }
    };
    let probe = Arc::new(probe);
    let under =
        |timing: Timing| Excerpt::timed(worker, "the probe", (Target::alone(chip), &probe, timing), Quirks::NONE);
    Ok(timings.into_iter().filter_map(under).min_by_key(|excerpt| excerpt.wrong.len()))
}

impl ProbeScorer {
    pub fn new(bench: &Bench, chip: Chip) -> Result<Self> {
        let chipset = bench.chipsets(chip).first().copied().unwrap_or(Chipset::Ocs);
        let target = Target::alone(chip);
        let probe = probes::picture_probe(chipset)?;
        let lines =
            without_idle_lines(&lines_of(&mut ModelRun::new(&probe, target.variant(Quirks::NONE, Timing::default()))));
        let is_short = |scene: &Written| {
            scene.stimulus.lines.is_some() && bench.unsupported_by(target, scene.stimulus.needs()).is_none()
        };
        Ok(Self {
            chip,
            probe,
            lines,
            short_test: closest_probe(&bench.brief_worker(), chip, chipset)?,
            scenes: built_in("*")?.into_iter().filter(is_short).step_by(STRIDE).collect(),
        })
    }

    /// A quick look, which tries only the usual timing.
    fn may_pass(&self, worker: &Worker) -> bool {
        match self.chip {
            Chip::Denise => calibrate::picture(Target::Denise, false, false, &mut |timing, visit| {
                play(worker, (Target::Denise, &self.probe, timing), &self.lines, visit)
            })
            .is_ok(),
            Chip::Agnus => worker.measure_beam(&self.probe, LINES).is_ok(),
        }
    }
}

impl Scorer for ProbeScorer {
    fn grade(&self, worker: &Worker, _: Depth) -> Grade {
        let target = Target::alone(self.chip);
        let effect = self.short_test.as_ref().and_then(|short_test| short_test.effect(worker));
        if effect.is_some_and(|effect| !effect.has_effect()) {
            return Grade::default();
        }
        let effect = effect.unwrap_or_default();
        let effective = Grade { has_effect: true, effect, ..Grade::default() };
        let calibrated = self.may_pass(worker).then(|| worker.bench.with_choice(worker.choice.get(), &[target]));
        let Some(Ok(bench)) = calibrated else {
            return Grade {
                score: PASSING * effect.fixed_share(),
                promise: effect.fixed_share(),
                scenes: 1,
                ..effective
            };
        };
        let worker = bench.brief_worker();
        let passes = |scene: &&Written| {
            let compared = worker.run(target, &scene.stimulus).and_then(|run| first_difference(&run, Quirks::NONE));
            compared.is_ok_and(|(comparator, _)| comparator.found.first.is_none())
        };
        let passing_tests = self.scenes.len();
        let passed = self.scenes.iter().filter(passes).count();
        let score = PASSING + (1.0 - PASSING) * passed as f64 / passing_tests.max(1) as f64;
        Grade {
            score,
            promise: 1.0 + score,
            is_fix: 2 * passed > passing_tests,
            passing_tests,
            broken_tests: passing_tests - passed,
            ..effective
        }
    }

    fn is_unchanged(&self, _: &Worker) -> bool {
        true
    }
}
