//! Cuts the failing frames out of a program, as a scene that needs no CPU.

use crate::bench::Worker;
use crate::formats::Outcome;
use crate::scene::Program;
use crate::scene::draft::Draft;
use cosim::host::Frames;

/// The fewest frames that fail as `failure` did, with only the memory that DMA fetches, and how they fail.
pub fn failing_frames(worker: &Worker, program: &Program, failure: &Outcome) -> Option<(Draft, Outcome)> {
    let note = failure.program.as_ref()?;
    let attempts: Vec<std::ops::Range<i32>> = match &failure.mismatch {
        // The cause may lie in an earlier frame than its first effect.
        Some(mismatch) => (0..3).map(|earlier| (mismatch.row.frame - earlier).max(0)..mismatch.row.frame + 1).collect(),
        None => Vec::new(),
    };
    let hint = failure.causes.iter().copied().collect();
    let groups = failure.groups();
    let mut program = worker.bench.fitted(program);
    attempts.into_iter().chain(note.checked.iter().map(|&[first, last]| first..last + 1)).find_map(|frames| {
        program.frames = Frames::These(frames);
        program.start(&|_| {}).ok()?.flatten().find_map(|clip| {
            let draft = Draft::of_fetched(&clip);
            let outcome = worker.check_target(&draft.scene(&failure.scene), failure.target, hint).outcome;
            let is_alike =
                outcome.status == failure.status && outcome.groups().iter().all(|group| groups.contains(group));
            is_alike.then_some((draft, outcome))
        })
    })
}
