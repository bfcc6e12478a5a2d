//! The part of a scene that matters, with the model's side worked out once, so that thousands of
//! variants can be run through it.

use crate::lockstep::compare::Comparator;
use crate::lockstep::sides::{Expected, Repeatable, Visit};
use crate::lockstep::{Target, Timing, Worker};
use crate::model::{Lack, LineTrace, Program, Quirks, Reg, Source, Watch};
use crate::sim::Crash;
use std::collections::BTreeSet;
use std::sync::Arc;

/// Lines that a short excerpt keeps after the first wrong one.
const LINES_AFTER: usize = 2;
/// No excerpt has more lines than this: three frames.
const MOST_LINES: usize = 1000;

#[derive(Clone)]
pub struct Excerpt {
    pub scene: String,
    target: Target,
    program: Arc<Program>,
    timing: Timing,
    lines: Vec<LineTrace>,
    /// Where the unchanged core differs from the model.
    pub wrong: BTreeSet<u64>,
    first_wrong_line: usize,
    digest: u64,
}

/// What a variant does to an excerpt, in samples, transfers and bits that are read.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effect {
    pub healed: usize,
    pub broken: usize,
    /// The wrong values are no longer the same.
    pub is_felt: bool,
}

struct Prepared<'a>(std::slice::Iter<'a, LineTrace>);

impl Expected for Prepared<'_> {
    fn run_line(&mut self, line: &mut LineTrace, _: &mut impl Watch) -> bool {
        self.0.next().inspect(|next| line.clone_from(next)).is_some()
    }

    fn lack(&self) -> Option<Lack> {
        None
    }
}

/// True if nothing on the line reaches Denise but its strobe.
fn is_idle(line: &LineTrace) -> bool {
    let is_quiet = |source: Source| matches!(source, Source::Idle | Source::Refresh | Source::CopperSpare);
    let is_plain = line.row.frame >= 0 && !line.tail && line.reads.is_empty();
    is_plain && line.bus.iter().all(|transfer| is_quiet(transfer.source) || transfer.reg == Reg::COPINS)
}

/// Denise does not count lines, so of a stretch of idle ones it needs only the first and the last.
pub fn without_idle_lines(lines: &[LineTrace]) -> Vec<LineTrace> {
    let is_spare = |n: usize| {
        let around = lines.get(n.wrapping_sub(1)..n + 2).unwrap_or_default();
        !around.is_empty() && around.iter().all(|line| is_idle(line) && line.vertical_blank == lines[n].vertical_blank)
    };
    (0..lines.len()).filter(|&n| !is_spare(n)).map(|n| lines[n].clone()).collect()
}

/// All of a model's run, up to a limit.
pub fn lines_of(mut model: impl Expected) -> Vec<LineTrace> {
    let next = || Some(LineTrace::default()).and_then(|mut line| model.run_line(&mut line, &mut ()).then_some(line));
    let mut lines: Vec<LineTrace> = std::iter::from_fn(next).take(MOST_LINES).collect();
    lines.last_mut().into_iter().for_each(|last| last.tail = true);
    lines
}

pub fn play(
    worker: &Worker,
    (target, program, timing): (Target, &Program, Timing),
    lines: &[LineTrace],
    visit: Visit,
) -> Result<(), Crash> {
    worker
        .run_timed(target, program, timing)
        .with_simulators(|simulators| simulators.lockstep(Prepared(lines.iter()), visit))
        .map(drop)
}

impl Excerpt {
    /// A whole scene, held against the model with the quirks `reference`.
    pub fn of(worker: &Worker, scene: &str, program: &Arc<Program>, target: Target, reference: Quirks) -> Option<Self> {
        let run = worker.run(target, program).ok()?;
        let (scene, program, lines) = (scene.into(), program.clone(), lines_of(run.model(reference)));
        let unmeasured = Self {
            scene,
            target,
            program,
            timing: run.timing,
            lines,
            wrong: BTreeSet::new(),
            first_wrong_line: 0,
            digest: 0,
        };
        let whole = unmeasured.measured(worker)?;
        if target != Target::Denise {
            return Some(whole);
        }
        // Idle lines go only if that leaves every difference where it was.
        let condensed = Self { lines: without_idle_lines(&whole.lines), ..whole.clone() }.measured(worker);
        let is_faithful = |condensed: &Self| {
            condensed.wrong.is_subset(&whole.wrong) && condensed.wrong.is_empty() == whole.wrong.is_empty()
        };
        Some(condensed.filter(is_faithful).unwrap_or(whole))
    }

    fn measured(self, worker: &Worker) -> Option<Self> {
        let compared = self.compare(worker).ok()?;
        let first_wrong_line = compared.found.first.map_or(self.lines.len(), |(ordinal, ..)| ordinal as usize);
        Some(Self { wrong: compared.places?, first_wrong_line, digest: compared.found.digest, ..self })
    }

    /// This excerpt, ending soon after its first wrong line.
    pub fn shortened(&self, worker: &Worker) -> Option<Self> {
        let mut lines = self.lines[..self.lines.len().min(self.first_wrong_line + 1 + LINES_AFTER)].to_vec();
        lines.last_mut()?.tail = true;
        Self { lines, ..self.clone() }.measured(worker).filter(|short| !short.wrong.is_empty())
    }

    pub fn lines(&self) -> &[LineTrace] {
        &self.lines
    }

    pub fn stage(&self) -> (Target, &Program, Timing) {
        (self.target, &self.program, self.timing)
    }

    fn compare(&self, worker: &Worker) -> Result<Comparator, Crash> {
        let mut comparator = Comparator::listing_places(self.program.chips.rgb_mask());
        play(worker, self.stage(), &self.lines, &mut |line, seen| {
            comparator.line(line, seen);
            true
        })?;
        Ok(comparator)
    }

    /// `None` if the variant that `worker` has chosen crashes.
    pub fn effect(&self, worker: &Worker) -> Option<Effect> {
        let compared = self.compare(worker).ok()?;
        let wrong = compared.places?;
        let healed = self.wrong.difference(&wrong).count();
        let broken = wrong.len() + healed - self.wrong.len();
        Some(Effect { healed, broken, is_felt: healed + broken > 0 || compared.found.digest != self.digest })
    }

    /// True if the variant that `worker` has chosen does just what the model does.
    pub fn passes(&self, worker: &Worker) -> bool {
        let mut comparator = Comparator::new(self.program.chips.rgb_mask());
        let ran = play(worker, self.stage(), &self.lines, &mut |line, seen| comparator.line(line, seen));
        ran.is_ok() && comparator.found.first.is_none()
    }
}
