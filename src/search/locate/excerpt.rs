//! The part of a scene that matters, with the model's side worked out once, so that thousands of
//! mutants can be run through it.

use super::pack::{self, JUMP_SLOT, without_idle_lines};
use crate::bench::Worker;
use cosim::compare::Comparator;
use cosim::dut::{Dut, Visit};
use cosim::golden::{Expected, LineTrace, Stimulus, TAIL_SLOTS, Unsupported, Watch};
use cosim::{Crash, Target, Timing};
use model::{Quirks, TICKS_PER_SLOT};
use std::collections::BTreeMap;
use std::sync::Arc;

/// Lines that a short excerpt keeps after the first wrong one.
const LINES_AFTER: usize = 2;
/// No excerpt has more lines than this: three frames.
const MOST_LINES: usize = 1000;
/// How many lines before the first that matters are kept by packing, in the order in which that is tried.
const LEADS: [usize; 5] = [1, 2, 4, 8, 16];
/// A write to the beam's counters takes effect within this many slots.
const JUMP_DELAYS: [i16; 6] = [0, 1, 2, -1, 3, -2];

#[derive(Clone)]
pub struct Excerpt {
    pub scene: String,
    target: Target,
    stimulus: Arc<Stimulus>,
    timing: Timing,
    /// The quirks of the model that drew `lines`.
    reference: Quirks,
    lines: Vec<LineTrace>,
    /// Where the unchanged core differs from the model, and what it has there.
    pub wrong: BTreeMap<u64, u64>,
    first_wrong_line: usize,
}

/// What a mutant does to an excerpt, in samples, transfers and bits that are read.
#[derive(Clone, Copy, Debug, Default)]
pub struct Effect {
    /// How many are wrong without it.
    pub wrong: usize,
    /// Of those, how many it changes at all, and how many it puts right.
    pub changed: usize,
    pub fixed: usize,
    /// How many right ones it makes wrong.
    pub broken: usize,
}

impl Effect {
    pub fn has_effect(self) -> bool {
        self.changed + self.broken > 0
    }

    /// The share of the wrong values that change.
    pub fn reach(self) -> f64 {
        self.changed as f64 / self.wrong.max(1) as f64
    }

    /// The share of the changes that fall on wrong values.
    pub fn aim(self) -> f64 {
        self.changed as f64 / (self.changed + self.broken).max(1) as f64
    }

    /// The share of the wrong values that are fixed, times the share of fixing in what is fixed or broken.
    pub fn fixed_share(self) -> f64 {
        let fixed = self.fixed as f64;
        fixed * fixed / (self.wrong.max(1) * (self.fixed + self.broken).max(1)) as f64
    }

    pub fn plus(self, other: Self) -> Self {
        Self {
            wrong: self.wrong + other.wrong,
            changed: self.changed + other.changed,
            fixed: self.fixed + other.fixed,
            broken: self.broken + other.broken,
        }
    }
}

struct Prepared<'a>(std::slice::Iter<'a, LineTrace>);

impl Expected for Prepared<'_> {
    /// Most mutants fail a passing scene early, if at all.
    fn batch(&self) -> usize {
        3
    }

    fn watch_line(&mut self, line: &mut LineTrace, _: &mut dyn Watch) -> bool {
        self.0.next().inspect(|next| line.clone_from(next)).is_some()
    }

    fn unsupported(&self) -> Option<Unsupported> {
        None
    }
}

/// All of a model's run, up to a limit.
pub fn lines_of(model: &mut dyn Expected) -> Vec<LineTrace> {
    let next = || Some(LineTrace::default()).and_then(|mut line| model.run_line(&mut line).then_some(line));
    let mut lines: Vec<LineTrace> = std::iter::from_fn(next).take(MOST_LINES).collect();
    if let Some(last) = lines.last_mut() {
        last.tail = true;
    }
    lines
}

pub fn play(
    worker: &Worker,
    (target, stimulus, timing): (Target, &Stimulus, Timing),
    lines: &[LineTrace],
    visit: Visit,
) -> Result<(), Crash> {
    worker
        .run_timed(target, stimulus, timing)
        .with_simulators(|simulators| simulators.lockstep(&mut Prepared(lines.iter()), visit))
        .map(drop)
}

impl Excerpt {
    /// A whole scene, held against the model with the quirks `reference`.
    pub fn of(
        worker: &Worker,
        scene: &str,
        stimulus: &Arc<Stimulus>,
        target: Target,
        reference: Quirks,
    ) -> Option<Self> {
        let timing = worker.run(target, stimulus).ok()?.timing;
        Self::timed(worker, scene, (target, stimulus, timing), reference)
    }

