//! All that says what a check is to do.

use crate::bench::Options;
use crate::cores::Core;
use crate::diagnose::example::is_changed_by;
use crate::formats::{Baseline, Shard};
use crate::pool;
use crate::report::files::ReportFiles;
use crate::scene::{Body, Scene};
use cosim::Target;
use hdl::error::{Error, Result};
use model::Quirk;
use std::path::{Path, PathBuf};
use std::time::Duration;

pub const SEARCH_SECONDS: u64 = 10;

/// A core, and how it is to be built.
#[derive(Clone)]
pub struct Setup {
    pub core: Core,
    pub options: Options,
    /// It builds sooner, and runs slower.
    pub builds_quickly: bool,
    /// The folder for what is really simulated.
    pub keep: Option<PathBuf>,
}

#[derive(Clone)]
pub enum HeldAgainst {
    Nothing,
    /// The merge base with this revision. `project` overrides that revision's own.
    Revision {
        name: String,
        project: Option<String>,
    },
    Baseline(Baseline),
    /// The baseline at `path`, once this run has been recorded in it.
    UpdatedBaseline {
        old: Baseline,
        path: PathBuf,
    },
    /// The core's waivers, once they have today's causes.
    NewWaivers,
}

/// What [`check`](crate::check()) is to do: a core, its scenes, and what they are held against.
#[derive(Clone)]
pub struct Request {
    pub(crate) setup: Setup,
    pub(crate) scenes: Vec<Scene>,
    pub(crate) against: HeldAgainst,
    pub(crate) shard: Option<Shard>,
    pub(crate) jobs: usize,
    /// For a scene that shows a change to one chip.
    pub(crate) search_time: Duration,
    pub(crate) files: ReportFiles,
    /// A target that has answered the same scenes before does not run.
    pub(crate) recalls_answers: bool,
}

impl Request {
    /// These scenes on every target that the core has, with a thread for each processor.
    pub fn new(core: Core, scenes: Vec<Scene>) -> Self {
        Self {
            setup: Setup { core, options: Options::default(), builds_quickly: false, keep: None },
            scenes: crate::scene::with_distinct_names(scenes),
            against: HeldAgainst::Nothing,
            shard: None,
            jobs: pool::default_jobs(),
            search_time: Duration::from_secs(SEARCH_SECONDS),
            files: ReportFiles::default(),
            recalls_answers: true,
        }
    }

    /// Leaves out the scenes that the model draws alike with and without this cause. Programs stay.
    pub(crate) fn keep_scenes_of(&mut self, cause: Quirk) -> Result<()> {
        let is_kept = |(): &mut (), scene: &Scene| match &scene.body {
            Body::Written(written) => is_changed_by(&written.stimulus, cause),
            Body::Program(_) => true,
        };
        let mut kept = pool::map(self.jobs, &self.scenes, || (), is_kept).into_iter();
        self.scenes.retain(|_| kept.next() == Some(true));
        if self.scenes.is_empty() {
            return Err(Error::input(format!("`{}` changes none of these scenes", cause.name())));
        }
        Ok(())
    }

    /// As `--target`: only the targets that are named so run.
    pub fn target(mut self, target: Target) -> Self {
        self.setup.options.targets.push(target);
        self
    }

    /// As `--strict`: a side of a disputed case fails too.
    pub fn strict(mut self) -> Self {
        self.setup.options.strict = true;
        self
    }

    /// As `--against`: only what is worse than at the merge base with this git revision fails.
    pub fn against(self, revision: &str) -> Self {
        Self { against: HeldAgainst::Revision { name: revision.into(), project: None }, ..self }
    }

    /// As `--baseline`: only what is worse than this file records fails.
    pub fn baseline(self, path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self { against: HeldAgainst::Baseline(Baseline::load(path.as_ref(), false)?), ..self })
    }
}
