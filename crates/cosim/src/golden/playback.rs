//! The model through a program's clips, one after another with no restart.

use super::{Expected, LineTrace, ModelRun, Stimulus, Unsupported, Variant, Watch};
use model::Slot;

pub struct Playback<'a> {
    model_run: ModelRun<'a>,
    later: Box<dyn Iterator<Item = Stimulus> + 'a>,
    /// The frame with which the run must end.
    last_frame: i32,
    /// The clips have ended before that frame.
    shortfall: Option<Unsupported>,
}

impl<'a> Playback<'a> {
    /// `later` gives the clips that follow the first, up to `last_frame`.
    pub fn new(
        first_clip: &'a Stimulus,
        later: Box<dyn Iterator<Item = Stimulus> + 'a>,
        last_frame: i32,
        variant: Variant,
    ) -> Self {
        Self { model_run: ModelRun::new(first_clip, variant), later, last_frame, shortfall: None }
    }
}

impl Expected for Playback<'_> {
    fn watch_line(&mut self, line: &mut LineTrace, watch: &mut dyn Watch) -> bool {
        if let Some(row) = self.model_run.end().filter(|row| row.frame <= self.last_frame && row.line.0 == 0) {
            match self.later.next() {
                Some(clip) => self.model_run.go_on_with(clip),
                None => {
                    self.shortfall =
                        Some(Unsupported { what: "a file that has changed during the run", row, slot: Slot(0) })
                }
            }
        }
        self.model_run.watch_line(line, watch)
    }

    fn unsupported(&self) -> Option<Unsupported> {
        self.model_run.unsupported().or(self.shortfall)
    }
}
