//! The build cache. An entry is a folder named by the hash of all that went into it.
//!
//! It is made under a temporary name and renamed when whole, so an interrupted build is never
//! trusted. File locks let runs share the cache: one guards making an entry, and a shared one
//! keeps an entry that is in use from being evicted.
//!
//! Only what a tool has made is kept, and never how it failed, which may go better next time.

use crate::error::{Error, Result};
use include_dir::{Dir, include_dir};
use serde::Serialize;
use serde::de::DeserializeOwned;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;
use std::time::SystemTime;

const DEFAULT_LIMIT_MIB: u64 = 2048;

/// The folders of the cache. They share its size limit.
const BUILDS: &str = "builds";
const NETLISTS: &str = "netlists";

const VALUE: &str = "value.json";

#[derive(Clone, Debug)]
pub struct Cache {
    pub root: PathBuf,
    pub limit: u64,
    /// The folder that this handle's entries are in.
    shelf: &'static str,
}

/// An entry that is in use.
#[derive(Debug)]
pub struct Entry {
    pub path: PathBuf,
    _in_use: File,
}

/// The name of an entry: the hash of all that goes into it, this build of beamlock included.
pub struct Key(String);

/// The hash of this package's own files, which make everything that the cache holds.
static OWN_BUILD: LazyLock<String> = LazyLock::new(|| {
    static FOLDERS: [Dir; 2] = [include_dir!("$CARGO_MANIFEST_DIR/src"), include_dir!("$CARGO_MANIFEST_DIR/cells")];
    hash(FOLDERS.iter().map(hash_of_folder))
});

fn hash_of_folder(folder: &Dir) -> String {
    hash([hash(folder.files().map(include_dir::File::contents)), hash(folder.dirs().map(hash_of_folder))])
}

impl Key {
    pub fn of<T: AsRef<[u8]>>(parts: impl IntoIterator<Item = T>) -> Self {
        Self(hash([&*OWN_BUILD, &hash(parts)]))
    }
}

/// The hash of a list of parts, each of which keeps its boundaries.
pub fn hash<T: AsRef<[u8]>>(parts: impl IntoIterator<Item = T>) -> String {
    let mut hasher = blake3::Hasher::new();
    for part in parts {
        hasher.update(&(part.as_ref().len() as u64).to_le_bytes()).update(part.as_ref());
    }
    hasher.finalize().to_hex()[..32].into()
}

impl Entry {
    /// Has the next run make it again.
    pub fn discard(&self) -> io::Result<()> {
        fs::write(self.path.join("size"), "")
    }
}

fn files(folder: &Path) -> impl Iterator<Item = walkdir::DirEntry> {
    walkdir::WalkDir::new(folder).into_iter().flatten().filter(|entry| entry.file_type().is_file())
}

fn size_of(folder: &Path) -> u64 {
    files(folder).filter_map(|file| file.metadata().ok()).map(|meta| meta.len()).sum()
}

impl Cache {
    /// `BEAMLOCK_CACHE` moves the cache, and `BEAMLOCK_CACHE_MIB` sets its size.
    pub fn from_environment() -> Result<Self> {
        let chosen = std::env::var_os("BEAMLOCK_CACHE").filter(|path| !path.is_empty()).map(PathBuf::from);
        let root = chosen.or_else(|| Some(dirs::cache_dir()?.join("beamlock")));
        let root = root
            .and_then(|root| std::path::absolute(root).ok())
            .ok_or_else(|| Error::input("no home folder for the cache; set BEAMLOCK_CACHE"))?;
        let mib = std::env::var("BEAMLOCK_CACHE_MIB").map_or(Ok(DEFAULT_LIMIT_MIB), |text| {
            text.trim()
                .parse()
                .map_err(|_| Error::input(format!("BEAMLOCK_CACHE_MIB is `{text}`, and must be a whole number")))
        })?;
        Ok(Self { root, limit: mib.saturating_mul(1 << 20), shelf: BUILDS })
    }

    /// The part of the cache that holds preprocessed text and netlists.
    pub fn netlists(&self) -> Self {
        Self { shelf: NETLISTS, ..self.clone() }
    }

    fn shelf(&self) -> PathBuf {
        self.root.join(self.shelf)
    }

    fn failure(&self, cause: io::Error) -> Error {
        Error::of_tool(format!(
            "{}: cannot use the build cache: {cause}\nhelp: free some space, or set BEAMLOCK_CACHE to another folder",
            self.root.display()
        ))
    }

    /// Entries share 256 pairs of lock files, which therefore never have to be removed.
    fn lock_file(&self, key: &str, purpose: &str) -> io::Result<File> {
        fs::create_dir_all(self.root.join("locks"))?;
        File::options().create(true).append(true).open(self.root.join("locks").join(format!("{}.{purpose}", &key[..2])))
    }

    /// The entry for `key`, if there is one.
    pub fn existing(&self, key: &Key) -> Option<Entry> {
        is_whole(&self.shelf().join(&key.0)).then(|| self.entry(key, |_| Err(Error::of_tool("evicted"))).ok())?
    }

