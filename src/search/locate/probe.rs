//! Grades the variants of a chip that fails the probe, and so has no timing under which scenes could run.

use super::exam::{Depth, Exam, Grade};
use super::excerpt::{lines_of, play};
use super::pack::without_idle_lines;
use crate::design::Chip;
use crate::error::Result;
use crate::lockstep::judge::compare;
use crate::lockstep::{Bench, Target, Timing, Worker, calibrate};
use crate::model::{Chipset, LineTrace, Machine, Program, Quirks};
use crate::scene::{Written, built_in};

/// Of the suite, every so many-th scene is run on a variant that passes the probe.
const STRIDE: usize = 9;
/// The beam probe's planes come within this many lines, on an Agnus whose beam can be set.
const LINES: usize = 64;

pub struct ProbeExam {
    chip: Chip,
    chipset: Chipset,
    probe: Program,
    lines: Vec<LineTrace>,
    scenes: Vec<Written>,
}

impl ProbeExam {
    pub fn new(bench: &Bench, chip: Chip) -> Result<Self> {
        let (chipset, target) = (bench.chipsets(chip).first().copied().unwrap_or(Chipset::Ocs), Target::alone(chip));
        let probe = calibrate::picture_probe(chipset)?;
        let lines =
            without_idle_lines(&lines_of(Machine::new(&probe, target.variant(Quirks::NONE, Timing::default()))));
        let is_short =
            |scene: &Written| scene.program.lines.is_some() && bench.unclaimed(target, scene.program.chips).is_none();
        Ok(Self {
            chip,
            chipset,
            probe,
            lines,
            scenes: built_in("*")?.into_iter().filter(is_short).step_by(STRIDE).collect(),
        })
    }

    /// A quick look, which tries only the usual timing.
    fn may_pass(&self, worker: &Worker) -> bool {
        match self.chip {
            Chip::Denise => calibrate::picture(self.chipset, &[0], |probe, timing, visit| {
                play(worker, (Target::Denise, probe, timing), &self.lines, visit)
            })
            .is_ok(),
            Chip::Agnus => worker.measure_beam(&self.probe, LINES).is_ok(),
        }
    }
}

impl Exam for ProbeExam {
    fn grade(&self, worker: &Worker, _: Depth) -> Grade {
        let target = Target::alone(self.chip);
        let calibrated = self.may_pass(worker).then(|| worker.bench.with_choice(worker.choice.get(), &[target]));
        let Some(Ok(bench)) = calibrated else { return Grade { is_felt: true, ..Grade::default() } };
        let worker = bench.brief_worker();
        let passes = |scene: &&Written| {
            let compared = worker.run(target, &scene.program).and_then(|run| compare(&run, Quirks::NONE, true));
            compared.is_ok_and(|(comparator, _)| comparator.found.first.is_none())
        };
        let (guards, passed) = (self.scenes.len(), self.scenes.iter().filter(passes).count());
        let score = (1.0 + 3.0 * passed as f64 / guards.max(1) as f64) / 4.0;
        Grade {
            score,
            promise: score,
            is_felt: true,
            is_cure: 2 * passed > guards,
            guards,
            failed_guards: guards - passed,
            ..Grade::default()
        }
    }

    fn is_unchanged(&self, _: &Worker) -> bool {
        true
    }
}
