//! The report as text. It reads like a compiler's: the verdict, the place, the evidence, the next
//! command. Colours are dropped on the way out unless that is a terminal and `NO_COLOR` is unset.

use super::results::{Group, Results, worst};
use super::{count, printable};
use crate::design::Chip;
use crate::lockstep::{Mismatch, Outcome, ProgramNote, ScreenshotNote, Status, Target};
use crate::model::{Quirk, Standing};
use anstyle::{AnsiColor, Style};
use std::fmt::{self, Write};

pub(super) const BOLD: Style = Style::new().bold();
pub(super) const DIM: Style = Style::new().dimmed();

/// Up to this many failures are all shown in full. Beyond it, one for each cause.
const FEW: usize = 3;

pub fn styled(status: Status, text: impl fmt::Display) -> String {
    let color = match status {
        Status::Pass => AnsiColor::Green,
        Status::Error | Status::Mismatch | Status::Unsupported => AnsiColor::Red,
        _ => AnsiColor::Yellow,
    };
    let style = color.on_default().bold();
    format!("{style}{text}{style:#}")
}

/// Where in a design such a quirk usually sits.
fn advice(quirk: Quirk) -> Option<&'static str> {
    Some(match quirk.name() {
        "priority-inversion" => {
            "the sprite priority encoder, which picks one of the four pairs: it must test pair 0 (sprites 0 and 1) first"
        }
        "attach-order" => {
            "where an attached pair's colour index is put together: from the top, {odd DATB, odd DATA, even DATB, even DATA}"
        }
        "missing-gap" => {
            "the sprite DMA channel's VSTOP compare: on line VSTOP itself it must stop and fetch POS and CTL"
        }
        "fmode-ignored" => {
            "where SPRxDATA and SPRxDATB are latched: FMODE bits 3:2 must select 16, 32, 32 or 64 bits of the fetch"
        }
        "late-shifter-load" => {
            "the sprite shifter's load signal: a delay belongs after the shifter, not before its load"
        }
        "border-collisions" => "the sprite inputs of the collision logic, which the display window must gate",
        "shallow-stealing" => "the DMA arbiter: sprites must yield for as long as the bitplane sequencer runs",
        _ => return None,
    })
}

/// Who says that the hardware does not have this quirk, and who says that it does.
fn witnesses(quirk: Quirk) -> Option<String> {
    let evidence = quirk.evidence()?;
    let observation = evidence.observation().map_or_else(String::new, |source| format!(" ({source})"));
    Some(format!("{}: {}{observation}", quirk.name(), evidence.in_words()))
}

fn evidence(mismatch: &Mismatch) -> Vec<(&'static str, String)> {
    let mut rows = vec![
        ("expected", mismatch.expected.clone()),
        ("actual", mismatch.actual.clone()),
        ("model", mismatch.model.clone()),
    ];
    rows.extend(mismatch.channel.iter().map(|c| {
        (
            "channel",
            format!(
                "sprite {} is in {:?}; VSTART {}, VSTOP {}, next address {}",
                c.number, c.state, c.vstart.0, c.vstop.0, c.pointer
            ),
        )
    }));
    rows.extend(mismatch.facts.iter().map(|fact| ("observed", fact.clone())));
    rows.extend(
        mismatch
            .last_writes
            .iter()
            .map(|w| ("writes", format!("{}, {}: {} = {} ({})", w.line, w.slot, w.reg, w.value, w.by))),
    );
    let totals =
        [(mismatch.wrong_transfers, "transfer"), (mismatch.wrong_samples, "sample"), (mismatch.wrong_reads, "read")];
    let totals: Vec<String> = totals.into_iter().filter(|&(n, _)| n > 0).map(|(n, noun)| count(n, noun)).collect();
    rows.extend((!totals.is_empty()).then(|| ("differing", totals.join(", "))));
    rows
}

pub fn screenshot(note: &ScreenshotNote) -> String {
    match note.wrong_pixels {
        Some(0) => format!("the model's picture equals {}", note.file),
        Some(wrong) => format!(
            "the model's picture differs from {} in {}, so doubt the host or the model here",
            note.file,
            count(wrong, "hires pixel")
        ),
        None => format!("the screenshot was not compared: {}", note.problem.as_deref().unwrap_or_default()),
    }
}

