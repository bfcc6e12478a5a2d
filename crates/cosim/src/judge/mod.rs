//! Whether two runs differ, and which quirks account for that. No sample is ever masked.

mod attempts;
mod recorded;
mod scene_policy;
mod search;
mod trials;

pub use recorded::Recorded;
pub use scene_policy::ScenePolicy;
pub use search::can_tell_apart;
pub use trials::{changes, errors};

use crate::Crash;
use crate::compare::{Comparator, Compared, Difference, Differences};
use crate::dut::Dut;
use crate::golden::{LineTrace, Unsupported};
use model::{Line, Quirks, Slot};
use search::Search;
use trials::Trials;

/// A long run is explained in at most this many windows of frames.
const WINDOWS: usize = 16;
const LAST_SLOT_OF_SHORT_LINE: Slot = Slot(226);

/// What a run shows of a core. The gate makes a status of it.
pub struct Verdict {
    pub compared: Compared,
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
    pub unsupported: Option<Unsupported>,
    pub recorded: Recorded,
}

/// Compares the whole run with the model that has these quirks.
pub fn compare(run: &dyn Dut, quirks: Quirks) -> Result<(Comparator, Option<Unsupported>), Crash> {
    let mut comparator = Comparator::new(run.chips().rgb_mask());
    let unsupported = run.repeat(quirks, &mut |line, observed| {
        comparator.line(line, observed);
        true
    })?;
    Ok((comparator, unsupported))
}

/// Like [`compare`], up to the first line that differs.
pub fn first_difference(run: &dyn Dut, quirks: Quirks) -> Result<(Comparator, Option<Unsupported>), Crash> {
    let mut comparator = Comparator::new(run.chips().rgb_mask());
    let unsupported = run.repeat(quirks, &mut |line, observed| comparator.line(line, observed))?;
    Ok((comparator, unsupported))
}

/// All that differs from the model with `quirks`.
pub fn differences(run: &dyn Dut, recorded: &Recorded, quirks: Quirks) -> Result<Differences, Crash> {
    Ok(compare_record(run, recorded, quirks)?.found)
}

fn compare_record(run: &dyn Dut, recorded: &Recorded, quirks: Quirks) -> Result<Comparator, Crash> {
    let mut comparator = Comparator::new(run.chips().rgb_mask());
    recorded.repeat(run, quirks, &mut |line, observed| {
        comparator.line(line, observed);
        true
    })?;
    Ok(comparator)
}

/// Compares a run with the model, and looks for the quirks with which the model does exactly what the core did.
/// Allowed quirks are taken whenever they suffice.
///
/// `hint` is a guess at the causes. It saves searching if it is right.
pub fn judge(run: &dyn Dut, scene_policy: ScenePolicy, hint: Quirks) -> Result<Verdict, Crash> {
    judge_after(run, scene_policy, hint, None)
}

/// The same verdict as [`judge`]. `alone` is the record of Denise alone, held against the same model.
/// If Denise does the same in this run, what has been tried there is not tried again.
pub fn judge_after(
    run: &dyn Dut,
    scene_policy: ScenePolicy,
    hint: Quirks,
    alone: Option<&Recorded>,
) -> Result<Verdict, Crash> {
    judge_among(run, possible(run, scene_policy.accepted), scene_policy, hint, alone)
}

/// Like [`judge`], and quicker, because it tries only the allowed quirks and those of `hint`.
pub fn judge_briefly(run: &dyn Dut, scene_policy: ScenePolicy, hint: Quirks) -> Result<Verdict, Crash> {
    let candidates = scene_policy.quirks().union(hint).within(possible(run, scene_policy.accepted.union(hint)));
    judge_among(run, candidates, scene_policy, hint, None)
}

/// The causes are sought among `candidates`.
fn judge_among(
    run: &dyn Dut,
    candidates: Quirks,
    scene_policy: ScenePolicy,
    hint: Quirks,
    alone: Option<&Recorded>,
) -> Result<Verdict, Crash> {
    let (compared, unsupported) = first_difference(run, Quirks::NONE)?;
    let first_wrong_frame = compared.found.first.map(|(_, row, _)| row.frame);
    // A comparison that has stopped early has not seen all of the program.
    let unsupported = if first_wrong_frame.is_some() { unsupported_in_whole(run) } else { unsupported };
    if unsupported.is_some() {
        return Ok(Verdict { unsupported, ..Verdict::without_difference() });
    }
    let mut verdict = match first_wrong_frame {
        None => Verdict { compared: compared.compared, ..Verdict::without_difference() },
        Some(frame) => {
            let mut recorded = Recorded::default();
            recorded.record(run, frame)?;
            let Comparator { found: all, compared, .. } = compare_record(run, &recorded, Quirks::NONE)?;
            if let Some(alone) = alone
                && all.transfers == 0
            {
                recorded.learn_from(alone);
            }
            Verdict { compared, ..find_causes(run, recorded, all, candidates, scene_policy, hint)? }
        }
    };
    if let Some(unsupported) = unsupported_before_difference(run, &verdict) {
        return Ok(Verdict { unsupported: Some(unsupported), ..Verdict::without_difference() });
    }
    if run.lacks_long_lines() {
        add_short_lines(run, &mut verdict, scene_policy);
    }
    Ok(verdict)
}

impl Verdict {
    pub fn without_difference() -> Self {
        Self {
            compared: Compared::default(),
            causes: Quirks::NONE,
            explained: true,
            reference: Quirks::NONE,
            shown: Differences::default(),
            digest: 0,
            bus_matches: true,
            unsupported: None,
            recorded: Recorded::default(),
        }
    }

