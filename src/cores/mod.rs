//! A core: its files, its configuration, and the chips found in it.

pub mod accept;
pub mod config;
pub mod faults;
pub mod folder;
pub mod git;
mod here;

pub use here::core_here;

use crate::input::{self, limits};
use config::Config;
use hdl::design::Sources;
use hdl::error::{Error, Result};
use hdl::mutants::Patch;
use hdl::project::tree::Tree;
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
        } else if hdl::syntax::is_source(&path.to_string_lossy()) {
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
            ..Self::of(folder::tree(folder)?, config)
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
        self.config.rtl.project = Some(name.into());
        self.arguments.push(format!("--project={name}"));
        self
    }

    pub(crate) fn sources(&self) -> Result<Sources<'_>> {
        Sources::scan(&self.tree, &self.config.rtl)
    }

    /// A patch as `git apply` takes it in the core's folder, if its file can be read and is UTF-8 at that place.
    pub(crate) fn unified(&self, patch: &Patch) -> Option<String> {
        let Some(folder) = &self.tree.folder else { return patch.unified(patch.before.as_bytes()) };
        let stored = input::read_bytes(&folder.join(&patch.file), limits::RTL_BYTES);
        patch.unified(&stored.inspect_err(|cause| log::warn!("no patch: {cause}")).ok()?)
    }

    /// This core with another text in one file.
    pub(crate) fn with_file(&self, path: &str, text: &str) -> Self {
        Self { tree: Arc::new(self.tree.with_file(path, text)), ..self.clone() }
    }
}
