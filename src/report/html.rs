//! The HTML report: one file that needs no network. Its style and script are in `page/`.

use super::evidence::{Evidence, Moment};
use super::results::{Results, worst};
use super::{count, escaped};
use crate::design::Chip;
use crate::lockstep::describe::{source_name, wire_text};
use crate::lockstep::{Mismatch, Outcome, Status, Target};
use crate::model::agnus::ChannelState;
use crate::model::{Quirk, Source};
use crate::sim::Wire;
use base64::Engine;
use std::collections::BTreeMap;
use std::fmt::Write;

/// Ready-made HTML for the outcomes that have evidence.
pub type Figures = BTreeMap<(String, Target), String>;

fn badge(status: Status) -> String {
    format!("<span class=\"badge {0}\">{0}</span>", status.name())
}

/// The viewer and the slot table of one failure.
pub fn figure(evidence: &Evidence, mismatch: &Mismatch) -> String {
    let mut html = String::new();
    if !evidence.pictures.is_empty() {
        let column = mismatch.x.map_or(8 * mismatch.slot.0, |x| x.column().0 + mismatch.tick.unwrap_or(0));
        let layers = escaped(&serde_json::to_string(&evidence.layers).unwrap_or_default());
        let _ = write!(
            html,
            "<div class=\"viewer\" data-line=\"{}\" data-column=\"{column}\" data-layers=\"{layers}\">",
            mismatch.row.line.0
        );
        html += "<p class=\"tools\"><label>Zoom <input type=\"range\" min=\"0\" max=\"5\" value=\"3\"></label> <button>Go to the mismatch</button></p><div class=\"panes\">";
        for (name, png) in &evidence.pictures {
            let data = base64::engine::general_purpose::STANDARD.encode(png);
            let _ = write!(
                html,
                "<figure><figcaption>{name}</figcaption><div class=\"pane\"><img alt=\"{name}\" src=\"data:image/png;base64,{data}\"><i></i></div></figure>"
            );
        }
        html += "</div><p class=\"readout\"></p></div>";
    }
    html + &evidence.failing(mismatch).map_or_else(String::new, |moment| slots(moment, mismatch))
}

/// The failing line's DMA: a strip of all its slots, then those in use with the channels' states.
fn slots(moment: &Moment, mismatch: &Mismatch) -> String {
    let (line, channels) = (&moment.detail.line, &moment.detail.insides.channels);
    let (mut strip, mut rows) = (String::new(), String::new());
    for (slot, transfer) in line.bus.iter().enumerate() {
        let (owner, expected) = (source_name(transfer.source), wire_text(&Wire::from(transfer)));
        let actual = moment.seen.bus.get(slot).map(wire_text);
        let wrong = actual.as_ref().is_some_and(|actual| *actual != expected && transfer.source != Source::CopperSpare);
        let here = slot == usize::from(mismatch.slot.0);
        let class = format!(
            "{}{}{}",
            owner.split(' ').next().unwrap_or_default(),
            if wrong { " wrong" } else { "" },
            if here { " here" } else { "" }
        );
        let _ = write!(strip, "<i class=\"{class}\" title=\"slot ${slot:02x}: {owner}, {expected}\"></i>");
        if wrong || here || transfer.source != Source::Idle {
            let state = |state: ChannelState| format!("<td class=\"{state:?}\">{state:?}</td>");
            let states: String = channels.get(slot).into_iter().flatten().map(|channel| state(channel.state)).collect();
            let value = if transfer.is_write() { format!("${:04x}", transfer.value()) } else { String::new() };
            let actual = actual.map_or_else(String::new, |actual| format!("<td>{actual}</td>"));
            let _ = write!(
                rows,
                "<tr class=\"{class}\"><td>${slot:02x}</td><td>{owner}</td><td>{expected}</td><td>{value}</td>{actual}{states}</tr>"
            );
        }
    }
    let core = if moment.seen.bus.is_empty() { "" } else { "<th>core</th>" };
    let sprites: String =
        (0..if channels.is_empty() { 0 } else { 8 }).map(|n| format!("<th>sprite {n}</th>")).collect();
    format!(
        "<h4>DMA slots and channel states, {}</h4><div class=\"strip\">{strip}</div><div class=\"slots\"><table><tr><th>slot</th><th>owner</th><th>model</th><th>word</th>{core}{sprites}</tr>{rows}</table></div>",
        line.row
    )
}

