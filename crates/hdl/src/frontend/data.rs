//! The files from which a chip loads its memories.

use super::gather::Text;
use super::preprocess::Source;
use super::rams;
use crate::error::{Error, Result};
use crate::project::scope::Scope;

/// A file for `$readmemh` or `$readmemb`.
#[derive(Clone, Debug)]
pub struct Data {
    /// What the RTL calls it.
    pub name: String,
    pub source: Source,
}

/// The file that a source calls `name`, if there is one.
pub fn find_data(scope: &Scope, text: &Text, from_copy: &str, name: &str) -> Result<Option<Data>> {
    let from = text.sources.iter().find(|source| source.copy == from_copy).map_or("", |source| &source.path);
    let Some(path) = scope.locate(from, name)? else { return Ok(None) };
    let source = Source::read(scope, &path, "data")?;
    let words = rams::for_readmemh(name, &source.text);
    let words =
        words.map_err(|cause| Error::untestable(format!("{}: cannot read this memory file: {cause}", source.shown)))?;
    Ok(Some(Data { name: name.into(), source: Source { text: words.into(), ..source } }))
}

/// In a text that loads memories, the files that its strings name. Synthesis asks for any others.
pub fn named_data(scope: &Scope, text: &Text) -> Vec<Data> {
    let mut all: Vec<Data> = Vec::new();
    if text.units.iter().any(|unit| unit.text().contains("$readmem")) {
        for unit in &text.units {
            for name in unit.tokens().strings().filter(|name| !name.is_empty()) {
                if all.iter().all(|known| known.name != name) {
                    all.extend(find_data(scope, text, &unit.file, name).ok().flatten());
                }
            }
        }
    }
    all
}
