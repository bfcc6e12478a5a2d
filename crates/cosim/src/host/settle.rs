//! Decides, while a program runs ahead on the model, which of its frames matter.

use super::memory::{Memory, scramble};
use super::survey::Survey;
use crate::golden::LineTrace;
use model::{BLANKED, Source, TICKS_PER_SLOT};
use std::collections::HashSet;
use std::ops::Range;

/// A machine that has been in no new state for this many frames will stay as it is.
pub const STILL_FRAMES: i32 = 25;
/// While counters still run, it takes this many frames without a new picture, or more if that is of one colour.
pub const UNCHANGED_FRAMES: i32 = 150;
const UNCHANGED_PLAIN_FRAMES: i32 = 500;
/// A picture that keeps changing is taken after this many frames of it.
const MOVING_FRAMES: i32 = 250;
/// A program has this many frames, a minute, to show a picture.
pub const LOADING_FRAMES: i32 = 3000;

/// Frames that are checked of a picture that stands, and of one that moves. Two cover both fields.
const SETTLED_LENGTH: i32 = 2;
const MOVING_LENGTH: i32 = 6;

/// More changes of RAM than this in a frame that shows no data are an unpacker's.
const UNPACKING_CHANGES: u64 = 200;
const UNPACKING_CHANGES_IF_PLAIN: u64 = 20;
/// As many Copper writes to colours make a picture of their own.
const COPPER_COLORS: u32 = 8;

/// Kickstart leaves the screen white, and programs clear it to black.
const BLANK_COLORS: [u32; 2] = [0xff_ffff, 0];

/// What one frame was like.
#[derive(Clone, Debug, Default)]
pub struct Impression {
    /// Hashes of the picture, and of RAM and the CPU's registers at its end.
    picture: u64,
    pub state: u64,
    first_color: Option<u32>,
    has_many_colors: bool,
    /// Display DMA fetched something other than zeros.
    shows_data: bool,
    copper_colors: u32,
    pub reads_disk: bool,
    pub survey: Survey,
    /// How many writes changed RAM: before the frame while it runs, and in it once it has ended.
    changes: u64,
}

impl Impression {
    pub fn add(&mut self, line: &LineTrace) {
        let pixels = &line.pixels[..line.bus.len() * TICKS_PER_SLOT];
        // NTSC lines differ in length, so only what all of them have counts.
        let slots = pixels.as_chunks::<TICKS_PER_SLOT>().0.iter().take(227);
        let lanes = slots.fold([0u32; TICKS_PER_SLOT], |lanes, samples| {
            std::array::from_fn(|n| (lanes[n].rotate_left(7) ^ samples[n]).wrapping_add(lanes[n] << 3))
        });
        self.picture = lanes.into_iter().fold(self.picture, |hash, lane| scramble(hash ^ u64::from(lane)));
        if !self.has_many_colors {
            let mut visible = pixels.iter().filter(|&&sample| sample & BLANKED == 0);
            self.has_many_colors = visible.any(|&color| *self.first_color.get_or_insert(color) != color);
        }
        if !self.shows_data && self.copper_colors < COPPER_COLORS {
            for transfer in &line.bus {
                self.shows_data |= matches!(transfer.source, Source::Plane(_)) && transfer.value() != 0;
                self.copper_colors += u32::from(transfer.source == Source::Copper && transfer.reg.as_color().is_some());
            }
        }
    }

    /// Returns the frame's impression, and starts the next one's.
    pub fn finish(&mut self, memory: &Memory) -> Self {
        let ended = std::mem::replace(self, Self { changes: memory.changes, ..Self::default() });
        Self { state: memory.digest, changes: memory.changes - ended.changes, ..ended }
    }

    fn has_picture(&self) -> bool {
        let is_blank = !self.has_many_colors && self.first_color.is_none_or(|color| BLANK_COLORS.contains(&color));
        !is_blank && !self.is_unpacking()
    }

