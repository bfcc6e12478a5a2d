//! Runs a program ahead to the frames that matter, and hands those out as clips.

use super::Computer;
use super::cpu::Host;
use super::load::Image;
use super::settle::{Ending, Settling};
use crate::model::Program;
use serde::{Deserialize, Serialize};
use std::ops::Range;

/// A savestate was taken at the moment that matters, so this many of its first frames are checked.
const SAVESTATE_FRAMES: i32 = 6;

/// Why the host cannot run a program on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Halt(pub String);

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
}

impl Choice {
    pub fn in_words(self) -> &'static str {
        match self {
            Self::Asked => "as asked",
            Self::Start => "from the savestate on",
            Self::Settled => "after the picture settled",
            Self::Moving => "of a picture that kept changing",
            Self::Gone => "the last that showed a picture",
        }
    }
}

pub struct Clips<'a> {
    host: Host,
    pub frames: Range<i32>,
    pub choice: Choice,
    /// Each of the frames so far has been of one colour.
    pub is_plain: bool,
    /// How many frames the host has described.
    seen: i32,
    on_frame: OnFrame<'a>,
}

impl<'a> Clips<'a> {
    pub fn start(image: &Image, computer: Computer, frames: &Frames, on_frame: OnFrame<'a>) -> Result<Self, Halt> {
        let host = Host::boot(image, computer)?;
        let mut clips = Self { host, frames: 0..0, choice: Choice::Asked, is_plain: true, seen: 0, on_frame };
        (clips.frames, clips.choice) = match (frames, image) {
            (Frames::These(frames), _) => (frames.clone(), Choice::Asked),
            (Frames::Settled { .. }, Image::Savestate(_)) => (0..SAVESTATE_FRAMES, Choice::Start),
            (Frames::Settled { deadline }, _) => clips.run_ahead(*deadline)?,
        };
        if clips.choice == Choice::Gone {
            (clips.host, clips.seen) = (Host::boot(image, computer)?, 0);
        }
        let board = &mut clips.host.board;
        board.recorder.wanted = clips.frames.clone();
        if board.now == 0 {
            board.recorder.begin_frame(&board.agnus, &board.memory.chip);
        }
        Ok(clips)
    }

    fn run_ahead(&mut self, deadline: Option<i32>) -> Result<(Range<i32>, Choice), Halt> {
        let mut settling = Settling::new(deadline);
        let ending = loop {
            let impression = self.host.run_frame()?;
            (self.on_frame)(self.seen);
            self.seen += 1;
            if let Some(ending) = settling.watch(&impression, self.host.has_ended()) {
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
    type Item = Result<Program, Halt>;

    fn next(&mut self) -> Option<Self::Item> {
        loop {
            if let Some(clip) = self.host.board.recorder.clips.front()
                && clip.last_frame() < self.seen
            {
                return self.host.board.recorder.clips.pop_front().map(Ok);
            }
            if self.seen >= self.frames.end {
                return None;
            }
            match self.host.run_frame() {
                Ok(impression) => self.is_plain &= !self.frames.contains(&self.seen) || impression.is_plain(),
                Err(halt) => {
                    self.seen = self.frames.end;
                    self.host.board.recorder.clips.clear();
                    return Some(Err(halt));
                }
            }
            (self.on_frame)(self.seen);
            self.seen += 1;
        }
    }
}
