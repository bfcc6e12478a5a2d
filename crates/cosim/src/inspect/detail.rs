//! Runs the model again, slowly, keeping what it drew and why.

use crate::golden::{Expected, LineTrace, Watch};
use model::agnus::{Agnus, Channel};
use model::denise::{Denise, Pixel, PixelWatch};
use model::{Row, Slot, Transfer};

/// One line in full.
#[derive(Clone, Debug, Default)]
pub struct Detail {
    pub line: LineTrace,
    pub insides: Insides,
}

#[derive(Clone, Debug, Default)]
pub struct Insides {
    /// One a sample.
    pub pixels: Vec<Pixel>,
    /// One a slot. Empty if the model has no Agnus.
    pub channels: Vec<[Channel; 8]>,
    /// The palette is copied as this sample is drawn.
    pub palette_at: Option<usize>,
    pub palette: Vec<u32>,
}

impl Watch for Insides {
    fn slot(&mut self, _: Row, _: Slot, _: &Transfer, agnus: &Agnus) {
        self.channels.push(agnus.sprites.channels);
    }
}

impl PixelWatch for Insides {
    fn pixel(&mut self, pixel: &Pixel, ticks: u16, denise: &Denise) {
        self.pixels.extend(std::iter::repeat_n(*pixel, ticks.into()));
        if self.palette_at.take_if(|at| *at < self.pixels.len()).is_some() {
            self.palette =
                (0..=if denise.mode().chipset.is_aga() { 255 } else { 31 }).map(|entry| denise.color(entry)).collect();
        }
    }
}

impl Detail {
    /// Runs the model's next line into this. Returns false once the run is over.
    pub fn next(&mut self, model: &mut dyn Expected) -> bool {
        self.insides.pixels.clear();
        self.insides.channels.clear();
        model.watch_line(&mut self.line, &mut self.insides)
    }
}
