//! An assembler for data: the Copper lists, sprites and bitmaps of a 68000 source file.

mod conditions;
mod data;
mod expr;
mod files;
mod gaps;
mod pass;
mod sections;
mod statement;
mod symbols;
#[cfg(test)]
mod tests;

pub use symbols::Symbols;

use hdl::error::{Error, Result};
use pass::Pass;
use std::path::PathBuf;
use std::rc::Rc;

/// Forward references settle in a pass each, so this also limits how long a chain of them can be.
const PASSES: usize = 16;

/// A line of a listing, with the place that an error in it names.
#[derive(Clone, Debug)]
pub struct SourceLine {
    pub file: Rc<str>,
    pub number: u32,
    pub text: Rc<str>,
}

impl SourceLine {
    /// The lines of a file.
    pub fn split(file: &str, text: &str) -> Result<Vec<Self>> {
        let limit = crate::input::limits::LISTING_LINES;
        if text.lines().count() > limit {
            return Err(Error::input(format!("{file}: the listing has more than the limit of {limit} lines")));
        }
        let file: Rc<str> = file.into();
        Ok((1..)
            .zip(text.lines())
            .map(|(number, text)| Self { file: file.clone(), number, text: text.into() })
            .collect())
    }

    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("{}:{}: {cause}", self.file, self.number))
    }
}

/// A listing and where it is assembled to.
pub struct Listing {
    pub origin: u32,
    pub lines: Vec<SourceLine>,
    /// Where `include` and `incbin` look, in order. Without any they are refused.
    pub folders: Vec<PathBuf>,
}

/// What kind of text is assembled.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    /// A scene's listing: data only, in any letter case.
    #[default]
    Scene,
    /// A program's source as it is published. Its code and its missing files are skipped, and
    /// names that differ in letter case are different.
    Source,
}

/// Bytes for consecutive addresses.
pub type Segment = (u32, Vec<u8>);

pub struct Assembly {
    /// For each listing, what it stores.
    pub segments: Vec<Vec<Segment>>,
    pub symbols: Symbols,
    /// What was skipped, and what could not be worked out without it.
    pub warnings: Vec<String>,
}

/// Assembles listings that share their labels.
pub fn assemble(listings: &[Listing], dialect: Dialect) -> Result<Assembly> {
    let mut known = Symbols::default();
    for _ in 0..PASSES {
        let mut pass = Pass::new(&known, dialect);
        let segments = listings.iter().map(|listing| pass.run(listing)).collect::<Result<_>>()?;
        let (symbols, gaps, looked_ahead) = pass.finish();
        if symbols == known || !looked_ahead {
            return Ok(Assembly { segments, symbols, warnings: gaps.into_warnings()? });
        }
        known = symbols;
    }
    let file = listings.iter().find_map(|listing| listing.lines.first()).map_or("listing", |line| &line.file);
    Err(Error::input(format!("{file}: symbols still change after {PASSES} passes; is one defined by itself?")))
}
