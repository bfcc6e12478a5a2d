//! `beamlock list`.

use super::console;
use crate::cores::faults::FAULTS;
use crate::policy::Witnessed;
use crate::scene;
use hdl::error::Result;
use model::Quirk;

#[derive(Clone, Copy, clap::ValueEnum)]
enum What {
    /// The built-in suite
    Scenes,
    /// The ways in which --fault can break the bundled core
    Faults,
    /// The departures that can be diagnosed and accepted, with their witnesses
    Quirks,
}

/// List scenes, faults or quirks: one a line, name first
#[derive(clap::Args)]
#[command(after_help = "Example:\n  beamlock list scenes | grep sprite")]
pub struct Args {
    #[arg(ignore_case = true)]
    what: What,
}

fn about(quirk: Quirk) -> String {
    let severity = quirk.case().map(|case| format!(" (disputed: D{case})")).unwrap_or_default();
    let evidence = quirk.evidence().map(|evidence| format!(" [{}; scene: {}]", evidence.in_words(), evidence.scene));
    format!("{}{severity}{}", quirk.summary(), evidence.unwrap_or_default())
}

pub fn run(args: &Args) -> Result<u8> {
    let rows: Vec<(String, String)> = match args.what {
        What::Scenes => scene::built_in("*")?.into_iter().map(|scene| (scene.name, scene.description)).collect(),
        What::Faults => FAULTS.iter().map(|fault| (fault.name.clone(), fault.summary.clone())).collect(),
        What::Quirks => Quirk::all().map(|quirk| (quirk.name().into(), about(quirk))).collect(),
    };
    let width = rows.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
    console::print(rows.iter().map(|(name, about)| format!("{name:width$}  {about}\n")).collect::<String>());
    Ok(0)
}