    /// The entry for `key`. If there is none, `make` fills an empty folder to become it.
    pub fn entry(&self, Key(key): &Key, make: impl FnOnce(&Path) -> Result<()>) -> Result<Entry> {
        let io = |cause: io::Error| self.failure(cause);
        let path = self.shelf().join(key);
        let in_use = self.lock_file(key, "use").map_err(io)?;
        in_use.lock_shared().map_err(io)?;
        let mut fresh = false;
        if !is_whole(&path) {
            let making = self.lock_file(key, "make").map_err(io)?;
            making.lock().map_err(io)?;
            fresh = !is_whole(&path);
            if fresh {
                fs::create_dir_all(self.shelf()).map_err(io)?;
                let draft = tempfile::Builder::new().prefix(&format!("{key}.")).tempdir_in(self.shelf()).map_err(io)?;
                make(draft.path())?;
                publish(draft.path(), &path).map_err(io)?;
            }
        }
        log::debug!("{} {}", if fresh { "made" } else { "reusing" }, path.display());
        // The time only decides what is evicted first.
        let _ = File::open(&path).and_then(|folder| folder.set_modified(SystemTime::now()));
        if fresh {
            self.shrink_to(self.limit);
        }
        Ok(Entry { path, _in_use: in_use })
    }

    /// The value for `key`. If there is none, `make` works it out, and it is kept if it `is_lasting`.
    pub fn value<T: Serialize + DeserializeOwned>(
        &self,
        key: &Key,
        make: impl FnOnce() -> Result<T>,
        is_lasting: impl FnOnce(&T) -> bool,
    ) -> Result<T> {
        if let Some(value) = self.known_value(key)? {
            return Ok(value);
        }
        let value = make()?;
        if is_lasting(&value) {
            self.keep_value(key, &value)?;
        }
        Ok(value)
    }

    pub fn known_value<T: DeserializeOwned>(&self, key: &Key) -> Result<Option<T>> {
        let Some(entry) = self.existing(key) else { return Ok(None) };
        let json = fs::read(entry.path.join(VALUE)).map_err(|cause| self.failure(cause))?;
        serde_json::from_slice(&json).map(Some).or_else(|cause| {
            log::info!("{} is damaged, and is made again: {cause}", entry.path.display());
            entry.discard().map(|()| None).map_err(|cause| self.failure(cause))
        })
    }

    pub fn keep_value(&self, key: &Key, value: &impl Serialize) -> Result<()> {
        let json = serde_json::to_vec(value).map_err(Error::of_tool)?;
        self.entry(key, |folder| fs::write(folder.join(VALUE), json).map_err(|cause| self.failure(cause))).map(drop)
    }

    /// Folders that this cache made, drafts included, with their keys. Nothing else is ever removed.
    fn folders(&self) -> Vec<(String, PathBuf)> {
        let keyed = |entry: fs::DirEntry| {
            let key = entry.file_name().to_str()?.split('.').next()?.to_string();
            (key.len() == 32 && key.bytes().all(|b| b.is_ascii_hexdigit())).then(|| (key, entry.path()))
        };
        let shelves = [BUILDS, NETLISTS].into_iter().filter_map(|shelf| fs::read_dir(self.root.join(shelf)).ok());
        shelves.flatten().flatten().filter_map(keyed).collect()
    }

    /// How many builds there are, and the size of all entries in bytes.
    pub fn usage(&self) -> (usize, u64) {
        let folders = self.folders();
        let builds = folders.iter().filter(|(_, path)| path.starts_with(self.root.join(BUILDS))).count();
        (builds, folders.iter().map(|(_, path)| size_of(path)).sum())
    }

    /// Removes abandoned drafts, then the entries used longest ago, but none that is in use.
    pub fn shrink_to(&self, limit: u64) {
        let describe = |(key, path): (String, PathBuf)| {
            let is_entry = path.extension().is_none();
            let size = recorded_size(&path).unwrap_or_else(|| size_of(&path));
            (is_entry, fs::metadata(&path).and_then(|meta| meta.modified()).ok(), size, key, path)
        };
        let mut folders: Vec<_> = self.folders().into_iter().map(describe).collect();
        folders.sort();
        let mut total: u64 = folders.iter().map(|folder| folder.2).sum();
        for (is_entry, _, size, key, path) in folders {
            if is_entry && total <= limit {
                break;
            }
            let Ok(lock) = self.lock_file(&key, if is_entry { "use" } else { "make" }) else { continue };
            if lock.try_lock().is_ok() && fs::remove_dir_all(path).is_ok() {
                total -= size;
            }
        }
    }
}

fn recorded_size(entry: &Path) -> Option<u64> {
    fs::read_to_string(entry.join("size")).ok()?.parse().ok()
}

/// An entry records its own size, which shows if it has since lost or truncated a file.
fn is_whole(entry: &Path) -> bool {
    fs::read_to_string(entry.join("size"))
        .is_ok_and(|size| size.parse() == Ok(size_of(entry).saturating_sub(size.len() as u64)))
}

fn publish(draft: &Path, entry: &Path) -> io::Result<()> {
    fs::write(draft.join("size"), size_of(draft).to_string())?;
    files(draft).try_for_each(|file| File::open(file.path())?.sync_data())?;
    if entry.exists() {
        fs::remove_dir_all(entry)?;
    }
    fs::rename(draft, entry)
}
