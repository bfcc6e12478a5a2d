//! The bundled core, and the named faults that can be put into a copy of it.

use hdl::error::{Error, Result, suggestion};
use hdl::project::tree::Tree;
use include_dir::{Dir, include_dir};
use serde::Deserialize;
use std::collections::HashMap;
use std::sync::LazyLock;

static CORE: Dir = include_dir!("$CARGO_MANIFEST_DIR/rtl/core");

/// One text edit to one file.
#[derive(Clone, Debug, Deserialize)]
pub struct Fault {
    pub name: String,
    pub summary: String,
    pub file: String,
    pub find: String,
    pub replace: String,
}

pub static FAULTS: LazyLock<Vec<Fault>> = LazyLock::new(|| {
    let mut tables: HashMap<String, Vec<Fault>> =
        toml::from_str(include_str!("../../rtl/faults.toml")).expect("rtl/faults.toml is embedded, and tested");
    tables.remove("fault").unwrap_or_default()
});

/// The bundled core's files by name, with a fault if one is named.
pub fn bundled_files(fault: Option<&str>) -> Result<HashMap<String, String>> {
    let mut files: HashMap<String, String> =
        CORE.files().filter_map(|file| Some((file.path().to_str()?.into(), file.contents_utf8()?.into()))).collect();
    if let Some(name) = fault {
        let hint = || suggestion(name, FAULTS.iter().map(|fault| fault.name.as_str()));
        let fault = FAULTS.iter().find(|fault| fault.name.eq_ignore_ascii_case(name));
        let fault = fault
            .ok_or_else(|| Error::input(format!("unknown fault `{name}` (see `beamlock list faults`){}", hint())))?;
        let text = files.get_mut(&fault.file).filter(|text| text.matches(&fault.find).count() == 1);
        let text = text.ok_or_else(|| {
            Error::untestable(format!("the fault `{name}` does not fit {} in exactly one place", fault.file))
        })?;
        *text = text.replace(&fault.find, &fault.replace);
    }
    Ok(files)
}

pub fn bundled_tree(fault: Option<&str>) -> Result<Tree> {
    Ok(Tree::in_memory(
        &fault.map_or_else(|| "the bundled core".into(), |name| format!("the bundled core with the fault {name}")),
        bundled_files(fault)?,
    ))
}
