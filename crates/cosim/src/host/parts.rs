//! Follows a program through its parts, and hands out the clips in which the display's set-up is new.

use super::clips::{Clips, Frames, OnFrame};
use super::cpu::Halt;
use super::load::Launch;
use super::settle::{Impression, LOADING_FRAMES, STILL_FRAMES, UNCHANGED_FRAMES};
use super::survey::Feature;
use super::{CLIP_FRAMES, Computer};
use crate::golden::{Stimulus, first_unsupported};
use serde::{Deserialize, Serialize};
use std::collections::HashSet;

/// New details alone earn a clip only after so many frames without one.
const DETAIL_FRAMES: i32 = 45;

/// How a program that has shown a picture was left, and since which frame it was so.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Ending {
    Runs,
    Returned(i32),
    StandsStill(i32),
    WaitsForInput(i32),
}

/// The first frame after the last in which each of these was so.
#[derive(Default)]
struct Until {
    new_state: i32,
    new_display: i32,
    data: i32,
    polling: i32,
    loading: i32,
}

pub struct Parts<'a> {
    clips: Clips<'a>,
    checked: HashSet<Feature>,
    states: HashSet<u64>,
    displays: HashSet<u64>,
    /// Of a program that a ROM starts: the modes that have been shown, for as long as it leaves the display to the system.
    system_modes: Option<HashSet<u16>>,
    until: Until,
    last_checked: Option<i32>,
    /// The model could not follow the last clip.
    was_unsupported: bool,
    /// The frames that have been run.
    pub frames: i32,
    /// Once the clips have ended without an error.
    pub ending: Option<Ending>,
    is_over: bool,
}

impl<'a> Parts<'a> {
    pub fn start(launch: Launch, computer: Computer, on_frame: OnFrame<'a>) -> Result<Self, Halt> {
        let last_press = launch.presses.iter().map(|press| press.frame).max().unwrap_or(0);
        Ok(Self {
            system_modes: launch.rom.is_some().then(HashSet::new),
            clips: Clips::start(launch, computer, &Frames::These(0..last_press + LOADING_FRAMES), on_frame)?,
            checked: HashSet::new(),
            states: HashSet::new(),
            displays: HashSet::new(),
            until: Until::default(),
            last_checked: None,
            was_unsupported: false,
            frames: 0,
            ending: None,
            is_over: false,
        })
    }

    fn watch(&mut self, seen: &Impression) {
        self.frames += 1;
        let survey = &seen.survey;
        self.system_modes.take_if(|_| survey.takes_over);
        if let Some(modes) = &mut self.system_modes {
            modes.extend(survey.mode);
        }
        let until = &mut self.until;
        let is_new_state = self.states.insert(seen.state) || survey.awaits_time || seen.reads_disk;
        for (is_so, until) in [
            (is_new_state && !self.clips.host.has_ended(), &mut until.new_state),
            (self.displays.insert(survey.display), &mut until.new_display),
            (survey.shows_data, &mut until.data),
            (survey.polls_input, &mut until.polling),
            (seen.is_loading(), &mut until.loading),
        ] {
            if is_so {
                *until = self.frames;
            }
        }
    }

    fn is_still(&self) -> bool {
        self.frames >= self.until.new_state.max(self.until.new_display).max(self.clips.end_of_presses()) + STILL_FRAMES
    }

    fn end(&self) -> Result<Ending, Halt> {
        let until = &self.until;
        let has_lasted =
            |since: i32| since < self.frames && (self.is_still() || self.frames >= since + UNCHANGED_FRAMES);
        let waits = until.polling + STILL_FRAMES > self.frames.max(STILL_FRAMES)
            && has_lasted(until.new_display.max(until.loading));
        let has_ended = self.clips.host.has_ended();
        let has_only_the_shell = self.system_modes.as_ref().is_some_and(|modes| modes.len() == 1);
        let trouble = match (self.last_checked, until.data) {
            (Some(_), _) if has_ended => return Ok(Ending::Returned(until.new_state)),
            (None, _) if has_ended => "ends without showing a picture".into(),
            (_, 0) if waits => "waits for input without showing a picture; --press gives it some".into(),
            _ if has_only_the_shell => {
                "shows only the system's first screen, where it fails or waits for a --press".into()
            }
            _ if waits => return Ok(Ending::WaitsForInput(until.new_display)),
            _ if has_lasted(until.data.max(until.loading)) => {
                format!("is stuck: from frame {} on it shows no bitplane, sprite or Copper effect", until.data)
            }
            (None, _) | (_, 0) => format!("shows no picture within {} frames", self.frames),
            _ if has_lasted(until.new_display) => return Ok(Ending::StandsStill(until.new_display)),
            _ => return Ok(Ending::Runs),
        };
        Err(Halt(format!("the program {trouble} ({}); --frames checks frames all the same", self.clips.host.place())))
    }

    /// Runs the next clip, and gives it if it is to be checked.
    fn next_clip(&mut self) -> Result<Option<Stimulus>, Halt> {
        let next = if self.is_still() { None } else { self.clips.next_tape() };
        let Some(tape) = next.transpose()? else {
            self.ending = Some(self.end()?);
            self.is_over = true;
            return Ok(None);
        };
        let impressions = std::mem::take(&mut self.clips.impressions);
        impressions.iter().for_each(|seen| self.watch(seen));
        let features = impressions.iter().flat_map(|seen| seen.survey.features());
        let new = Vec::from_iter(features.filter(|feature| !self.checked.contains(feature)));
        let is_last = self.is_still() || self.frames + CLIP_FRAMES > self.clips.frames.end;
        let has_rested = is_last || self.last_checked.is_none_or(|last| self.frames >= last + DETAIL_FRAMES);
        let was_unsupported = std::mem::take(&mut self.was_unsupported);
        if !new.iter().any(|feature| has_rested || matches!(feature, Feature::Mode(_))) {
            return Ok(None);
        }
        let clip = self.clips.clip_of(tape);
        // Programs do odd things as they change their set-up. Such a clip gives way to the next.
        if !was_unsupported && !is_last && first_unsupported(&clip).is_some() {
            self.was_unsupported = true;
            return Ok(None);
        }
        self.checked.extend(new);
        self.last_checked = Some(self.frames);
        Ok(Some(clip))
    }

    /// Runs a few frames. Gives `None` at the end, and no clip if none of them is to be checked.
    pub fn advance(&mut self) -> Option<Result<Option<Stimulus>, Halt>> {
        if self.is_over {
            return None;
        }
        let next = self.next_clip();
        self.is_over |= next.is_err();
        Some(next)
    }
}
