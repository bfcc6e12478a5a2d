//! The files that a program can read: those of its disk, or those in and below its folder. Nothing is written.

use super::disk::{Disk, SECTOR_BYTES};
use affs_read::{AffsError, AffsReader, BlockDevice};
use std::cell::Cell;
use std::io::Read;
use std::path::PathBuf;

/// No Amiga of the host's has room for more.
const FILE_BYTES: u64 = 16 << 20;

#[derive(Clone)]
pub enum Volume {
    Disk(Disk),
    Folder(PathBuf),
}

pub enum Entry {
    Directory,
    File(Vec<u8>),
}

/// The names on the way from a volume's root to what `name` means in `directory`. `None` if that is above the root.
///
/// Whatever comes before a colon is taken for the root, apart from the directories that AmigaDOS assigns by itself.
pub fn resolve(directory: &[String], name: &str) -> Option<Vec<String>> {
    let name = name.to_lowercase();
    let (mut path, rest) = match name.split_once(':') {
        Some((assign @ ("c" | "s" | "l" | "libs" | "devs" | "fonts"), rest)) => (vec![assign.to_string()], rest),
        Some(("progdir", rest)) => (directory.to_vec(), rest),
        Some((_, rest)) => (Vec::new(), rest),
        None => (directory.to_vec(), &name[..]),
    };
    for part in rest.split_terminator('/') {
        if part.is_empty() {
            path.pop()?;
        } else {
            path.push(part.into());
        }
    }
    Some(path)
}

/// A disk that gives each block about twice, so that a chain of blocks which leads in a circle ends.
struct Blocks<'a> {
    disk: &'a Disk,
    reads_left: Cell<u32>,
}

impl BlockDevice for Blocks<'_> {
    fn read_block(&self, block: u32, buffer: &mut [u8; SECTOR_BYTES]) -> Result<(), ()> {
        self.reads_left.set(self.reads_left.get().checked_sub(1).ok_or(())?);
        buffer.copy_from_slice(self.disk.bytes(block as usize * SECTOR_BYTES, SECTOR_BYTES).ok_or(())?);
        Ok(())
    }
}

impl Volume {
    /// `None` if it is not there. An error says why it cannot be read.
    pub fn find(&self, path: &[String]) -> Result<Option<Entry>, String> {
        match self {
            _ if path.is_empty() => Ok(Some(Entry::Directory)),
            Self::Disk(disk) => match on_disk(disk, path) {
                Ok(entry) => Ok(Some(entry)),
                Err(AffsError::EntryNotFound | AffsError::NotADirectory | AffsError::NameTooLong) => Ok(None),
                Err(cause) => Err(format!("its disk is damaged there: {cause}")),
            },
            Self::Folder(root) => {
                in_folder(root.clone(), path).map_err(|cause| format!("that cannot be read: {cause}"))
            }
        }
    }
}

fn on_disk(disk: &Disk, path: &[String]) -> Result<Entry, AffsError> {
    let count = 160 * disk.sectors_a_track() as u32;
    let blocks = Blocks { disk, reads_left: Cell::new(2 * count) };
    let reader = AffsReader::with_size(&blocks, count)?;
    let entry = reader.find_path(&Vec::from_iter(path.join("/").chars().map(|letter| letter as u8)))?;
    if entry.is_dir() {
        return Ok(Entry::Directory);
    }
    let mut bytes = vec![0; (entry.size as usize).min(count as usize * SECTOR_BYTES)];
    reader.read_file(entry.block)?.read_all(&mut bytes)?;
    Ok(Entry::File(bytes))
}

/// Each name is sought in a listing, and no link is followed, so no path leads out of the folder.
fn in_folder(mut place: PathBuf, path: &[String]) -> std::io::Result<Option<Entry>> {
    for name in path {
        if !place.is_dir() {
            return Ok(None);
        }
        let entries = place.read_dir()?.flatten();
        let named = entries.filter(|entry| entry.file_name().to_string_lossy().to_lowercase() == *name);
        let plain = named.filter(|entry| entry.file_type().is_ok_and(|kind| kind.is_dir() || kind.is_file()));
        let Some(next) = plain.map(|entry| entry.path()).min() else { return Ok(None) };
        place = next;
    }
    if place.is_dir() {
        return Ok(Some(Entry::Directory));
    }
    let mut bytes = Vec::new();
    std::fs::File::open(place)?.take(FILE_BYTES).read_to_end(&mut bytes)?;
    Ok(Some(Entry::File(bytes)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_resolved_as_amigados_does_and_never_leave_the_root() {
        let resolved = |name| resolve(&["a".into()], name).map(|path| path.join(" "));
        for (name, path) in
            [("B/c", "a b c"), ("/b", "b"), ("DF0:b/", "b"), (":b", "b"), ("s:x", "s x"), ("b//c", "a c")]
        {
            assert_eq!(resolved(name).unwrap(), path, "{name}");
        }
        assert_eq!(resolved("//b"), None);
    }

    #[test]
    fn a_folder_gives_nothing_from_outside_it() {
        let outer = tempfile::tempdir().unwrap();
        let root = outer.path().join("root");
        std::fs::create_dir(&root).unwrap();
        std::fs::write(outer.path().join("outside"), "no").unwrap();
        std::fs::write(root.join("Inside"), "yes").unwrap();
        std::os::unix::fs::symlink("../outside", root.join("link")).unwrap();
        let find = |name| Volume::Folder(root.clone()).find(&resolve(&[], name)?).unwrap();
        assert!(matches!(find("INSIDE"), Some(Entry::File(bytes)) if bytes == b"yes"));
        assert!(["../outside", "/outside", "link"].into_iter().all(|name| find(name).is_none()));
    }
}
