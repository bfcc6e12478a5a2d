//! The error type, and parts of messages.

use std::fmt::{self, Display};
use std::path::Path;

/// Why a command could not give a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// Bad usage or input, or a file that could not be written. Exit code 2.
    Input,
    /// The core cannot be built or tested. Exit code 125, which `git bisect run` takes as "skip".
    Untestable,
}

/// A failure with a message that names the file, the place and the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error {
    kind: ErrorKind,
    is_a_tools_failure: bool,
    message: String,
}

pub type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    #[doc(hidden)]
    pub fn input(message: impl Display) -> Self {
        Self { kind: ErrorKind::Input, is_a_tools_failure: false, message: message.to_string() }
    }

    #[doc(hidden)]
    pub fn untestable(message: impl Display) -> Self {
        Self { kind: ErrorKind::Untestable, is_a_tools_failure: false, message: message.to_string() }
    }

    /// A tool has crashed, or run out of time or room. That says nothing about the core, and may go better next time.
    pub(crate) fn of_tool(message: impl Display) -> Self {
        Self { is_a_tools_failure: true, ..Self::untestable(message) }
    }

    #[doc(hidden)]
    pub fn is_a_tools_failure(&self) -> bool {
        self.is_a_tools_failure
    }

    /// Whether the input or the core is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Names the file that an operation failed on.
pub trait OnFile<T> {
    /// `action` completes "cannot …", as in "read" or "write".
    fn or_cannot(self, action: &str, path: &Path) -> Result<T>;
}

impl<T, E: Display> OnFile<T> for Result<T, E> {
    fn or_cannot(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::input(format!("{}: cannot {action}: {cause}", path.display())))
    }
}

/// "; did you mean `x`?" for the closest of `known`, or nothing if none is close.
pub fn suggestion<'a>(word: &str, known: impl IntoIterator<Item = &'a str>) -> String {
    let word: String = word.chars().take(64).flat_map(char::to_lowercase).collect();
    let distance = |name: &str| strsim::osa_distance(&word, &name.to_lowercase());
    let closest = known.into_iter().map(|name| (distance(name), name)).min_by_key(|&(distance, _)| distance);
    closest
        .filter(|&(distance, _)| distance <= word.len().div_ceil(3).max(1))
        .map_or_else(String::new, |(_, name)| format!("; did you mean `{name}`?"))
}

/// The start of `text`, short enough to quote in a message.
pub fn excerpt(text: &str) -> String {
    let mut short: String = text.chars().take(60).collect();
    if short.len() < text.len() {
        short.push('…');
    }
    short
}
