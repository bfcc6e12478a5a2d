//! A run on one screen: its most important failure, the causes in their order, the verdict, and
//! the next command.

use super::terminal::{BOLD, DIM, block, styled};
use super::{count, printable, programs};
use crate::formats::{FailureGroup, Group, Logic, Results};
use crate::gate::{self, Status};
use crate::policy::{Severity, Witnessed};
use model::{Chip, Quirk};

/// How many lines each list gets on one screen.
const CAUSES: usize = 6;
const OTHER_LISTS: usize = 4;

/// Names in a line, before the rest are only counted.
const NAMES: usize = 4;

/// "a, b, c, and 2 more".
pub fn some_of(names: &[impl AsRef<str>], most: usize) -> String {
    let listed: Vec<&str> = names.iter().take(most).map(AsRef::as_ref).collect();
    let rest = if names.len() > most { format!(", and {} more", names.len() - most) } else { String::new() };
    listed.join(", ") + &rest
}

/// Who speaks against a cause, in a few words.
pub fn backing(group: &Group) -> Option<String> {
    let quirk = group.quirk()?;
    Some(match quirk.evidence() {
        Some(evidence) if evidence.observation().is_some() => "a real machine differs".into(),
        Some(_) if quirk.severity() == Severity::Disputed => "disputed".into(),
        Some(_) => format!("{} differ", group.witnesses.join(", ")),
        None => "fitted".into(),
    })
}

pub fn scenes_of(group: &Group) -> String {
    match (&group.scenes[..], group.everyday_scenes().next()) {
        ([only], _) => only.clone(),
        (all, Some(everyday)) => format!("{everyday} and {} more", all.len() - 1),
        (all, None) => count(all.len(), "scene"),
    }
}

fn labelled(status: Status, label: &str, text: &str) -> String {
    format!("  {} {text}", styled(status, format!("{label:8}")))
}

fn cause_line(group: &Group) -> String {
    let about = group.quirk().map_or_else(String::new, |quirk| format!(": {}", quirk.summary()));
    let backing = backing(group).map_or_else(String::new, |backing| format!(" {DIM}[{}]{DIM:#}", printable(&backing)));
    let blame = group.blame.map_or("", Chip::name);
    let cause = printable(&group.cause);
    let scenes = printable(&scenes_of(group));
    labelled(group.status, group.status.name(), &format!("{blame:6} {BOLD}{cause}{BOLD:#}{about} ({scenes}){backing}"))
}

/// Groups by name alone: on one line, or with `verbose` on as many as they need.
fn name_lines(status: Status, label: &str, groups: &[&Group], verbose: bool) -> Vec<String> {
    let named = |group: &&Group| {
        let case = group.quirk().and_then(Quirk::case).map_or_else(String::new, |case| format!("D{case}, "));
        printable(&format!("{} ({case}{})", group.cause, group.scenes.len()))
    };
    let names: Vec<String> = groups.iter().map(named).collect();
    let rows = names.chunks(if verbose { NAMES } else { usize::MAX }).enumerate();
    rows.map(|(row, names)| labelled(status, if row == 0 { label } else { "" }, &some_of(names, NAMES))).collect()
}

fn cause_lines(results: &Results, verbose: bool) -> Vec<String> {
    let failing: Vec<&Group> = results.failing().collect();
    let everyday = failing.iter().rposition(|group| group.everyday_scenes().count() > 0).map_or(0, |last| last + 1);
    let (first, rest) = failing.split_at(if verbose { failing.len() } else { failing.len().min(CAUSES.max(everyday)) });
    let mut lines: Vec<String> = first.iter().copied().map(cause_line).collect();
    lines.extend(name_lines(Status::Mismatch, "then", rest, verbose));
    for status in [Status::Known, Status::Waived, Status::Disputed] {
        let groups: Vec<&Group> = results.causes.iter().filter(|group| group.status == status).collect();
        lines.extend(name_lines(status, status.name(), &groups, verbose));
    }
    lines
}

/// `None` if there is nothing to say of these scenes.
pub fn likeness_line(likeness: &FailureGroup) -> Option<String> {
    let shared = (!likeness.shared.is_empty())
        .then(|| format!("only unexplained scenes use {}", likeness.shared.join(" together with ")));
    let nearest = likeness.nearest_passing.as_ref().map(|scene| format!("the nearest that passes is {scene}"));
    let parts: Vec<String> = [shared, nearest].into_iter().flatten().collect();
    (!parts.is_empty())
        .then(|| format!("{} on {}: {}", some_of(&likeness.scenes, 2), likeness.target, parts.join("; ")))
}

pub fn against_lines(results: &Results) -> Vec<String> {
    let Some(against) = &results.against else { return Vec::new() };
    let name = against.name();
    let mut lines = Vec::<String>::new();
    let lists = [
        ("worse", &(&against.worse - &against.lost)),
        ("no longer compared", &against.lost),
        ("failing, with no verdict there", &against.new),
        ("now disputed or waived", &against.tolerated),
        ("better", &against.better),
    ];
    for (label, scenes) in lists.into_iter().filter(|(_, scenes)| !scenes.is_empty()) {
        let names = some_of(&Vec::from_iter(scenes), NAMES);
        lines.push(format!("against {name}, {label}: {} ({names})", count(scenes.len(), "scene")));
    }
    lines.extend(against.moved.iter().map(|change| format!("against {name}, changed: {change}")));
    if lines.is_empty() && results.stamp.targets.is_empty() {
        lines.push(format!("against {name}: nothing has changed, so the suite did not run"));
    } else if lines.is_empty() {
        let is_whole = results.unchecked.is_empty() && results.failing().next().is_none();
        let scope = if is_whole { "" } else { "of what could be tested, " };
        lines.push(format!("against {name}: {scope}nothing is worse or better in these scenes"));
    }
    for (chip, logic) in &against.logic {
        let verdict = match logic {
            Logic::Same => "is proved the same",
            Logic::Differs => "differs",
            Logic::Unknown => "is not proved the same",
        };
        let mut changed = Vec::from_iter(against.changed.iter().filter(|changed| changed.chip == *chip));
        // The instances of a module share their lines.
        changed.dedup_by_key(|changed| (&changed.file, changed.line, changed.name.rsplit('.').next()));
        let changed = Vec::from_iter(
            changed.iter().map(|changed| format!("`{}` ({}:{})", changed.name, changed.file, changed.line)),
        );
        let places =
            if changed.is_empty() { String::new() } else { format!("; changed: {}", some_of(&changed, NAMES)) };
        lines.push(format!("against {name}, {} {verdict}{places}", chip.name()));
        lines.extend(against.unjudged.get(chip).map(|cause| format!("  nothing has judged this: {cause}")));
    }
    lines.extend(
        against
            .found
            .keys()
            .map(|scene| format!("  {scene} is a new scene, ready to commit; --out writes it as {scene}.json")),
    );
    lines
}

