//! From two runs to a verdict.

use super::Status;
use super::compare::{Comparator, Differences};
use super::explain::Search;
use super::trial::{Expected, Tape, Trial};
use crate::model::{Lack, LineTrace, Quirks, Standing};
use crate::sim::Crash;

/// A long run is explained in at most this many windows of frames.
const WINDOWS: usize = 4;

pub struct Verdict {
    pub status: Status,
    /// The quirks that the core shows. Unless `explained`, only those that are allowed.
    pub causes: Quirks,
    /// The model with `causes` reproduces the core, outside what the references leave open.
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
    let lack = trial.run(quirks, &mut |line, seen| comparator.line(line, seen, &[]) || !stop)?;
    Ok((comparator, lack))
}

/// The same run under other quirks, kept in step with it.
pub struct Alternatives<M> {
    models: Vec<M>,
    lines: Vec<LineTrace>,
}

impl<M: Expected> Alternatives<M> {
    pub fn new(models: Vec<M>) -> Self {
        Self { lines: vec![LineTrace::default(); models.len()], models }
    }

    pub fn next_lines(&mut self) -> &[LineTrace] {
        for (model, line) in self.models.iter_mut().zip(&mut self.lines) {
            model.run_line(line, &mut ());
        }
        &self.lines
    }
}

/// What differs from the model with `quirks`, leaving out what any quirk in `open` would change.
fn differences(trial: &impl Trial, tape: &Tape, quirks: Quirks, open: Quirks) -> Result<Differences, Crash> {
    let mut comparator = Comparator::new(trial.chips().rgb_mask());
    let mut alternatives = Alternatives::new(open.iter().map(|quirk| trial.model(quirks.toggled(quirk))).collect());
    tape.run(trial, quirks, &mut |line, seen| {
        comparator.line(line, seen, alternatives.next_lines());
        true
    })?;
    Ok(comparator.found)
}

/// `hint` is a guess at the causes, which saves searching if it is right.
pub fn judge(trial: &impl Trial, accepted: Quirks, hint: Quirks) -> Result<Verdict, Crash> {
    let (first, mut lack) = compare(trial, Quirks::NONE, true)?;
    let (causes, reference, shown, tape) = Default::default();
    let mut verdict = Verdict {
        status: Status::Pass,
        causes,
        explained: true,
        reference,
        shown,
        digest: 0,
        bus_matches: true,
        lack,
        tape,
    };
    if first.found.first.is_some() && lack.is_none() {
        let (mut model, mut line) = (trial.model(Quirks::NONE), LineTrace::default());
        while model.run_line(&mut line, &mut ()) {}
        lack = model.lack();
    }
    match first.found.first {
        _ if lack.is_some() => (verdict.status, verdict.lack) = (Status::Unsupported, lack),
        Some((_, row, _)) => diagnose(trial, &mut verdict, row.frame, accepted.within(trial.target().quirks()), hint)?,
        None => {}
    }
    Ok(verdict)
}

/// Finds quirks that reproduce the core, recording more frames if the first do not settle it.
fn explain(
    trial: &impl Trial,
    tape: &mut Tape,
    mut frame: i32,
    allowed: Quirks,
    mut quirks: Quirks,
) -> Result<(Quirks, bool), Crash> {
    for _ in 0..WINDOWS {
        tape.record(trial, frame)?;
        let search = Search { trial, tape, allowed };
        let exact;
        (quirks, exact) = match search.explain(quirks) {
            (_, false) if !quirks.is_empty() => search.explain(Quirks::NONE),
            found => found,
        };
        if !exact || tape.whole {
            return Ok((quirks, exact));
        }
        match compare(trial, quirks, true)?.0.found.first {
            None => return Ok((quirks, true)),
            Some((_, row, _)) if tape.has(row.frame) => break,
            Some((_, row, _)) => frame = row.frame,
        }
    }
    Ok((quirks, false))
}

fn diagnose(
    trial: &impl Trial,
    verdict: &mut Verdict,
    frame: i32,
    accepted: Quirks,
    hint: Quirks,
) -> Result<(), Crash> {
    let possible = trial.target().quirks();
    let allowed = accepted.union(Quirks::disputed()).within(possible);
    let open = Quirks::all(|quirk| matches!(quirk.standing(), Standing::Unspecified(_))).within(possible);
    let (found, exact) = explain(trial, &mut verdict.tape, frame, allowed, hint.union(accepted).within(possible))?;
    let tape = &verdict.tape;
    verdict.shown = differences(trial, tape, Quirks::NONE, Quirks::NONE)?;
    (verdict.digest, verdict.bus_matches) = (verdict.shown.digest, verdict.shown.transfers == 0);
    verdict.causes = found;
    if !exact || !found.without(allowed).is_empty() {
        let search = Search { trial, tape, allowed };
        let choices = if exact { accepted.without(found) } else { allowed.without(open) };
        let lenient = search.closest(found.within(allowed).union(accepted), choices);
        let left = differences(trial, tape, lenient, open)?;
        if left.total() > 0 {
            verdict.explained = exact || (found != lenient && differences(trial, tape, found, open)?.total() == 0);
            verdict.causes = if verdict.explained { found } else { lenient };
            (verdict.status, verdict.reference, verdict.shown) = (Status::Mismatch, lenient, left);
            return Ok(());
        }
        verdict.causes = lenient;
    }
    verdict.status =
        if verdict.causes.without(Quirks::disputed()).is_empty() { Status::Disputed } else { Status::Waived };
    Ok(())
}
