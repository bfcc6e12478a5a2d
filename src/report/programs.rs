//! What a report says of programs: which frames were run, and how a test's picture compares.

use super::terminal::styled;
use super::{count, printable};
use crate::formats::{Outcome, ProgramNote, Results, ScreenshotNote};
use crate::gate::{Status, worst};
use cosim::host::{Choice, Ending};
use std::cmp::Reverse;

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
    let mut all = format!("frames {} to {}", note.first_frame, note.last_frame);
    if note.choice == Choice::Parts {
        all = format!("{} of {all}", note.checked.iter().map(|[first, last]| last + 1 - first).sum::<i32>());
    }
    let ending = match note.ending {
        Some(Ending::Returned(frame)) => format!("; it ends in frame {frame}"),
        Some(Ending::StandsStill(frame)) => format!("; its picture stands still from frame {frame} on"),
        Some(Ending::WaitsForInput(frame)) => {
            format!("; from frame {frame} on it waits for input, which `--press left@{}` would give", frame + 10)
        }
        Some(Ending::Runs) | None => String::new(),
    };
    format!("{all}, {}{plain}{ending}", note.choice.in_words())
}

fn differing_frames(outcome: &Outcome) -> Option<String> {
    const MOST: usize = 8;
    let all = &outcome.program.as_ref().filter(|_| outcome.status == Status::Mismatch)?.differing;
    let mut named = Vec::from_iter(all.iter().take(MOST).map(|[first, last]| format!("{first}-{last}")));
    named.extend((all.len() > MOST).then(|| format!("and {} more", all.len() - MOST)));
    (!all.is_empty()).then(|| format!("{} differs in frames {}", outcome.target, named.join(", ")))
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

/// A line for each program, the worst first, up to `most`. The rest is summed up.
pub fn lines(results: &Results, most: usize) -> Vec<String> {
    let with_note =
        |outcomes| Some((outcomes, <[Outcome]>::iter(outcomes).find_map(|outcome| outcome.program.as_ref())?));
    let mut programs: Vec<(&[Outcome], &ProgramNote)> = results.scenes().filter_map(with_note).collect();
    programs.sort_by_key(|(outcomes, _)| Reverse(worst(outcomes.iter().map(Outcome::status))));
    let line = |&(outcomes, note): &(&[Outcome], &ProgramNote)| {
        let mut parts = vec![frames(note)];
        parts.extend(outcomes.iter().rev().find_map(differing_frames));
        parts.extend(outcomes.iter().rev().find_map(differing_pixels));
        parts.extend(note.screenshot.iter().map(screenshot));
        let status = worst(outcomes.iter().map(Outcome::status));
        let text = format!("{}: {}", outcomes[0].scene, parts.join("; "));
        format!("  {} {}", styled(status, format!("{:8}", status.name())), printable(&text))
    };
    let mut lines: Vec<String> = programs.iter().take(most).map(line).collect();
    if programs.len() > most {
        let screenshots: Vec<&ScreenshotNote> =
            programs.iter().filter_map(|(_, note)| note.screenshot.as_ref()).collect();
        let equal = screenshots.iter().filter(|screenshot| screenshot.wrong_pixels == Some(0)).count();
        let mut rest = format!("  {:8} and {} more", "", programs.len() - most);
        if !screenshots.is_empty() {
            rest += &format!("; the model's picture equals {equal} of all {}", count(screenshots.len(), "screenshot"));
        }
        lines.push(rest);
    }
    lines
}
