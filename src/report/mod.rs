//! Results in every form: terminal, JSON, JUnit, Markdown, HTML, pictures and waves.

pub mod files;
mod header;
pub mod html;
pub mod junit;
pub mod markdown;
pub mod probe;
pub mod programs;
pub mod results;
pub mod sheet;
pub mod summary;
pub mod suspects;
pub mod terminal;
pub mod waves;

pub use header::header;

pub use crate::input::printable;
use cosim::compare::Compared;

/// "1 scene", "2 scenes".
pub fn count(n: impl TryInto<u64>, noun: &str) -> String {
    match n.try_into().unwrap_or(u64::MAX) {
        1 => format!("1 {noun}"),
        n => format!("{n} {noun}s"),
    }
}

/// "compared 9 samples, 1 transfer and 0 reads".
pub fn compared(compared: Compared) -> String {
    let Compared { samples, transfers, reads, .. } = compared;
    format!("compared {}, {} and {}", count(samples, "sample"), count(transfers, "transfer"), count(reads, "read"))
}

/// A command line that a shell reads back as these arguments.
pub fn command<'a>(arguments: impl IntoIterator<Item = &'a str>) -> String {
    shlex::try_join(["beamlock"].into_iter().chain(arguments)).unwrap_or_default()
}
