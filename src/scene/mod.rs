//! Scenes: the format, the built-in suite, programs as scenes, importers and the random generator.

pub mod asm;
mod copper_list;
pub mod draft;
pub mod import;
mod listing;
mod media;
mod parse;
mod program;
pub mod random;
pub mod random_blit;
mod recording;
pub mod savestate;
pub mod screenshot;
pub mod script;
mod select;
pub mod stage;
#[cfg(test)]
mod twins;
pub mod wild;

pub use parse::{parse, registers, value_range};
pub use program::{Program, ProgramOptions};
pub use recording::{Recording, Take};
pub(crate) use select::varied;
pub use select::{built_in, has_the_suite, is_everyday, select, select_one, with_distinct_names};

use crate::input::{self, limits};
use cosim::golden::{Needs, Stimulus};
use cosim::host::OnFrame;
use hdl::error::{Error, Result};
use model::{Chips, Chipset};
use std::hash::{Hash, Hasher};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;

/// What the chips are run through: chip RAM with register accesses, or a program that makes them.
#[derive(Clone, Debug)]
pub struct Scene {
    pub(crate) name: String,
    /// The file that it came from, unless it is built in or generated.
    pub(crate) path: Option<PathBuf>,
    pub(crate) body: Body,
}

#[derive(Clone, Debug)]
pub(crate) enum Body {
    Written(Written),
    Program(Box<Program>),
}

/// A scene whose memory and accesses are all written down.
#[derive(Clone, Debug)]
pub struct Written {
    pub name: String,
    pub description: String,
    /// How many of the program's set-up writes come from the stage defaults.
    pub staged_writes: usize,
    pub stimulus: Arc<Stimulus>,
}

impl From<Written> for Scene {
    fn from(written: Written) -> Self {
        Self { name: written.name.clone(), path: None, body: Body::Written(written) }
    }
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
    /// Reads a scene file, or a program: a bootable disk, an executable, a savestate or a vAmigaTS script.
    pub fn load(path: impl AsRef<Path>) -> Result<Self, Error> {
        Self::load_with(path.as_ref(), &ProgramOptions::default())
    }

    pub(crate) fn load_with(path: &Path, options: &ProgramOptions) -> Result<Self> {
        if let Some(program) = Program::open(path, options)? {
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            return Ok(Self { name, path: Some(path.into()), body: Body::Program(Box::new(program)) });
        }
        let text = input::read_text(path)?;
        let written = parse(&path.display().to_string(), &text, Some(crate::output::folder_of(path)))?;
        Ok(Self { path: Some(path.into()), ..written.into() })
    }

    /// Reads a scene from its text, which cannot refer to other files.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        parse("scene", &input::decode(text.as_bytes()), None).map(Self::from)
    }

    /// The built-in scenes whose names match a glob; `"*"` gives the whole suite.
    pub fn built_in(pattern: &str) -> Result<Vec<Self>, Error> {
        let scenes: Vec<Self> = built_in(pattern)?.into_iter().map(Self::from).collect();
        if scenes.is_empty() { Err(Error::input(format!("no built-in scene matches `{pattern}`"))) } else { Ok(scenes) }
    }

    /// Checks these frames of a program, counted from 0. A scene file keeps its own.
    pub fn with_frames(self, frames: Range<u32>) -> Result<Self, Error> {
        if frames.is_empty() || i64::from(frames.end) > limits::FRAMES {
            return Err(Error::input(format!("frames {frames:?} are not some of the first {}", limits::FRAMES)));
        }
        self.with_options(|options| options.frames = Some(frames.start as i32..frames.end as i32))
    }

    /// Runs a disk or an executable on `"ocs"`, `"ecs"` or `"aga"`. Other files name their own chips.
    pub fn with_chipset(self, name: &str) -> Result<Self, Error> {
        let chipset = Chipset::ALL.into_iter().find(|chipset| chipset.name().eq_ignore_ascii_case(name));
        let chipset = chipset.ok_or_else(|| Error::input(format!("`{name}` is not one of ocs, ecs and aga")))?;
        self.with_options(|options| options.chipset = Some(chipset))
    }

    /// Boots a disk or an executable from a Kickstart or AROS ROM. A second call adds an extended ROM.
    pub fn with_rom(self, path: impl AsRef<Path>) -> Result<Self, Error> {
        self.with_options(|options| options.roms.push(path.as_ref().into()))
    }

    /// Gives a program a button or a key, written as for `--press`: `"left@200"`.
    pub fn with_press(self, press: &str) -> Result<Self, Error> {
        let press = press.parse().map_err(Error::input)?;
        self.with_options(|options| options.presses.push(press))
    }

    fn with_options(self, change: impl FnOnce(&mut ProgramOptions)) -> Result<Self> {
        let (Body::Program(program), Some(path)) = (&self.body, &self.path) else { return Ok(self) };
        let mut options = program.options.clone();
        change(&mut options);
        Self::load_with(path, &options)
    }

    /// The name that results go by.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// A program has none.
    pub(crate) fn description(&self) -> &str {
        if let Body::Written(written) = &self.body { &written.description } else { "" }
    }

    pub(crate) fn chips(&self) -> Chips {
        match &self.body {
            Body::Written(written) => written.stimulus.chips,
            Body::Program(program) => program.computer.chips,
        }
    }

    /// The scene as it is written, or each clip of a program as a scene of its own.
    pub(crate) fn written_out(&self, on_frame: OnFrame) -> Result<Vec<Written>> {
        match &self.body {
            Body::Written(written) => Ok(vec![Written { name: self.name.clone(), ..written.clone() }]),
            Body::Program(program) => program.written_out(&self.name, on_frame).map_err(|halt| self.error(halt.0)),
        }
    }

    /// An error that names the scene.
    pub(crate) fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}: {cause}", self.argument()))
    }

    /// Every file that it reads.
    pub(crate) fn files(&self) -> impl Iterator<Item = &Path> {
        let others = match &self.body {
            Body::Written(_) => Vec::new(),
            Body::Program(program) => program.files(),
        };
        self.path.as_deref().into_iter().chain(others)
    }

    /// A hash of all that it does.
    fn digest(&self) -> blake3::Hash {
        let mut hasher = ContentHasher::default();
        match &self.body {
            Body::Written(written) => written.stimulus.hash(&mut hasher),
            Body::Program(program) => program.hash(&mut hasher),
        }
        hasher.0.finalize()
    }

    pub(crate) fn identity(&self) -> String {
        format!("{} {}", self.name, self.digest())
    }

    /// What `--scene` takes to select this scene.
    pub(crate) fn argument(&self) -> String {
        self.path.as_ref().map_or_else(|| self.name.clone(), |path| path.display().to_string())
    }

    /// The flags that go with that. A program gets `frames`, if they are given, in place of its own.
    pub(crate) fn flags(&self, frames: Option<Range<i32>>) -> Vec<String> {
        match &self.body {
            Body::Written(_) => Vec::new(),
            Body::Program(program) => {
                ProgramOptions { frames: frames.or(program.options.frames.clone()), ..program.options.clone() }.flags()
            }
        }
    }
}

impl Scene {
    pub(crate) fn needs(&self) -> Needs {
        match &self.body {
            Body::Written(written) => written.stimulus.needs(),
            Body::Program(_) => self.chips().into(),
        }
    }
}
