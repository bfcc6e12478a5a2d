//! Regularities in a wrong picture: a layer that is shifted, or colours that stand for others.

use super::compare::compared_samples;
use super::describe::color;
use super::inspect::Detail;
use super::judge::Verdict;
use super::trial::Trial;
use crate::model::Chips;
use crate::model::lisa::Layer;
use crate::sim::Crash;
use std::collections::{BTreeMap, BTreeSet};

/// Shifts of up to 16 lores pixels are tried.
const MAX_SHIFT: isize = 64;

/// What holds for every line of the first failing frame.
pub struct Patterns {
    /// For sprites and for playfields: the shifts at which the core has all their pixels.
    shifts: [BTreeSet<isize>; 2],
    /// What the core shows for each of the model's colours.
    colors: BTreeMap<u32, BTreeSet<u32>>,
    /// For both layers: it has an edge inside it, without which any shift would fit.
    has_edge: [bool; 2],
    lines: usize,
}

impl Patterns {
    pub fn measure(trial: &impl Trial, verdict: &Verdict) -> Result<Self, Crash> {
        let mut patterns = Self {
            shifts: [(); 2].map(|()| (-MAX_SHIFT..=MAX_SHIFT).collect()),
            colors: BTreeMap::new(),
            has_edge: [false; 2],
            lines: 0,
        };
        let (mut model, mut detail, mask) =
            (trial.model(verdict.reference), Detail::default(), trial.chips().rgb_mask());
        let frame = verdict.shown.first.map_or(0, |(_, row, _)| row.frame);
        verdict.tape.run(trial, verdict.reference, &mut |line, seen| {
            detail.next(&mut model);
            if line.row.frame == frame {
                patterns.add(&detail, &seen.pixels, mask);
            }
            line.row.frame <= frame
        })?;
        Ok(patterns)
    }

    fn add(&mut self, detail: &Detail, actual: &[u32], mask: u32) {
        let pixels = &detail.insides.pixels;
        let shown =
            || compared_samples(&detail.line).filter(|&at| detail.line.pixels[at] >> 24 == 0 && at < actual.len());
        let pairs: BTreeSet<(u32, u32)> = shown().map(|at| (pixels[at].rgb & mask, actual[at] & mask)).collect();
        self.lines += usize::from(pairs.iter().any(|(expected, actual)| expected != actual));
        for (expected, actual) in pairs {
            let shown_as = self.colors.entry(expected).or_default();
            if shown_as.len() < 2 {
                shown_as.insert(actual);
            }
        }
        for pair in pixels.windows(2).filter(|pair| (pair[0].rgb ^ pair[1].rgb) & mask != 0) {
            self.has_edge[0] |= pair.iter().all(|pixel| matches!(pixel.layer, Layer::Sprite(_)));
            self.has_edge[1] |= pair.iter().all(|pixel| matches!(pixel.layer, Layer::Playfield(_)));
        }
        // A pixel only has to be found where nothing else in the model would cover it.
        let holds = |at: usize, shift: isize, sprites: bool| {
            let Some(there) = at.checked_add_signed(shift).filter(|&there| there < actual.len().min(pixels.len()))
            else {
                return true;
            };
            match (pixels[at].layer, pixels[there].layer) {
                (Layer::Sprite(_), Layer::Sprite(_) | Layer::Playfield(_)) if sprites => {
                    (pixels[at].rgb ^ actual[there]) & mask == 0
                }
                (Layer::Playfield(_), Layer::Playfield(_)) if !sprites => (pixels[at].rgb ^ actual[there]) & mask == 0,
                _ => true,
            }
        };
        for (shifts, sprites) in self.shifts.iter_mut().zip([true, false]) {
            if shifts.len() > 1 || !shifts.contains(&0) || shown().any(|at| !holds(at, 0, sprites)) {
                shifts.retain(|&shift| shown().all(|at| holds(at, shift, sprites)));
            }
        }
    }

    pub fn facts(&self, chips: Chips) -> Vec<String> {
        let mut facts = vec![format!(
            "{} line{} of that frame differ{}",
            self.lines,
            if self.lines == 1 { "" } else { "s" },
            if self.lines == 1 { "s" } else { "" }
        )];
        for ((shifts, layer), has_edge) in self.shifts.iter().zip(["sprite", "playfield"]).zip(self.has_edge) {
            let is_sharp = |&&shift: &&isize| has_edge && shift != 0 && !shifts.contains(&(shift + shift.signum()));
            if let Some(shift) = shifts.iter().min_by_key(|shift| shift.abs()).filter(is_sharp) {
                let (ticks, side) = (shift.abs(), if *shift > 0 { "right" } else { "left" });
                let distance =
                    if ticks % 4 == 0 { format!("{} lores pixel", ticks / 4) } else { format!("{ticks} tick") };
                facts.push(format!(
                    "the core has every {layer} pixel {distance}{} further {side}",
                    if matches!(ticks, 1 | 4) { "" } else { "s" }
                ));
            }
        }
        let changed: Vec<(&u32, &BTreeSet<u32>)> =
            self.colors.iter().filter(|(expected, shown)| shown.iter().any(|shown| shown != *expected)).collect();
        if (1..=6).contains(&changed.len()) && changed.iter().all(|(_, shown)| shown.len() == 1) {
            let swaps = changed.iter().flat_map(|(expected, shown)| {
                shown.iter().map(|&shown| format!("{} as {}", color(**expected, chips), color(shown, chips)))
            });
            facts.push(format!("only colours differ: the core always shows {}", swaps.collect::<Vec<_>>().join(", ")));
        }
        facts
    }
}
