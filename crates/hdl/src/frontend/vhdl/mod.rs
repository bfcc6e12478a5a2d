//! VHDL. GHDL synthesizes each entity that a chip uses into Verilog, which then goes the way of any
//! other. A module of the entity's name stands around it, so that Verilog can instantiate it.

mod constants;
mod ghdl;
mod repair;
mod shell;

pub use shell::NEEDS_VARIANT;

use super::preprocess::{Source, with_real_names};
use crate::error::{Error, Result};
use crate::syntax::verilog::{Module, Unit};
use crate::syntax::vhdl::prescan;
use crate::tools::Tools;
use std::collections::{BTreeMap, BTreeSet};

/// Values for some of an entity's generics: a string in quotes, or binary digits.
pub type Generics = BTreeMap<String, String>;

/// For each entity, the generics that Verilog instances are known to give it.
pub type Variants = BTreeMap<String, BTreeSet<Generics>>;

/// An entity that Verilog instantiates, or that is the chip.
pub struct Entity<'a> {
    /// As the Verilog spells it.
    pub name: &'a str,
    /// Its file first, then all that it needs.
    pub sources: &'a [Source],
    pub variants: Option<&'a BTreeSet<Generics>>,
    /// Every word after a dot in the chip's Verilog, which is how that spells ports and generics.
    pub spellings: &'a BTreeSet<String>,
    /// The Verilog module for a component's name, in any case.
    pub verilog_module: &'a dyn Fn(&str) -> Option<Module>,
}

/// The entity as Verilog: its shell, then what GHDL made of each variant.
pub fn translate(tools: &Tools, entity: &Entity) -> Result<Vec<Unit>> {
    let shown = &entity.sources[0].shown;
    let ghdl = tools.ghdl().as_ref().map_err(|cause| {
        Error::untestable(format!(
            "{shown} is VHDL, which needs GHDL: {cause}\nhelp: install it (Debian and Ubuntu: `apt-get install ghdl`), \
             or set GHDL to its path"
        ))
    })?;
    let declared = prescan(&entity.sources[0].text);
    let name = entity.name.to_lowercase();
    let generics = declared.vhdl.generics.get(&name).cloned().unwrap_or_default();
    let mut wanted: BTreeSet<Generics> = entity.variants.cloned().unwrap_or_default();
    wanted.extend(generics.iter().all(|generic| generic.has_default).then(Generics::new));

    let mut units = Vec::new();
    let mut built = Vec::new();
    for (number, values) in wanted.iter().enumerate() {
        let arguments = shell::arguments(&generics, values);
        let prefix = format!("vhdl_{name}_{number}_");
        let repaired = ghdl.synthesize(&tools.cache, entity.sources, &name, &arguments)?.and_then(|netlists| {
            constants::lost(entity.sources, &netlists.verilog).map_or(Ok(()), Err)?;
            repair::repair(&netlists, &format!("{prefix}.v"), &prefix, entity.verilog_module)
        });
        let unit = repaired.map_err(|cause| {
            let cause = with_real_names(entity.sources, &cause);
            Error::untestable(format!("{ghdl} cannot make a netlist of `{}`:\n{cause}", entity.name))
        })?;
        built.push(shell::Variant::of(values, &unit, &format!("{prefix}{}", ghdl::verilog_name(&name))));
        units.push(unit);
    }
    let ports = declared.outline.module(&name).map(|module| module.ports.clone()).unwrap_or_default();
    let text = shell::shell(entity, &ports, &generics, &built);
    units.insert(0, Unit::at_line_one(&format!("vhdl_{name}.v"), &entity.sources[0].copy, &text));
    Ok(units)
}
