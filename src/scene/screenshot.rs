//! The screenshot of a vAmigaTS test: which part of a frame it shows, and whether the model draws the same.
//!
//! A `.raw` file has three bytes for each hires pixel of that part. Four bits of each count.

use super::script::Script;
use crate::input;
use cosim::golden::{Expected, LineTrace, ModelRun, Stimulus, Variant};
use model::BLANKED;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// The hires columns and the lines that a file holds.
const COLUMNS: Range<u16> = 196..912;
const LINES: Range<u16> = 26..311;
const FILE_BYTES: usize = 3 * 716 * 285;

const COUNTED_BITS: u32 = 0xf0_f0f0;

#[derive(Clone, Debug)]
pub struct Screenshot {
    /// The `.raw` file beside the script, if there is one.
    pub file: Option<PathBuf>,
    /// The columns and lines that count.
    cutout: [Range<u16>; 2],
}

impl Screenshot {
    pub fn of(path: &Path, script: &Script) -> Self {
        let saved_as = script.screenshot.as_ref().and_then(|name| Path::new(name).file_name());
        let by_name = saved_as.map(|name| path.with_file_name(format!("{}.raw", name.display())));
        let file = [Some(path.with_extension("raw")), by_name].into_iter().flatten().find(|file| file.is_file());
        Self { file, cutout: script.cutout.clone().unwrap_or([COLUMNS, LINES]) }
    }

    /// The samples of a line that are pixels of `frame`'s screenshot, each with its place in the file.
    fn pixels(&self, line: &LineTrace, frame: i32) -> impl Iterator<Item = (usize, usize)> {
        (0..line.pixels.len()).step_by(2).filter_map(move |index| {
            let (row, column) = line.place(index);
            let x = column.0 / 2;
            let y = row.line.0;
            let is_shown = COLUMNS.contains(&x) && LINES.contains(&y) && line.pixels[index] & BLANKED == 0;
            let counts = row.frame == frame && self.cutout[0].contains(&x) && self.cutout[1].contains(&y);
            (is_shown && counts)
                .then(|| (index, usize::from(y - LINES.start) * COLUMNS.len() + usize::from(x - COLUMNS.start)))
        })
    }

    /// How many pixels of `frame`'s screenshot differ between a line and the same line's `other` samples.
    pub fn unlike_line(&self, line: &LineTrace, other: &[u32], frame: i32) -> u64 {
        let differs =
            |&(index, _): &(usize, usize)| other.get(index).is_some_and(|&own| differ(own, line.pixels[index]));
        self.pixels(line, frame).filter(differs).count() as u64
    }

    /// How many of a line's `samples` differ from the file's `colors`.
    pub fn unlike_file(&self, line: &LineTrace, samples: &[u32], frame: i32, colors: &[u32]) -> u64 {
        let differs = |&(index, at): &(usize, usize)| samples.get(index).is_some_and(|&own| differ(own, colors[at]));
        self.pixels(line, frame).filter(differs).count() as u64
    }

    /// The file's pixels. `None` if there is no file.
    pub fn colors(&self) -> Option<Result<Vec<u32>, String>> {
        let file = self.file.as_ref()?;
        Some(match input::read_bytes(file, input::limits::PROGRAM_BYTES) {
            Ok(raw) if raw.len() == FILE_BYTES => Ok(raw
                .as_chunks()
                .0
                .iter()
                .map(|&[red, green, blue]| u32::from_be_bytes([0, red, green, blue]))
                .collect()),
            Ok(raw) => {
                Err(format!("{}: the file has {} bytes, and a screenshot {FILE_BYTES}", file.display(), raw.len()))
            }
            Err(cause) => Err(cause.to_string()),
        })
    }

    /// How many of the file's pixels the model draws otherwise, in the clip's frame that is closest to it.
    pub fn against_model(&self, colors: &[u32], clip: &Stimulus) -> u64 {
        let mut model_run = ModelRun::new(clip, Variant::default());
        let mut line = LineTrace::default();
        let mut wrong = vec![0; clip.frames as usize];
        while model_run.run_line(&mut line) {
            let frame = line.row.frame;
            if let Some(wrong) = usize::try_from(frame - clip.first_frame).ok().and_then(|n| wrong.get_mut(n)) {
                *wrong += self.unlike_file(&line, &line.pixels, frame, colors);
            }
        }
        wrong.into_iter().min().unwrap_or(0)
    }
}

fn differ(color: u32, other: u32) -> bool {
    (color ^ other) & COUNTED_BITS != 0
}
