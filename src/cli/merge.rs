//! `beamlock merge`.

use super::artifacts::ReportArgs;
use crate::formats::{Campaign, Grades, Results, Stamp};
use crate::output::{self, Kind};
use crate::scene::Scene;
use crate::stamp::load;
use hdl::error::{Error, Result};
use serde::de::DeserializeOwned;
use std::path::{Path, PathBuf};

/// Join the --json files of a sharded check, fuzz or mutate into the whole run's result
#[derive(clap::Args)]
#[command(after_help = "Every shard must be there, once.\n\nExample:\n  beamlock merge shard-*.json --junit all.xml")]
pub struct Args {
    /// The shards' files
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    #[command(flatten)]
    report: ReportArgs,
}

fn load_all<T: DeserializeOwned>(files: &[PathBuf]) -> Result<Vec<T>> {
    files.iter().map(|path| load(path, "results")).collect()
}

pub fn run(args: &Args) -> Result<u8> {
    let files = &args.files;
    let report = &args.report;
    let stamps: Vec<Result<Stamp>> = files.iter().map(|path| load(path, "results")).collect();
    report.files().claim(Vec::new())?;
    let stamps: Vec<Stamp> = stamps.into_iter().collect::<Result<_>>()?;
    let stamp = Stamp::merged(&files.iter().map(PathBuf::as_path).zip(&stamps).collect::<Vec<_>>())?;
    match stamp.kind.as_str() {
        "check" | "replay" => {
            let mut results = Results::merged(stamp, load_all(files)?);
            results.group_unexplained(&Scene::built_in("*")?);
            report.publish(&results, &Default::default(), &[])
        }
        _ if report.junit.is_some() => Err(Error::input("--junit needs the results of `check`")),
        _ if report.markdown.is_some() => Err(Error::input("--markdown needs the results of `check`")),
        "fuzz" => {
            let campaign = Campaign::merged(stamp, load_all(files)?);
            for path in report.json.iter() {
                output::write_json(path, Kind::Results, &campaign)?;
            }
            super::fuzz::publish(&campaign, report.out.as_deref().unwrap_or(Path::new("beamlock-out")), |_, _| None)
        }
        "mutate" => {
            let grade = Grades::merged(stamp, load_all(files)?);
            for path in report.json.iter() {
                output::write_json(path, Kind::Results, &grade)?;
            }
            super::mutate::publish(&grade)
        }
        other => Err(Error::input(format!("{}: results of `{other}` cannot be merged", files[0].display()))),
    }
}
