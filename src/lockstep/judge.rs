//! From two runs to a verdict.
//!
//! A core passes if it does exactly what the model does. It is let off if it does exactly what the
//! model does with some quirks that are allowed. Anything else is a mismatch: no sample is masked.

use super::Status;
use super::compare::{Comparator, Difference, Differences};
use super::search::Search;
use super::trial::{Expected, Tape, Trial};
use crate::model::{Lack, Line, LineTrace, Quirks, Slot};
use crate::sim::Crash;

/// A long run is explained in at most this many windows of frames.
const WINDOWS: usize = 16;

/// Which quirks fail no core.
#[derive(Clone, Copy, Debug, Default)]
pub struct Allowance {
    /// Those that the user accepts.
    pub accepted: Quirks,
    /// The sides of disputed cases are not allowed, unless they are accepted.
    pub strict: bool,
}

impl Allowance {
    pub fn quirks(self) -> Quirks {
        if self.strict { self.accepted } else { self.accepted.union(Quirks::disputed()) }
    }
}

pub struct Verdict {
    pub status: Status,
    /// The quirks that the core shows. Unless `explained`, only those that are allowed or measured.
    pub causes: Quirks,
    /// The model with `causes` reproduces the core.
    pub explained: bool,
    /// The quirks of the model that `shown` is measured against.
    pub reference: Quirks,
    /// For a mismatch, what is left after every allowance. Otherwise all that differs.
    pub shown: Differences,
    /// A hash of all that differs from the model without quirks.
    pub digest: u64,
    /// Every transfer of the run was the model's.
    pub bus_matches: bool,
    pub lack: Option<Lack>,
    pub tape: Tape,
}

/// Compares with the model that has these quirks. With `stop`, only up to the first difference.
pub fn compare(trial: &impl Trial, quirks: Quirks, stop: bool) -> Result<(Comparator, Option<Lack>), Crash> {
    let mut comparator = Comparator::new(trial.chips().rgb_mask());
    let lack = trial.run(quirks, &mut |line, seen| comparator.line(line, seen) || !stop)?;
    Ok((comparator, lack))
}

/// All that differs from the model with `quirks`.
pub fn differences(trial: &impl Trial, tape: &Tape, quirks: Quirks) -> Result<Differences, Crash> {
    let mut comparator = Comparator::new(trial.chips().rgb_mask());
    tape.run(trial, quirks, &mut |line, seen| {
        comparator.line(line, seen);
        true
    })?;
    Ok(comparator.found)
}

/// `hint` is a guess at the causes, which saves searching if it is right.
pub fn judge(trial: &impl Trial, allowance: Allowance, hint: Quirks) -> Result<Verdict, Crash> {
    let (first, mut lack) = compare(trial, Quirks::NONE, true)?;
    let mut verdict = Verdict {
        status: Status::Pass,
        causes: Quirks::NONE,
        explained: true,
        reference: Quirks::NONE,
        shown: Differences::default(),
        digest: 0,
        bus_matches: true,
        lack,
        tape: Tape::default(),
    };
    if first.found.first.is_some() && lack.is_none() {
        let (mut model, mut line) = (trial.model(Quirks::NONE), LineTrace::default());
        while model.run_line(&mut line, &mut ()) {}
        lack = model.lack();
    }
    if lack.is_some() {
        return Ok(Verdict { status: Status::Unsupported, lack, ..verdict });
    }
    if let Some((_, row, _)) = first.found.first {
        weigh(trial, &mut verdict, row.frame, allowance, hint)?;
    }
    if trial.lacks_long_lines() {
        add_short_lines(trial, &mut verdict, allowance);
    }
    if verdict.status != Status::Mismatch && !verdict.causes.is_empty() {
        let is_disputed = verdict.causes.without(Quirks::disputed()).is_empty();
        verdict.status = if is_disputed { Status::Disputed } else { Status::Waived };
    }
    Ok(verdict)
}

/// The quirks that can be searched for in a run: those of the catalogue, and `others`.
pub fn possible(trial: &impl Trial, others: Quirks) -> Quirks {
    let others: Quirks = others.iter().filter(|&quirk| trial.target().could_have(quirk)).collect();
    trial.target().quirks().union(others).concerning(trial.chips()).without(short_lines())
}

