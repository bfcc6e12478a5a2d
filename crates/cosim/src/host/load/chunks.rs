//! The container of a WinUAE or FS-UAE savestate (.uss).
//!
//! It is a series of chunks, big-endian: a name, a size that counts the 12 bytes of header, flags,
//! and data padded with 1 to 4 bytes. With flag bit 0 the data is its unpacked size and a zlib stream.

use std::collections::HashMap;
use std::collections::HashSet;
use std::io::Read;

/// The most that one chunk may unpack to.
const UNPACKED_CHUNK_BYTES: usize = 16 << 20;

pub const MAGIC: &[u8] = b"ASF ";

/// The unpacked data of a chunk. Whatever lies beyond its end reads as zero.
#[derive(Clone, Default)]
pub struct Chunk(pub Vec<u8>);

impl Chunk {
    pub fn byte(&self, at: usize) -> u8 {
        self.0.get(at).copied().unwrap_or(0)
    }

    pub fn word(&self, at: usize) -> u16 {
        u16::from_be_bytes([self.byte(at), self.byte(at + 1)])
    }

    pub fn long(&self, at: usize) -> u32 {
        u32::from(self.word(at)) << 16 | u32::from(self.word(at + 2))
    }
}

pub struct Chunks {
    /// The first of each name that was asked for.
    wanted: HashMap<String, Chunk>,
    /// The names of all that are not empty.
    names: HashSet<String>,
}

fn long(bytes: &[u8], at: usize) -> Option<usize> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?) as usize)
}

/// An error completes "the chunk …".
fn unpacked(data: &[u8], is_packed: bool) -> Result<Vec<u8>, String> {
    let length = if is_packed { long(data, 0).ok_or("is cut short")? } else { data.len() };
    if length > UNPACKED_CHUNK_BYTES {
        return Err(format!("unpacks to more than the limit of {} MiB", UNPACKED_CHUNK_BYTES >> 20));
    }
    if !is_packed {
        return Ok(data.to_vec());
    }
    let mut bytes = Vec::new();
    match flate2::read::ZlibDecoder::new(&data[4..]).take(length as u64 + 1).read_to_end(&mut bytes) {
        Ok(read) if read == length => Ok(bytes),
        _ => Err("is damaged: it does not unpack to its stated size".into()),
    }
}

impl Chunks {
    /// Unpacks the `wanted` chunks, and steps over the others.
    pub fn parse(file: &[u8], wanted: &[&str]) -> Result<Self, String> {
        if !file.starts_with(MAGIC) {
            return Err("this is no savestate: it does not begin with `ASF `".into());
        }
        let mut all = HashMap::new();
        let mut names = HashSet::new();
        let mut at = 0;
        while at < file.len() && !file[at..].starts_with(b"END ") {
            let letter = |&byte: &u8| if byte.is_ascii_graphic() { char::from(byte) } else { ' ' };
            let name = file[at..].iter().take(4).map(letter).collect::<String>().trim().to_string();
            let fail = |cause: &str| format!("chunk `{name}` at byte {at} {cause}");
            let size = long(file, at + 4).ok_or_else(|| fail("is cut short"))?;
            let data = file.get(at + 12..at + size.max(12)).ok_or_else(|| fail("is cut short"))?;
            if !data.is_empty() {
                names.insert(name.clone());
            }
            if wanted.contains(&name.as_str()) && !all.contains_key(&name) {
                let is_packed = long(file, at + 8).is_some_and(|flags| flags & 1 != 0);
                let bytes = unpacked(data, is_packed).map_err(|cause| fail(&cause))?;
                all.insert(name, Chunk(bytes));
            }
            at += 12 + data.len() + 4 - data.len() % 4;
        }
        Ok(Self { wanted: all, names })
    }

    pub fn get(&self, name: &str) -> Option<&Chunk> {
        self.wanted.get(name)
    }

    pub fn has_data(&self, name: &str) -> bool {
        self.names.contains(name)
    }

    /// A chunk that must be there, with at least so many bytes.
    pub fn need(&self, name: &str, least: usize) -> Result<&Chunk, String> {
        let whole = self.get(name).filter(|chunk| chunk.0.len() >= least);
        whole.ok_or_else(|| format!("the savestate has no whole `{name}` chunk"))
    }
}