fn frames(note: &ProgramNote) -> String {
    let plain = if note.one_color { "; the picture is of one colour" } else { "" };
    format!("frames {} to {}, {}{plain}", note.first_frame, note.last_frame, note.choice.in_words())
}

fn differing_pixels(outcome: &Outcome) -> Option<String> {
    let pixels = outcome.program.as_ref()?.differing_pixels?;
    let from_file = match pixels.from_screenshot {
        Some(count) if count != pixels.from_model => format!(", and from the screenshot in {count}"),
        _ => String::new(),
    };
    let from_model = count(pixels.from_model, "hires pixel");
    Some(format!("on {}, the picture differs from the model's in {from_model}{from_file}", outcome.target))
}

/// A line for each program: what was run of it, and how a test's picture compares.
fn programs(results: &Results) -> String {
    let mut text = String::new();
    for outcomes in results.scenes() {
        let Some(note) = outcomes.iter().find_map(|outcome| outcome.program.as_ref()) else {
            continue;
        };
        let mut parts = vec![frames(note)];
        parts.extend(outcomes.iter().rev().find_map(differing_pixels));
        parts.extend(note.screenshot.iter().map(screenshot));
        let status = worst(outcomes);
        let line = format!("{}: {}", outcomes[0].scene, parts.join("; "));
        let _ = writeln!(text, "  {} {}", styled(status, format!("{:8}", status.name())), printable(&line));
    }
    if text.is_empty() { text } else { format!("programs:\n{text}\n") }
}

/// One outcome in full.
pub fn block(outcome: &Outcome) -> String {
    let blame = outcome
        .blame
        .filter(|_| !outcome.status.is_success())
        .map_or_else(String::new, |chip| format!(": {} is to blame", chip.name()));
    let mut text = format!(
        "{}: {BOLD}{}{BOLD:#} on {}{blame}\n",
        styled(outcome.status, outcome.status.name()),
        printable(&outcome.scene),
        outcome.target
    );
    let mut rows: Vec<(&str, String)> = outcome.message.iter().map(|message| ("cause", message.clone())).collect();
    if let Some(mismatch) = &outcome.mismatch {
        let _ = writeln!(text, "  --> {}", mismatch.place());
        rows.extend(outcome.causes.iter().map(|quirk| ("cause", format!("{}: {}", quirk.name(), quirk.summary()))));
        rows.extend(outcome.causes.iter().filter_map(|&quirk| Some(("witnesses", witnesses(quirk)?))));
        rows.extend(outcome.causes.iter().filter_map(|&quirk| Some(("look at", advice(quirk)?.into()))));
        if outcome.causes.is_empty() && outcome.status >= Status::Known {
            rows.push(("cause", "no known quirk reproduces this".into()));
        }
        rows.extend(evidence(mismatch));
        let allowed: Vec<&str> = outcome.allowed.iter().map(|quirk| quirk.name()).collect();
        rows.extend((!allowed.is_empty()).then(|| ("allowed", allowed.join(", "))));
    }
    rows.extend(outcome.reproduce.iter().map(|command| ("reproduce", command.clone())));
    let mut last = "";
    for (label, value) in rows {
        let shown = if std::mem::replace(&mut last, label) == label { "" } else { label };
        let _ = writeln!(text, "  {DIM}{shown:>9}{DIM:#}  {}", printable(&value));
    }
    text
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        anstream::adapter::strip_str(&block(self)).fmt(f)
    }
}

/// The failures worth reading first: for each cause, the one with the fewest others.
pub fn examples(results: &Results) -> Vec<&Outcome> {
    let failures = || results.results.iter().filter(|outcome| outcome.status >= Status::Unsupported);
    let mut chosen: Vec<&Outcome> = Vec::new();
    for group in results.causes.iter().filter(|group| group.status >= Status::Unsupported) {
        let example = failures()
            .filter(|outcome| outcome.groups().contains(&group.cause))
            .min_by_key(|outcome| (outcome.causes.len(), outcome.target == Target::Chipset));
        chosen.extend(example.filter(|example| !chosen.contains(example)));
    }
    chosen
}

