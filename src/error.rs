//! The error type, and the exit code that each kind leads to.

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
    message: String,
}

pub(crate) type Result<T, E = Error> = std::result::Result<T, E>;

impl Error {
    pub(crate) fn input(message: impl Display) -> Self {
        Self { kind: ErrorKind::Input, message: message.to_string() }
    }

    pub(crate) fn untestable(message: impl Display) -> Self {
        Self { kind: ErrorKind::Untestable, message: message.to_string() }
    }

    /// Whether the input or the core is at fault.
    pub fn kind(&self) -> ErrorKind {
        self.kind
    }

    pub(crate) fn exit_code(&self) -> u8 {
        match self.kind {
            ErrorKind::Input => 2,
            ErrorKind::Untestable => 125,
        }
    }
}

impl Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.message)
    }
}

impl std::error::Error for Error {}

/// Names the file that an operation failed on.
pub(crate) trait OnFile<T> {
    /// `action` completes "cannot …", as in "read" or "write".
    fn or_cannot(self, action: &str, path: &Path) -> Result<T>;
}

impl<T, E: Display> OnFile<T> for Result<T, E> {
    fn or_cannot(self, action: &str, path: &Path) -> Result<T> {
        self.map_err(|cause| Error::input(format!("{}: cannot {action}: {cause}", path.display())))
    }
}
