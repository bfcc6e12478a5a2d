//! A core as it was at a commit.

use crate::design::config::{self, Config};
use crate::design::git::{Commit, Repository};
use crate::design::{Core, Design};
use crate::error::{Error, ErrorKind, Result};
use crate::lockstep::{Designs, Target};
use crate::sim::Builder;

/// A revision's chips, before they are built.
pub struct Revision {
    pub core: Core,
    pub designs: Designs,
    /// Revisions with the same fingerprint behave alike.
    pub fingerprint: String,
}

pub struct History<'a> {
    pub repository: &'a Repository,
    pub builder: &'a Builder,
    /// For revisions that have no configuration of their own. Its waivers count for all.
    pub config: Config,
    /// Overrides the `project` of every revision.
    pub project: Option<String>,
}

impl History<'_> {
    pub fn revision(&self, commit: &Commit, targets: &[Target]) -> Result<Revision> {
        let tree = self.repository.tree(commit)?;
        let own = tree.paths.contains(config::FILE_NAME).then(|| {
            Config::parse(&format!("{}:{}", commit.short(), config::FILE_NAME), &tree.text(config::FILE_NAME)?)
        });
        let mut core = Core::of(tree, own.transpose()?.unwrap_or_else(|| self.config.clone()));
        // A waiver that comes or goes is no change of the RTL.
        core.config.accept = self.config.accept;
        core.config.project = self.project.clone().or(core.config.project);
        let designs = Designs::new(&core, self.builder, targets).or_else(|cause| {
            // Files move, and today's list of sources may not fit an old revision.
            let retry = cause.kind() == ErrorKind::Input && !std::mem::take(&mut core.config.sources).is_empty();
            if retry { Designs::new(&core, self.builder, targets) } else { Err(cause) }
        })?;
        let chips = designs.by_chip.iter().flatten();
        let parts: Vec<String> =
            chips.map(|design| design.as_ref().map_or_else(Error::to_string, Design::fingerprint)).collect();
        Ok(Revision {
            fingerprint: format!("{parts:?} {:?} {:?}", designs.targets, core.config.chipsets),
            core,
            designs,
        })
    }
}
