//! The flags of `check`, and the request that they make. `locate` shares those that say what to run.

use crate::check::{HeldAgainst, Request, SEARCH_SECONDS};
use crate::cli::artifacts::ReportArgs;
use crate::cli::options::{CoreArgs, SceneArgs, ShardArgs, quirk};
use crate::formats::Baseline;
use crate::input;
use crate::output::Kind;
use hdl::error::Result;
use model::Quirk;
use std::path::PathBuf;
use std::time::Duration;

#[derive(clap::Args)]
pub struct RunArgs {
    #[command(flatten)]
    pub core: CoreArgs,
    #[command(flatten)]
    pub scenes: SceneArgs,
    #[command(flatten)]
    pub report: ReportArgs,
    /// Let the mismatches that this file records pass, as long as they stay exactly the same
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Fail only for what is worse than at the merge base with this git revision, and list what else has changed
    #[arg(long, value_name = "REV", conflicts_with_all = ["baseline", "fault", "bundled"])]
    pub against: Option<String>,
    /// With --against, how long to search for a scene that shows a change to a chip, if none of the suite does
    #[arg(long, value_name = "SECONDS", default_value_t = SEARCH_SECONDS, value_parser = clap::value_parser!(u64).range(..=86_400))]
    pub search: u64,
}

/// Run scenes on a core and on the model, and compare every tick
#[derive(clap::Args)]
#[command(after_help = "Examples:
  beamlock check path/to/core
  beamlock check path/to/core --target denise --scene 'attach-*' --out report
  beamlock check path/to/core --scene path/to/game.uss --frames 50
  beamlock check path/to/core --against origin/master --markdown summary.md
  beamlock check --fault missing-gap")]
pub struct Args {
    #[command(flatten)]
    pub run: RunArgs,
    #[command(flatten)]
    pub shard: ShardArgs,
    /// Run only the scenes that this cause changes
    #[arg(long, value_name = "NAME", value_parser = quirk, conflicts_with = "accept")]
    pub cause: Option<Quirk>,
    /// Record this run's mismatches in the baseline
    #[arg(long, requires = "baseline", conflicts_with_all = ["watch", "shard"])]
    pub update_baseline: bool,
    /// Add the causes that the core shows today to its beamlock.toml, and check it again
    #[arg(long, conflicts_with_all = ["watch", "shard", "against", "baseline", "fault", "bundled"])]
    pub accept: bool,
    /// Print what the scenes cover, and what they leave out
    #[arg(long)]
    pub coverage: bool,
    /// Run again whenever a source changes, last failures first
    #[arg(long)]
    pub watch: bool,
}

impl RunArgs {
    /// Opens the inputs, and clears the way for the report and for `outputs`.
    pub fn request(&self, update_baseline: bool, mut outputs: Vec<(PathBuf, Kind)>) -> Result<Request> {
        // The inputs are opened before any old output goes, and their errors come after, so that none is left.
        let scenes = self.scenes.select();
        let core = self.core.open();
        let against = self.held_against(update_baseline);
        if let Some(path) = &self.baseline
            && !input::was_read(path)
        {
            outputs.push((path.clone(), Kind::Baseline));
        }
        let files = self.report.files();
        files.claim(outputs)?;
        files.remove_evidence()?;
        Ok(Request {
            scenes: scenes?,
            against: against?,
            setup: self.core.setup(core?),
            shard: None,
            jobs: self.core.run.jobs(),
            search_time: Duration::from_secs(self.search),
            files,
            recalls_answers: true,
        })
    }

    fn held_against(&self, update_baseline: bool) -> Result<HeldAgainst> {
        Ok(match (&self.against, &self.baseline) {
            (Some(name), _) => HeldAgainst::Revision { name: name.clone(), project: self.core.run.project.clone() },
            (None, Some(path)) if update_baseline => {
                HeldAgainst::UpdatedBaseline { old: Baseline::load(path, true)?, path: path.clone() }
            }
            (None, Some(path)) => HeldAgainst::Baseline(Baseline::load(path, false)?),
            (None, None) => HeldAgainst::Nothing,
        })
    }
}

impl Args {
    pub fn request(&self) -> Result<Request> {
        let mut request = self.run.request(self.update_baseline, Vec::new())?;
        if let Some(cause) = self.cause {
            request.keep_scenes_of(cause)?;
        }
        request.shard = self.shard.shard;
        request.setup.builds_quickly = self.watch;
        if self.accept {
            request.against = HeldAgainst::NewWaivers;
        }
        Ok(request)
    }
}
