//! A core as it was at a commit.

use crate::bench::{Bench, Designs};
use crate::cores::Core;
use crate::cores::config::{self, Config};
use crate::cores::git::{Commit, Repository};
use crate::scene::Scene;
use cosim::Target;
use hdl::design::Design;
use hdl::error::{Error, ErrorKind, Result};
use hdl::project::tree::file_name;
use hdl::simulator::Builder;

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
    /// What a revision's own configuration is called.
    pub config_name: &'a str,
    /// Overrides the `project` of every revision.
    pub project: Option<String>,
}

impl History<'_> {
    pub fn revision(&self, commit: &Commit, targets: &[Target]) -> Result<Revision> {
        let tree = self.repository.tree(commit)?;
        let name = self.config_name;
        let own = tree.store.has(name).then(|| Config::parse(&format!("{}:{name}", commit.short()), &tree.text(name)?));
        let is_lent = own.is_none();
        let mut core = Core::of(tree, own.transpose()?.unwrap_or_else(|| self.config.clone()));
        // A waiver that comes or goes is no change of the RTL.
        core.config.accept = self.config.accept;
        core.config.rtl.project = self.project.clone().or(core.config.rtl.project);
        let designs = Designs::new(&core, self.builder, targets).or_else(|cause| {
            // Files move, and today's list of sources may not fit an old revision.
            let retry =
                is_lent && cause.kind() == ErrorKind::Input && !std::mem::take(&mut core.config.rtl.sources).is_empty();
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

/// The core of `today` as it was where its work tree forked from `revision`, built and calibrated.
///
/// It is built with its own configuration. If it has none, and more of it can be tested with today's, it gets that.
pub fn at_fork_point(
    today: &Bench,
    revision: &str,
    project: Option<String>,
    scenes: &[Scene],
) -> Result<(Commit, Bench)> {
    let folder = today.core.tree.folder.as_ref().ok_or_else(|| Error::input("--against needs the folder of a core"))?;
    let repository = Repository::open(folder)?;
    let commit = repository.fork_point(revision)?;
    let config_name = today.core.config.rtl.file.as_deref().map_or(config::FILE_NAME, file_name);
    let bench_with = |config: Config| {
        let history =
            History { repository: &repository, builder: &today.builder, config, config_name, project: project.clone() };
        let old = history.revision(&commit, &today.options.targets)?;
        Bench::confirmed(&old.core, &today.builder, &today.options, &old.designs, scenes)
    };
    let targets = |bench: &Result<Bench>| bench.as_ref().map_or(0, |bench| bench.targets.len());
    let bare = Config { accept: today.core.config.accept, ..Config::default() };
    let mut old = bench_with(bare);
    if targets(&old) < today.targets.len().max(1) && today.core.config.rtl.file.is_some() {
        let lent = bench_with(today.core.config.clone());
        if targets(&lent) > targets(&old) {
            old = lent;
        }
    }
    let cannot_test =
        |cause: String| Error::untestable(format!("revision {} cannot be tested: {cause}", commit.short()));
    let old = old.map_err(|cause| cannot_test(cause.to_string()))?;
    if let Some(file) = old.designs().find_map(|design| design.unversioned(&old.core.tree)) {
        return Err(cannot_test(format!(
            "it reads {file}, which lies outside the repository, so what that held then is not known\nhelp: move it into \
             the repository or a submodule and name it by a relative path, or use --baseline"
        )));
    }
    Ok((commit, old))
}
