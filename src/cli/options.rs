//! Arguments that several verbs share.

use super::console;
use crate::bench::{Bench, Options};
use crate::check::{Setup, whole_bench};
use crate::cores::{Core, config, core_here};
use crate::formats::Shard;
use crate::input::limits;
use crate::scene::{self, Body, ProgramOptions, Scene, Written};
use clap::ValueEnum;
use cosim::Target;
use cosim::host::Press;
use hdl::error::Result;
use hdl::simulator::Profile;
use model::Quirk;
use std::ops::Range;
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
    /// Fail a core for a side of a disputed case too
    #[arg(long)]
    strict: bool,
    /// The project file to follow, or a part of its path, where the core has several that differ
    #[arg(long, value_name = "FILE")]
    pub project: Option<String>,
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
            strict: self.strict,
        }
    }

    pub fn jobs(&self) -> usize {
        self.jobs.map_or_else(crate::pool::default_jobs, usize::from)
    }
}

#[derive(Clone, clap::Args)]
pub struct CoreArgs {
    /// A folder of Verilog, or its beamlock.toml [default: the beamlock.toml here or above; where there is no RTL, the
    /// bundled core]
    #[arg(value_name = "CORE")]
    core: Option<PathBuf>,
    /// Take the core that comes with beamlock
    #[arg(long, conflicts_with = "core")]
    bundled: bool,
    /// Break the bundled core in a named way (see `list faults`)
    #[arg(long, value_name = "NAME", conflicts_with = "core")]
    fault: Option<String>,
    /// Write what is really simulated here: each chip's preprocessed text, netlist and wrapper
    #[arg(long, value_name = "DIR")]
    keep: Option<PathBuf>,
    #[command(flatten)]
    pub run: TargetArgs,
}

impl CoreArgs {
    /// `None` for the bundled core.
    pub fn path(&self) -> Result<Option<PathBuf>> {
        if self.core.is_some() || self.bundled || self.fault.is_some() { Ok(self.core.clone()) } else { core_here() }
    }

    pub fn open(&self) -> Result<Core> {
        let mut core = self.path()?.map_or_else(|| Core::bundled(self.fault.as_deref()), Core::open)?;
        if self.bundled {
            core.arguments.push("--bundled".into());
        }
        Ok(match &self.run.project {
            Some(name) => core.with_project(name),
            None => core,
        })
    }

    pub fn setup(&self, core: Core) -> Setup {
        Setup { core, options: self.run.options(), builds_quickly: false, keep: self.keep.clone() }
    }

    /// The core, built and calibrated. A chip that is there and cannot be tested stops the run.
    pub fn bench(&self, core: Core) -> Result<Bench> {
        whole_bench(&self.setup(core))
    }
}

#[derive(Clone, clap::Args)]
pub struct SceneArgs {
    /// A scene file, a program (.adf, .adz, executable, .uss, .retrosh), a folder of them, or a built-in name or glob;
    /// may be repeated [default: the built-in suite]
    #[arg(long, value_name = "S")]
    pub scene: Vec<String>,
    #[command(flatten)]
    program: ProgramArgs,
}

impl SceneArgs {
    pub fn select(&self) -> Result<Vec<Scene>> {
        let scenes = scene::select(&self.scene, &self.program.options())?;
        self.program.warn_if_unused(&scenes);
        Ok(scenes)
    }

    /// The scenes, with each program recorded.
    pub fn written_out(scenes: &[Scene]) -> Result<Vec<Written>> {
        let each = scenes.iter().map(|scene| scene.written_out(&console::Progress::new(1).of_frames(&scene.name)));
        Ok(each.collect::<Result<Vec<_>>>()?.concat())
    }
}

#[derive(Clone, clap::Args)]
pub struct ProgramArgs {
    /// The machine for a disk or an executable: an A500, an A500+ or an A1200 [default: ocs]
    #[arg(long, ignore_case = true, help_heading = "For programs")]
    chipset: Option<ChipsetName>,
    /// Its video standard [default: pal]
    #[arg(long, ignore_case = true, help_heading = "For programs")]
    video: Option<VideoName>,
    /// A program's first N frames, or frames A to B counted from 0 [default: `check` follows its parts, and other
    /// verbs take those after the picture has settled]
    #[arg(long, value_name = "N|A-B", value_parser = frames, help_heading = "For programs")]
    frames: Option<Range<i32>>,
    /// Press left, right, fire or a key such as space or f1, or swap the disks, in that frame; may be repeated
    #[arg(long, value_name = "WHAT@FRAME", help_heading = "For programs")]
    press: Vec<Press>,
    /// Boot from this Kickstart or AROS ROM; repeat it for an extended ROM
    #[arg(long, value_name = "FILE", help_heading = "For programs")]
    rom: Vec<PathBuf>,
}

fn frames(text: &str) -> Result<Range<i32>, String> {
    let number =
        |text: &str| text.trim().parse::<i32>().map_err(|_| "write a count such as 50, or a range such as 100-120");
    let frames = match text.split_once('-') {
        Some((first, last)) => number(first)?..number(last)?.saturating_add(1),
        None => 0..number(text)?,
    };
    if frames.is_empty() || i64::from(frames.end) > limits::FRAMES {
        return Err(format!("it must name at least one frame, and none beyond the first {}", limits::FRAMES));
    }
    Ok(frames)
}

impl ProgramArgs {
    fn options(&self) -> ProgramOptions {
        ProgramOptions {
            chipset: self.chipset.map(Into::into),
            video: self.video.map(Into::into),
            frames: self.frames.clone(),
            presses: self.press.clone(),
            roms: self.rom.clone(),
        }
    }

    pub fn select_one(&self, argument: &str) -> Result<Scene> {
        let scene = scene::select_one(argument, &self.options())?;
        self.warn_if_unused(std::slice::from_ref(&scene));
        Ok(scene)
    }

    fn warn_if_unused(&self, scenes: &[Scene]) {
        let flags = self.options().flags();
        if !flags.is_empty() && scenes.iter().all(|scene| matches!(scene.body, Body::Written(_))) {
            console::warn(format_args!("{} applies only to programs, and none is selected", flags.join(" ")));
        }
    }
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

impl From<ChipsetName> for model::Chipset {
    fn from(name: ChipsetName) -> Self {
        Self::ALL[name as usize]
    }
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum VideoName {
    Pal,
    Ntsc,
}

impl From<VideoName> for model::Video {
    fn from(name: VideoName) -> Self {
        Self::ALL[name as usize]
    }
}

/// Reads a quirk's name.
pub fn quirk(name: &str) -> Result<Quirk, String> {
    Quirk::named(name).ok_or_else(|| config::unknown_quirk(name))
}
