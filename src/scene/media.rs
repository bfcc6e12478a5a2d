//! The files that a program is started from: its disk, executable or savestate, a second disk, and ROMs.

use crate::input::{self, limits};
use crate::output::folder_of;
use cosim::host::load::disk::{self, Disk};
use cosim::host::load::ofs::Writer;
use cosim::host::load::rom::Rom;
use cosim::host::load::{Image, Kind, Launch};
use hdl::error::{Error, OnFile, Result};
use std::path::{Path, PathBuf};

#[derive(Clone, Debug)]
pub struct Media {
    pub file: PathBuf,
    pub kind: Kind,
    second_disk: Option<PathBuf>,
    roms: Vec<PathBuf>,
}

/// The file beside `path` whose name has `new` in place of its stem's last `old`.
fn sibling(path: &Path, old: &str, new: &str) -> Option<PathBuf> {
    let (before, after) = path.file_stem()?.to_str()?.rsplit_once(old)?;
    let ending = path.extension().map(|ending| format!(".{}", ending.display())).unwrap_or_default();
    Some(path.with_file_name(format!("{before}{new}{after}{ending}"))).filter(|path| path.is_file())
}

/// `Demo2.adf` for `Demo1.adf`, and likewise wherever a name's last 1 can become a 2.
pub fn second_disk_of(first: &Path) -> Option<PathBuf> {
    sibling(first, "1", "2").filter(|_| super::program::kind_of(first) == Some(Kind::Disk))
}

fn in_file<T>(path: &Path, parsed: Result<T, String>) -> Result<T> {
    parsed.map_err(|cause| Error::input(format!("{}: {cause}", path.display())))
}

impl Media {
    /// AROS's extended ROM is found beside its main one.
    pub fn new(file: PathBuf, kind: Kind, roms: &[PathBuf]) -> Self {
        let mut roms = if kind == Kind::Savestate { Vec::new() } else { roms.to_vec() };
        if let [main] = &roms[..] {
            roms.extend(sibling(main, "-rom", "-ext"));
        }
        Self { second_disk: second_disk_of(&file), file, kind, roms }
    }

    pub fn files(&self) -> impl Iterator<Item = &Path> {
        [&self.file].into_iter().chain(&self.second_disk).chain(&self.roms).map(PathBuf::as_path)
    }

    /// Also gives a hash of the files.
    pub fn read(&self) -> Result<(Launch, blake3::Hash)> {
        let mut hasher = blake3::Hasher::new();
        let limit = if self.kind == Kind::Savestate { limits::SAVESTATE_BYTES } else { limits::PROGRAM_BYTES };
        let mut read = |path: &Path| input::read_bytes(path, limit).inspect(|bytes| _ = hasher.update(bytes));
        let mut launch = Launch::from(in_file(&self.file, self.kind.parse(&read(&self.file)?))?);
        launch.folder = Some(folder_of(&self.file).into());
        if let Some(path) = &self.second_disk {
            launch.second_disk = Some(in_file(path, Disk::parse_any(&read(path)?))?);
        }
        let mut parts = Vec::new();
        for path in &self.roms {
            let key =
                Some(path.with_file_name("rom.key")).filter(|key| key.is_file()).map(|key| read(&key)).transpose()?;
            parts.extend(in_file(path, Rom::split(&read(path)?, key.as_deref()))?);
        }
        if let Some(path) = self.roms.first() {
            launch.rom = Some(in_file(path, Rom::of(parts))?);
            if let Image::Executable(program) = &launch.image {
                launch.image = Image::Disk(self.disk_with(&program.file)?);
            }
        }
        Ok((launch, hasher.finalize()))
    }

    /// A disk that starts an executable. It also has the rest of the executable's folder, if all of that fits.
    fn disk_with(&self, executable: &[u8]) -> Result<Disk> {
        const NAME: &str = "beamlock-program";
        let begun = || {
            let mut writer = Writer::new("Program");
            let scripts = writer.directory(Writer::ROOT, "s");
            writer.file(scripts, "startup-sequence", format!("{NAME}\n").as_bytes());
            writer.file(Writer::ROOT, NAME, executable);
            writer
        };
        let whole = self.with_folder(begun())?.and_then(Writer::finish);
        let image = whole
            .or_else(|| begun().finish())
            .ok_or("a ROM starts it from a floppy disk, on which it does not fit".into());
        in_file(&self.file, image.and_then(|image| Disk::parse(&image)))
    }

    /// `None` if the folder is larger than a disk.
    fn with_folder(&self, mut writer: Writer) -> Result<Option<Writer>> {
        let folder = folder_of(&self.file);
        let mut parents = vec![Writer::ROOT];
        let mut room = disk::BYTES as u64;
        let walk = walkdir::WalkDir::new(folder).min_depth(1).sort_by_file_name().into_iter();
        for entry in walk.filter_entry(|entry| entry.depth() > 1 || !entry.file_name().eq_ignore_ascii_case("s")) {
            let entry = entry.or_cannot("read", folder)?;
            let name = entry.file_name().to_string_lossy();
            let Some(left) = room.checked_sub(entry.metadata().or_cannot("read", entry.path())?.len().max(512)) else {
                return Ok(None);
            };
            room = left;
            parents.truncate(entry.depth());
            let parent = parents[entry.depth() - 1];
            if entry.file_type().is_dir() {
                parents.push(writer.directory(parent, &name));
            } else if entry.file_type().is_file() {
                writer.file(parent, &name, &std::fs::read(entry.path()).or_cannot("read", entry.path())?);
            }
        }
        Ok(Some(writer))
    }
}
