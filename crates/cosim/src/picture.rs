//! A frame as a picture: a row a raster line, a column a tick.

use crate::golden::{ClxdatReads, Expected, LineTrace, ModelRun, Stimulus, Unsupported, Variant};
use model::{Quirk, Quirks, Reg, displayed};
use std::borrow::Cow;
use std::io;
use std::ops::Range;

/// X runs to 455.
pub const COLUMNS: usize = 1824;

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Picture {
    /// 24-bit colours, row by row. The top byte is ignored.
    pub pixels: Vec<u32>,
}

impl Picture {
    pub fn rows(&self) -> usize {
        self.pixels.len() / COLUMNS
    }

    /// Stores the samples of a line that belong to `frame`.
    pub fn paint(&mut self, frame: i32, line: &LineTrace, samples: &[u32]) {
        for (index, &sample) in samples.iter().enumerate() {
            let (row, column) = line.place(index);
            let y = usize::from(row.line.0);
            let x = usize::from(column.0);
            if row.frame == frame && x < COLUMNS && !(line.tail && row == line.row) {
                if self.rows() <= y {
                    // X = 0 and 1 never occur. They take the colour of the row's first sample.
                    self.pixels.resize((y + 1) * COLUMNS, sample);
                }
                self.pixels[y * COLUMNS + x] = sample;
            }
        }
    }

    pub fn png(&self) -> io::Result<Vec<u8>> {
        png(COLUMNS, &self.pixels)
    }

    pub fn png_of(&self, area: &Area) -> io::Result<Vec<u8>> {
        png(area.columns.len(), &Vec::from_iter(area.lines.clone().flat_map(|line| self.row(line, area)).copied()))
    }

    fn row(&self, line: usize, area: &Area) -> &[u32] {
        &self.pixels[line * COLUMNS..][area.columns.clone()]
    }
}

/// A part of a picture.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Area {
    pub columns: Range<usize>,
    pub lines: Range<usize>,
}

impl Area {
    /// The samples that differ, with enough around them to see where they are. `None` if none does.
    pub fn around_differences(one: &Picture, other: &Picture) -> Option<Self> {
        let differing = || (0..one.pixels.len()).filter(|&at| other.pixels.get(at) != Some(&one.pixels[at]));
        let columns = differing().map(|at| at % COLUMNS).min()?..differing().map(|at| at % COLUMNS).max()? + 1;
        let lines = differing().next()? / COLUMNS..differing().next_back()? / COLUMNS + 1;
        let widened =
            |own: Range<usize>, margin: usize, end: usize| own.start.saturating_sub(margin)..end.min(own.end + margin);
        let margin = (lines.len() * 3).clamp(4, 32);
        Some(Self { columns: widened(columns, 4 * margin.max(12), COLUMNS), lines: widened(lines, margin, one.rows()) })
    }
}

/// The same area of several pictures in a row, in the proportions that a screen gives them.
pub fn side_by_side(pictures: &[&Picture], area: &Area) -> io::Result<Vec<u8>> {
    const GAP: [u32; 8] = [0xff_ffff; 8];
    let row = |line: usize| Vec::from_iter(pictures.iter().map(|picture| picture.row(line, area))).join(&GAP[..]);
    // A line is as high as a lores pixel is wide.
    let rows = Vec::from_iter(area.lines.clone().map(|line| row(line).repeat(4)));
    png(row(area.lines.start).len(), &rows.concat())
}

pub fn png(width: usize, pixels: &[u32]) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let mut encoder = png::Encoder::new(&mut bytes, width as u32, (pixels.len() / width) as u32);
    encoder.set_color(png::ColorType::Rgb);
    encoder.set_filter(png::Filter::Up);
    let rgb: Vec<u8> = pixels.iter().flat_map(|pixel| [16, 8, 0].map(|shift| (pixel >> shift) as u8)).collect();
    encoder.write_header()?.write_image_data(&rgb)?;
    Ok(bytes)
}

/// The model's picture of a scene's last frame.
pub struct Rendering {
    pub picture: Picture,
    /// The collision bits gathered over that frame.
    pub clxdat: u16,
    pub unsupported: Option<Unsupported>,
}

/// The program with a read of CLXDAT after its last frame, and one before that. Such a read falls
/// into vertical blanking, where it can hold up only an access that draws nothing.
fn with_frame_reads(stimulus: &Stimulus) -> Cow<'_, Stimulus> {
    match stimulus.clxdat {
        ClxdatReads::Never => Cow::Owned(Stimulus { clxdat: ClxdatReads::EachFrame, ..stimulus.clone() }),
        _ => Cow::Borrowed(stimulus),
    }
}

pub fn render(stimulus: &Stimulus, quirks: Quirks) -> Rendering {
    let last = stimulus.last_frame();
    let stimulus = &with_frame_reads(stimulus);
    let variant = Variant::with(quirks);
    let mut model_run = ModelRun::new(stimulus, variant);
    let mut line = LineTrace::default();
    let mut picture = Picture::default();
    let mut clxdat = 0;
    while model_run.run_line(&mut line) {
        if line.row.frame >= last {
            picture.paint(last, &line, &line.pixels);
        }
        let gathered = line.reads.iter().filter(|read| read.reg == Reg::CLXDAT && read.gathered_in() == last);
        clxdat = gathered.fold(clxdat, |all, read| all | read.value);
    }
    for pixel in picture.pixels.iter_mut() {
        *pixel = displayed(*pixel, stimulus.chips.rgb_mask());
    }
    Rendering { picture, clxdat, unsupported: model_run.unsupported() }
}

/// How many samples of a scene's last frame a quirk changes.
pub fn spoiled_samples(stimulus: &Stimulus, quirk: Quirk) -> u64 {
    let [model, with_quirk] = [Quirks::NONE, quirk.into()].map(|quirks| render(stimulus, quirks).picture.pixels);
    model.iter().zip(&with_quirk).filter(|(model, with_quirk)| model != with_quirk).count() as u64
}