/// The causes that the revision had, and that no scene can still be hiding.
pub fn causes_gone(results: &Results) -> Option<String> {
    let is_gone = |cause: &&String| results.causes.iter().all(|group| group.cause != **cause);
    let against = results.against.as_ref().filter(|_| results.stamp.shard.is_none())?;
    let gone: Vec<&String> = against.mended_causes.difference(&against.hidden_causes).filter(is_gone).collect();
    (!gone.is_empty()).then(|| format!("gone: {}", some_of(&gone, 2 * NAMES)))
}

pub fn notes(results: &Results) -> Vec<String> {
    let waivers = results
        .unneeded_waivers
        .iter()
        .map(|quirk| format!("the waiver `{}` is no longer needed: the core does not show it", quirk.name()));
    let entries = results.unneeded_baseline.iter();
    let entries =
        entries.map(|entry| format!("the baseline entry for {entry} is no longer needed; --update-baseline drops it"));
    let skipped = results.results.iter().filter(|outcome| outcome.status == Status::Skipped);
    let reasons: std::collections::BTreeSet<&String> = skipped.flat_map(|outcome| &outcome.message).collect();
    let skips = reasons.into_iter().map(|reason| format!("scenes were skipped: {reason}"));
    results.notes.iter().cloned().chain(skips).chain(waivers).chain(entries).collect()
}

/// An exit code in a word, and the status whose colour that has.
pub fn in_a_word(exit_code: u8) -> (&'static str, Status) {
    match exit_code {
        gate::EXIT_PASS => ("match", Status::Pass),
        gate::EXIT_FAILURE => ("FAILED", Status::Mismatch),
        _ => ("NO VERDICT", Status::Unsupported),
    }
}

/// The verdict's word, the status whose colour it has, and the counts.
pub fn verdict(results: &Results) -> (&'static str, Status, String) {
    let (word, status) = in_a_word(results.exit_code);
    if results.stamp.targets.is_empty() {
        return (word, status, "every chip is proved the same".into());
    }
    let counts: Vec<String> =
        results.summary.iter().map(|(status, scenes)| format!("{scenes} {}", status.name())).collect();
    let targets: Vec<&str> = results.stamp.targets.iter().map(|target| target.name()).collect();
    (
        word,
        status,
        format!("{} on {}: {}", count(results.scenes().count(), "scene"), targets.join(", "), counts.join(", ")),
    )
}

/// `next` has commands to offer, each with what it is for.
pub fn report(results: &Results, verbose: bool, next: &[(String, &str)]) -> String {
    let most = if verbose { usize::MAX } else { OTHER_LISTS };
    let mut shown: Vec<_> = results.failing().take(1).filter_map(|group| results.example(group)).collect();
    if verbose {
        shown = results.results.iter().filter(|o| o.status.is_blocking() || o.mismatch.is_some()).collect();
    }
    let mut lines: Vec<String> = shown.iter().map(|outcome| format!("\n{}", block(outcome).trim_end())).collect();
    lines.push(String::new());
    lines.extend(programs::lines(results, most));
    lines.extend(cause_lines(results, verbose));
    let alike = results.unexplained.iter().filter_map(likeness_line).take(most);
    lines.extend(alike.map(|line| labelled(Status::Mismatch, "alike", &printable(&line))));
    lines.extend(against_lines(results).into_iter().chain(causes_gone(results)).map(|line| printable(&line)));
    let notes = notes(results);
    lines.extend(notes.iter().take(most).map(|note| format!("note: {}", printable(note))));
    if notes.len() > most {
        lines.push(format!("note: --verbose shows {} more notes", notes.len() - most));
    }
    lines.extend(
        results.unchecked.values().map(|cause| format!("{}: {}", styled(Status::Error, "error"), printable(cause))),
    );
    if !verbose && results.failing().map(|group| group.scenes.len()).sum::<usize>() > 1 {
        lines.push(format!(
            "{DIM}--verbose shows every failure, and the verb `explain` says more of a named cause{DIM:#}"
        ));
    }
    let (word, status, counts) = verdict(results);
    lines.push(format!("{DIM}{}{DIM:#}", super::compared(results.compared)));
    lines.push(format!("{}: {counts}", styled(status, word)));
    for (n, (command, purpose)) in next.iter().enumerate() {
        let label = if n + 1 == next.len() { format!("{BOLD}next:{BOLD:#}") } else { "     ".into() };
        lines.push(format!("{DIM}{purpose}{DIM:#}\n{label} {}", printable(command)));
    }
    lines.extend(results.located.iter().map(|located| super::suspects::text(located, verbose)));
    lines.join("\n") + "\n"
}
