//! A contact sheet of a program's run. A frame that was checked has a green border, or a red one if the core differs.

use crate::formats::ProgramNote;
use crate::scene::Program;
use cosim::picture::{self, COLUMNS, Picture};
use model::Quirks;
use std::collections::BTreeMap;

/// What a television shows of a picture, and the steps that make that a thumbnail.
const AREA: [std::ops::Range<usize>; 2] = [432..1808, 26..312];
const STEPS: [usize; 2] = [8, 2];
const BORDER: usize = 3;
const ACROSS: usize = 8;
/// So many frames are spread over the run, and at most so many more are of checked stretches.
const SAMPLES: usize = 48;

const UNCHECKED: u32 = 0x40_4040;
const SAME: u32 = 0x20_c040;
const DIFFERS: u32 = 0xff_2020;

/// Five rows of three dots for each digit.
const DIGITS: [u16; 10] = [0o75557, 0o26227, 0o71747, 0o71717, 0o55711, 0o74717, 0o74757, 0o71111, 0o75757, 0o75717];

/// Each frame of the sheet, with its border.
fn frames(notes: &[&ProgramNote]) -> BTreeMap<i32, u32> {
    let note = notes[0];
    let differing = || notes.iter().flat_map(|note| &note.differing);
    let has = |[first, last]: &[i32; 2], frame: i32| (first..=last).contains(&&frame);
    let border = |frame: i32| {
        if differing().any(|stretch| has(stretch, frame)) {
            DIFFERS
        } else if note.checked.iter().any(|stretch| has(stretch, frame)) {
            SAME
        } else {
            UNCHECKED
        }
    };
    let spread = (0..=note.last_frame).step_by(note.last_frame as usize / SAMPLES + 1);
    let checked = differing().take(SAMPLES).chain(note.checked.iter().step_by(note.checked.len() / SAMPLES + 1));
    let mut all = BTreeMap::new();
    // The host cannot record a frame straight after another.
    for frame in checked.map(|&[_, last]| last).chain(spread) {
        if all.range(frame - 1..=frame + 1).next().is_none() {
            all.insert(frame, border(frame));
        }
    }
    all
}

fn thumbnail(picture: &Picture, frame: i32, border: u32) -> Vec<Vec<u32>> {
    let sample = |x: usize, y: usize| picture.pixels.get(y * COLUMNS + x).copied().unwrap_or(0);
    let row = |y: usize| Vec::from_iter(AREA[0].clone().step_by(STEPS[0]).map(|x| sample(x, y)));
    let mut rows = Vec::from_iter(
        AREA[1].clone().step_by(STEPS[1]).map(|y| [vec![border; BORDER], row(y), vec![border; BORDER]].concat()),
    );
    let edge = vec![border; rows[0].len()];
    rows.splice(..0, vec![edge.clone(); 14]);
    rows.extend(vec![edge; BORDER]);
    for (place, digit) in frame.to_string().bytes().enumerate() {
        for (x, y) in (0..6).flat_map(|x| (0..10).map(move |y| (x, y))) {
            if DIGITS[usize::from(digit - b'0')] >> (14 - 3 * (y / 2) - x / 2) & 1 == 1 {
                rows[2 + y][BORDER + 8 * place + x] = 0xff_ffff;
            }
        }
    }
    rows
}

/// `notes` has one for each target. The sheet ends where the program cannot be run on.
pub fn png(program: &Program, notes: &[&ProgramNote]) -> std::io::Result<Vec<u8>> {
    let frames = frames(notes);
    let mut thumbnails = Vec::new();
    if let Ok(mut clips) = program.with_frames(0..0).start(&|_| {}) {
        for (&frame, &border) in &frames {
            let Ok(clip) = clips.skip_to(frame) else { break };
            thumbnails.push(thumbnail(&picture::render(&clip, Quirks::NONE).picture, frame, border));
        }
    }
    let blank = Vec::from_iter(thumbnail(&Picture::default(), 0, 0).iter().map(|row| vec![0; row.len()]));
    thumbnails.resize(thumbnails.len().max(1).next_multiple_of(ACROSS), blank.clone());
    let mut pixels = Vec::new();
    for band in thumbnails.chunks(ACROSS) {
        for y in 0..blank.len() {
            pixels.extend(band.iter().flat_map(|thumbnail| &thumbnail[y]));
        }
    }
    picture::png(ACROSS * blank[0].len(), &pixels)
}