    /// True if the model does exactly what the core did, with no quirks but allowed ones.
    pub fn is_within(&self, scene_policy: ScenePolicy) -> bool {
        self.explained && scene_policy.covers(self.causes)
    }
}

fn unsupported_in_whole(run: &dyn Dut) -> Option<Unsupported> {
    let mut model = run.model(Quirks::NONE);
    let mut line = LineTrace::default();
    while model.run_line(&mut line) {}
    model.unsupported()
}

/// Allowed quirks can lead a scene into what the model lacks, as when they make a blit end after the next write to the
/// blitter. What differs from there on is not held against the core.
fn unsupported_before_difference(run: &dyn Dut, verdict: &Verdict) -> Option<Unsupported> {
    if verdict.explained || verdict.reference.is_empty() {
        return None;
    }
    let (ordinal, ..) = verdict.shown.first?;
    let mut model = run.model(verdict.reference);
    let mut line = LineTrace::default();
    for _ in 0..=ordinal {
        model.run_line(&mut line);
    }
    model.unsupported()
}

/// The quirks that can be searched for in a run: those of the catalogue, and `others`.
pub fn possible(run: &dyn Dut, others: Quirks) -> Quirks {
    let others: Quirks = others.iter().filter(|&quirk| run.target().could_have(quirk)).collect();
    run.target().quirks().union(others).concerning(run.chips()).without(short_lines())
}

/// The causes of `all` that differs in a run. Allowed quirks are taken whenever they suffice.
fn find_causes(
    run: &dyn Dut,
    mut recorded: Recorded,
    all: Differences,
    candidates: Quirks,
    scene_policy: ScenePolicy,
    hint: Quirks,
) -> Result<Verdict, Crash> {
    let allowed = scene_policy.quirks().within(candidates);
    let guess = hint.union(scene_policy.accepted).within(candidates).iter().fold(Quirks::NONE, Quirks::with);
    let (found, is_exact) = explain(run, &mut recorded, candidates, allowed, guess)?;
    let (excuse, is_excused) = if is_exact && found.without(allowed).is_empty() {
        (found, true)
    } else {
        explain(run, &mut recorded, allowed, allowed, found.within(allowed))?
    };
    // The model that comes closest to the core with allowed quirks alone.
    let closest = if is_excused {
        excuse
    } else if is_exact {
        found.within(allowed)
    } else {
        Trials::new(run, &recorded).closest(excuse, allowed)
    };
    let left = if is_excused { Differences::default() } else { differences(run, &recorded, closest)? };
    let verdict =
        Verdict { digest: all.digest, bus_matches: all.transfers == 0, recorded, ..Verdict::without_difference() };
    if left.total() == 0 {
        return Ok(Verdict { causes: closest, shown: all, ..verdict });
    }
    if !is_exact && left.begin_before(&all) {
        return Ok(Verdict { explained: false, shown: all, ..verdict });
    }
    let causes = if is_exact { found } else { closest };
    Ok(Verdict { causes, explained: is_exact, reference: closest, shown: left, ..verdict })
}

/// Finds `candidates` that reproduce the core, recording more frames if those on the record do not
/// settle it. Also says whether they reproduce all of it.
pub fn explain(
    run: &dyn Dut,
    recorded: &mut Recorded,
    candidates: Quirks,
    allowed: Quirks,
    mut quirks: Quirks,
) -> Result<(Quirks, bool), Crash> {
    for _ in 0..WINDOWS {
        let search = Search { trials: Trials::new(run, recorded), candidates, allowed };
        let is_exact;
        (quirks, is_exact) = match search.explain(quirks) {
            (_, false) if !quirks.is_empty() => search.explain(Quirks::NONE),
            found => found,
        };
        if !is_exact || recorded.whole {
            return Ok((quirks, is_exact));
        }
        match first_difference(run, quirks)?.0.found.first {
            None => return Ok((quirks, true)),
            Some((_, row, _)) if recorded.has(row.frame) => break,
            Some((_, row, _)) => recorded.record(run, row.frame)?,
        }
    }
    Ok((quirks, false))
}

/// This quirk is measured on the probe and not searched for, because the bench must know the
/// lines' lengths to keep in step. The model of such a run always has it.
pub fn short_lines() -> Quirks {
    Quirks::named(&["short-ntsc-lines"])
}

/// Makes missing long lines a cause. If nothing else is held against the core, the first difference
/// is the first of them: one of the first two lines of the first frame, and line 1 by convention.
fn add_short_lines(run: &dyn Dut, verdict: &mut Verdict, scene_policy: ScenePolicy) {
    let has_failed = !verdict.is_within(scene_policy);
    verdict.causes = verdict.causes.union(short_lines());
    verdict.bus_matches = false;
    let fails_now = !verdict.is_within(scene_policy);
    if has_failed || (!fails_now && verdict.shown.first.is_some()) {
        return;
    }
    let mut model = run.model(Quirks::NONE);
    let mut line = LineTrace::default();
    let mut ordinal = 0;
    while model.run_line(&mut line) && (line.row.frame, line.row.line) < (run.first_frame(), Line(1)) {
        ordinal += 1;
    }
    let difference = Difference::LineLength { slot: LAST_SLOT_OF_SHORT_LINE };
    verdict.shown = Differences { first: Some((ordinal, line.row, difference)), ..Differences::default() };
}