fn section(index: usize, outcome: &Outcome, figures: &Figures, open: bool) -> String {
    let figure = figures.get(&(outcome.scene.clone(), outcome.target)).map_or("", String::as_str);
    let causes = if outcome.status >= Status::Known { outcome.groups().join(", ") } else { String::new() };
    let title = format!(
        "{} <b>{}</b> on {} <em>{}</em>",
        badge(outcome.status),
        escaped(&outcome.scene),
        outcome.target,
        escaped(&causes)
    );
    format!(
        "<details id=\"r{index}\"{}><summary>{title}</summary><pre>{}</pre>{figure}</details>\n",
        if open { " open" } else { "" },
        escaped(&outcome.to_string())
    )
}

pub fn page(results: &Results, figures: &Figures) -> String {
    let stamp = &results.stamp;
    let mut about: Vec<String> = stamp.core.commit.iter().map(|commit| format!("commit {commit}")).collect();
    about.extend(
        stamp.tools.iter().filter(|(tool, _)| *tool != "compiler").map(|(tool, version)| format!("{tool} {version}")),
    );
    about.extend(
        results
            .calibration
            .iter()
            .map(|(target, constants)| format!("{target} latency {} ticks", constants.latency_ticks)),
    );
    let counts: Vec<String> = results.summary.iter().map(|(&status, n)| format!("{n} {}", badge(status))).collect();
    let mut body = format!(
        "<h1>beamlock: {}</h1><p class=\"about\">{}</p><p>{}</p>\n",
        escaped(&stamp.core.name),
        escaped(&about.join(" · ")),
        counts.join(" ")
    );
    results.notes.iter().for_each(|note| body += &format!("<p class=\"about\">{}</p>", escaped(note)));

    if !results.causes.is_empty() {
        body += "<h2>Causes</h2><table id=\"causes\">";
        for group in &results.causes {
            let (blame, summary) =
                (group.blame.map_or("", Chip::name), Quirk::named(&group.cause).map_or("", Quirk::summary));
            let cells = format!(
                "<td>{}</td><td>{blame}</td><td><b>{}</b></td><td>{}</td>",
                badge(group.status),
                escaped(&group.cause),
                escaped(summary)
            );
            let _ = write!(
                body,
                "<tr>{cells}<td title=\"{}\">{}</td></tr>",
                escaped(&group.scenes.join(", ")),
                count(group.scenes.len(), "scene")
            );
        }
        body += "</table>\n<h2>Differences</h2>";
    }
    let mut detailed: Vec<(usize, &Outcome)> = results
        .results
        .iter()
        .enumerate()
        .filter(|(_, o)| !matches!(o.status, Status::Pass | Status::Skipped))
        .collect();
    detailed.sort_by_key(|(_, outcome)| std::cmp::Reverse(outcome.status));
    body.extend(
        detailed.iter().enumerate().map(|(place, &(index, outcome))| section(index, outcome, figures, place == 0)),
    );

    let heads: String = stamp.targets.iter().map(|target| format!("<th>{target}</th>")).collect();
    let _ = write!(body, "<h2>Verdicts</h2><table id=\"verdicts\"><tr><th>scene</th>{heads}</tr>");
    let mut index = 0;
    for outcomes in results.scenes() {
        let _ = write!(body, "<tr class=\"{}\"><td>{}</td>", worst(outcomes).name(), escaped(&outcomes[0].scene));
        for outcome in outcomes {
            let linked = !matches!(outcome.status, Status::Pass | Status::Skipped);
            body += &if linked {
                format!("<td><a href=\"#r{index}\">{}</a></td>", badge(outcome.status))
            } else {
                format!("<td>{}</td>", badge(outcome.status))
            };
            index += 1;
        }
        body += "</tr>\n";
    }
    let (style, script) = (include_str!("page/style.css"), include_str!("page/viewer.js"));
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\"><head><meta charset=\"utf-8\"><title>beamlock: {}</title><style>\n{style}</style></head>\n<body>{body}</table>\n<script>\n{script}</script></body></html>\n",
        escaped(&stamp.core.name)
    )
}
