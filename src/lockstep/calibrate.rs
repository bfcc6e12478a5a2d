//! Measures a core's constants on probes that have no sprites. Nothing else is ever aligned.
//!
//! Each constant has three independent witnesses, so one wrong delay in the core is outvoted and
//! then reported by the scenes, not absorbed.

use super::compare::compared_samples;
use super::judge::short_lines;
use super::rig::{Timing, start_agnus};
use super::trial::Visit;
use crate::error::{Error, Result};
use crate::model::agnus::LongLines;
use crate::model::{
    BLANKED, Chips, Chipset, EarlyBlanking, Line, LineTrace, Machine, Program, Quirks, Reg, Source, Variant, Video,
};
use crate::scene::{self, stage};
use crate::sim::{Crash, Simulator, Wire};
use std::collections::BTreeSet;

/// Output latencies below this many ticks can be measured.
pub const MAX_LATENCY: usize = 64;

/// A probe in `probes/`, for these chips.
pub fn probe(text: &str, chipset: Chipset, video: Video) -> Result<Program> {
    let text = text
        .replace("\"ocs\"", &format!("\"{}\"", chipset.name()))
        .replace("\"pal\"", &format!("\"{}\"", video.name()));
    Ok(std::sync::Arc::unwrap_or_clone(scene::parse("probe", &text, None)?.program))
}

/// The probe on which the output latency and the strobe's slot are measured.
pub fn picture_probe(chipset: Chipset) -> Result<Program> {
    probe(include_str!("probes/picture.json"), chipset, Video::Pal)
}

fn cannot_test(chip: &str, cause: impl std::fmt::Display) -> Error {
    Error::untestable(format!("{chip} cannot be tested: {cause}"))
}

/// The latency and the strobe slot under which the probe's picture fits the model's best.
/// `run` runs the probe with a trial timing.
pub fn picture(
    chipset: Chipset,
    strobes: &[i16],
    mut run: impl FnMut(&Program, Timing, Visit) -> Result<(), Crash>,
) -> Result<Timing> {
    let program = picture_probe(chipset)?;
    let mask = Chips::new(Chipset::Ocs, Video::Pal).rgb_mask();
    let (mut best, mut colors, mut shown) = (None::<(usize, Timing)>, BTreeSet::new(), 0);
    for &strobe in strobes {
        let (mut expected, mut actual) = (Vec::new(), Vec::new());
        // With a latency of 0 the blanking pulse comes early, so the lines' right ends are left out.
        run(&program, Timing { strobe, ..Timing::default() }, &mut |line, seen| {
            if line.row.frame == 0 && !line.vertical_blank {
                let compared = |(at, &pixel): (usize, &u32)| {
                    if at > 128 && compared_samples(line).contains(&at) && at < 1760 { pixel } else { BLANKED }
                };
                expected.extend(line.pixels.iter().enumerate().map(compared));
                actual.extend(seen.pixels.iter().map(|pixel| pixel & mask));
            }
            true
        })
        .map_err(|Crash(cause)| cannot_test("Denise", format!("on the probe, {cause}")))?;
        shown = expected.iter().filter(|&pixel| pixel & BLANKED == 0).count();
        colors.extend(actual.chunk_by(PartialEq::eq).map(|run| run[0]));
        for latency in 0..MAX_LATENCY {
            let wrong =
                expected.iter().zip(&actual[latency..]).filter(|&(e, a)| (e & BLANKED == 0) & (e & mask != *a)).count();
            if best.is_none_or(|(least, _)| wrong < least) {
                best = Some((wrong, Timing { latency: latency as u16, strobe, ..Timing::default() }));
            }
        }
        if best.is_some_and(|(wrong, _)| wrong == 0) {
            break;
        }
    }
    const NEXT: &str =
        "`beamlock init` writes the binding out to be corrected, and --out writes the probe's picture and waves";
    let (wrong, timing) = best.unwrap_or_default();
    if wrong < shown / 4 {
        let timing = Timing { misfit: (1000 * wrong / shown) as u16, ..timing };
        let early_blanking = early_blanking(|visit| run(&program, timing, visit));
        return Ok(Timing {
            early_blanking: early_blanking.map_err(|Crash(cause)| cannot_test("Denise", cause))?,
            ..timing
        });
    }
    Err(cannot_test(
        "Denise",
        match Vec::from_iter(colors)[..] {
            [color] => format!(
                "its output never changes on the probe: it is always ${color:06x}\nhelp: it may be held in reset or \
                 blanked by an input without a role, or a clock, enable or bus port may be bound wrongly; {NEXT}"
            ),
            ref colors => format!(
                "it draws something, but not the probe's window: it shows {} colours, and at best {}% of the samples \
                 are wrong\nhelp: check the strobe, the clock phases and the bus convention; {NEXT}",
                colors.len(),
                100 * wrong / shown.max(1)
            ),
        },
    ))
}

