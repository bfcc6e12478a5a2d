//! A core: its files, its configuration, and the chips found in it.

use super::config::{self, Config};
use super::discover::{self, Found};
use super::index::Index;
use super::tree::Tree;
use super::{Chip, faults, git};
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
    /// Opens a folder of Verilog, or a `beamlock.toml` in one.
    pub fn open(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let (folder, file) = if path.is_dir() {
            (path, Some(path.join(config::FILE_NAME)).filter(|file| file.exists()))
        } else if !path.exists() {
            return Err(Error::input(format!(
                "{}: no such folder or file; a core is a folder of Verilog, or its beamlock.toml",
                path.display()
            )));
        } else if super::index::is_verilog(&path.to_string_lossy()) {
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

    /// Looks for both chips, Denise first.
    pub(crate) fn discover(&self) -> Result<[Result<Found>; 2]> {
        let index = Index::new(&self.tree, &self.config)?;
        Ok(Chip::ALL.map(|chip| discover::find(&index, chip)))
    }

    /// This core with another text in one file.
    pub(crate) fn with_file(&self, path: &str, text: String) -> Self {
        let (original, changed) = (self.tree.clone(), path.to_string());
        let load = move |path: &str| match path == changed {
            true => Ok(text.clone().into_bytes()),
            false => original.text(path).map(|text| text.as_bytes().into()).map_err(|cause| cause.to_string()),
        };
        let mut tree = Tree::new(self.tree.label.clone(), self.tree.paths.clone(), load);
        tree.folder.clone_from(&self.tree.folder);
        Self { tree: Arc::new(tree), ..self.clone() }
    }
}
