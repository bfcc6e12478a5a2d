//! Arguments that several verbs share.

use crate::error::{Error, Result};
use crate::lockstep::{Bench, Options, Target};
use crate::report::stamp::Shard;
use crate::sim::{Builder, Core, Profile};
use clap::ValueEnum;
use std::path::PathBuf;

#[derive(Clone, Copy, ValueEnum)]
pub enum TargetName {
    /// The model's Agnus drives the core's Denise
    Denise,
    /// The core's Agnus fetches from chip RAM
    Agnus,
    /// The core's Agnus drives its Denise
    Chipset,
}

#[derive(Clone, clap::Args)]
pub struct TargetArgs {
    /// What to run; may be repeated [default: all that the core has]
    #[arg(long, value_name = "T", ignore_case = true)]
    target: Vec<TargetName>,
    /// Start the RTL's registers from random values with this seed, not from zero
    #[arg(long, value_name = "SEED")]
    random_init: Option<u32>,
    /// Simulate without shortcuts, to rule them out
    #[arg(long)]
    plain: bool,
    /// Threads to use [default: one a processor]
    #[arg(long, short, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
}

impl TargetArgs {
    pub fn options(&self) -> Options {
        let targets = self.target.iter().map(|&name| Target::ALL[name as usize]).collect();
        Options {
            targets,
            profile: if self.plain { Profile::Plain } else { Profile::Fast },
            power_on_seed: self.random_init,
        }
    }

    pub fn jobs(&self) -> usize {
        self.jobs.map_or_else(crate::pool::default_jobs, usize::from)
    }
}

#[derive(Clone, clap::Args)]
pub struct CoreArgs {
    /// A folder of Verilog, or its beamlock.toml [default: the bundled core]
    #[arg(value_name = "CORE")]
    pub core: Option<PathBuf>,
    /// Break the bundled core in a named way (see `list faults`)
    #[arg(long, value_name = "NAME", conflicts_with = "core")]
    fault: Option<String>,
    #[command(flatten)]
    pub run: TargetArgs,
}

impl CoreArgs {
    pub fn open(&self) -> Result<Core> {
        self.core.as_ref().map_or_else(|| Core::bundled(self.fault.as_deref()), Core::open)
    }

    /// The core, built and calibrated. A chip that is there and cannot be tested stops the run.
    pub fn bench(&self) -> Result<Bench> {
        let bench = Bench::prepare(&self.open()?, &Builder::new()?, &self.run.options())?;
        match (bench.problems.first(), bench.targets.keys().next()) {
            (Some((_, cause)), Some(other)) => Err(Error::untestable(format!(
                "{cause}\nnote: the other chip can be checked alone, with --target {other}"
            ))),
            _ => Ok(bench),
        }
    }
}

#[derive(Clone, clap::Args)]
pub struct SceneArgs {
    /// A scene file, a folder of them, or a built-in name or glob; may be repeated [default: the built-in suite]
    #[arg(long, value_name = "S")]
    pub scene: Vec<String>,
}

#[derive(Clone, clap::Args)]
pub struct ShardArgs {
    /// Run only part I of N, from 1; `merge` joins the parts' --json files
    #[arg(long, value_name = "I/N")]
    pub shard: Option<Shard>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum ChipsetName {
    Ocs,
    Ecs,
    Aga,
}

impl From<ChipsetName> for crate::model::Chipset {
    fn from(name: ChipsetName) -> Self {
        Self::ALL[name as usize]
    }
}
