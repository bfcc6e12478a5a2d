//! `beamlock explain`.

use super::console;
use super::options::quirk;
use crate::diagnose::advice::look_at;
use crate::policy::{Severity, Witnessed};
use crate::report::command;
use crate::scene;
use hdl::error::Result;
use model::{Home, Quirk};

/// Say what a cause is, who speaks against it, which scene shows it and where to look
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  beamlock explain even-attach\n  beamlock explain sprite-offset=4")]
pub struct Args {
    /// A cause from a report, or from `list quirks`
    #[arg(value_parser = quirk)]
    cause: Quirk,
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

pub fn run(args: &Args) -> Result<u8> {
    let quirk = args.cause;
    let name = args.cause.name();
    let chip = match quirk.home() {
        Home::Agnus => "Agnus",
        Home::Denise => "Denise",
        Home::Both => "Agnus and Denise",
    };
    let mut rows = vec![("core", quirk.summary().to_string()), ("chip", chip.into()), ("standing", severity(quirk))];
    if let Some(evidence) = quirk.evidence() {
        rows.extend(scene::built_in(&evidence.scene)?.into_iter().map(|scene| ("rule", scene.description)));
        rows.extend(evidence.testimonies().into_iter().map(|testimony| ("witnesses", testimony)));
        rows.push(("scene", evidence.scene.clone()));
        rows.push(("draw it", command(["render", &evidence.scene, "--png", "model.png"])));
        rows.push(("draw it", command(["render", &evidence.scene, "--png", "core.png", "--quirk", name])));
    }
    rows.push(("look at", look_at(quirk).into()));
    rows.push(("waive it", format!("accept = [\"{name}\"] in beamlock.toml")));
    console::print(format_args!("{name}\n{}", crate::report::terminal::rows(&rows)));
    Ok(0)
}
