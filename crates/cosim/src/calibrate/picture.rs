//! Denise's constants: its output latency, its strobe's slot, and how early it blanks.

use super::fit::{Fit, MAX_LATENCY, best_fit};
use super::{ProbeFailure, cannot_test};
use crate::compare::compared_samples;
use crate::dut::Visit;
use crate::golden::EarlyBlanking;
use crate::{Crash, Target, Timing};
use model::{BLANKED, Chips, Chipset, Line, Video};
use std::collections::BTreeSet;
use std::ops::Range;

/// The samples of a line that are fitted. Outside them a core may be blanking, since its latency is not yet known.
const FITTED: Range<usize> = 129..1760;
/// A core that gets this share of them wrong does not draw the probe.
const NOT_THE_PROBE: f64 = 0.25;

/// The latency and the strobe slot under which the probe's picture fits the model's best.
/// `run` runs the probe with a trial timing. The slot is sought only if the bench `gives_strobe`.
pub fn picture(
    target: Target,
    gives_strobe: bool,
    is_blanked_by_board: bool,
    run: &mut dyn FnMut(Timing, Visit) -> Result<(), Crash>,
) -> Result<Timing, ProbeFailure> {
    let mask = Chips::new(Chipset::Ocs, Video::Pal).rgb_mask();
    let mut colors = BTreeSet::new();
    let misfits = |strobe: i16| {
        let mut expected = Vec::new();
        let mut actual = Vec::new();
        run(Timing { strobe, ..Timing::default() }, &mut |line, observed| {
            if line.row.frame == 0 && !line.vertical_blank {
                let compared = |(at, &pixel): (usize, &u32)| {
                    if FITTED.contains(&at) && compared_samples(line).contains(&at) { pixel } else { BLANKED }
                };
                expected.extend(line.pixels.iter().enumerate().map(compared));
                actual.extend(observed.pixels.iter().map(|pixel| pixel & mask));
            }
            true
        })
        .map_err(|Crash(cause)| cannot_test(subject(target), format!("on the probe, {cause}")))?;
        let shown = expected.iter().filter(|&pixel| pixel & BLANKED == 0).count();
        colors.extend(actual.chunk_by(PartialEq::eq).map(|run| run[0]));
        let misfit = |latency: usize| {
            let pairs = expected.iter().zip(&actual[latency..]);
            pairs.filter(|&(e, a)| (e & BLANKED == 0) & (e & mask != *a)).count() as f64 / shown as f64
        };
        Ok((0..MAX_LATENCY).map(|latency| (latency as u16, misfit(latency))).collect())
    };
    // However poor the fit is, it gets better towards the strobe's slot.
    let best = best_fit(if gives_strobe { None } else { Some(0) }, 1.0, misfits)?;
    let Fit { latency, strobe, misfit, .. } = best.expect("the first slot has a misfit for each latency");
    if misfit > 0.0 && usize::from(latency) == MAX_LATENCY - 1 {
        let cause = format!("its output latency is {MAX_LATENCY} ticks or more, which cannot be measured");
        return Err(cannot_test(subject(target), cause));
    }
    if misfit < NOT_THE_PROBE {
        let timing = Timing { latency, strobe, misfit: (1000.0 * misfit) as u16, ..Timing::default() };
        let early_blanking = early_blanking(is_blanked_by_board, |visit| run(timing, visit));
        return Ok(Timing {
            early_blanking: early_blanking.map_err(|Crash(cause)| cannot_test(subject(target), cause))?,
            ..timing
        });
    }
    Err(not_the_probe(target, &Vec::from_iter(colors), (100.0 * misfit) as usize))
}

/// What a failure is laid to. Denise may be sound where the pair is not.
fn subject(target: Target) -> &'static str {
    if target == Target::Chipset { "the pair of chips" } else { "Denise" }
}

fn not_the_probe(target: Target, colors: &[u32], percent_wrong: usize) -> ProbeFailure {
    let (observed, hint) = match colors {
        [color] => (
            format!("its output never changes on the probe: it is always ${color:06x}"),
            "it may be held in reset or blanked by an input without a role, or a clock, enable or bus port may be \
             bound wrongly",
        ),
        _ => (
            format!(
                "it draws something, but not the probe's window: it shows {} colours, and at best {percent_wrong}% of \
                 the samples are wrong",
                colors.len()
            ),
            "check the strobe, the clock phases and the bus convention",
        ),
    };
    let help = if target == Target::Chipset {
        "if each chip passes its scenes alone, check the ports that join them: the strobe and the register bus".into()
    } else {
        format!(
            "{hint}; `beamlock init` writes the binding out to be corrected, and --out writes the probe's picture and \
             waves"
        )
    };
    cannot_test(subject(target), format!("{observed}\nhelp: {help}"))
}

/// For how long before the model's blanking the core is black on the probe, whose border is grey:
/// after the preamble, and on every visible line. Blanking is not compared, and a chip may make its own.
fn early_blanking(
    is_blanked_by_board: bool,
    run: impl FnOnce(Visit) -> Result<(), Crash>,
) -> Result<EarlyBlanking, Crash> {
    let mask = Chips::new(Chipset::Ocs, Video::Pal).rgb_mask();
    let mut early = EarlyBlanking::LIMIT;
    let mut line_before = Vec::new();
    run(&mut |line, observed| {
        let before = line_before.iter().chain(observed.pixels.iter().take(EarlyBlanking::MODEL_START));
        let black = before.rev().take_while(|&pixel| pixel & mask == 0).count() as u16;
        // The board's blanking is the same on every chipset, and the model's begins a pixel later from ECS on.
        let is_early_for_ecs =
            observed.pixels.get(EarlyBlanking::MODEL_START + 3).is_some_and(|pixel| pixel & mask == 0);
        let black = black.max(u16::from(is_blanked_by_board && is_early_for_ecs));
        if (line.row.frame, line.row.line) == (0, Line(0)) {
            early.field = early.field.min(black);
        } else if line.row.frame == 0 && !line.vertical_blank && line.pixels[0] & BLANKED == 0 {
            early.line = early.line.min(black);
            let from = EarlyBlanking::MODEL_START + 4;
            let end = from + line.pixels.iter().skip(from).take_while(|&pixel| pixel & BLANKED != 0).count();
            let longer = observed.pixels.iter().skip(end).take_while(|&pixel| pixel & mask == 0).count();
            if !line.tail {
                early.until = early.until.min((is_blanked_by_board && longer > 0).then_some((end + longer) as u16));
            }
        }
        line_before = observed.pixels.to_vec();
        true
    })?;
    Ok(early)
}
