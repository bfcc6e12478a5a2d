//! Adds quirks to the `accept` list of a `beamlock.toml`, and leaves the rest of the file as it is.

use super::config::Config;
use crate::input::{self, limits};
use crate::output;
use crate::policy::Waivers;
use hdl::error::{Error, Result};
use model::{Chipset, Quirk};
use std::path::Path;
use toml_edit::{Array, DocumentMut, InlineTable, Item, Value};

const INDENT: &str = "\n    ";

/// The bare name stands for every chipset.
fn entry(quirk: Quirk, chipsets: &[Chipset]) -> Value {
    if chipsets == Chipset::ALL {
        return quirk.name().into();
    }
    let names = Value::from_iter(chipsets.iter().map(|chipset| chipset.name()));
    InlineTable::from_iter([("quirk", quirk.name().into()), ("chipsets", names)]).into()
}

fn with_waivers(text: &str, waivers: &Waivers) -> Result<String, String> {
    let mut document: DocumentMut = text.parse().map_err(|cause: toml_edit::TomlError| cause.message().to_string())?;
    let own_key = document.iter().map(|(key, _)| key.to_string()).find(|key| key.eq_ignore_ascii_case("accept"));
    let item = document.entry(own_key.as_deref().unwrap_or("accept")).or_insert(Item::Value(Array::new().into()));
    let value = item.as_value_mut().ok_or("`accept` is no list")?;
    if let Some(only) = value.as_str() {
        let decor = value.decor().clone();
        *value = Value::from_iter([only]);
        *value.decor_mut() = decor;
    }
    let list = value.as_array_mut().ok_or("`accept` is no list")?;
    // What stands before the closing bracket, such as a comment, stays with the last entry.
    let mut between = list.trailing().as_str().unwrap_or("").to_string();
    if let Some(last) = list.iter_mut().last() {
        between = format!("{}{between}", last.decor().suffix().and_then(|suffix| suffix.as_str()).unwrap_or(""));
        last.decor_mut().set_suffix("");
    }
    for quirk in waivers.anywhere().iter() {
        list.push_formatted(
            entry(quirk, &waivers.chipsets(quirk)).decorated(format!("{}{INDENT}", between.trim_end()), ""),
        );
        between = format!(" # {}", quirk.summary());
    }
    list.set_trailing_comma(true);
    list.set_trailing(format!("{between}\n"));
    Ok(document.to_string())
}

/// The file is made if there is none.
pub fn add(path: &Path, waivers: &Waivers) -> Result<()> {
    let error = |cause: &str| Error::input(format!("{}: {cause}; nothing was written", path.display()));
    let bytes = if path.exists() { input::read_bytes(path, limits::TEXT_BYTES)? } else { b"format = 1\n".to_vec() };
    let old = String::from_utf8(bytes).map_err(|_| error("only a file in UTF-8 can be changed"))?;
    let (mark, text) = old.split_at(old.strip_prefix('\u{feff}').map_or(0, |rest| old.len() - rest.len()));
    let new = with_waivers(&text.replace("\r\n", "\n"), waivers).map_err(|cause| error(&cause))?;
    Config::parse(&path.display().to_string(), &new)?;
    output::update(path, &format!("{mark}{}", if text.contains("\r\n") { new.replace('\n', "\r\n") } else { new }))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn comments_and_tables_stay_where_they_are() {
        let mut quirk = Waivers::default();
        quirk.add(Quirk::named("sprite-offset=4").unwrap(), &Chipset::ALL);
        let line = "    \"sprite-offset=4\", # before AGA, every sprite is 1 lores pixel further right\n]";
        for (old, new) in [
            ("# mine\n[denise]\ntop = 'a' # too\n", format!("accept = [\n{line}\n# mine\n[denise]\ntop = 'a' # too\n")),
            ("Accept = [\n  'a' # why\n] # all\n", format!("Accept = [\n  'a', # why\n{line} # all\n")),
            ("accept = [\n  'a', # why\n  # 'b',\n]\n", format!("accept = [\n  'a', # why\n  # 'b',\n{line}\n")),
            ("accept = 'a' # one\n", format!("accept = [\"a\",\n{line} # one\n")),
        ] {
            assert_eq!(with_waivers(old, &quirk).unwrap(), new);
        }
    }
}
