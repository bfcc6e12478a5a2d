//! The HTML report: one file that needs no network. Its template, style and script are in `page/`.

use super::{printable, summary};
use crate::diagnose::describe::{cycle_text, source_name};
use crate::formats::{Group, Mismatch, Outcome, Results};
use crate::gate::{Key, worst};
use crate::policy::{Evidence, Witnessed, rules, sightings, symptom};
use base64::Engine;
use cosim::BusCycle;
use cosim::compare::same_transfer;
use cosim::inspect::{Comparison, Moment};
use cosim::picture::{Area, Picture};
use hdl::error::{Error, Result};
use model::{Chip, Quirk, Source};
use serde_json::{Value, json};
use std::collections::BTreeMap;

/// What the template shows of the outcomes that have evidence.
pub type Figures = BTreeMap<Key, Value>;

/// The pictures of one failure, and the slots of its line.
pub fn figure(comparison: &Comparison, mismatch: &Mismatch) -> Value {
    let viewer = |area: &Area| {
        let picture = |(name, picture): &(&str, Picture)| {
            Some(
                json!({"name": name, "data": base64::engine::general_purpose::STANDARD.encode(picture.png_of(area).ok()?)}),
            )
        };
        json!({
            "left": area.columns.start,
            "top": area.lines.start,
            "line": mismatch.row.line,
            "column": mismatch.x.map_or(8 * mismatch.slot.0, |x| x.column().0 + mismatch.tick.unwrap_or(0)),
            "layers": json!({"names": comparison.layers.names, "rows": comparison.layers.rows.get(area.lines.clone())}).to_string(),
            "pictures": Value::from_iter(comparison.pictures.iter().filter_map(picture)),
        })
    };
    json!({"viewer": comparison.area.as_ref().map(viewer), "dma": comparison.failing(mismatch.row).map(|moment| dma(moment, mismatch))})
}

fn dma(moment: &Moment, mismatch: &Mismatch) -> Value {
    let line = &moment.detail.line;
    let channels = &moment.detail.insides.channels;
    let slots = line.bus.iter().enumerate().map(|(slot, transfer)| {
        let owner = source_name(transfer.source);
        let actual = moment.observed.bus.get(slot);
        let is_wrong = actual.is_some_and(|actual| !same_transfer(transfer, actual));
        let is_here = slot == usize::from(mismatch.slot.0);
        let is_listed = is_wrong || is_here || transfer.source != Source::Idle;
        let classes = [owner.split(' ').next(), is_wrong.then_some("wrong"), is_here.then_some("here")];
        let states = channels
            .get(slot)
            .filter(|_| is_listed)
            .into_iter()
            .flatten()
            .map(|channel| format!("{:?}", channel.state));
        json!({
            "number": format!("${slot:02x}"),
            "class": classes.into_iter().flatten().collect::<Vec<_>>().join(" "),
            "is_listed": is_listed,
            "owner": owner,
            "expected": cycle_text(&BusCycle::from(transfer)),
            "word": if transfer.is_write() { format!("${:04x}", transfer.value()) } else { String::new() },
            "actual": actual.map(cycle_text),
            "states": Value::from_iter(states),
        })
    });
    json!({"row": line.row.to_string(), "has_core": !moment.observed.bus.is_empty(), "has_channels": !channels.is_empty(), "slots": Value::from_iter(slots)})
}

/// A cause with its evidence. Each of its other scenes is listed once, on the narrowest target that shows it.
fn cause(results: &Results, figures: &Figures, group: &Group) -> Value {
    let entry = |outcome: &Outcome| json!({"scene": printable(&outcome.scene), "target": outcome.target, "text": outcome.to_string(), "figure": figures.get(&outcome.key())});
    let own = results.scenes().filter(|outcomes| group.scenes.binary_search(&outcomes[0].scene).is_ok());
    let mut outcomes =
        Vec::from_iter(own.filter_map(|outcomes| outcomes.iter().find(|outcome| group.is_shown_by(outcome))));
    let example = results.example(group).or(outcomes.first().copied());
    outcomes.retain(|outcome| example.is_none_or(|example| example.scene != outcome.scene));
    let about = |quirk: Quirk| {
        json!({
            "summary": quirk.summary(),
            "symptom": symptom(quirk),
            "sightings": Vec::from_iter(sightings(quirk)),
            "rules": rules(quirk),
            "testimonies": quirk.evidence().map_or_else(Vec::new, Evidence::testimonies),
        })
    };
    json!({
        "name": printable(&group.cause),
        "status": group.status,
        "blame": group.blame.map_or("", Chip::name),
        "reach": printable(&summary::scenes_of(group)),
        "scenes": printable(&group.scenes.join(" ")),
        "backing": summary::backing(group),
        "quirk": group.quirk().map(about),
        "example": example.map(entry),
        "others": Value::from_iter(outcomes.into_iter().map(entry)),
    })
}

pub fn page(results: &Results, figures: &Figures) -> Result<String> {
    let stamp = &results.stamp;
    let mut about: Vec<String> = stamp.core.commit.iter().map(|commit| format!("commit {commit}")).collect();
    let tools = stamp.tools.iter().filter(|(tool, _)| *tool != "compiler");
    about.extend(tools.map(|(tool, version)| format!("{tool} {version}")));
    let latencies = results.calibration.iter();
    about.extend(latencies.map(|(target, constants)| format!("{target} latency {} ticks", constants.latency_ticks)));
    about.push(super::compared(results.compared));
    let mut notes: Vec<String> = results.unchecked.values().cloned().collect();
    notes.extend(summary::against_lines(results).into_iter().chain(summary::causes_gone(results)));
    notes.extend(results.unexplained.iter().filter_map(summary::likeness_line).chain(summary::notes(results)));
    notes.extend(results.located.iter().flat_map(super::suspects::remarks));
    let programs = super::programs::lines(results, usize::MAX);
    let verdicts = results.scenes().map(|outcomes| {
        let cells = outcomes.iter().map(|outcome| json!(outcome.status));
        json!({"scene": printable(&outcomes[0].scene), "status": worst(outcomes.iter().map(Outcome::status)), "cells": Value::from_iter(cells)})
    });
    let (word, status, counts) = summary::verdict(results);
    let context = json!({
        "core": printable(&stamp.core.name),
        "about": printable(&about.join(" · ")),
        "verdict": {"word": word, "status": status, "counts": counts},
        "notes": Value::from_iter(notes.iter().map(|note| printable(note))),
        "suspects": results.located.as_ref().map(|located| &located.suspects),
        "programs": anstream::adapter::strip_str(&programs.join("\n")).to_string(),
        "causes": Value::from_iter(results.causes.iter().map(|group| cause(results, figures, group))),
        "targets": stamp.targets,
        "verdicts": Value::from_iter(verdicts),
        "style": include_str!("page/style.css"),
        "script": include_str!("page/viewer.js"),
    });
    // The name's ending turns escaping on.
    let context = minijinja::Value::from(minijinja::value::Serde(&context));
    let rendered =
        minijinja::Environment::new().render_named_str("report.html", include_str!("page/report.html"), context);
    rendered.map_err(|cause| Error::input(format!("cannot make the HTML report: {cause}")))
}
