//! The flags of `check`, which `locate` shares.

use crate::cli::artifacts::ReportArgs;
use crate::cli::options::{CoreArgs, SceneArgs, ShardArgs};
use std::path::PathBuf;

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
    pub core: CoreArgs,
    #[command(flatten)]
    pub scenes: SceneArgs,
    #[command(flatten)]
    pub shard: ShardArgs,
    #[command(flatten)]
    pub report: ReportArgs,
    /// Let the mismatches that this file records pass, as long as they stay exactly the same
    #[arg(long, value_name = "FILE")]
    pub baseline: Option<PathBuf>,
    /// Record this run's mismatches in the baseline
    #[arg(long, requires = "baseline", conflicts_with_all = ["watch", "shard"])]
    pub update_baseline: bool,
    /// Fail only for what is worse than at the merge base with this git revision, and list what else has changed
    #[arg(long, value_name = "REV", conflicts_with_all = ["baseline", "fault", "bundled"])]
    pub against: Option<String>,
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
