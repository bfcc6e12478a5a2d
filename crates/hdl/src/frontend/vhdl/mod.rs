//! VHDL. GHDL synthesizes each entity that a chip uses into Verilog, which then goes the way of any
//! other. A module of the entity's name stands around it, so that Verilog can instantiate it.

mod bench;
mod ghdl;
mod repair;
mod replay;
mod shell;
mod zeros;

pub use replay::{Translated, with_port_logs};
pub use shell::NEEDS_VARIANT;

use super::preprocess::{Source, with_real_names};
use crate::error::{Error, Result};
use crate::syntax::verilog::{Module, Unit};
use crate::syntax::vhdl::{Words, prescan};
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

#[derive(Clone)]
pub struct Translation {
    /// The entity as Verilog: its shell, then what GHDL made of each variant.
    pub units: Vec<Unit>,
    pub variants: Vec<Translated>,
}

pub fn translate(tools: &Tools, entity: &Entity) -> Result<Translation> {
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

    refuse_ram_files(entity.sources)?;
    let mut units = Vec::new();
    let mut variants = Vec::new();
    let mut built = Vec::new();
    for (number, values) in wanted.iter().enumerate() {
        let arguments = shell::arguments(&generics, values);
        let prefix = format!("vhdl_{name}_{number}_");
        let repaired = ghdl.synthesize(&tools.cache, entity.sources, &name, &arguments)?.and_then(|netlists| {
            Ok((repair::repair(&netlists, &format!("{prefix}.v"), &prefix, entity.verilog_module)?, netlists.standard))
        });
        let (unit, standard) = repaired.map_err(|cause| {
            let cause = with_real_names(entity.sources, &cause);
            Error::untestable(format!("{ghdl} cannot make a netlist of `{}`:\n{cause}", entity.name))
        })?;
        let variant = shell::Variant::of(values, &unit, &format!("{prefix}{}", ghdl::verilog_name(&name)));
        variants.push(Translated {
            name: name.clone(),
            sources: entity.sources.into(),
            standard,
            arguments,
            module: variant.module.clone(),
            ports: variant.ports.clone(),
        });
        built.push(variant);
        units.push(unit);
    }
    let ports = declared.outline.module(&name).map(|module| module.ports.clone()).unwrap_or_default();
    let text = shell::shell(entity, &ports, &generics, &built);
    units.insert(0, Unit::at_line_one(&format!("vhdl_{name}.v"), &entity.sources[0].copy, &text));
    Ok(Translation { units, variants })
}

/// GHDL ignores the attribute by which Quartus fills a memory.
fn refuse_ram_files(sources: &[Source]) -> Result<()> {
    for source in sources {
        let words = Words::of(&source.text);
        if let Some(at) = (0..words.len()).find(|&at| (words.text(at), words.text(at + 1)) == ("ram_init_file", "of")) {
            return Err(Error::untestable(format!(
                "{}:{}: `ram_init_file` cannot be followed in VHDL\nhelp: give `{}` its contents as an initial value",
                source.shown,
                words.line(at),
                words.spelling(at + 2)
            )));
        }
    }
    Ok(())
}
