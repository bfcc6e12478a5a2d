//! A captured waveform as the core's side of a comparison.

mod framer;
mod knowledge;
mod pins;
mod player;
mod store;
mod waveform;

pub use store::Capture;
pub use waveform::{Scope, Waveform, Wiring};

use crate::calibrate::{MAX_LATENCY, best_fit};
use crate::compare::shows_a_picture;
use crate::dut::{Dut, Visit};
use crate::golden::{Expected, LineTrace, Registers, Unsupported};
use crate::{Convention, Crash, Target};
use model::{Agnus, BLANKED, Chips, Quirks, Reg, Row, Video};
use player::Player;
use std::convert::Infallible;

/// Measuring stops once this many edges have been seen.
const ENOUGH_EDGES: usize = 400;
/// A distant strobe is sought only if more than this share of the edges is missed.
const POOR_FIT: f64 = 0.25;
/// A latency that misses this share of them is not taken.
const NO_FIT: f64 = 0.75;
/// No vertical blanking lasts so many lines.
const LONGEST_BLANKING: u64 = 64;

#[derive(Clone, Copy)]
pub struct Replay<'a> {
    pub capture: &'a Capture,
    /// Writes that are taken to have come before the capture.
    pub given: &'a [(Reg, u16)],
    pub latency: u16,
    pub strobe: i16,
    pub start: Start,
}

/// Where a replay begins. The default is the capture's own start.
#[derive(Clone, Copy, Default)]
pub struct Start {
    /// The slots that are left out.
    skipped: u64,
    frame: i32,
}

/// How much of a capture can be compared.
#[derive(Debug, Default)]
pub struct Survey {
    pub lines: u64,
    pub compared_lines: u64,
    /// Visible samples that rest on state which the capture does not show.
    pub unknown_samples: u64,
    /// Why it cannot be a pass, even if all that is compared matches.
    pub flaw: Option<String>,
    /// The registers that were still not known when it ended.
    pub missing: Vec<Reg>,
}

impl Replay<'_> {
    /// What a replay needs to begin with this frame: its start, and writes that stand in for all before it.
    pub fn before(&self, frame: i32) -> (Start, Vec<(Reg, u16)>) {
        let mut player = Player::new(self, Quirks::NONE);
        let mut line = LineTrace::default();
        let mut registers = Registers::new(self.chips());
        let mut skipped = self.start.skipped;
        for &(reg, value) in self.given {
            registers.write(reg, value);
        }
        while player.run_line(&mut line) && line.row.frame < frame {
            skipped += line.bus.len() as u64;
            for transfer in line.bus.iter().filter(|transfer| transfer.is_write()) {
                registers.write(transfer.reg, transfer.value());
            }
        }
        (Start { skipped, frame }, registers.as_writes(&Agnus::new(self.chips())))
    }

    pub fn survey(&self) -> Survey {
        let mut player = Player::new(self, Quirks::NONE);
        let mut line = LineTrace::default();
        let mut survey = Survey::default();
        let mut undefined: Option<Row> = None;
        // Since the last line that was compared: all lines, and the visible ones.
        let mut tail = 0;
        let mut visible_tail = 0;
        while player.run_line(&mut line) {
            if player.was_undefined && survey.compared_lines > 0 {
                undefined.get_or_insert(line.row);
            }
            let is_compared = !line.vertical_blank && line.pixels.iter().any(|pixel| pixel & BLANKED == 0);
            survey.lines += u64::from(!line.vertical_blank);
            survey.compared_lines += u64::from(is_compared);
            survey.unknown_samples += player.unknown_samples;
            tail = if is_compared { 0 } else { tail + 1 };
            visible_tail = if is_compared { 0 } else { visible_tail + u64::from(!line.vertical_blank) };
        }
        let flaw = if let Some(row) = undefined {
            Some(format!(
                "the bus or the strobe is x or z at {row}; cut the capture before that, or fix the simulation"
            ))
        } else if self.capture.about.has_dead_clock {
            Some("a clock stops before the capture ends".into())
        } else if visible_tail > 1 || tail > LONGEST_BLANKING {
            Some(format!("nothing can be compared in the capture's last {tail} lines"))
        } else if !shows_a_picture(&mut Player::new(self, Quirks::NONE)) {
            Some(
                "all that can be compared is of one colour; capture a picture, or give more registers with --set"
                    .into(),
            )
        } else {
            None
        };
        Survey { missing: player.knowledge.missing(), flaw, ..survey }
    }

    /// For each latency, the share of the model's colour edges that the core lacks, on lines
    /// without sprites. Empty if those lines have no edge.
    fn misses(&self) -> Vec<f64> {
        let mut player = Player::new(self, Quirks::NONE);
        let mut line = LineTrace::default();
        let mut edges = 0;
        let mut missed = [0usize; MAX_LATENCY];
        while edges < ENOUGH_EDGES && player.run_line(&mut line) {
            let is_edge = |&at: &usize| {
                player.without_sprites[at - 1] && player.without_sprites[at] && line.pixels[at - 1] != line.pixels[at]
            };
            let found: Vec<usize> = (1..line.pixels.len()).filter(is_edge).collect();
            // A busy playfield line counts for no more than a line with a few window edges.
            let found: Vec<usize> =
                found.iter().copied().step_by(found.len().div_ceil(8).max(1)).chain(found.last().copied()).collect();
            edges += found.len();
            if !found.is_empty() {
                for (latency, missed) in missed.iter_mut().enumerate() {
                    let observed = player.observed(&line, latency).pixels;
                    *missed += found.iter().filter(|&&at| observed[at - 1..=at] != line.pixels[at - 1..=at]).count();
                }
            }
        }
        if edges == 0 {
            return Vec::new();
        }
        missed.into_iter().map(|missed| missed as f64 / edges as f64).collect()
    }

    /// Measures the constants that are not given, on the lines that have no sprites. `None` if
    /// those lines do not settle the latency.
    pub fn calibrated(self, latency: Option<u16>, strobe: Option<i16>) -> Option<Self> {
        let strobe = strobe.or((self.capture.about.convention == Convention::Pins).then_some(0));
        let misfits = |strobe: i16| {
            let misses = (0..).zip(Self { strobe, latency: latency.unwrap_or(0), ..self }.misses());
            Ok::<_, Infallible>(misses.filter(|&(tried, _)| latency.is_none_or(|given| given == tried)).collect())
        };
        let Ok(best) = best_fit(strobe, POOR_FIT, misfits);
        match best {
            Some(fit) if fit.misfit < NO_FIT && !fit.is_tied => {
                Some(Self { latency: fit.latency, strobe: fit.strobe, ..self })
            }
            _ => Some(Self { latency: latency?, strobe: strobe.unwrap_or(0), ..self }),
        }
    }
}

impl Dut for Replay<'_> {
    fn target(&self) -> Target {
        Target::Denise
    }

    fn chips(&self) -> Chips {
        Chips::new(self.capture.chipset, Video::Pal)
    }

    fn model(&self, quirks: Quirks) -> Box<dyn Expected + '_> {
        Box::new(Player::new(self, quirks))
    }

    fn first_frame(&self) -> i32 {
        self.start.frame
    }

    fn repeat(&self, quirks: Quirks, visit: Visit) -> Result<Option<Unsupported>, Crash> {
        let mut player = Player::new(self, quirks);
        let mut line = LineTrace::default();
        while player.run_line(&mut line) && visit(&line, &player.observed(&line, self.latency.into())) {}
        Ok(player.unsupported())
    }
}
