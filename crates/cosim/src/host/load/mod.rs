//! The files that hold programs. Each parser takes bytes, and its error names the place and the cause.

pub mod chunks;
pub mod disk;
pub mod hunks;
pub mod ofs;
pub mod rom;
pub mod savestate;
pub mod volume;

use disk::Disk;
use hunks::Executable;
use savestate::Savestate;

/// A program that is ready to be started.
pub enum Image {
    Disk(Disk),
    Executable(Executable),
    Savestate(Box<Savestate>),
}

/// A program with all that it is started with.
pub struct Launch {
    pub image: Image,
    /// Where an executable finds its files.
    pub folder: Option<std::path::PathBuf>,
    pub second_disk: Option<Disk>,
    /// It boots the disk, in place of the OS stubs.
    pub rom: Option<rom::Rom>,
    pub presses: Vec<super::Press>,
    /// In its clips the blitter does the blits. Otherwise their results come as stores.
    pub runs_blits: bool,
}

impl From<Image> for Launch {
    fn from(image: Image) -> Self {
        Self { image, folder: None, second_disk: None, rom: None, presses: Vec::new(), runs_blits: false }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Disk,
    Executable,
    Savestate,
}

impl Kind {
    /// What a file is, by its first bytes.
    pub fn by_magic(start: &[u8]) -> Option<Self> {
        let all = [(disk::MAGIC, Self::Disk), (hunks::MAGIC, Self::Executable), (chunks::MAGIC, Self::Savestate)];
        all.into_iter().find(|(magic, _)| start.starts_with(magic)).map(|(_, kind)| kind)
    }

    pub fn by_extension(extension: &str) -> Option<Self> {
        let all = [("adf", Self::Disk), ("adz", Self::Disk), ("exe", Self::Executable), ("uss", Self::Savestate)];
        all.into_iter().find(|(known, _)| extension.eq_ignore_ascii_case(known)).map(|(_, kind)| kind)
    }

    pub fn parse(self, bytes: &[u8]) -> Result<Image, String> {
        Ok(match self {
            Self::Disk => Image::Disk(Disk::parse(bytes)?),
            Self::Executable => Image::Executable(Executable::parse(bytes)?),
            Self::Savestate => Image::Savestate(Box::new(Savestate::parse(bytes)?)),
        })
    }
}
