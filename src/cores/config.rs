//! `beamlock.toml`: what discovery cannot guess. `docs/cores.md` describes the keys.

use crate::formats::is_retired;
use crate::input::{Document, Node};
use crate::policy::Waivers;
use hdl::error::{Result, excerpt, suggestion};
use hdl::ports::{ChipConfig, Convention, roles};
use hdl::project::config::RtlConfig;
use hdl::syntax::verilog::is_identifier;
use model::{Chip, Chipset, Quirk};
use std::collections::BTreeMap;

pub const FILE_NAME: &str = "beamlock.toml";

#[derive(Clone, Debug, Default)]
pub struct Config {
    pub rtl: RtlConfig,
    pub chipsets: Option<Vec<Chipset>>,
    pub accept: Waivers,
}

impl Config {
    pub fn load(path: &std::path::Path) -> Result<Self> {
        Self::parse(&path.display().to_string(), &crate::input::read_text(path)?)
    }

    pub fn parse(file: &str, text: &str) -> Result<Self> {
        let document = Document::toml(file, text)?;
        document.root().check_format(FILE_NAME, 1)?;
        let root = document.root().table(&[
            "format",
            "sources",
            "project",
            "include_dirs",
            "defines",
            "chipsets",
            "accept",
            "denise",
            "agnus",
        ])?;
        let chip = |chip: Chip| Ok(root.read(chip.key(), |node| chip_config(chip, node))?.unwrap_or_default());
        let chipsets = root.read("chipsets", chipsets)?;
        let rtl = RtlConfig {
            file: Some(file.into()),
            sources: root
                .list("sources")?
                .into_iter()
                .map(|node| Ok((node.text()?.into(), node.line())))
                .collect::<Result<_>>()?,
            project: root
                .read("project", Node::text)?
                .map(|name| name.trim().to_string())
                .filter(|name| !name.is_empty()),
            include_dirs: root
                .list("include_dirs")?
                .into_iter()
                .map(|node| node.text().map(String::from))
                .collect::<Result<_>>()?,
            defines: root.read("defines", |node| literals(node, false))?.unwrap_or_default(),
            names_chipsets: chipsets.is_some(),
            denise: chip(Chip::Denise)?,
            agnus: chip(Chip::Agnus)?,
        };
        Ok(Self { rtl, chipsets, accept: waivers(root.list("accept")?)? })
    }
}

fn chipsets(node: Node) -> Result<Vec<Chipset>> {
    let names = Chipset::ALL.map(|chipset| (chipset.name(), chipset));
    let all = node.strings()?.into_iter().map(|name| name.choice(&names)).collect::<Result<Vec<Chipset>>>()?;
    if all.is_empty() { Err(node.error("`chipsets` must name at least one")) } else { Ok(all) }
}

/// An entry is a quirk's name, or a table with that and the chipsets on which it is accepted.
fn waivers(entries: Vec<Node>) -> Result<Waivers> {
    let mut waivers = Waivers::default();
    for entry in entries {
        let (name, only) = if entry.members().is_ok() {
            let table = entry.table(&["quirk", "chipsets"])?;
            (table.need("quirk")?, table.read("chipsets", chipsets)?)
        } else {
            (entry, None)
        };
        let text = name.text()?;
        if is_retired(text) {
            continue;
        }
        let quirk = Quirk::named(text.trim()).ok_or_else(|| name.error(unknown_quirk(text)))?;
        waivers.add(quirk, only.as_deref().unwrap_or(&Chipset::ALL));
    }
    Ok(waivers)
}

fn chip_config(chip: Chip, node: Node) -> Result<ChipConfig> {
    let table = match chip {
        Chip::Denise => node.table(&["convention", "read_bus", "top", "parameters", "ports", "tie"])?,
        Chip::Agnus => node.table(&["top", "parameters", "ports", "tie"])?,
    };
    let ports = |node: Node| -> Result<Vec<_>> {
        let ports = node.table(&roles::of(chip).map(|role| role.name).collect::<Vec<_>>())?;
        roles::of(chip)
            .filter_map(|role| Some(ports.get(role.name)?.text().map(|port| (role, port.trim().into()))))
            .collect()
    };
    let tie = |node: Node| -> Result<Vec<_>> {
        node.members()?.into_iter().map(|port| Ok((port.key().into(), port.integer()?))).collect()
    };
    Ok(ChipConfig {
        top: table.read("top", Node::text)?.map(|name| name.trim().into()),
        convention: table
            .read("convention", |node| node.choice(&[("minimig", Convention::Minimig), ("pins", Convention::Pins)]))?,
        is_read_bus_muxed: table
            .read("read_bus", |node| node.choice(&[("shared", false), ("muxed", true)]))?
            .unwrap_or(false),
        parameters: table.read("parameters", |node| literals(node, true))?.unwrap_or_default(),
        ports: table.read("ports", ports)?.unwrap_or_default(),
        tie: table.read("tie", tie)?.unwrap_or_default(),
    })
}

pub fn unknown_quirk(name: &str) -> String {
    let start = format!("{}=", name.split('=').next().unwrap_or(name).trim().to_lowercase());
    let values: Vec<&str> = Quirk::all_fitted().filter_map(|quirk| quirk.name().strip_prefix(&start)).collect();
    if values.is_empty() {
        format!("`{}` is no quirk{}", excerpt(name), suggestion(name, Quirk::all().map(Quirk::name)))
    } else {
        format!("`{start}` takes one of the values {}", values.join(", "))
    }
}

/// A number such as `8'hff`, a word, or nothing. Such a value cannot be a statement.
pub fn is_plain_value(value: &str) -> bool {
    value.chars().all(|c| c.is_ascii_alphanumeric() || "_'".contains(c))
}

/// Names with values that are safe to hand to Verilator. With `quote`, a word becomes a string.
fn literals(node: Node, quote: bool) -> Result<BTreeMap<String, String>> {
    let literal = |member: Node| {
        if !is_identifier(member.key()) {
            return Err(member.error(format!("`{}` is not a Verilog identifier", excerpt(member.key()))));
        }
        let value = member.as_integer().map_or_else(|| member.text().map(String::from), |n| Ok(n.to_string()))?;
        if member.as_integer().is_none() && !is_plain_value(&value) {
            return Err(member.error(format!(
                "`{}` must be a number or a single word, not `{}`",
                member.key(),
                excerpt(&value)
            )));
        }
        let is_word = value.is_empty() || is_identifier(&value);
        Ok((member.key().into(), if quote && is_word { format!("\"{value}\"") } else { value }))
    };
    node.members()?.into_iter().map(literal).collect()
}
