//! The macros that an unread part of a project may set. A chip whose text depends on one gets no verdict.

use super::preprocess::{Forced, SIMULATORS_MACROS, Source};
use crate::error::{Error, Result};
use crate::project::scope::Scope;
use std::collections::{BTreeMap, BTreeSet};

/// Each macro that `sources` read and that is in doubt, with the cause. `defines` in the configuration settles one.
fn in_doubt<'a>(scope: &Scope<'a>, sources: &[Source]) -> BTreeMap<String, &'a str> {
    let mut read = BTreeSet::new();
    let mut open = BTreeSet::new();
    let mut known = BTreeSet::from_iter(scope.macros().into_keys());
    known.extend(SIMULATORS_MACROS.into_iter().chain(["SYNTHESIS", scope.vendor_macro()]).map(String::from));
    for source in sources {
        let prescan = scope.index.prescan(&source.path);
        read.extend(prescan.reads.iter().cloned());
        for name in &prescan.tests {
            let is_expanded = || sources.iter().any(|source| source.text.contains(&format!("`{name}")));
            let is_include_guard = prescan.sets.contains(name) && !is_expanded();
            if !is_include_guard && !known.contains(name) {
                open.insert(name.clone());
            }
        }
    }
    let mut all = BTreeMap::new();
    for doubt in scope.projects().flat_map(|project| &project.doubts) {
        let names = doubt.name.as_ref().map_or_else(|| Vec::from_iter(&open), |name| Vec::from_iter(read.get(name)));
        all.extend(names.into_iter().map(|name| (name.clone(), doubt.cause.as_str())));
    }
    all.retain(|name, _| !scope.index.config.defines.contains_key(name));
    all
}

/// Tries each doubtful macro alone and all together, both ways. `is_same` says if the chip's text is then unchanged.
pub fn settle(scope: &Scope, sources: &[Source], is_same: impl Fn(&Forced) -> bool) -> Result<()> {
    if scope.projects().all(|project| project.doubts.is_empty()) {
        return Ok(());
    }
    let doubtful = Vec::from_iter(in_doubt(scope, sources));
    let mut groups = Vec::from_iter(doubtful.chunks(1));
    if doubtful.len() > 1 {
        groups.push(&doubtful);
    }
    for group in groups {
        let forced = |is_defined: bool| group.iter().map(|(name, _)| (name.clone(), is_defined)).collect();
        if !is_same(&forced(true)) || !is_same(&forced(false)) {
            let names = Vec::from_iter(group.iter().map(|(name, _)| name.as_str())).join("` or `");
            return Err(Error::untestable(format!(
                "the chip depends on the macro `{names}`, and {}\nhelp: supply what is missing, set the macro under \
                 `defines` in a beamlock.toml, or list `sources` there in place of the project",
                group[0].1
            )));
        }
    }
    Ok(())
}
