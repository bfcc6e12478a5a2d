//! The two sides of a comparison, whatever they come from: a simulator or a captured waveform.

use super::Target;
use super::attempts::Attempts;
use crate::model::{Chips, Lack, LineTrace, Machine, Quirks, Reg, Slot, Watch};
use crate::sim::{Crash, Wire};
use std::borrow::Cow;

/// Marks a sample of [`Seen::pixels`] that has an x or z bit. It matches no colour.
pub const UNDEFINED: u32 = 1 << 25;

/// What the core did during one line, lined up with the model's [`LineTrace`].
/// A part that the target does not have is empty.
#[derive(Clone, Debug, Default)]
pub struct Seen<'a> {
    pub pixels: Cow<'a, [u32]>,
    pub bus: Cow<'a, [Wire]>,
    pub reads: Cow<'a, [(Reg, u16)]>,
    pub strays: Vec<Stray>,
}

/// A word that Denise drove onto the read bus at an address that is not hers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stray {
    pub slot: Slot,
    pub reg: Reg,
    pub word: u16,
}

impl Stray {
    pub fn of(slot: usize, reg: Reg, word: u16) -> Option<Self> {
        (word != 0 && !reg.is_read_from_denise()).then_some(Self { slot: Slot(slot as u16), reg, word })
    }
}

impl Seen<'_> {
    pub fn to_owned(&self) -> Seen<'static> {
        Seen {
            pixels: self.pixels.to_vec().into(),
            bus: self.bus.to_vec().into(),
            reads: self.reads.to_vec().into(),
            strays: self.strays.clone(),
        }
    }
}

/// The model's side.
pub trait Expected {
    /// Lines that cross the pipe to a simulator together.
    const BATCH: usize = 16;

    /// Runs the next line into `line`. Returns false once the run is over.
    fn run_line(&mut self, line: &mut LineTrace, watch: &mut impl Watch) -> bool;

    /// The first thing so far that the model could not follow.
    fn lack(&self) -> Option<Lack>;
}

impl Expected for Machine<'_> {
    fn run_line(&mut self, line: &mut LineTrace, watch: &mut impl Watch) -> bool {
        Machine::run_line(self, line, watch)
    }

    fn lack(&self) -> Option<Lack> {
        Machine::lack(self)
    }
}

/// Gets each line of both sides in order, and returns whether to go on.
pub type Visit<'a> = &'a mut dyn FnMut(&LineTrace, &Seen) -> bool;

/// A run that can be repeated, with the same behaviour on the core's side each time.
pub trait Repeatable {
    fn target(&self) -> Target;

    fn chips(&self) -> Chips;

    fn model(&self, quirks: Quirks) -> impl Expected;

    /// The same model, if it makes its own bus.
    fn machine(&self, _quirks: Quirks) -> Option<Machine<'_>> {
        None
    }

    /// The number of the frame that follows the preamble.
    fn first_frame(&self) -> i32 {
        0
    }

    /// True if the core's NTSC lines all have 227 slots, so that the model's must too.
    fn lacks_long_lines(&self) -> bool {
        false
    }

    /// Runs both sides from the start.
    fn repeat(&self, quirks: Quirks, visit: Visit) -> Result<Option<Lack>, Crash>;
}

/// The core's side of some frames, kept so that many variants of the model can be tried on it.
#[derive(Default)]
pub struct Recorded {
    /// Each line with its ordinal in the run, in order.
    lines: Vec<(u32, Seen<'static>)>,
    frames: Vec<i32>,
    /// No line of the run is missing.
    pub whole: bool,
    pub(super) attempts: Attempts,
}

impl Recorded {
    /// Frames that one call of `record` adds.
    const WINDOW: i32 = 4;

    /// Adds `frame` and those around it.
    pub fn record(&mut self, run: &impl Repeatable, frame: i32) -> Result<(), Crash> {
        if frame < run.first_frame() + Self::WINDOW - 1 {
            self.frames.push(-1);
            self.frames.extend((run.first_frame()..).take(Self::WINDOW as usize));
        } else {
            self.frames.extend(frame - 1..frame + Self::WINDOW);
        }
        let (mut ordinal, last) = (0, self.frames.iter().copied().max().unwrap_or(0));
        self.lines.clear();
        self.attempts = Attempts::default();
        self.whole = true;
        run.repeat(Quirks::NONE, &mut |line, seen| {
            let wanted = self.frames.contains(&line.row.frame);
            self.lines.extend(wanted.then(|| (ordinal, seen.to_owned())));
            self.whole &= wanted;
            ordinal += 1;
            line.row.frame <= last
        })?;
        Ok(())
    }

    /// Takes over what has been tried on a record in which Denise got the same bus, and did the same.
    pub fn learn_from(&mut self, other: &Self) {
        let is_same = |((ordinal, own), (theirs, other)): (&(u32, Seen), &(u32, Seen))| {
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
    pub fn whole_run(&self) -> Option<impl ExactSizeIterator<Item = &Seen<'static>>> {
        self.whole.then(|| self.lines.iter().map(|(_, seen)| seen))
    }

    /// Runs `model` beside the recorded lines. `visit` gets each with its ordinal.
    pub fn play(&self, mut model: impl Expected, mut visit: impl FnMut(u32, &LineTrace, &Seen) -> bool) {
        let (mut line, mut next) = (LineTrace::default(), 0);
        for (ordinal, seen) in &self.lines {
            let reached = (next..=*ordinal).all(|_| model.run_line(&mut line, &mut ()));
            next = ordinal + 1;
            if !reached || !visit(*ordinal, &line, seen) {
                return;
            }
        }
    }

    /// Like [`Repeatable::repeat`], but from the record if that has it all.
    pub fn repeat(&self, run: &impl Repeatable, quirks: Quirks, visit: Visit) -> Result<(), Crash> {
        if !self.whole {
            return run.repeat(quirks, visit).map(drop);
        }
        self.play(run.model(quirks), |_, line, seen| visit(line, seen));
        Ok(())
    }
}
