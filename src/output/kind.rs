//! The kinds of file that beamlock writes, and how it knows one of its own again.

use serde::Deserialize;
use serde::de::{DeserializeOwned, IgnoredAny};
use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

/// How a summary in Markdown begins.
pub const MARKDOWN_START: &str = "<!-- beamlock -->";
/// How a test vector in JSON begins.
const VECTOR_START: &str = "{\"format\":1,\n\"generator\":";
/// The width of every picture.
pub const PICTURE_WIDTH: usize = 1824;

/// A file's kind shows within so many bytes.
const HEAD_BYTES: u64 = 1024;
/// A seal is a last line with these words and a hash of all that comes before it.
const SEAL: &str = "beamlock replaces this file only while it is unedited:";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// The JSON of `check`, `replay`, `fuzz`, `mutate`, `bisect` or `merge`.
    Results,
    Baseline,
    Junit,
    Markdown,
    Sarif,
    Html,
    Picture,
    /// The JSON of `render`.
    PictureFacts,
    Waves,
    Patch,
    JsonVector,
    MemhVector,
    VcdVector,
    /// The index of the JSON vectors, and their schema.
    VectorIndex,
    Disk,
    /// Text that people may edit, in a language whose comments begin like this. It ends with a seal.
    Source {
        comment: &'static str,
    },
}

#[derive(Deserialize)]
#[expect(dead_code, reason = "a file is known by having these fields")]
struct ResultsFields {
    tools: ToolsFields,
    kind: IgnoredAny,
}

#[derive(Deserialize)]
#[expect(dead_code, reason = "a file is known by having these fields")]
struct ToolsFields {
    beamlock: IgnoredAny,
}

#[derive(Deserialize)]
#[expect(dead_code, reason = "a file is known by having these fields")]
struct BaselineFields {
    format: IgnoredAny,
    known: IgnoredAny,
}

#[derive(Deserialize)]
#[expect(dead_code, reason = "a file is known by having these fields")]
struct PictureFields {
    format: IgnoredAny,
    width: IgnoredAny,
    clxdat: IgnoredAny,
}

fn has_fields<T: DeserializeOwned>(path: &Path) -> bool {
    File::open(path).is_ok_and(|file| serde_json::from_reader::<_, T>(BufReader::new(file)).is_ok())
}

/// The start of a file. One that cannot be read has none, and so is of no kind.
fn head(path: &Path) -> String {
    let mut bytes = Vec::new();
    match File::open(path).and_then(|file| file.take(HEAD_BYTES).read_to_end(&mut bytes)) {
        Ok(_) => String::from_utf8_lossy(&bytes).into_owned(),
        Err(_) => String::new(),
    }
}

fn is_picture(path: &Path) -> bool {
    let Ok(file) = File::open(path) else { return false };
    let mut decoder = png::Decoder::new(BufReader::new(file));
    decoder.read_header_info().is_ok_and(|header| header.width as usize == PICTURE_WIDTH)
}

impl Kind {
    /// Completes "the file exists, and is not …".
    pub(super) fn in_words(self) -> &'static str {
        match self {
            Self::Results => "a results file of beamlock's",
            Self::Baseline => "a baseline",
            Self::Junit => "a JUnit report of beamlock's",
            Self::Markdown => "an unedited summary of beamlock's",
            Self::Sarif => "a SARIF file of beamlock's",
            Self::Html => "a report of beamlock's",
            Self::Picture => "a picture of beamlock's",
            Self::PictureFacts => "the JSON of `render`",
            Self::Waves => "a waveform of beamlock's",
            Self::Patch => "a patch",
            Self::JsonVector | Self::MemhVector | Self::VcdVector => "a vector file",
            Self::VectorIndex => "an index or schema of beamlock's",
            Self::Disk => "a disk of beamlock's",
            Self::Source { .. } => "as beamlock wrote it",
        }
    }

    /// True if the file at `path` is of this kind.
    pub fn is_kind_of(self, path: &Path) -> bool {
        match self {
            Self::Results => has_fields::<ResultsFields>(path),
            Self::Baseline => has_fields::<BaselineFields>(path),
            Self::PictureFacts => has_fields::<PictureFields>(path),
            Self::Picture => is_picture(path),
            Self::Junit => head(path).contains("<testsuites name=\"beamlock\""),
            Self::Sarif => ["sarif-2.1.0", "\"name\": \"beamlock\""].iter().all(|words| head(path).contains(words)),
            Self::Html => head(path).contains("<meta charset=\"utf-8\"><title>beamlock: "),
            Self::Waves => head(path).contains("; channel states: "),
            Self::Patch => head(path).starts_with("--- a/"),
            Self::JsonVector => head(path).starts_with(VECTOR_START),
            Self::VectorIndex => head(path).contains("\"title\": \"beamlock vectors"),
            Self::Disk => head(path).contains("beamlock disk."),
            Self::MemhVector => head(path).starts_with("// beamlock "),
            Self::VcdVector => head(path).contains("beamlock vectors, format "),
            // A summary of format 1 may have no seal.
            Self::Markdown => std::fs::read_to_string(path)
                .is_ok_and(|text| text.starts_with(MARKDOWN_START) && (!text.contains(SEAL) || self.is_sealed(&text))),
            Self::Source { .. } => std::fs::read_to_string(path).is_ok_and(|text| self.is_sealed(&text)),
        }
    }

    /// The line that follows `contents` in a file of this kind. It is empty for most kinds.
    pub(super) fn seal(self, contents: &[u8]) -> String {
        let hash = || blake3::hash(contents).to_hex()[..16].to_string();
        match self {
            Self::Markdown => format!("\n<!-- {SEAL} {} -->\n", hash()),
            Self::Source { comment } => format!("\n{comment} {SEAL} {}\n", hash()),
            _ => String::new(),
        }
    }

    fn is_sealed(self, text: &str) -> bool {
        let Some((contents, _)) = text.trim_end_matches('\n').rsplit_once('\n') else { return false };
        text[contents.len()..] == self.seal(contents.as_bytes())
    }
}

/// True for a file that beamlock has made for people to edit or to read, whether or not it has been edited.
pub fn is_generated(text: &str) -> bool {
    text.contains(SEAL)
}
