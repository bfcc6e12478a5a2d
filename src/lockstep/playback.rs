//! The model through a program's clips, one after another with no restart.

use super::sides::Expected;
use crate::model::{Lack, LineTrace, Machine, Program, Slot, Variant, Watch};
use crate::scene::Recording;

pub struct Playback<'a> {
    machine: Machine<'a>,
    later: Box<dyn Iterator<Item = Program> + 'a>,
    /// The frame with which the run must end.
    last_frame: i32,
    /// The clips have ended before that frame.
    shortfall: Option<Lack>,
}

impl<'a> Playback<'a> {
    pub fn of(recording: &'a Recording, variant: Variant) -> Self {
        let alone = Self::of_clip(recording.first_clip(), variant);
        Self { later: Box::new(recording.later_clips()), last_frame: recording.last_frame(), ..alone }
    }

    pub fn of_clip(clip: &'a Program, variant: Variant) -> Self {
        let machine = Machine::new(clip, variant);
        Self { machine, later: Box::new(std::iter::empty()), last_frame: clip.last_frame(), shortfall: None }
    }
}

impl Expected for Playback<'_> {
    fn run_line(&mut self, line: &mut LineTrace, watch: &mut impl Watch) -> bool {
        if let Some(row) = self.machine.end().filter(|row| row.frame <= self.last_frame && row.line.0 == 0) {
            match self.later.next() {
                Some(clip) => self.machine.go_on_with(clip),
                None => {
                    self.shortfall = Some(Lack { what: "a file that has changed during the run", row, slot: Slot(0) })
                }
            }
        }
        self.machine.run_line(line, watch)
    }

    fn lack(&self) -> Option<Lack> {
        self.machine.lack().or(self.shortfall)
    }
}
