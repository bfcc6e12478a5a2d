//! What all wrong samples of a run have in common.

use super::{Claim, widened};
use crate::compare::compared_samples;
use crate::dut::UNDEFINED;
use crate::inspect::{Detail, color};
use model::denise::{Layer, Pixel};
use model::rules::Zones;
use model::{BLANKED, Chips, Line, X};
use std::collections::{BTreeMap, BTreeSet};

/// Ticks in a lores pixel.
const PIXEL: usize = 4;
/// With more replaced colours than this, the list says nothing.
const LISTED_COLORS: usize = 6;

pub struct PictureSurvey {
    chips: Chips,
    lines: Option<[Line; 2]>,
    columns: Option<[X; 2]>,
    /// Each of these holds for every wrong sample so far.
    in_first_pixel: bool,
    in_last_pixel: bool,
    in_border: bool,
    in_sprites: bool,
    shows_behind: bool,
    /// The sprites that the model draws at a wrong sample.
    wrong_sprites: u8,
    /// Those that have a sample which the core has too, and which is not the colour behind it.
    seen_sprites: u8,
    /// What the core shows for each of the model's colours; `None` if that varies.
    colors: BTreeMap<u32, Option<u32>>,
}

/// The sprites whose pixel a sample shows.
fn drawn_sprites(pixel: &Pixel) -> u8 {
    match pixel.layer {
        Layer::Sprite(front) if front.attached => 0b11 << front.number & pixel.sprites.present(),
        Layer::Sprite(front) => 1 << front.number,
        _ => 0,
    }
}

impl PictureSurvey {
    pub fn new(chips: Chips) -> Self {
        Self {
            chips,
            lines: None,
            columns: None,
            in_first_pixel: true,
            in_last_pixel: true,
            in_border: true,
            in_sprites: true,
            shows_behind: true,
            wrong_sprites: 0,
            seen_sprites: 0,
            colors: BTreeMap::new(),
        }
    }

    pub fn add(&mut self, detail: &Detail, actual: &[u32]) {
        let line = &detail.line;
        let pixels = &detail.insides.pixels;
        let mask = self.chips.rgb_mask();
        let is_in =
            |at: Option<usize>, zones: Zones| at.and_then(|at| pixels.get(at)).is_some_and(|p| p.place.meets(zones));
        let mut last_pair = None;
        for at in compared_samples(line).filter(|&at| line.pixels[at] & BLANKED == 0 && at < actual.len()) {
            let pixel = &pixels[at];
            let expected = line.pixels[at] & mask;
            let actual = actual[at] & (mask | UNDEFINED);
            if last_pair.replace((expected, actual)) != Some((expected, actual)) {
                let shown = self.colors.entry(expected).or_insert(Some(actual));
                *shown = shown.filter(|&shown| shown == actual);
            }
            if expected == actual {
                self.seen_sprites |= if pixel.behind & mask != actual { drawn_sprites(pixel) } else { 0 };
                continue;
            }
            let (row, column) = line.place(at);
            (self.lines, self.columns) = (widened(self.lines, row.line), widened(self.columns, column.x()));
            let is_inside = is_in(Some(at), Zones::WINDOW | Zones::EMPTY_WINDOW);
            self.in_first_pixel &= is_inside && is_in(at.checked_sub(PIXEL), Zones::BORDER);
            self.in_last_pixel &= is_inside && is_in(Some(at + PIXEL), Zones::BORDER);
            self.in_border &= pixel.layer == Layer::Border;
            self.in_sprites &= drawn_sprites(pixel) != 0;
            self.shows_behind &= pixel.behind & mask == actual;
            self.wrong_sprites |= drawn_sprites(pixel);
        }
    }

    pub fn claims(&self) -> Vec<Claim> {
        let (Some(lines), Some(columns)) = (self.lines, self.columns) else { return Vec::new() };
        let sprites = self.wrong_sprites;
        let are_absent = self.in_sprites && self.shows_behind;
        let sharpest = [
            (are_absent && sprites & self.seen_sprites == 0).then_some(Claim::SpritesAbsent(sprites)),
            self.in_first_pixel.then_some(Claim::OnlyFirstPixelOfWindow),
            self.in_last_pixel.then_some(Claim::OnlyLastPixelOfWindow),
            are_absent.then_some(Claim::SpritesPartlyAbsent(sprites)),
            self.replaced_colors(),
            self.in_sprites.then_some(Claim::OnlySprites(sprites)),
            self.in_border.then_some(Claim::OnlyBorder),
        ];
        sharpest.into_iter().flatten().take(1).chain([Claim::Within(lines, columns)]).collect()
    }

    /// If two colours became one, an edge is gone, and that is more than a change of colour.
    fn replaced_colors(&self) -> Option<Claim> {
        let pairs: Vec<(u32, u32)> =
            self.colors.iter().map(|(&model, &core)| Some((model, core?))).collect::<Option<_>>()?;
        let stay_apart = pairs.iter().map(|&(_, core)| core).collect::<BTreeSet<u32>>().len() == pairs.len();
        let changed = pairs.into_iter().filter(|(model, core)| model != core);
        let changed: Vec<[String; 2]> =
            changed.map(|pair| <[u32; 2]>::from(pair).map(|rgb| color(rgb, self.chips))).collect();
        (stay_apart && changed.len() <= LISTED_COLORS).then_some(Claim::ColorsReplaced(changed))
    }
}
