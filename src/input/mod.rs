//! Reading what users type: text, and JSON or TOML with places for errors.

mod document;
pub mod limits;

pub use document::{Document, Node, Table};

use hdl::error::{Error, OnFile, Result};
use std::collections::BTreeSet;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

/// The real path of every file that this process has taken as input. None of them is ever written over.
static READ: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

/// Opens an input.
pub fn open(path: &Path) -> Result<std::fs::File> {
    // A pipe has no real path, and nothing in it to lose.
    READ.lock().unwrap_or_else(PoisonError::into_inner).extend(path.canonicalize());
    std::fs::File::open(path).or_cannot("read", path)
}

pub fn was_read(path: &Path) -> bool {
    path.canonicalize().is_ok_and(|path| READ.lock().unwrap_or_else(PoisonError::into_inner).contains(&path))
}

/// Reads a file, refusing one of more than `limit` bytes before it fills memory.
pub fn read_bytes(path: &Path, limit: usize) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    open(path)?.take(limit as u64 + 1).read_to_end(&mut bytes).or_cannot("read", path)?;
    if bytes.len() > limit {
        return Err(Error::input(format!(
            "{}: the file is larger than the limit of {} MiB",
            path.display(),
            limit >> 20
        )));
    }
    Ok(bytes)
}

pub fn read_text(path: &Path) -> Result<String> {
    Ok(decode(&read_bytes(path, limits::TEXT_BYTES)?))
}

/// Decodes UTF-8, or UTF-16 with a byte-order mark, and ends lines with `\n`. Any other byte becomes U+FFFD.
pub fn decode(bytes: &[u8]) -> String {
    let (text, _, _) = encoding_rs::UTF_8.decode(bytes);
    // Ctrl-Z ends a file from an old editor.
    text.trim_end_matches('\x1a').replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ")
}

/// Text from a user's file, made safe to print: no control character reaches the terminal or XML.
pub fn printable(text: &str) -> String {
    text.chars()
        .map(|c| if (c.is_control() && c != '\n') || matches!(c, '\u{fffe}' | '\u{ffff}') { '\u{fffd}' } else { c })
        .collect()
}
