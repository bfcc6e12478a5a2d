//! What a scene puts the chips through: one written program, or the clips of a program.

use super::Program;
use crate::interrupt;
use cosim::golden::{Playback, Stimulus, Variant, first_unsupported};
use cosim::host::{Choice, Ending, Frames, Halt, OnFrame};
use model::{Line, Row};
use std::ops::Range;
use std::sync::Arc;

/// So many clips are kept. The host makes the others again for each run, so that memory does not grow with the frames.
const KEPT_CLIPS: usize = 4;

#[derive(Clone, Debug)]
pub struct Recording {
    /// At least one.
    kept: Vec<Arc<Stimulus>>,
    /// The program, set to the frames that follow those.
    rest: Option<Arc<Program>>,
    /// The first line that does not run.
    end: Row,
}

/// A program's frames as far as they can be compared.
pub struct Take {
    pub recording: Recording,
    /// Why these frames were chosen.
    pub choice: Choice,
    pub has_settled_on_one_color: bool,
    /// Why the recording ends before the chosen frames do.
    pub halt: Option<Halt>,
}

/// How following a program has gone.
#[derive(Default)]
pub struct Followed {
    pub frames: i32,
    pub ending: Option<Ending>,
    /// The first reason why something that should have been checked was not.
    pub halt: Option<Halt>,
}

impl From<Arc<Stimulus>> for Recording {
    fn from(stimulus: Arc<Stimulus>) -> Self {
        Self { end: end_of(&stimulus), kept: vec![stimulus], rest: None }
    }
}

fn end_of(clip: &Stimulus) -> Row {
    match clip.lines {
        Some(lines) => Row { frame: clip.last_frame(), line: Line(lines) },
        None => Row { frame: clip.last_frame() + 1, line: Line(0) },
    }
}

/// `clip` without what comes from `end` on. `None` if that is all of it.
fn cut_at(mut clip: Stimulus, end: Row) -> Option<Stimulus> {
    if end < end_of(&clip) {
        clip.lines = (end.line.0 > 0).then_some(end.line.0);
        clip.frames = end.frame - clip.first_frame + i32::from(clip.lines.is_some());
    }
    (clip.frames > 0).then_some(clip)
}

/// A run goes a little way into the line after its last, so it must end a line before one that cannot be followed.
fn safely_before(row: Row, lines_in_a_field: u16) -> Row {
    match row.line.0 {
        0 | 1 => Row { frame: row.frame - 1, line: Line(lines_in_a_field - 2) },
        line => Row { line: Line(line - 1), ..row },
    }
}

impl Recording {
    /// As much of a clip as the model can follow, and why that is not all.
    pub fn of_clip(clip: Stimulus) -> (Option<Self>, Option<Halt>) {
        let mut recording = Self { kept: Vec::new(), rest: None, end: Row::default() };
        let halt = recording.add(clip);
        ((!recording.kept.is_empty()).then_some(recording), halt)
    }

    /// Adds as much of the next clip as the model can follow, and says why if that is not all.
    fn add(&mut self, clip: Stimulus) -> Option<Halt> {
        let unsupported = first_unsupported(&clip);
        let end =
            unsupported.map_or(end_of(&clip), |unsupported| safely_before(unsupported.row, clip.chips.video.lines()));
        if let Some(clip) = cut_at(clip, end) {
            self.end = end_of(&clip);
            if self.kept.len() < KEPT_CLIPS {
                self.kept.push(Arc::new(clip));
            }
        }
        unsupported.map(|unsupported| Halt(unsupported.to_string()))
    }

    pub fn first_clip(&self) -> &Arc<Stimulus> {
        &self.kept[0]
    }

    pub fn is_one_clip(&self) -> bool {
        self.kept.len() == 1
    }

    pub fn last_clip(&self) -> Stimulus {
        self.later_clips().last().unwrap_or_else(|| Stimulus::clone(self.first_clip()))
    }

    pub fn last_frame(&self) -> i32 {
        self.end.frame - i32::from(self.end.line.0 == 0)
    }

    /// The model on every clip, one after another.
    pub fn playback(&self, variant: Variant) -> Playback<'_> {
        Playback::new(self.first_clip(), Box::new(self.later_clips()), self.last_frame(), variant)
    }

    /// The clips after the first. They end early if the program's file has changed.
    pub fn later_clips(&self) -> impl Iterator<Item = Stimulus> {
        let kept = self.kept[1..].iter().map(|clip| Stimulus::clone(clip));
        let made = self.rest.iter().flat_map(|program| program.start(&|_| {})).flatten().map_while(Result::ok);
        kept.chain(made.map_while(|clip| cut_at(clip, self.end)))
    }
}

impl Program {
    pub fn with_frames(&self, frames: Range<i32>) -> Self {
        let mut program = self.clone();
        program.frames = Frames::These(frames);
        program
    }

    /// Follows the program, and gives `visit` each clip that is to be checked, until that returns false.
    pub fn for_each_part(&self, on_frame: OnFrame, visit: &mut dyn FnMut(Recording) -> bool) -> Followed {
        let mut parts = match self.follow(on_frame) {
            Ok(parts) => parts,
            Err(halt) => return Followed { halt: Some(halt), ..Followed::default() },
        };
        let mut first_halt = None;
        while let Some(next) = parts.advance() {
            let (recording, halt) = match next {
                Ok(clip) => clip.map(Recording::of_clip).unwrap_or_default(),
                Err(halt) => (None, Some(halt)),
            };
            first_halt = first_halt.or(halt);
            if interrupt::has_come() {
                first_halt = Some(Halt(interrupt::CAUSE.into()));
                break;
            }
            if recording.is_some_and(|recording| !visit(recording)) {
                break;
            }
        }
        Followed { frames: parts.frames, ending: parts.ending, halt: first_halt }
    }

    /// Runs the program through its frames. It is an error only if not even the first line can be compared.
    pub fn record(&self, on_frame: OnFrame) -> Result<Take, Halt> {
        let mut clips = self.start(on_frame)?;
        let start = Row { frame: clips.frames.start, line: Line(0) };
        let mut recording = Recording { kept: Vec::new(), rest: None, end: start };
        let mut halt = None;
        while halt.is_none()
            && let Some(next) = clips.next()
        {
            halt = match next {
                _ if interrupt::has_come() => Some(Halt(interrupt::CAUSE.into())),
                Ok(clip) => recording.add(clip),
                Err(cause) => {
                    // The whole frames just before a halt are in no finished clip.
                    let unfinished = self.with_frames(recording.end.frame..clips.frame()).start(&|_| {})?.next();
                    unfinished.and_then(|clip| recording.add(clip.ok()?)).or(Some(cause))
                }
            };
        }
        let Some(last_kept) = recording.kept.last() else {
            return Err(halt.unwrap_or_else(|| Halt("there is no frame to check".into())));
        };
        let later_frames = last_kept.last_frame() + 1..recording.last_frame() + 1;
        recording.rest = (!later_frames.is_empty()).then(|| Arc::new(self.with_frames(later_frames)));
        Ok(Take { recording, choice: clips.choice, has_settled_on_one_color: clips.is_plain, halt })
    }
}
