//! Finds a chip in a tree, by its ports.

use super::design::Design;
use super::index::{Entry, Index};
use super::roles::{Binding, Chip};
use super::tree::{extension, file_name};
use super::verilog::Module;
use crate::error::{Error, Result};
use crate::input::suggestion;
use std::cmp::Reverse;

pub enum Found {
    Design(Box<Design>),
    /// There is no such chip, or none that can be wired up.
    Nothing {
        reason: String,
        /// A file that is named like the chip. It may have a syntax error.
        suspect: Option<String>,
    },
}

#[derive(Clone, Copy)]
struct Candidate<'a> {
    entry: &'a Entry,
    /// `None` for a file that is named like the chip and seems to have no module.
    module: Option<&'a Module>,
}

fn stem(path: &str) -> &str {
    file_name(path).split('.').next().unwrap_or_default()
}

/// A module named like the chip competes even if its ports do not fit, so that a broken Denise is
/// reported rather than passed over for an archived one.
pub fn find(index: &Index, chip: Chip) -> Result<Found> {
    let config = index.config.chip(chip);
    let bind = |module: &Module| Binding::new(chip, module, config);
    let is_wanted = |module: &Module| match &config.top {
        Some(top) => module.name.eq_ignore_ascii_case(top),
        None => chip.is_called(&module.name) || bind(module).is_ok(),
    };
    let mut candidates: Vec<Candidate> = Vec::new();
    for entry in &index.entries {
        let modules = &entry.outline.modules;
        candidates.extend(
            modules.iter().filter(|module| is_wanted(module)).map(|module| Candidate { entry, module: Some(module) }),
        );
        if modules.is_empty()
            && config.top.is_none()
            && chip.is_called(stem(&entry.path))
            && !extension(&entry.path).ends_with('h')
        {
            candidates.push(Candidate { entry, module: None });
        }
    }
    let rank = |&Candidate { entry, module }: &Candidate| {
        let wraps = |other: &Candidate| {
            !std::ptr::eq(other.entry, entry) && other.module.is_some_and(|outer| bind(outer).is_ok())
        };
        let is_inner = module.is_some_and(|inner| {
            candidates.iter().any(|other| wraps(other) && other.entry.outline.instantiated.contains(&inner.name))
        });
        let (fits, named) = (module.is_some_and(|m| bind(m).is_ok()), module.is_none_or(|m| chip.is_called(&m.name)));
        (
            index.standing(&entry.path),
            Reverse(entry.path.matches('/').count() * usize::from(named)),
            named,
            fits,
            !is_inner,
        )
    };
    // A name that is taken by something else must not hide a chip that fits and is as current.
    let fitting = candidates
        .iter()
        .filter(|c| c.module.is_some_and(|m| bind(m).is_ok()))
        .map(|c| index.standing(&c.entry.path))
        .max();
    let contenders = candidates
        .iter()
        .filter(|c| c.module.is_some_and(|m| bind(m).is_ok()) || Some(index.standing(&c.entry.path)) > fitting);
    let any_named = contenders.clone().any(|c| rank(c).2 && Some(index.standing(&c.entry.path)) >= fitting);
    let contenders = contenders.filter(|c| rank(c).2 || !any_named);
    let best = index.best(
        &format!("a {}", chip.name()).replace("a A", "an A"),
        contenders.map(|c| (rank(c), c.entry.path.as_str(), *c)),
    )?;

    let better = |path: &str| best.is_none_or(|best| index.standing(path) > index.standing(&best.entry.path));
    if let Some((_, cause)) = index.unreadable.iter().find(|(path, _)| chip.is_called(stem(path)) && better(path)) {
        return Err(cause.clone());
    }
    let Some(Candidate { entry, module }) = best else { return nothing(index, chip) };
    let place = index.tree.shown(&entry.path);
    let reason = match module.map(|module| (module, bind(module))) {
        Some((module, Ok(binding))) => {
            return Ok(Found::Design(Design::collect(index, chip, &module.name, &entry.path, binding)?.into()));
        }
        Some((module, Err(cause))) => format!("{place}: module `{}` {cause}", module.name),
        None => format!("{place} declares no module"),
    };
    match &index.config.file {
        Some(file) if config.top.is_some() || !config.ports.is_empty() || !config.tie.is_empty() => {
            Err(Error::input(format!("{file}: [{}]: {reason}", chip.key())))
        }
        _ => Ok(Found::Nothing { reason, suspect: Some(entry.path.clone()) }),
    }
}

fn nothing(index: &Index, chip: Chip) -> Result<Found> {
    let root = &index.tree.label;
    if let Some(top) = &index.config.chip(chip).top {
        let modules = index.entries.iter().flat_map(|entry| &entry.outline.modules).map(|module| module.name.as_str());
        let file = index.config.file.as_deref().unwrap_or_default();
        return Err(Error::input(format!(
            "{file}: [{}]: no source declares a module `{top}`{}",
            chip.key(),
            suggestion(top, modules)
        )));
    }
    let vhdl = index.tree.paths.iter().find(|path| extension(path).starts_with("vhd") && chip.is_called(stem(path)));
    let reason = match vhdl {
        Some(path) => format!(
            "{} is VHDL, which Verilator cannot read; test it with `beamlock vectors` or `beamlock replay`",
            index.tree.shown(path)
        ),
        None => {
            format!("{root}: no module in its {} Verilog files has the ports of {}", index.entries.len(), chip.name())
        }
    };
    Ok(Found::Nothing { reason, suspect: None })
}
