//! A difference after a scene's first frame. The search for causes runs the model many times, so it gets the failing frame
//! alone, which both sides start afresh. The verdict is still that of the whole run.

use super::fit::fit_like;
use crate::bench::{Run, Worker};
use cosim::Crash;
use cosim::compare::{Difference, Differences};
use cosim::dut::Dut;
use cosim::judge::{Verdict, first_difference, judge_briefly};
use model::Quirks;

/// The frame that the first difference comes from. That of a collision may be the one before its read.
fn first_wrong_frame(found: &Differences) -> Option<i32> {
    Some(match found.first? {
        (_, _, Difference::Read { expected, .. }) => expected.gathered_in(),
        (_, _, Difference::Pixel { row, .. }) | (_, row, _) => row.frame,
    })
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