/// For how long before the model's blanking the core is black on the probe, whose border is grey:
/// after the preamble, and on every visible line. Blanking is not compared, and a chip may make its own.
fn early_blanking(run: impl FnOnce(Visit) -> Result<(), Crash>) -> Result<EarlyBlanking, Crash> {
    let mask = Chips::new(Chipset::Ocs, Video::Pal).rgb_mask();
    let (mut early, mut line_before) = (EarlyBlanking::LIMIT, Vec::new());
    run(&mut |line, seen| {
        let before = line_before.iter().chain(seen.pixels.iter().take(EarlyBlanking::MODEL_START));
        let black = before.rev().take_while(|&pixel| pixel & mask == 0).count() as u16;
        if (line.row.frame, line.row.line) == (0, Line(0)) {
            early.field = early.field.min(black);
        } else if line.row.frame == 0 && !line.vertical_blank && line.pixels[0] & BLANKED == 0 {
            early.line = early.line.min(black);
        }
        line_before = seen.pixels.to_vec();
        true
    })?;
    Ok(early)
}

/// When the Copper restarts, when its WAIT ends, and when the first three lines' planes are
/// fetched. The Copper's times are its last before the planes'.
#[derive(Default)]
struct Witnesses {
    restart: Option<usize>,
    wait: Option<usize>,
    planes: Vec<usize>,
    last_plane: Option<usize>,
    dma_slots: usize,
    strobes: Vec<usize>,
}

/// The slot of the beam probe's first BPL1DAT in a line.
const FIRST_FETCH: isize = 0x3f;

impl Witnesses {
    /// Only a window that opens at `earliest` or later counts.
    fn see(&mut self, time: usize, wire: &Wire, earliest: usize) {
        self.dma_slots += usize::from(wire.is(Wire::DMA));
        if wire.is(Wire::STROBE | Wire::STROBE_EARLY) {
            self.strobes.push(time);
        }
        match wire.reg {
            _ if !wire.is(Wire::DMA) => {}
            Reg::COPINS if wire.address == stage::COPPER && self.planes.is_empty() => self.restart = Some(time),
            reg if reg == Reg::color(0) && self.planes.is_empty() => self.wait = Some(time),
            reg if reg == Reg::plane_data(0) => {
                let gap = self.last_plane.replace(time).map_or(usize::MAX, |last| time - last);
                if if self.planes.is_empty() { gap > 1000 && time >= earliest } else { gap > 32 } {
                    self.planes.push(time);
                }
            }
            _ => {}
        }
    }
}

/// The model's witnesses, counted from the start of the preamble.
fn model_witnesses(probe: &Program, long_lines: Option<LongLines>) -> Witnesses {
    let agnus = if long_lines.is_none() { short_lines() } else { Quirks::NONE };
    let variant = Variant { agnus, denise: None, long_lines: long_lines.unwrap_or_default(), ..Variant::default() };
    let mut model = Machine::new(probe, variant);
    let (mut line, mut witnesses, mut time) = (LineTrace::default(), Witnesses::default(), 0);
    while model.run_line(&mut line, &mut ()) {
        for transfer in &line.bus {
            witnesses.see(time, &Wire::from(transfer), 0);
            time += 1;
        }
    }
    witnesses
}

