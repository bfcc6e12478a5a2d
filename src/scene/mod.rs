//! Scenes: the format, the built-in suite, importers and the random generator.

pub mod asm;
pub mod draft;
pub mod import;
mod listing;
mod parse;
pub mod random;
pub mod savestate;
mod select;
pub mod stage;
#[cfg(test)]
mod twins;

pub use parse::{parse, registers, value_range};
pub use select::{built_in, select, select_one};

use crate::error::{Error, Result};
use crate::input;
use crate::model::Program;
use std::hash::{Hash, Hasher};
use std::path::{Path, PathBuf};

/// Chip RAM, register accesses and the chips to run them on.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) name: String,
    pub(crate) description: String,
    /// The file that it came from, unless it is built in or generated.
    pub(crate) path: Option<PathBuf>,
    /// How many of the program's set-up writes come from the stage defaults.
    pub(crate) staged_writes: usize,
    pub(crate) program: Program,
}

/// A hasher whose result is the same in every process.
#[derive(Default)]
struct ContentHasher(blake3::Hasher);

impl Hasher for ContentHasher {
    fn write(&mut self, bytes: &[u8]) {
        self.0.update(bytes);
    }

    fn finish(&self) -> u64 {
        u64::from_le_bytes(std::array::from_fn(|at| self.0.finalize().as_bytes()[at]))
    }
}

impl Scene {
    /// Reads a scene file.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        let path = path.as_ref();
        let scene = parse(&path.display().to_string(), &input::read_text(path)?, Some(crate::output::folder_of(path)))?;
        Ok(Self { path: Some(path.into()), ..scene })
    }

    /// Reads a scene from its text, which cannot refer to other files.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        parse("scene", &input::decode(text.as_bytes()), None)
    }

    /// The built-in scenes whose names match a glob; `"*"` gives the whole suite.
    pub fn built_in(pattern: &str) -> Result<Vec<Self>, Error> {
        let scenes = built_in(pattern)?;
        if scenes.is_empty() { Err(Error::input(format!("no built-in scene matches `{pattern}`"))) } else { Ok(scenes) }
    }

    /// The name that results go by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Its name, and a hash of all that it does.
    pub(crate) fn identity(&self) -> String {
        let mut hasher = ContentHasher::default();
        self.program.hash(&mut hasher);
        format!("{} {}", self.name, hasher.0.finalize())
    }

    /// What `--scene` takes to select this scene.
    pub(crate) fn argument(&self) -> String {
        self.path.as_ref().map_or_else(|| self.name.clone(), |path| path.display().to_string())
    }
}