    fn is_unpacking(&self) -> bool {
        if self.has_many_colors {
            self.changes > UNPACKING_CHANGES && !self.shows_data && self.copper_colors < COPPER_COLORS
        } else {
            self.changes > UNPACKING_CHANGES_IF_PLAIN
        }
    }

    pub fn is_loading(&self) -> bool {
        self.reads_disk || self.changes > UNPACKING_CHANGES
    }

    pub fn is_plain(&self) -> bool {
        !self.has_many_colors
    }
}

/// What the run ahead has come to.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The picture has settled. So many frames are to be checked from now on.
    Settled(i32),
    /// It keeps changing.
    Moving(i32),
    /// It is gone, and these were its last frames.
    Gone(Range<i32>),
    /// There never was one, and nothing changes any more.
    Hangs,
    /// There has been none for the whole time allowed.
    TimeIsUp,
}

pub struct Settling {
    frame: i32,
    /// The frame by which a script takes its screenshot.
    deadline: Option<i32>,
    pictures: HashSet<u64>,
    states: HashSet<u64>,
    frames_since_new_picture: i32,
    frames_since_new_state: i32,
    frames_with_picture: i32,
    /// The latest unbroken run of frames with a picture that was long enough to check.
    last_shown: Option<Range<i32>>,
    shown_since: i32,
}

impl Settling {
    pub fn new(frame: i32, deadline: Option<i32>) -> Self {
        Self {
            frame,
            deadline,
            pictures: HashSet::new(),
            states: HashSet::new(),
            frames_since_new_picture: 0,
            frames_since_new_state: 0,
            frames_with_picture: 0,
            last_shown: None,
            shown_since: frame,
        }
    }

    /// Takes the next frame. `has_ended` says that the program has returned to the system.
    pub fn watch(&mut self, seen: &Impression, has_ended: bool) -> Option<Ending> {
        self.frame += 1;
        let is_loading = seen.reads_disk || seen.survey.awaits_time && !seen.has_picture() || seen.is_unpacking();
        let count = |frames: i32, is_new: bool| if is_new || is_loading { 0 } else { frames + 1 };
        self.frames_since_new_picture = count(self.frames_since_new_picture, self.pictures.insert(seen.picture));
        self.frames_since_new_state = count(self.frames_since_new_state, self.states.insert(seen.state) && !has_ended);
        let is_still = self.frames_since_new_state.min(self.frames_since_new_picture) >= STILL_FRAMES;
        if seen.has_picture() { self.watch_picture(seen, is_still) } else { self.watch_blank(is_still) }
    }

    fn watch_picture(&mut self, seen: &Impression, is_still: bool) -> Option<Ending> {
        self.frames_with_picture += i32::from(!seen.is_plain());
        // The first and the last frame of a run may be half set up, or half taken down.
        if self.frame - self.shown_since > 2 {
            self.last_shown = Some(self.shown_since + 1..self.frame - 1);
        }
        let unchanged = if seen.is_plain() { UNCHANGED_PLAIN_FRAMES } else { UNCHANGED_FRAMES };
        if is_still || self.frames_since_new_picture >= unchanged {
            return Some(Ending::Settled(SETTLED_LENGTH));
        }
        let is_due = match self.deadline {
            Some(deadline) => self.frame >= deadline,
            None => self.frames_with_picture >= MOVING_FRAMES || self.frame >= LOADING_FRAMES,
        };
        is_due.then_some(Ending::Moving(if self.deadline.is_some() { SETTLED_LENGTH } else { MOVING_LENGTH }))
    }

    fn watch_blank(&mut self, is_still: bool) -> Option<Ending> {
        self.shown_since = self.frame;
        if !is_still && self.frame < self.deadline.unwrap_or(LOADING_FRAMES) {
            return None;
        }
        Some(match &self.last_shown {
            Some(shown) => Ending::Gone(shown.start.max(shown.end - MOVING_LENGTH)..shown.end),
            None if is_still => Ending::Hangs,
            None => Ending::TimeIsUp,
        })
    }
}
