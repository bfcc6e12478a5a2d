//! A core: its files, its configuration, and the chips found in it.

use super::config::{self, Config};
use super::discover::{self, Absence, Nominee};
use super::index::Index;
use super::tree::Tree;
use super::{Chip, Design, Tools, faults, git};
use crate::error::{Error, Result};
use std::path::Path;
use std::sync::Arc;

/// The RTL to be checked. It is only ever read.
#[derive(Clone)]
pub struct Core {
    pub(crate) tree: Arc<Tree>,
    pub(crate) config: Config,
    /// The commit of its repository, with `-dirty` if files differ from it.
    pub(crate) commit: Option<String>,
    /// The command-line arguments that select it.
    pub(crate) arguments: Vec<String>,
}

impl Core {
    /// Opens a folder of RTL, or a `beamlock.toml` in one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let (folder, file) = if path.is_dir() {
            (path, Some(path.join(config::FILE_NAME)).filter(|file| file.exists()))
        } else if !path.exists() {
            return Err(Error::input(format!(
                "{}: no such folder or file; a core is a folder of RTL, or its beamlock.toml",
                path.display()
            )));
        } else if super::index::is_source(&path.to_string_lossy()) {
            return Err(Error::input(format!(
                "{}: a core is a folder or a beamlock.toml; name the folder that this file is in",
                path.display()
            )));
        } else {
            (crate::output::folder_of(path), Some(path.to_path_buf()))
        };
        let config = file.as_deref().map(Config::load).transpose()?.unwrap_or_default();
        Ok(Self {
            commit: git::describe(folder),
            arguments: vec![path.display().to_string()],
            ..Self::of(Tree::on_disk(folder)?, config)
        })
    }

    /// The core that comes with beamlock, broken in a named way if `fault` is given.
    pub fn bundled(fault: Option<&str>) -> Result<Self, Error> {
        let arguments = fault.map(|name| vec!["--fault".into(), name.into()]).unwrap_or_default();
        Ok(Self { arguments, ..Self::of(faults::bundled_tree(fault)?, Config::default()) })
    }

    pub(crate) fn of(tree: Tree, config: Config) -> Self {
        Self { tree: Arc::new(tree), config, commit: None, arguments: Vec::new() }
    }

    /// Follows the project at this path, or the only one that has `name` in its path.
    pub(crate) fn with_project(mut self, name: &str) -> Self {
        self.config.project = Some(name.into());
        self.arguments.push(format!("--project={name}"));
        self
    }

    /// The module that each chip seems to be, Denise first. No tool is run.
    pub(crate) fn nominees(&self) -> Result<[Result<Result<Nominee, Absence>>; 2]> {
        let index = Index::new(&self.tree, &self.config)?;
        Ok(Chip::ALL.map(|chip| discover::nominate(&index, chip)))
    }

    /// Elaborates these chips, side by side.
    pub(crate) fn designs(&self, tools: &Tools, chips: &[Chip]) -> Result<Vec<Result<Result<Design, Absence>>>> {
        let index = Index::new(&self.tree, &self.config)?;
        let design = |chip: Chip| match discover::find(&index, tools, chip)? {
            Ok(found) => Design::elaborate(chip, found, tools).map(Ok),
            Err(absence) => Ok(Err(absence)),
        };
        Ok(crate::pool::map(2, chips, || (), |(), &chip| design(chip)))
    }

    /// A chip with those of its roles bound that can be, so that it can be watched on the probe.
    pub(crate) fn partly_bound(&self, tools: &Tools, chip: Chip) -> Option<Design> {
        let index = Index::new(&self.tree, &self.config).ok()?;
        Design::elaborate(chip, discover::partly_bound(&index, tools, chip)?, tools).ok()
    }

    /// This core with another text in one file.
    pub(crate) fn with_file(&self, path: &str, text: &str) -> Self {
        Self { tree: Arc::new(self.tree.with_file(path, text)), ..self.clone() }
    }
}
