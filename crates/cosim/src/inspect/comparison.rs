//! What a report shows of one failure: the frame from both sides, and the failing line in detail.

use super::{Detail, drawing};
use crate::Crash;
use crate::dut::{Dut, DutTrace};
use crate::picture::{Area, COLUMNS, Picture};
use model::{BLANKED, Quirks, Row, displayed};
use std::collections::HashMap;

const WRONG: u32 = 0xff_2080;

/// What the model drew at each sample, as runs: for each row, pairs of length and index in `names`.
#[derive(Debug, Default)]
pub struct Layers {
    pub names: Vec<String>,
    pub rows: Vec<Vec<(usize, u32)>>,
}

/// One line from both sides, with its ordinal in the run and the ticks before it.
pub struct Moment {
    pub ordinal: usize,
    pub start: u64,
    pub detail: Detail,
    pub observed: DutTrace<'static>,
}

pub struct Comparison {
    /// Expected, actual and difference. Empty for a target without a picture.
    pub pictures: Vec<(&'static str, Picture)>,
    /// The part of them that matters. `None` if they do not differ.
    pub area: Option<Area>,
    pub layers: Layers,
    /// The failing line and its neighbours.
    pub moments: Vec<Moment>,
}

impl Comparison {
    /// `row` is the line that the mismatch is on, against the model with the quirks `reference`.
    pub fn gather(run: &dyn Dut, reference: Quirks, row: Row) -> Result<Self, Crash> {
        let mut model = run.model(reference);
        let mut detail = Detail::default();
        let frame = row.frame;
        let [mut expected, mut actual, mut drawn] = [(); 3].map(|()| Picture::default());
        let mut names = HashMap::<String, u32>::new();
        let mut moments = Vec::new();
        let mut ordinal = 0;
        let mut start = 0;
        run.repeat(reference, &mut |line, observed| {
            detail.next(&mut *model);
            if line.row.frame >= frame {
                expected.paint(frame, line, &line.pixels);
                actual.paint(frame, line, &observed.pixels);
                let name = |run: &[_]| {
                    let next = names.len() as u32;
                    std::iter::repeat_n(*names.entry(drawing(&run[0])).or_insert(next), run.len())
                };
                drawn.paint(
                    frame,
                    line,
                    &detail.insides.pixels.chunk_by(PartialEq::eq).flat_map(name).collect::<Vec<_>>(),
                );
            }
            if line.before.0 <= row {
                moments.drain(..moments.len().saturating_sub(2));
                moments.push(Moment { ordinal, start, detail: detail.clone(), observed: observed.to_owned() });
            }
            ordinal += 1;
            start += 8 * line.bus.len() as u64;
            line.row.frame <= frame
        })?;
        let mut names: Vec<(String, u32)> = names.into_iter().collect();
        names.sort_by_key(|&(_, index)| index);
        let rows = drawn
            .pixels
            .chunks(COLUMNS)
            .map(|row| row.chunk_by(PartialEq::eq).map(|run| (run.len(), run[0])).collect())
            .collect();
        let layers = Layers { names: names.into_iter().map(|(name, _)| name).collect(), rows };
        let pictures = pictures(expected, actual, run.chips().rgb_mask());
        let area = pictures.get(1).and_then(|(_, actual)| Area::around_differences(&pictures[0].1, actual));
        Ok(Self { pictures, area, layers, moments })
    }

    /// The line that the mismatch is on.
    pub fn failing(&self, row: Row) -> Option<&Moment> {
        self.moments.iter().find(|moment| moment.detail.line.row == row)
    }
}

/// Samples that are not compared are black on both sides. The difference is the expected picture,
/// dimmed, with the wrong samples lit.
fn pictures(mut expected: Picture, mut actual: Picture, mask: u32) -> Vec<(&'static str, Picture)> {
    actual.pixels.resize(expected.pixels.len(), 0);
    for (index, (model, core)) in expected.pixels.iter_mut().zip(&mut actual.pixels).enumerate() {
        let compared = *model & BLANKED == 0 && index % COLUMNS >= 8;
        (*model, *core) = if compared { (displayed(*model, mask), displayed(*core, mask)) } else { (0, 0) };
    }
    let mark = |(model, core): (&u32, &u32)| if model == core { model >> 2 & 0x3f_3f3f } else { WRONG };
    let difference = Picture { pixels: expected.pixels.iter().zip(&actual.pixels).map(mark).collect() };
    let all = [("expected", expected), ("actual", actual), ("difference", difference)];
    all.into_iter().filter(|(_, picture)| picture.rows() > 0).collect()
}
