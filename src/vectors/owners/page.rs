//! The page that says what each result of the owners' disk means.

use super::card::{AREA, CARDS, Card, Shown};
use crate::policy::{Witnessed, rules};
use crate::pool;
use base64::Engine;
use hdl::error::{Error, Result};
use minijinja::Environment;
use model::{Quirk, Quirks};
use serde_json::{Value, json};

fn view(shown: &Shown) -> Value {
    match shown {
        Shown::Digits(word) => json!({"digits": format!("{word:04X}")}),
        Shown::Picture(picture) => {
            json!({"png": picture.png_of(&AREA).ok().map(|png| base64::engine::general_purpose::STANDARD.encode(png))})
        }
    }
}

/// Chipsets on which the card looks the same share a row.
fn entry(card: &Card) -> Result<Value> {
    let mut rows: Vec<(Vec<String>, Vec<Value>)> = Vec::new();
    for &chipset in &card.chipsets {
        let stimulus = card.stimulus(chipset)?;
        let sides = [Quirks::NONE].into_iter().chain(card.quirks.iter().map(|&quirk| quirk.into()));
        let views = Vec::from_iter(sides.map(|quirks| view(&card.shown(&stimulus, quirks))));
        let name = chipset.name().to_uppercase();
        match rows.iter_mut().find(|(_, known)| *known == views) {
            Some((names, _)) => names.push(name),
            None => rows.push((vec![name], views)),
        }
    }
    let quirk = |quirk: &Quirk| json!({"name": quirk.name(), "summary": quirk.summary(), "case": quirk.case()});
    let rule = card.quirks.first().and_then(|&quirk| rules(quirk).into_iter().next());
    Ok(
        json!({"about": card.about, "rule": rule, "quirks": Value::from_iter(card.quirks.iter().map(quirk)), "rows": rows}),
    )
}

pub fn page() -> Result<String> {
    let entries = pool::map(pool::default_jobs(), &CARDS, || (), |(), card| entry(card));
    let cards: Vec<Value> = entries.into_iter().collect::<Result<_>>()?;
    // The name's ending makes the template escape what it is given.
    Environment::new()
        .render_named_str(
            "owners.html",
            include_str!("page.html"),
            minijinja::Value::from(minijinja::value::Serde(&json!({"cards": cards}))),
        )
        .map_err(|cause| Error::input(format!("cannot make the page: {cause}")))
}