    /// The same, under a timing that was not measured.
    pub fn timed(
        worker: &Worker,
        scene: &str,
        (target, stimulus, timing): (Target, &Arc<Stimulus>, Timing),
        reference: Quirks,
    ) -> Option<Self> {
        let lines = lines_of(&mut *worker.run_timed(target, stimulus, timing).model(reference));
        let scene = scene.into();
        let stimulus = stimulus.clone();
        let wrong = BTreeMap::new();
        let unmeasured = Self { scene, target, stimulus, timing, reference, lines, wrong, first_wrong_line: 0 };
        let whole = unmeasured.measured(worker)?;
        if target != Target::Denise {
            return Some(whole);
        }
        // Idle lines go only if that leaves every difference where it was.
        let condensed = Self { lines: without_idle_lines(&whole.lines), ..whole.clone() }.measured(worker);
        let is_faithful = |condensed: &Self| {
            condensed.wrong.keys().all(|place| whole.wrong.contains_key(place))
                && condensed.wrong.is_empty() == whole.wrong.is_empty()
        };
        Some(condensed.filter(is_faithful).unwrap_or(whole))
    }

    fn measured(self, worker: &Worker) -> Option<Self> {
        let compared = self.compare(worker).ok()?;
        let first_wrong_line = compared.found.first.map_or(self.lines.len(), |(ordinal, ..)| ordinal as usize);
        let wrong = compared.places?.iter().map(|value| (value.place, value.actual)).collect();
        Some(Self { wrong, first_wrong_line, ..self })
    }

    /// This excerpt, ending soon after its first wrong line.
    pub fn shortened(&self, worker: &Worker) -> Option<Self> {
        let mut lines = self.lines[..self.lines.len().min(self.first_wrong_line + 1 + LINES_AFTER)].to_vec();
        let last = lines.last_mut()?;
        last.tail = true;
        last.bus.truncate(TAIL_SLOTS.into());
        last.pixels.truncate(usize::from(TAIL_SLOTS) * TICKS_PER_SLOT);
        last.requests.retain(|request| request.slot.0 < TAIL_SLOTS);
        last.reads.retain(|read| read.row != last.row || read.slot.0 < TAIL_SLOTS);
        Self { lines, ..self.clone() }.measured(worker).filter(|short| !short.wrong.is_empty())
    }

    /// This excerpt by a shorter way, if the core is then wrong in the same places. Its first lines are
    /// no longer the scene's.
    pub fn packed(self, worker: &Worker) -> Self {
        let faithful = |lines: Vec<LineTrace>| {
            let short = Some(Self { lines, ..self.clone() }).filter(|short| short.lines.len() < self.lines.len())?;
            short.measured(worker).filter(|short| short.wrong.keys().eq(self.wrong.keys()))
        };
        let short = match self.target {
            Target::Denise => {
                let is_shown = |line: &LineTrace| line.row.frame >= 0 && !line.vertical_blank;
                let first_shown = self.lines.iter().position(is_shown).unwrap_or_default();
                let first = if self.wrong.is_empty() { first_shown + 1 } else { self.first_wrong_line };
                let mut leads = LEADS.iter().filter_map(|&lead| first.checked_sub(lead));
                leads.find_map(|lead| faithful(pack::packed(&self.lines, lead, self.stimulus.chips, self.reference)?))
            }
            Target::Agnus => {
                let mut slots = JUMP_DELAYS.iter().map(|&delay| JUMP_SLOT.saturating_add_signed(delay));
                slots.find_map(|slot| faithful(pack::with_jumps(&self.lines, slot)))
            }
            _ => None,
        };
        short.unwrap_or(self)
    }

    pub fn lines(&self) -> &[LineTrace] {
        &self.lines
    }

    pub fn stimulus(&self) -> &Stimulus {
        &self.stimulus
    }

    pub fn stage(&self) -> (Target, &Stimulus, Timing) {
        (self.target, &self.stimulus, self.timing)
    }

    fn compare(&self, worker: &Worker) -> Result<Comparator, Crash> {
        let mut comparator = Comparator::listing_places(self.stimulus.chips.rgb_mask());
        play(worker, self.stage(), &self.lines, &mut |line, observed| {
            comparator.line(line, observed);
            true
        })?;
        Ok(comparator)
    }

    /// `None` if the mutant that `worker` has chosen crashes.
    pub fn effect(&self, worker: &Worker) -> Option<Effect> {
        let now: BTreeMap<u64, u64> =
            self.compare(worker).ok()?.places?.iter().map(|value| (value.place, value.actual)).collect();
        let mut effect = Effect { wrong: self.wrong.len(), broken: now.len(), ..Effect::default() };
        for (place, before) in &self.wrong {
            match now.get(place) {
                None => effect.fixed += 1,
                Some(_) => effect.broken -= 1,
            }
            effect.changed += usize::from(now.get(place) != Some(before));
        }
        Some(effect)
    }

    /// True if the mutant that `worker` has chosen does just what the model does.
    pub fn passes(&self, worker: &Worker) -> bool {
        let mut comparator = Comparator::new(self.stimulus.chips.rgb_mask());
        let ran = play(worker, self.stage(), &self.lines, &mut |line, observed| comparator.line(line, observed));
        ran.is_ok() && comparator.found.first.is_none()
    }
}
