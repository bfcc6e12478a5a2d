//! A difference after a scene's first frame. The search for causes runs the model many times, so it gets the failing frame
//! alone, which both sides start afresh. The verdict is still that of the whole run.

use super::fit::{fit, fit_like};
use crate::bench::{Run, Worker};
use cosim::Crash;
use cosim::compare::{Difference, Differences};
use cosim::dut::Dut;
use cosim::judge::{ScenePolicy, Verdict, compare, first_difference, judge, judge_briefly};
use cosim::replay::Replay;
use model::Quirks;

/// The frame that the first difference comes from. That of a collision may be the one before its read.
fn first_wrong_frame(found: &Differences) -> Option<i32> {
    Some(match found.first? {
        (_, _, Difference::Read { expected, .. }) => expected.gathered_in(),
        (_, _, Difference::Pixel { row, .. }) | (_, row, _) => row.frame,
    })
}

/// The verdict on a whole run that first differs just where its frame alone does. No quirks reproduce that frame, so the
/// whole run needs no search.
fn unexplained_like(run: &Run, alone: &Verdict) -> Result<Option<Verdict>, Crash> {
    let (all, unsupported) = compare(run, Quirks::NONE)?;
    let left = if alone.reference.is_empty() { all.found.clone() } else { compare(run, alone.reference)?.0.found };
    let place = |found: &Differences| found.first.map(|(_, row, difference)| (row, difference));
    Ok((unsupported.is_none() && place(&left) == place(&alone.shown)).then(|| Verdict {
        compared: all.compared,
        causes: alone.causes,
        explained: false,
        reference: alone.reference,
        shown: left,
        digest: all.found.digest,
        bus_matches: all.found.transfers == 0,
        ..Verdict::without_difference()
    }))
}

/// A capture's verdict. Causes are sought from the frame before its first difference on, and must reproduce all of it.
pub fn judge_capture(replay: &Replay, scene_policy: ScenePolicy) -> Result<Verdict, Crash> {
    let search = |replay: &Replay| {
        let mut verdict = judge(replay, scene_policy, Quirks::NONE)?;
        fit(replay, &mut verdict, scene_policy, Quirks::NONE).map(|()| verdict)
    };
    let (plain, unsupported) = first_difference(replay, Quirks::NONE)?;
    let frame = match first_wrong_frame(&plain.found) {
        None if unsupported.is_none() => {
            return Ok(Verdict { compared: plain.compared, ..Verdict::without_difference() });
        }
        Some(frame @ 2..) => frame,
        _ => return search(replay),
    };
    let (start, given) = replay.before(frame - 1);
    let rest = search(&Replay { start, given: &given, ..*replay })?;
    let mut verdict = judge_briefly(replay, scene_policy, rest.causes)?;
    match (verdict.explained, rest.explained) {
        (true, _) => {}
        (false, false) => fit_like(replay, &mut verdict, &rest)?,
        (false, true) => return search(replay),
    }
    Ok(verdict)
}

impl Worker<'_> {
    /// `None` if single frames do not show what the whole run does.
    pub(super) fn judge_by_frames(&self, run: &Run, hint: Quirks) -> Result<Option<Verdict>, Crash> {
        let stimulus = run.stimulus;
        if stimulus.frames == 1 || run.lacks_long_lines() {
            return Ok(None);
        }
        let (plain, unsupported) = first_difference(run, Quirks::NONE)?;
        let Some(mut frame) = first_wrong_frame(&plain.found) else {
            return Ok(unsupported
                .is_none()
                .then(|| Verdict { compared: plain.compared, ..Verdict::without_difference() }));
        };
        let scene_policy = self.bench.policy().for_chips(stimulus.chips);
        let mut quirks = Quirks::NONE;
        loop {
            let excerpt = stimulus.excerpt(frame.clamp(stimulus.first_frame, stimulus.last_frame()));
            let alone = self.judge(&self.run(run.target(), &excerpt)?, hint.union(quirks), None)?;
            if !alone.explained {
                if let Some(verdict) = unexplained_like(run, &alone)? {
                    return Ok(Some(verdict));
                }
                let mut verdict = judge_briefly(run, scene_policy, quirks)?;
                if !verdict.explained {
                    fit_like(run, &mut verdict, &alone)?;
                }
                return Ok(Some(verdict));
            }
            quirks = alone.causes.iter().fold(quirks, Quirks::with);
            match first_wrong_frame(&first_difference(run, quirks)?.0.found) {
                Some(later) if later > frame => frame = later,
                Some(_) => return Ok(None),
                None => return judge_briefly(run, scene_policy, quirks).map(Some),
            }
        }
    }
}