/// How long Agnus idles before the preamble of a program like `like`, and which lines are long.
/// Agnus gets `lines` lines to show the probe.
pub fn beam(
    agnus: &mut Simulator,
    like: &Program,
    chipset: Chipset,
    seed: Option<u32>,
    lines: usize,
) -> Result<Timing> {
    let mut program = probe(include_str!("probes/beam.json"), chipset, like.chips.video)?;
    let mut accesses = Vec::new();
    let (mut model, mut line) = (Machine::bus_only(&program), LineTrace::default());
    while model.run_line(&mut line, &mut ()) && line.row.frame < 0 {
        accesses.extend(line.bus.iter().filter(|transfer| transfer.source == Source::CpuWrite).map(Wire::from));
    }
    // The padding is never sent. It gives the probe a preamble of the same length.
    program.setup.resize(like.setup.len().max(program.setup.len()), (Reg::NOOP, 0));

    let earliest = model_witnesses(&program, None).planes[0];
    let mut observe = || -> Result<Witnesses, Crash> {
        start_agnus(agnus, &program, seed)?;
        agnus.run_agnus(&accesses, &mut Vec::new())?;
        let (mut witnesses, mut bus) = (Witnesses::default(), Vec::new());
        while witnesses.planes.len() < 3 && bus.len() < lines * 228 {
            let first = bus.len();
            agnus.run_agnus(&[Wire::IDLE; 1024], &mut bus)?;
            (first..).zip(&bus[first..]).for_each(|(time, wire)| witnesses.see(time, wire, earliest));
        }
        Ok(witnesses)
    };
    let seen = observe().map_err(|Crash(cause)| cannot_test("Agnus", format!("on the probe, {cause}")))?;
    const HELP: &str = "help: it may be held in reset, or a clock or CPU bus port may be bound wrongly; `beamlock init` writes the binding out to be corrected, and --out writes the probe's waves";
    let [first, second, third, ..] = seen.planes[..] else {
        return Err(cannot_test(
            "Agnus",
            format!("it fetches no bitplanes on the probe, and takes {} slots for DMA\n{HELP}", seen.dma_slots),
        ));
    };
    if seen.restart.is_none() {
        return Err(cannot_test(
            "Agnus",
            "its Copper never starts on the probe\nhelp: look for a race or a missing reset that an FPGA hides",
        ));
    }
    let long_lines = match (second - first, third - second) {
        _ if like.chips.video == Video::Pal => Some(LongLines::default()),
        (227, 227) => None,
        (228, 227) => Some(LongLines::Even),
        _ => Some(LongLines::Odd),
    };
    let model = model_witnesses(&program, long_lines);
    let lead = |seen: Option<usize>, model: Option<usize>| seen?.checked_sub(model?);
    let by_copper = lead(seen.restart, model.restart)
        .filter(|&lead_by_restart| Some(lead_by_restart) == lead(seen.wait, model.wait));
    let lead = by_copper.or(lead(Some(first), model.planes.first().copied())).unwrap_or(0) as u32;
    let misfit = if matches!(second - first, 227 | 228) { 0 } else { 1000 };
    // The strobe nearest to the start of the line of the second plane fetch.
    let line_start = (lead as usize + model.planes[1]) as isize - FIRST_FETCH;
    let strobes = seen.strobes.iter().map(|&time| time as isize - line_start);
    Ok(Timing {
        lead,
        long_lines: long_lines.unwrap_or_default(),
        short_lines: long_lines.is_none(),
        agnus_strobe: strobes.min_by_key(|slot| slot.abs()).and_then(|slot| slot.try_into().ok()),
        misfit,
        ..Timing::default()
    })
}
