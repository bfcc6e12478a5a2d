//! A run in which only what has newly gone wrong differs from the model.

use crate::bench::{Bench, Run};
use crate::scene::Recording;
use cosim::compare::same_transfer;
use cosim::dut::{Dut, DutTrace, Visit, as_dut_trace};
use cosim::golden::{Expected, LineTrace, Unsupported};
use cosim::{BusCycle, Crash, Target};
use model::{BLANKED, Chips, Quirks, Reg};
use std::collections::VecDeque;
use std::sync::mpsc;

/// The earlier core runs at most so many lines ahead.
const LINES_AHEAD: usize = 64;

/// What the core did before.
#[derive(Clone, Copy)]
pub enum Before<'a> {
    Core(&'a Bench),
    /// Exactly what the model does with these quirks.
    Model(Quirks),
}

/// The core's run, with the model's value in place of each that is just as it was before.
pub struct Since<'a> {
    pub now: Run<'a>,
    pub recording: &'a Recording,
    pub before: Before<'a>,
}

/// Answers of both cores that wait for the model's, which may come a line later.
#[derive(Default)]
struct Answers {
    now: VecDeque<(Reg, u16)>,
    before: VecDeque<(Reg, u16)>,
}

fn take(answers: &mut VecDeque<(Reg, u16)>, reg: Reg) -> Option<u16> {
    let at = answers.iter().position(|&(own, _)| own == reg)?;
    answers.remove(at).map(|(_, word)| word)
}

fn only_new(
    line: &LineTrace,
    now: &DutTrace,
    before: &DutTrace,
    mask: u32,
    answers: &mut Answers,
) -> DutTrace<'static> {
    let mut new = now.to_owned();
    for ((sample, old), expected) in new.pixels.to_mut().iter_mut().zip(&*before.pixels).zip(&line.pixels) {
        if (*sample ^ old) & mask == 0 {
            *sample = expected & !BLANKED;
        }
    }
    for ((cycle, old), expected) in new.bus.to_mut().iter_mut().zip(&*before.bus).zip(&line.bus) {
        let is_as_before = cycle.reg == old.reg && (cycle.address == old.address || !cycle.is(BusCycle::DMA));
        if is_as_before && !same_transfer(expected, old) {
            *cycle = expected.into();
        }
    }
    answers.now.extend(new.reads.to_mut().drain(..));
    answers.before.extend(before.reads.iter());
    for read in &line.reads {
        let old = take(&mut answers.before, read.reg).unwrap_or(read.value);
        if let Some(word) = take(&mut answers.now, read.reg) {
            let newly_wrong = (word ^ read.value) & !(old ^ read.value);
            new.reads.to_mut().push((read.reg, read.value ^ newly_wrong));
        }
    }
    new.strays.retain(|stray| !before.strays.contains(stray));
    new
}

impl Since<'_> {
    /// `before` gives each line of the earlier run in turn.
    fn repeat_beside(
        &self,
        quirks: Quirks,
        visit: Visit,
        mut before: impl FnMut() -> DutTrace<'static>,
    ) -> Result<Option<Unsupported>, Crash> {
        let mask = self.chips().rgb_mask();
        let mut answers = Answers::default();
        self.now
            .repeat(quirks, &mut |line, observed| visit(line, &only_new(line, observed, &before(), mask, &mut answers)))
    }
}

impl Dut for Since<'_> {
    fn target(&self) -> Target {
        self.now.target()
    }

    fn chips(&self) -> Chips {
        self.now.chips()
    }

    fn model(&self, quirks: Quirks) -> Box<dyn Expected + '_> {
        self.now.model(quirks)
    }

    fn repeat(&self, quirks: Quirks, visit: Visit) -> Result<Option<Unsupported>, Crash> {
        let bench = match self.before {
            Before::Core(bench) => bench,
            Before::Model(earlier) => {
                let mut model = self.model(earlier);
                let mut line = LineTrace::default();
                return self.repeat_beside(quirks, visit, || {
                    model.run_line(&mut line);
                    as_dut_trace(&line).to_owned()
                });
            }
        };
        let target = self.target();
        let recording = self.recording;
        std::thread::scope(|scope| {
            let (sender, lines) = mpsc::sync_channel(LINES_AHEAD);
            let earlier = scope.spawn(move || {
                let worker = bench.brief_worker();
                worker
                    .play(target, recording)?
                    .repeat(Quirks::NONE, &mut |_, observed| sender.send(observed.to_owned()).is_ok())
            });
            // Once the earlier core has stopped, all that is wrong is new.
            let ended = self.repeat_beside(quirks, visit, move || lines.recv().unwrap_or_default());
            earlier.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))?;
            ended
        })
    }
}