/// The failures in full, then the summary.
pub fn report(results: &Results, verbose: bool) -> String {
    // The pair's failure adds nothing to that of one chip.
    let repeats = |outcome: &Outcome| {
        let alike = |other: &Outcome| {
            other.scene == outcome.scene && other.target != Target::Chipset && other.groups() == outcome.groups()
        };
        outcome.target == Target::Chipset && results.results.iter().any(alike)
    };
    let is_shown =
        |outcome: &&Outcome| outcome.status >= Status::Unsupported || (verbose && outcome.mismatch.is_some());
    let all: Vec<&Outcome> =
        results.results.iter().filter(is_shown).filter(|outcome| verbose || !repeats(outcome)).collect();
    let shown = if verbose || all.len() <= FEW { all.clone() } else { examples(results) };
    let mut text: String = shown.iter().map(|outcome| format!("\n{}", block(outcome))).collect();
    if all.len() > shown.len() {
        let _ = writeln!(text, "\n{} more with the same causes; --verbose shows them all", all.len() - shown.len());
    }
    text + "\n" + &programs(results) + &summary(results)
}

fn group_line(group: &Group) -> String {
    let about = Quirk::named(&group.cause).map_or_else(String::new, |quirk| format!(": {}", quirk.summary()));
    let scenes = if group.scenes.len() == 1 { group.scenes[0].clone() } else { count(group.scenes.len(), "scene") };
    let status = styled(group.status, format!("{:8}", group.status.name()));
    let witnesses = match group.witnesses.is_empty() {
        true => String::new(),
        false => format!(" {DIM}[{}]{DIM:#}", printable(&group.witnesses.join(", "))),
    };
    format!(
        "  {status} {:6} {BOLD}{}{BOLD:#}{about} ({}){witnesses}\n",
        group.blame.map_or("", Chip::name),
        printable(&group.cause),
        printable(&scenes)
    )
}

/// One line for each cause that counts, the allowed ones together, and the verdict.
pub fn summary(results: &Results) -> String {
    let mut text: String =
        results.causes.iter().filter(|group| group.status >= Status::Known).map(group_line).collect();
    for status in [Status::Waived, Status::Disputed] {
        let named = |group: &Group| {
            let case =
                Quirk::named(&group.cause).and_then(Quirk::case).map_or_else(String::new, |case| format!("D{case}, "));
            format!("{} ({case}{})", group.cause, group.scenes.len())
        };
        let names: Vec<String> = results.causes.iter().filter(|group| group.status == status).map(named).collect();
        for (row, names) in names.chunks(4).enumerate() {
            let _ = writeln!(
                text,
                "  {} {}",
                styled(status, format!("{:8}", if row == 0 { status.name() } else { "" })),
                names.join(", ")
            );
        }
    }
    let waivers = results.unneeded_waivers.iter().map(|quirk| {
        let why =
            if quirk.standing() == Standing::Retired { "it changes nothing" } else { "the core does not show it" };
        format!("the waiver `{}` is no longer needed: {why}", quirk.name())
    });
    let entries = results
        .unneeded_baseline
        .iter()
        .map(|entry| format!("the baseline entry for {entry} is no longer needed; --update-baseline drops it"));
    let skipped: std::collections::BTreeSet<&String> =
        results.results.iter().filter(|o| o.status == Status::Skipped).flat_map(|o| &o.message).collect();
    for note in results
        .notes
        .iter()
        .cloned()
        .chain(waivers)
        .chain(entries)
        .chain(skipped.into_iter().map(|reason| format!("scenes were skipped: {reason}")))
    {
        let _ = writeln!(text, "note: {}", printable(&note));
    }
    for cause in results.unchecked.values() {
        let _ = writeln!(text, "{}: {}", styled(Status::Error, "error"), printable(cause));
    }
    let verdict = match results.exit_code {
        0 => styled(Status::Pass, "match"),
        1 => styled(Status::Mismatch, "FAILED"),
        _ => styled(Status::Unsupported, "NO VERDICT"),
    };
    let counts: Vec<String> = Status::ALL
        .iter()
        .filter_map(|status| Some(format!("{} {}", results.summary.get(status)?, status.name())))
        .collect();
    let targets: Vec<&str> = results.stamp.targets.iter().map(|target| target.name()).collect();
    text + &format!(
        "{verdict}: {} on {}: {}\n",
        count(results.scenes().count(), "scene"),
        targets.join(", "),
        counts.join(", ")
    )
}
