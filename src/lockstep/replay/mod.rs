//! A captured waveform as the core's side of a comparison.

mod knowledge;
mod player;
mod store;

pub use store::{Capture, CaptureWriter, Captured};

use super::Target;
use super::calibrate::MAX_LATENCY;
use super::sides::{Expected, Repeatable, Visit};
use crate::design::Convention;
use crate::model::{BLANKED, Chips, Lack, LineTrace, Quirks, Reg, Video};
use crate::sim::Crash;
use player::Player;

/// Measuring stops once this many edges have been seen.
const ENOUGH_EDGES: usize = 400;

#[derive(Clone, Copy)]
pub struct Replay<'a> {
    pub capture: &'a Capture,
    /// Writes that are taken to have come before the capture.
    pub given: &'a [(Reg, u16)],
    pub latency: u16,
    pub strobe: i16,
}

/// How much of a capture can be compared.
#[derive(Debug, Default)]
pub struct Survey {
    pub lines: u64,
    pub compared_lines: u64,
    /// The registers that were still not known when it ended.
    pub missing: Vec<Reg>,
}

impl Replay<'_> {
    pub fn survey(&self) -> Survey {
        let (mut player, mut line, mut survey) =
            (Player::new(self, Quirks::NONE), LineTrace::default(), Survey::default());
        while player.run_line(&mut line, &mut ()) {
            survey.lines += u64::from(!line.vertical_blank);
            survey.compared_lines +=
                u64::from(!line.vertical_blank && line.pixels.iter().any(|pixel| pixel & BLANKED == 0));
        }
        Survey { missing: player.knowledge.missing(), ..survey }
    }

    /// For each latency, the share of the model's colour edges that the core lacks, on lines
    /// without sprites. Empty if those lines have no edge.
    fn misses(&self) -> Vec<f64> {
        let (mut player, mut line) = (Player::new(self, Quirks::NONE), LineTrace::default());
        let (mut edges, mut missed) = (0, [0usize; MAX_LATENCY]);
        while edges < ENOUGH_EDGES && player.run_line(&mut line, &mut ()) {
            let is_edge = |&at: &usize| {
                player.without_sprites[at - 1] && player.without_sprites[at] && line.pixels[at - 1] != line.pixels[at]
            };
            let found: Vec<usize> = (1..line.pixels.len()).filter(is_edge).collect();
            // A busy playfield line counts for no more than a line with a few window edges.
            let found: Vec<usize> =
                found.iter().copied().step_by(found.len().div_ceil(8).max(1)).chain(found.last().copied()).collect();
            edges += found.len();
            for (latency, missed) in missed.iter_mut().enumerate().filter(|_| !found.is_empty()) {
                let seen = player.seen(&line, latency).pixels;
                *missed += found.iter().filter(|&&at| seen[at - 1..=at] != line.pixels[at - 1..=at]).count();
            }
        }
        missed.into_iter().filter(|_| edges > 0).map(|missed| missed as f64 / edges as f64).collect()
    }

    /// Measures the constants that are not given, on the lines that have no sprites. `None` if
    /// those lines do not settle the latency.
    pub fn calibrated(self, latency: Option<u16>, strobe: Option<i16>) -> Option<Self> {
        let usual: &[i16] = if self.capture.convention == Convention::Pins { &[0] } else { &[0, -1, 1, -2, 2] };
        let strobes = strobe.map_or(usual.to_vec(), |strobe| vec![strobe]);
        let mut fits: Vec<(f64, Self)> = Vec::new();
        for &strobe in &strobes {
            let run = Self { strobe, latency: latency.unwrap_or(0), ..self };
            let misses = (0..).zip(run.misses()).filter(|&(tried, _)| latency.is_none_or(|given| given == tried));
            fits.extend(misses.map(|(latency, share)| (share, Self { latency, ..run })));
            if fits.iter().any(|&(share, _)| share == 0.0) {
                break;
            }
        }
        let best = fits.iter().min_by(|a, b| a.0.total_cmp(&b.0));
        let is_clear = |&&(share, best): &&(f64, Self)| {
            share < 0.75 && fits.iter().filter(|(other, fit)| *other == share && fit.strobe == best.strobe).count() == 1
        };
        best.filter(is_clear).map(|&(_, best)| best).or(latency.map(|latency| Self {
            latency,
            strobe: strobes[0],
            ..self
        }))
    }
}

impl Repeatable for Replay<'_> {
    fn target(&self) -> Target {
        Target::Denise
    }

    fn chips(&self) -> Chips {
        Chips::new(self.capture.chipset, Video::Pal)
    }

    fn model(&self, quirks: Quirks) -> impl Expected {
        Player::new(self, quirks)
    }

    fn repeat(&self, quirks: Quirks, visit: Visit) -> Result<Option<Lack>, Crash> {
        let (mut player, mut line) = (Player::new(self, quirks), LineTrace::default());
        while player.run_line(&mut line, &mut ()) && visit(&line, &player.seen(&line, self.latency.into())) {}
        Ok(player.lack())
    }
}
