//! A program as a scene. Its files are read again whenever it runs, so that a folder of thousands
//! takes no memory.

use super::Written;
use super::media::Media;
use super::screenshot::Screenshot;
use super::script::Script;
use crate::input::{self, limits};
use cosim::golden::Stimulus;
use cosim::host::load::{Image, Kind, Launch};
use cosim::host::{Clips, Computer, Frames, Halt, OnFrame, Parts, Press};
use hdl::error::{Error, OnFile, Result};
use model::{Chipset, Video};
use std::hash::{Hash, Hasher};
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};

/// What the user says about programs. A file that names its own chips keeps them.
#[derive(Clone, Debug, Default)]
pub struct ProgramOptions {
    pub chipset: Option<Chipset>,
    pub video: Option<Video>,
    pub frames: Option<Range<i32>>,
    pub presses: Vec<Press>,
    pub roms: Vec<PathBuf>,
}

impl ProgramOptions {
    fn computer(&self) -> Computer {
        Computer::usual(self.chipset.unwrap_or(Chipset::Ocs), self.video.unwrap_or(Video::Pal))
    }

    pub fn flags(&self) -> Vec<String> {
        let all = [
            ("--chipset", self.chipset.map(|chipset| chipset.name().to_string())),
            ("--video", self.video.map(|video| video.name().to_string())),
            ("--frames", self.frames.as_ref().map(|frames| format!("{}-{}", frames.start, frames.end - 1))),
        ];
        let presses = self.presses.iter().map(|press| ("--press", Some(press.to_string())));
        let roms = self.roms.iter().map(|rom| ("--rom", Some(rom.display().to_string())));
        all.into_iter()
            .chain(presses)
            .chain(roms)
            .filter_map(|(flag, value)| Some([flag.into(), value?]))
            .flatten()
            .collect()
    }
}

#[derive(Clone, Debug)]
pub struct Program {
    pub options: ProgramOptions,
    pub computer: Computer,
    media: Media,
    digest: blake3::Hash,
    presses: Vec<Press>,
    pub frames: Frames,
    /// The blitter does the blits of its clips, and is judged.
    pub runs_blits: bool,
    /// What it needs and the host lacks.
    unsupported: Option<String>,
    /// Every script has one, whether or not there is a file of it.
    pub screenshot: Option<Screenshot>,
}

impl Hash for Program {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        (self.computer, self.digest.as_bytes(), &self.frames, &self.presses, &self.unsupported).hash(hasher);
    }
}

fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// What kind of program a file holds, by its name or else by its first bytes.
pub fn kind_of(path: &Path) -> Option<Kind> {
    let by_magic = || {
        let mut start = Vec::new();
        // A pipe can be read only once.
        std::fs::File::open(Some(path).filter(|path| path.is_file())?).ok()?.take(4).read_to_end(&mut start).ok()?;
        Kind::by_magic(&start)
    };
    let ending = extension(path);
    let ending = if ending == "gz" { extension(&path.with_extension("")) } else { ending };
    Kind::by_extension(&ending).filter(|kind| *kind == Kind::Disk || !is_packed(path)).or_else(by_magic)
}

pub fn is_script(path: &Path) -> bool {
    matches!(extension(path).as_str(), "retrosh" | "ini")
}

/// True for an archive, or a disk in another format than ADF.
pub fn is_packed(path: &Path) -> bool {
    const ENDINGS: [&str; 11] = ["gz", "dms", "lha", "lzh", "lzx", "zip", "7z", "rar", "ipf", "hdf", "hdz"];
    ENDINGS.contains(&extension(path).as_str())
}

/// The suite copies each disk to the path that its script names. So the disk is the one of that
/// name beside the script, or one that the script's name begins with, or the only one there.
fn disk_of(script: &Path, named: &str) -> Result<PathBuf> {
    let folder = crate::output::folder_of(script);
    let entries = std::fs::read_dir(folder).or_cannot("read", folder)?.flatten();
    let disks: Vec<PathBuf> = entries.map(|entry| entry.path()).filter(|path| extension(path) == "adf").collect();
    let stem = |path: &Path| path.file_stem().unwrap_or_default().to_string_lossy().to_lowercase();
    let name = Path::new(named.rsplit(['/', '\\']).next().unwrap_or(named));
    let by_name = disks.iter().find(|disk| stem(disk) == stem(name)).cloned();
    let as_written = || Some(folder.join(named)).filter(|path| Path::new(named).is_relative() && path.is_file());
    let by_script = || {
        let fits = |disk: &&PathBuf| format!("{}_", stem(script)).starts_with(&format!("{}_", stem(disk)));
        disks.iter().filter(fits).max_by_key(|disk| stem(disk).len()).cloned()
    };
    let only_one = || disks.first().filter(|_| disks.len() == 1).cloned();
    let absolute =
        || Some(PathBuf::from(named)).filter(|path| disks.is_empty() && path.is_absolute() && path.is_file());
    as_written().or(by_name).or_else(by_script).or_else(only_one).or_else(absolute).ok_or_else(|| {
        let there = if disks.is_empty() { "no disk" } else { "several other disks" };
        Error::input(format!("{}: the script runs `{named}`, and its folder holds {there}", script.display()))
    })
}

