//! Denise's constants: its output latency, its strobe's slot, and how early it blanks.

use super::{ProbeFailure, cannot_test};
use crate::compare::compared_samples;
use crate::dut::Visit;
use crate::golden::EarlyBlanking;
use crate::{Crash, Target, Timing};
use model::{BLANKED, Chips, Chipset, Line, Video};
use std::collections::BTreeSet;
use std::ops::Range;

/// Output latencies below this many ticks can be measured.
pub const MAX_LATENCY: usize = 64;

/// The samples of a line that are fitted. Outside them a core may be blanking, since its latency is not yet known.
const FITTED: Range<usize> = 129..1760;
/// A core that gets one in so many of them wrong does not draw the probe.
const WRONG_ONE_IN: usize = 4;

/// The further the strobe is from its slot, the more of the probe is wrong, apart from the eight slots in which
/// bitplanes repeat. So the search goes on for that many slots past the best so far.
const PATIENCE: i16 = 8;

/// Every slot of a line, by its distance from slot 0.
pub fn strobe_slots() -> impl Iterator<Item = i16> {
    std::iter::once(0).chain((1..=113).flat_map(|distance| [-distance, distance]))
}

/// The latency and the strobe slot under which the probe's picture fits the model's best.
/// `run` runs the probe with a trial timing. The slot is sought only if the bench `gives_strobe`.
pub fn picture(
    target: Target,
    gives_strobe: bool,
    run: &mut dyn FnMut(Timing, Visit) -> Result<(), Crash>,
) -> Result<Timing, ProbeFailure> {
    let mask = Chips::new(Chipset::Ocs, Video::Pal).rgb_mask();
    let mut best: Option<(usize, Timing)> = None;
    let mut colors = BTreeSet::new();
    let mut shown = 0;
    for strobe in strobe_slots().take(if gives_strobe { usize::MAX } else { 1 }) {
        if best.is_some_and(|(_, best)| strobe.abs() > best.strobe.abs() + PATIENCE) {
            break;
        }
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
    let (wrong, timing) = best.unwrap_or_default();
    if wrong > 0 && usize::from(timing.latency) == MAX_LATENCY - 1 {
        let cause = format!("its output latency is {MAX_LATENCY} ticks or more, which cannot be measured");
        return Err(cannot_test(subject(target), cause));
    }
    if wrong < shown / WRONG_ONE_IN {
        let timing = Timing { misfit: (1000 * wrong / shown) as u16, ..timing };
        let early_blanking = early_blanking(|visit| run(timing, visit));
        return Ok(Timing {
            early_blanking: early_blanking.map_err(|Crash(cause)| cannot_test(subject(target), cause))?,
            ..timing
        });
    }
    Err(not_the_probe(target, &Vec::from_iter(colors), 100 * wrong / shown.max(1)))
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
fn early_blanking(run: impl FnOnce(Visit) -> Result<(), Crash>) -> Result<EarlyBlanking, Crash> {
    let mask = Chips::new(Chipset::Ocs, Video::Pal).rgb_mask();
    let mut early = EarlyBlanking::LIMIT;
    let mut line_before = Vec::new();
    run(&mut |line, observed| {
        let before = line_before.iter().chain(observed.pixels.iter().take(EarlyBlanking::MODEL_START));
        let black = before.rev().take_while(|&pixel| pixel & mask == 0).count() as u16;
        if (line.row.frame, line.row.line) == (0, Line(0)) {
            early.field = early.field.min(black);
        } else if line.row.frame == 0 && !line.vertical_blank && line.pixels[0] & BLANKED == 0 {
            early.line = early.line.min(black);
        }
        line_before = observed.pixels.to_vec();
        true
    })?;
    Ok(early)
}
