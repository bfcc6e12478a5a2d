//! A frame as a picture: a row a raster line, a column a tick.

use crate::golden::{ClxdatReads, Expected, LineTrace, ModelRun, Stimulus, Unsupported, Variant};
use model::{Quirks, Reg, displayed};
use std::borrow::Cow;
use std::io;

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
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, COLUMNS as u32, self.rows() as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_filter(png::Filter::Up);
        let rgb: Vec<u8> =
            self.pixels.iter().flat_map(|pixel| [16, 8, 0].map(|shift| (pixel >> shift) as u8)).collect();
        encoder.write_header()?.write_image_data(&rgb)?;
        Ok(bytes)
    }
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
