//! `beamlock explain`.

use super::console;
use super::options::quirk;
use crate::diagnose::advice::look_at;
use crate::diagnose::example::Example;
use crate::gate;
use crate::output::{self, Kind};
use crate::policy::{Evidence, Severity, Witnessed, rules, sightings, symptom};
use crate::report::{command, terminal};
use hdl::error::Result;
use model::{Chips, Chipset, Home, Quirk, Video};
use std::path::PathBuf;

/// Give a cause's rule and witnesses, show what it changes, and say where to look
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  beamlock explain even-attach --png attach.png\n  beamlock explain sprite-offset=4"
)]
pub struct Args {
    /// A cause from a report, or from `list quirks`
    #[arg(value_parser = quirk)]
    cause: Quirk,
    /// Draw what it changes: the model, the model with the quirk, and the difference
    #[arg(long, value_name = "FILE")]
    png: Option<PathBuf>,
}

fn severity(quirk: Quirk) -> String {
    match (quirk.severity(), quirk.case()) {
        (Severity::Disputed, Some(case)) => {
            format!("a side of the disputed case D{case}; it fails a core only under --strict")
        }
        (Severity::Disputed, None) => "disputed; it fails a core only under --strict".into(),
        (Severity::Departure, _) if quirk.parameter().is_some() => {
            "a value that was fitted to the core; no witness has it, so it fails a core".into()
        }
        (Severity::Departure, _) => "it fails a core".into(),
    }
}

fn chips(quirk: Quirk) -> String {
    let chip = match quirk.home() {
        Home::Agnus => "Agnus",
        Home::Denise => "Denise",
        Home::Both => "Agnus and Denise",
    };
    let is_concerned =
        |chipset: &Chipset| Video::ALL.into_iter().any(|video| quirk.concerns(Chips::new(*chipset, video)));
    let chipsets =
        Vec::from_iter(Chipset::ALL.into_iter().filter(is_concerned).map(|chipset| chipset.name().to_uppercase()));
    if chipsets.is_empty() { chip.into() } else { format!("{chip}, on {}", chipsets.join(", ")) }
}

pub fn run(args: &Args) -> Result<u8> {
    let quirk = args.cause;
    let name = quirk.name();
    let mut rows = vec![("core", quirk.summary().to_string())];
    rows.extend(rules(quirk).into_iter().map(|rule| ("rule", rule)));
    rows.extend([("chip", chips(quirk)), ("one sees", symptom(quirk).into())]);
    rows.extend(sightings(quirk).map(|sighting| ("seen in", format!("{}: {}", sighting.title, sighting.link))));
    rows.push(("standing", severity(quirk)));
    rows.extend(quirk.evidence().into_iter().flat_map(Evidence::testimonies).map(|testimony| ("witnesses", testimony)));
    rows.push(("look at", look_at(quirk).into()));
    rows.push(("run it", command(["check", "--cause", name])));
    rows.push(("waive it", format!("accept = [\"{name}\"] in beamlock.toml")));
    console::print(format_args!("{name}\n{}", terminal::rows(&rows)));

    let example = Example::of(quirk)?;
    if let Some(Example { scene, mismatch, .. }) = &example {
        let values = terminal::rows(&terminal::evidence_rows(mismatch));
        console::print(format_args!("\nwith it, {scene} first differs at {}\n{values}", mismatch.place()));
    }
    match (&args.png, example.and_then(|example| example.png)) {
        (Some(path), Some(png)) => output::write(path, Kind::Picture, png)?,
        (Some(path), None) => {
            console::inform(format_args!("note: it changes no pixel there, so nothing is in {}", path.display()))
        }
        (None, _) => {}
    }
    Ok(gate::EXIT_PASS)
}
