//! What the core did, kept for the search.

use super::attempts::Attempts;
use crate::dut::{Crash, Dut, DutTrace, Visit};
use crate::golden::{Expected, LineTrace};
use model::Quirks;

/// The core's side of some frames, kept so that many variants of the model can be tried on it.
#[derive(Default)]
pub struct Recorded {
    /// Each line with its ordinal in the run, in order.
    lines: Vec<(u32, DutTrace<'static>)>,
    frames: Vec<i32>,
    /// No line of the run is missing.
    pub whole: bool,
    pub(super) attempts: Attempts,
}

impl Recorded {
    /// Frames that one call of `record` adds.
    const WINDOW: i32 = 4;

    /// Adds `frame` and those around it.
    pub fn record(&mut self, run: &dyn Dut, frame: i32) -> Result<(), Crash> {
        if frame < run.first_frame() + Self::WINDOW - 1 {
            self.frames.push(-1);
            self.frames.extend((run.first_frame()..).take(Self::WINDOW as usize));
        } else {
            self.frames.extend(frame - 1..frame + Self::WINDOW);
        }
        let mut ordinal = 0;
        let last = self.frames.iter().copied().max().unwrap_or(0);
        self.lines.clear();
        self.attempts = Attempts::default();
        self.whole = true;
        run.repeat(Quirks::NONE, &mut |line, observed| {
            let wanted = self.frames.contains(&line.row.frame);
            if wanted {
                self.lines.push((ordinal, observed.to_owned()));
            }
            self.whole &= wanted;
            ordinal += 1;
            line.row.frame <= last
        })?;
        Ok(())
    }

    /// Takes over what has been tried on a record in which Denise got the same bus, and did the same.
    pub fn learn_from(&mut self, other: &Self) {
        let is_same = |((ordinal, own), (theirs, other)): (&(u32, DutTrace), &(u32, DutTrace))| {
            ordinal == theirs && own.pixels == other.pixels && own.reads == other.reads && own.strays == other.strays
        };
        if self.lines.len() == other.lines.len() && self.lines.iter().zip(&other.lines).all(is_same) {
            self.attempts = other.attempts.of_denise();
        }
    }

    pub fn has(&self, frame: i32) -> bool {
        self.frames.contains(&frame)
    }

    /// Every line of the run, if the record has them all.
    pub(super) fn whole_run(&self) -> Option<impl ExactSizeIterator<Item = &DutTrace<'static>>> {
        self.whole.then(|| self.lines.iter().map(|(_, observed)| observed))
    }

    /// Runs `model` beside the recorded lines. `visit` gets each with its ordinal.
    pub(super) fn play(&self, model: &mut dyn Expected, mut visit: impl FnMut(u32, &LineTrace, &DutTrace) -> bool) {
        let mut line = LineTrace::default();
        let mut next = 0;
        for (ordinal, observed) in &self.lines {
            let reached = (next..=*ordinal).all(|_| model.run_line(&mut line));
            next = ordinal + 1;
            if !reached || !visit(*ordinal, &line, observed) {
                return;
            }
        }
    }

    /// Like [`Dut::repeat`], but from the record if that has it all.
    pub fn repeat(&self, run: &dyn Dut, quirks: Quirks, visit: Visit) -> Result<(), Crash> {
        if !self.whole {
            return run.repeat(quirks, visit).map(drop);
        }
        self.play(&mut *run.model(quirks), |_, line, observed| visit(line, observed));
        Ok(())
    }
}
