//! Runs a program ahead to the frames that matter, and hands those out as clips.

use super::cpu::{Halt, Host};
use super::input::HELD_FRAMES;
use super::load::{Image, Launch};
use super::record::Tape;
use super::settle::{Ending, Impression, Settling};
use super::{CLIP_FRAMES, Computer};
use crate::golden::Stimulus;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A savestate was taken at the moment that matters, so this many of its first frames are checked.
const SAVESTATE_FRAMES: i32 = 6;

/// Hears the number of each frame that the host has run.
pub type OnFrame<'a> = &'a (dyn Fn(i32) + Sync);

/// Which frames are wanted.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Frames {
    These(Range<i32>),
    /// Those after the picture has settled, or else at the deadline if there is one.
    Settled {
        deadline: Option<i32>,
    },
}

/// Why these frames were taken.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Choice {
    Asked,
    Start,
    Settled,
    Moving,
    Gone,
    Parts,
}

impl Choice {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Asked => "as asked",
            Self::Start => "from the savestate on",
            Self::Settled => "after the picture settled",
            Self::Moving => "of a picture that kept changing",
            Self::Parts => "wherever the display's set-up is new",
            Self::Gone => "the last that showed a picture",
        }
    }
}

pub struct Clips<'a> {
    launch: Launch,
    pub(super) host: Host,
    /// Of the frames of the last clip.
    pub(super) impressions: Vec<Impression>,
    pub frames: Range<i32>,
    pub choice: Choice,
    /// The run ahead has ended on a picture of one colour.
    pub is_plain: bool,
    /// How many frames the host has run, and the first that has not been handed out.
    seen: i32,
    next_frame: i32,
    on_frame: OnFrame<'a>,
}

impl<'a> Clips<'a> {
    pub fn start(launch: Launch, computer: Computer, frames: &Frames, on_frame: OnFrame<'a>) -> Result<Self, Halt> {
        let host = Host::boot(&launch, computer)?;
        let choice = Choice::Asked;
        let mut clips = Self {
            launch,
            host,
            impressions: Vec::new(),
            frames: 0..0,
            choice,
            is_plain: false,
            seen: 0,
            next_frame: 0,
            on_frame,
        };
        (clips.frames, clips.choice) = match (frames, &clips.launch.image) {
            (Frames::These(frames), _) => (frames.clone(), Choice::Asked),
            (Frames::Settled { .. }, Image::Savestate(_)) => (0..SAVESTATE_FRAMES, Choice::Start),
            (Frames::Settled { deadline }, _) => clips.run_ahead(*deadline)?,
        };
        clips.next_frame = clips.frames.start;
        if clips.choice == Choice::Gone {
            clips.restart()?;
        }
        if clips.seen == 0 {
            clips.host.board.denise = None;
        }
        clips.record();
        Ok(clips)
    }

    /// The frame that the host has got to.
    pub fn frame(&self) -> i32 {
        self.host.board.frame()
    }

    /// A clip of this one frame. If the host has already begun it, the run starts again.
    pub fn skip_to(&mut self, frame: i32) -> Result<Stimulus, Halt> {
        if self.seen > 0 && frame <= self.frame() {
            self.restart()?;
        }
        self.next_frame = frame;
        self.frames = frame..frame + 1;
        self.record();
        self.run_tape().map(|tape| self.clip_of(tape))
    }

    /// The first frame in which nothing is pressed any more.
    pub(super) fn end_of_presses(&self) -> i32 {
        self.launch.presses.iter().map(|press| press.frame + HELD_FRAMES).max().unwrap_or(0)
    }

    /// The host is deterministic, so a second run comes to the same frames.
    fn restart(&mut self) -> Result<(), Halt> {
        self.host = Host::boot(&self.launch, self.host.board.computer)?;
        self.seen = 0;
        Ok(())
    }

    fn record(&mut self) {
        let board = &mut self.host.board;
        board.recorder.wanted = self.next_frame..self.frames.end;
        if board.now == 0 {
            board.recorder.begin_frame(&board.agnus, &board.memory.chip);
        }
    }

    fn run_frame(&mut self) -> Result<Impression, Halt> {
        let impression = self.host.run_frame();
        (self.on_frame)(self.seen);
        self.seen += 1;
        impression
    }

    pub(super) fn clip_of(&self, tape: Tape) -> Stimulus {
        tape.into_clip(self.launch.runs_blits)
    }

    /// `None` after the last of the frames.
    pub(super) fn next_tape(&mut self) -> Option<Result<Tape, Halt>> {
        if self.next_frame >= self.frames.end {
            return None;
        }
        let tape = self.run_tape();
        self.next_frame = if tape.is_ok() { self.next_frame + CLIP_FRAMES } else { self.frames.end };
        Some(tape)
    }

    fn run_tape(&mut self) -> Result<Tape, Halt> {
        self.impressions.clear();
        loop {
            let ran = self.run_frame();
            if self.host.board.has_missed_denise {
                self.impressions.clear();
                self.restart()?;
                self.record();
                continue;
            }
            let impression = ran?;
            if self.seen > self.next_frame {
                self.impressions.push(impression);
            }
            if let Some(tape) = self.host.board.recorder.tapes.pop_front() {
                return Ok(tape);
            }
        }
    }

    fn run_ahead(&mut self, deadline: Option<i32>) -> Result<(Range<i32>, Choice), Halt> {
        while self.seen < self.end_of_presses() {
            self.run_frame()?;
        }
        let mut settling = Settling::new(self.seen, deadline);
        let ending = loop {
            let impression = self.run_frame()?;
            if let Some(ending) = settling.watch(&impression, self.host.has_ended()) {
                self.is_plain = impression.is_plain() && matches!(ending, Ending::Settled(_));
                break ending;
            }
        };
        let next = self.host.board.frame() + 1;
        let without_picture = |what: String| {
            Halt(format!("the program {what} ({}); --frames checks frames all the same", self.host.place()))
        };
        match ending {
            Ending::Settled(length) => Ok((next..next + length, Choice::Settled)),
            Ending::Moving(length) => Ok((next..next + length, Choice::Moving)),
            Ending::Gone(frames) => Ok((frames, Choice::Gone)),
            Ending::Hangs if self.host.has_ended() => Err(without_picture("ends without showing a picture".into())),
            Ending::Hangs => Err(without_picture("hangs, or waits for input, without showing a picture".into())),
            Ending::TimeIsUp => Err(without_picture(format!("shows no picture within {} frames", self.seen))),
        }
    }
}

impl Iterator for Clips<'_> {
    type Item = Result<Stimulus, Halt>;

    fn next(&mut self) -> Option<Self::Item> {
        Some(self.next_tape()?.map(|tape| self.clip_of(tape)))
    }
}
