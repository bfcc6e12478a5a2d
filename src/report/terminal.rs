//! One outcome as text. It reads like a compiler's message: the verdict, the place, the evidence.
//! Colours are dropped on the way out unless that is a terminal and `NO_COLOR` is unset.

use super::{count, printable};
use crate::diagnose::advice::look_at;
use crate::formats::{Mismatch, Outcome};
use crate::gate::Status;
use crate::policy::{Evidence, Witnessed, sightings, symptom};
use anstyle::{AnsiColor, Style};
use model::Quirk;
use std::fmt::{self, Write};

pub(super) const BOLD: Style = Style::new().bold();
pub(super) const DIM: Style = Style::new().dimmed();

pub fn styled(status: Status, text: impl fmt::Display) -> String {
    let color = match status {
        Status::Pass => AnsiColor::Green,
        _ if status.is_blocking() => AnsiColor::Red,
        _ => AnsiColor::Yellow,
    };
    let style = color.on_default().bold();
    format!("{style}{text}{style:#}")
}

pub fn names(quirks: &[Quirk]) -> String {
    quirks.iter().map(|quirk| quirk.name()).collect::<Vec<_>>().join(", ")
}

/// A label, and a line of text.
type Row = (&'static str, String);

fn cause_rows(outcome: &Outcome, mismatch: &Mismatch) -> Vec<Row> {
    let causes = outcome.new_causes();
    let mut rows: Vec<Row> =
        causes.iter().map(|quirk| ("cause", format!("{}: {}", quirk.name(), quirk.summary()))).collect();
    if let [quirk] = causes[..] {
        rows.push(("one sees", symptom(quirk).into()));
        rows.extend(sightings(quirk).map(|sighting| ("seen in", format!("{}: {}", sighting.title, sighting.link))));
        rows.extend(quirk.evidence().map(|evidence| ("witnesses", evidence.in_words())));
        rows.extend(quirk.evidence().and_then(Evidence::observation).map(|source| ("seen on", source.into())));
        rows.push(("look at", look_at(quirk).into()));
    }
    if !outcome.known_causes.is_empty() {
        rows.push(("as before", names(&outcome.known_causes)));
    }
    if causes.is_empty() && matches!(outcome.status, Status::Known | Status::Mismatch) {
        rows.push(("cause", "no known quirk reproduces this".into()));
    }
    if !mismatch.closest.is_empty() {
        rows.push(("cause", format!("a part of it fits {}; what follows is the rest", names(&mismatch.closest))));
    }
    rows
}

pub fn evidence_rows(mismatch: &Mismatch) -> Vec<Row> {
    let reason = mismatch.because.as_ref().map_or_else(String::new, |reason| format!(", because {reason}"));
    let mut rows = vec![
        ("expected", mismatch.expected.clone()),
        ("actual", mismatch.actual.clone()),
        ("model", format!("{}{reason}", mismatch.model)),
    ];
    if let Some(channel) = &mismatch.channel {
        let state = channel.state;
        let vstart = channel.vstart.0;
        let vstop = channel.vstop.0;
        let text = format!("is in {state:?}; VSTART {vstart}, VSTOP {vstop}, next address {}", channel.pointer);
        rows.push(("channel", format!("sprite {} {text}", channel.number)));
    }
    rows.extend(mismatch.shape.iter().chain(&mismatch.facts).map(|fact| ("observed", fact.clone())));
    rows.extend(mismatch.registers.iter().map(|register| ("registers", register.clone())));
    for write in &mismatch.last_writes {
        rows.push((
            "writes",
            format!("{}, {}: {} = {} ({})", write.line, write.slot, write.reg, write.value, write.by),
        ));
    }
    let totals =
        [(mismatch.wrong_transfers, "transfer"), (mismatch.wrong_samples, "sample"), (mismatch.wrong_reads, "read")];
    let totals: Vec<String> = totals.into_iter().filter(|&(n, _)| n > 0).map(|(n, noun)| count(n, noun)).collect();
    if !totals.is_empty() {
        rows.push(("differing", totals.join(", ")));
    }
    rows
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
    let mut rows: Vec<Row> = Vec::new();
    let is_sequel = outcome.status == Status::Mismatch;
    let message = outcome.message.iter().flat_map(|message| message.lines()).map(String::from);
    rows.extend(message.clone().filter(|_| !is_sequel).map(|line| ("cause", line)));
    if let Some(mismatch) = &outcome.mismatch {
        let _ = writeln!(text, "  --> {}", mismatch.place());
        if !mismatch.about.is_empty() {
            rows.push(("scene", mismatch.about.clone()));
        }
        rows.extend(cause_rows(outcome, mismatch));
        rows.extend(evidence_rows(mismatch));
        if !outcome.allowed.is_empty() {
            rows.push(("allowed", names(&outcome.allowed)));
        }
    }
    rows.extend(message.filter(|_| is_sequel).map(|line| ("then", line)));
    rows.extend(outcome.reproduce.iter().map(|command| ("reproduce", command.clone())));
    text + &self::rows(&rows)
}

/// A label that repeats is shown once.
pub fn rows(rows: &[Row]) -> String {
    let mut text = String::new();
    let mut last = "";
    for &(label, ref value) in rows {
        let shown = if std::mem::replace(&mut last, label) == label { "" } else { label };
        let _ = writeln!(text, "  {DIM}{shown:>9}{DIM:#}  {}", printable(value));
    }
    text
}

impl fmt::Display for Outcome {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        anstream::adapter::strip_str(&block(self)).fmt(f)
    }
}
