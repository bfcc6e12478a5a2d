//! A few frames as they were recorded, and the clip that they make.

use super::blits::Blit;
use super::copper::CopperLog;
use crate::golden::{Part, Stimulus, first_unsupported};

pub struct Tape {
    /// All but the blits, and what the CPU did during them.
    pub(super) clip: Stimulus,
    pub(super) copper: CopperLog,
    pub(super) blits: Vec<Blit>,
}

impl Tape {
    /// With `runs_blits`, the blitter does those that it can. The results of all others come as stores.
    pub fn into_clip(self, runs_blits: bool) -> Stimulus {
        if runs_blits && self.blits.iter().any(|blit| blit.can_run) {
            let mut clip = self.made_of(self.clip.clone(), true);
            clip.parts = clip.parts.with(Part::Blitter);
            // The bench's own reads of CLXDAT take slots, and can push a blit's end past the next write.
            if first_unsupported(&clip).is_none() {
                return clip;
            }
        }
        self.made_of(self.clip.clone(), false)
    }

    fn made_of(&self, mut clip: Stimulus, runs_blits: bool) -> Stimulus {
        let mut all_changes = clip.stores.clone();
        let mut dropped_starts = Vec::new();
        for blit in &self.blits {
            all_changes.extend(&blit.stores);
            if runs_blits && blit.can_run {
                clip.timed.extend(blit.contest());
            } else {
                clip.timed.extend(blit.beside_stores());
                clip.stores.extend(&blit.stores);
                dropped_starts.extend(&blit.copper_starts);
            }
        }
        all_changes.sort_by_key(|store| (store.row, store.slot));
        self.copper.rewrite(&mut clip, &dropped_starts, &all_changes);
        clip.stores.sort_by_key(|store| (store.row, store.slot));
        clip.timed.sort_by_key(|timed| (timed.line, timed.frame, timed.request.slot));
        clip
    }
}