impl Program {
    /// `None` if the file is no program. Whatever is wrong with its files is an error here.
    pub fn open(path: &Path, options: &ProgramOptions) -> Result<Option<Self>> {
        let (file, kind, script) = match kind_of(path) {
            Some(kind) => (path.to_path_buf(), kind, None),
            None if is_script(path) => {
                let script =
                    Script::parse(&path.display().to_string(), &input::read_text(path)?).map_err(Error::input)?;
                (disk_of(path, &script.disk)?, Kind::Disk, Some(script))
            }
            None if is_packed(path) => return Ok(Some(Self::packed(path, options))),
            None => return Ok(None),
        };
        let media = Media::new(file, kind, &options.roms);
        let (launch, digest) = media.read()?;
        let computer = match (&script, &launch.image) {
            (Some(script), _) => script.computer,
            (None, Image::Savestate(savestate)) => savestate.computer,
            _ => options.computer(),
        };
        let deadline = script.as_ref().and_then(|script| script.frames);
        Ok(Some(Self {
            options: options.clone(),
            computer,
            media,
            digest,
            presses: options.presses.iter().chain(script.iter().flat_map(|script| &script.presses)).copied().collect(),
            frames: options.frames.clone().map_or(Frames::Settled { deadline }, Frames::These),
            runs_blits: false,
            screenshot: script.as_ref().map(|script| Screenshot::of(path, script)),
            unsupported: script.and_then(|script| script.unsupported),
        }))
    }

    /// It gets no verdict, so that it is not left out in silence.
    fn packed(path: &Path, options: &ProgramOptions) -> Self {
        Self {
            options: options.clone(),
            computer: options.computer(),
            media: Media::new(path.into(), Kind::Disk, &[]),
            presses: Vec::new(),
            digest: blake3::hash(path.as_os_str().as_encoded_bytes()),
            frames: Frames::Settled { deadline: None },
            unsupported: Some(format!(
                "a .{} file cannot be read; unpack it to an .adf or an executable",
                extension(path)
            )),
            runs_blits: false,
            screenshot: None,
        }
    }

    pub fn files(&self) -> Vec<&Path> {
        let screenshot = self.screenshot.as_ref().and_then(|screenshot| screenshot.file.as_deref());
        self.media.files().chain(screenshot).collect()
    }

    fn launch(&self) -> Result<Launch, Halt> {
        if let Some(unsupported) = &self.unsupported {
            return Err(Halt(unsupported.clone()));
        }
        match self.media.read() {
            Ok((launch, digest)) if digest == self.digest => {
                Ok(Launch { presses: self.presses.clone(), runs_blits: self.runs_blits, ..launch })
            }
            Ok(_) => Err(Halt(format!("{} has changed since the run began", self.media.file.display()))),
            Err(cause) => Err(Halt(cause.to_string())),
        }
    }

    /// Starts the program, and runs it ahead to its frames.
    pub fn start<'a>(&self, on_frame: OnFrame<'a>) -> Result<Clips<'a>, Halt> {
        Clips::start(self.launch()?, self.computer, &self.frames, on_frame)
    }

    /// True if a check follows it through its parts. A script and a savestate say by themselves which frames matter.
    pub fn is_followed(&self) -> bool {
        matches!(self.frames, Frames::Settled { .. }) && self.screenshot.is_none() && self.media.kind != Kind::Savestate
    }

    pub fn follow<'a>(&self, on_frame: OnFrame<'a>) -> Result<Parts<'a>, Halt> {
        Parts::start(self.launch()?, self.computer, on_frame)
    }

    /// Each clip as a scene. Where there are several, their names end with their first frames.
    pub fn written_out(&self, name: &str, on_frame: OnFrame) -> Result<Vec<Written>, Halt> {
        let clips = self.start(on_frame)?;
        if clips.frames.len() > limits::WRITTEN_OUT_FRAMES {
            let limit = limits::WRITTEN_OUT_FRAMES;
            return Err(Halt(format!("this command takes at most {limit} frames of a program; ask for --frames A-B")));
        }
        let clips: Vec<Stimulus> = clips.collect::<Result<_, _>>()?;
        let is_only = clips.len() == 1;
        let written = |clip: Stimulus| Written {
            name: if is_only { name.into() } else { format!("{name}-{}", clip.first_frame) },
            description: format!("Frames {} to {} of the program {name}.", clip.first_frame, clip.last_frame()),
            staged_writes: 0,
            stimulus: clip.into(),
        };
        Ok(clips.into_iter().map(written).collect())
    }
}