/// Finds the causes of a run that first differs in `frame`, and fails it unless allowed ones suffice.
fn weigh(
    trial: &impl Trial,
    verdict: &mut Verdict,
    frame: i32,
    allowance: Allowance,
    hint: Quirks,
) -> Result<(), Crash> {
    let possible = possible(trial, allowance.accepted);
    let (allowed, accepted) = (allowance.quirks().within(possible), allowance.accepted.within(possible));
    let guess = hint.union(accepted).within(possible).iter().fold(Quirks::NONE, Quirks::with);
    let tape = &mut verdict.tape;
    tape.record(trial, frame)?;
    let (found, is_exact) = explain(trial, tape, possible, allowed, guess)?;
    let (excuse, is_excused) = match is_exact && found.without(allowed).is_empty() {
        true => (found, true),
        false => explain(trial, tape, allowed, allowed, found.within(allowed))?,
    };
    let all = differences(trial, tape, Quirks::NONE)?;
    (verdict.digest, verdict.bus_matches) = (all.digest, all.transfers == 0);
    if is_excused {
        (verdict.causes, verdict.shown) = (excuse, all);
        return Ok(());
    }
    let search = Search { trial, tape, candidates: allowed, allowed };
    let reference = if is_exact { found.within(allowed) } else { search.closest(excuse, allowed) };
    verdict.shown = differences(trial, tape, reference)?;
    verdict.reference = reference;
    verdict.causes = if is_exact { found } else { reference };
    verdict.explained = is_exact;
    if verdict.shown.total() > 0 {
        verdict.status = Status::Mismatch;
    } else {
        (verdict.causes, verdict.explained, verdict.reference, verdict.shown) = (reference, true, Quirks::NONE, all);
    }
    Ok(())
}

/// Finds `candidates` that reproduce the core, recording more frames if those on the tape do not
/// settle it. Also says whether they reproduce all of it.
pub fn explain(
    trial: &impl Trial,
    tape: &mut Tape,
    candidates: Quirks,
    allowed: Quirks,
    mut quirks: Quirks,
) -> Result<(Quirks, bool), Crash> {
    for _ in 0..WINDOWS {
        let search = Search { trial, tape, candidates, allowed };
        let is_exact;
        (quirks, is_exact) = match search.explain(quirks) {
            (_, false) if !quirks.is_empty() => search.explain(Quirks::NONE),
            found => found,
        };
        if !is_exact || tape.whole {
            return Ok((quirks, is_exact));
        }
        match compare(trial, quirks, true)?.0.found.first {
            None => return Ok((quirks, true)),
            Some((_, row, _)) if tape.has(row.frame) => break,
            Some((_, row, _)) => tape.record(trial, row.frame)?,
        }
    }
    Ok((quirks, false))
}

/// This quirk is measured on the probe and not searched for, because the bench must know the
/// lines' lengths to keep in step. The model of such a trial always has it.
pub fn short_lines() -> Quirks {
    Quirks::named(&["short-ntsc-lines"])
}

/// Makes missing long lines a cause. If nothing else is held against the core, the first difference
/// is the first of them: one of the first two lines of the first frame, and line 1 by convention.
fn add_short_lines(trial: &impl Trial, verdict: &mut Verdict, allowance: Allowance) {
    verdict.causes = verdict.causes.union(short_lines());
    verdict.bus_matches = false;
    let fails = !short_lines().without(allowance.quirks()).is_empty();
    if verdict.status == Status::Mismatch || !(fails || verdict.shown.first.is_none()) {
        return;
    }
    let (mut model, mut line, mut ordinal) = (trial.model(Quirks::NONE), LineTrace::default(), 0);
    while model.run_line(&mut line, &mut ()) && (line.row.frame, line.row.line) < (trial.first_frame(), Line(1)) {
        ordinal += 1;
    }
    let difference = Difference::LineLength { slot: Slot(226) };
    verdict.shown = Differences { first: Some((ordinal, line.row, difference)), ..Differences::default() };
    if fails {
        verdict.status = Status::Mismatch;
    }
}
