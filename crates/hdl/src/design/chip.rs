//! One chip, ready to build: where it came from, how it is wired, and its logic.

use super::discover::Found;
use crate::cache;
use crate::error::{Error, Result};
use crate::frontend::data::{Data, find_data, named_data};
use crate::frontend::gather::gather;
use crate::frontend::lint::check_named_sources;
use crate::frontend::preprocess::{Source, with_real_names};
use crate::frontend::unproven::{self, Race};
use crate::frontend::vhdl::Variants;
use crate::netlist::{self, Netlist, Request, SchemaKind, Synthesized};
use crate::ports::binding::Binding;
use crate::project::tree::Tree;
use crate::syntax::verilog::Unit;
use crate::tools::Tools;
use crate::tools::process::Scratch;
use model::Chip;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

/// What is simulated.
#[derive(Clone, Debug)]
pub enum Logic {
    Netlist(Arc<Netlist>),
    /// The source text, because there is no netlist. The reason completes "because …".
    Source {
        reason: String,
        remedy: &'static str,
        /// Yosys has failed, so the netlist that a pass would have to rest on is owed.
        is_failure: bool,
    },
}

#[derive(Clone, Debug)]
pub struct Design {
    pub chip: Chip,
    pub top: String,
    pub top_path: String,
    pub binding: Binding,
    pub parameters: BTreeMap<String, String>,
    /// The project files in force, and how many others give the same chip.
    pub projects: Vec<String>,
    pub agreeing: usize,
    /// The macros in force, as `NAME` or `NAME=value`.
    pub macros: Vec<String>,
    pub notes: BTreeSet<String>,
    pub sources: Vec<Source>,
    pub data: Vec<Data>,
    /// The preprocessed text, in the order in which it is compiled.
    pub units: Vec<Unit>,
    pub races: Vec<Race>,
    pub logic: Logic,
    /// `None` unless it holds mutants.
    pub schema_kind: Option<SchemaKind>,
    /// Its loose inputs can be switched over at power-on.
    pub has_switches: bool,
}

impl Design {
    pub fn elaborate(chip: Chip, found: Found, tools: &Tools) -> Result<Self> {
        let Found { scope, agreeing, top_module, binding, mut text } = found;
        let parameters = scope.index.config.chip(chip).parameters.clone();
        check_named_sources(&scope, tools, &text)?;
        let mut files = named_data(&scope, &text);
        let mut notes = text.notes.clone();
        let mut variants = Variants::new();
        let logic = loop {
            let real = |message: &str| with_real_names(&text.sources, message);
            let top = &top_module.module.name;
            let request = Request {
                units: &text.units,
                top,
                parameters: &parameters,
                binding: &binding,
                data: &files,
                schema_kind: None,
            };
            match netlist::synthesize(tools, &request)? {
                Synthesized::Netlist(netlist) => {
                    notes.extend(netlist.notes.iter().map(|note| real(note)));
                    break Logic::Netlist(netlist.into());
                }
                Synthesized::NoYosys(cause) => {
                    break Logic::Source { reason: cause, remedy: netlist::INSTALL, is_failure: false };
                }
                Synthesized::Failed(cause) => {
                    break Logic::Source { reason: real(&cause), remedy: netlist::RETRY, is_failure: true };
                }
                Synthesized::Unreadable(cause) => {
                    break Logic::Source { reason: real(&cause), remedy: netlist::UPGRADE, is_failure: false };
                }
                Synthesized::Refused(cause) => {
                    return Err(Error::untestable(format!("{} cannot be built: {}", chip.name(), real(&cause))));
                }
                Synthesized::NeedsVariants(wanted) => {
                    let known = variants.clone();
                    for (entity, generics) in wanted {
                        variants.entry(entity).or_default().insert(generics);
                    }
                    if variants == known {
                        return Err(Error::untestable(format!(
                            "{} cannot be built: the generics of `{}` cannot be passed from Verilog; give them whole \
                             numbers, bits or strings",
                            chip.name(),
                            Vec::from_iter(known.into_keys()).join("` or `")
                        )));
                    }
                    text = gather(&scope, tools, top, &variants)?;
                }
                Synthesized::NeedsFile { place, name } => {
                    let is_new = files.iter().all(|known| known.name != name) && Scratch::can_hold(&name);
                    let file = find_data(&scope, &text, place.split(':').next().unwrap_or_default(), &name)?;
                    files.push(file.filter(|_| is_new).ok_or_else(|| {
                        Error::untestable(format!(
                            "{}: the memory file `{name}` was not found\nhelp: add it to the core, or its folder to \
                             `include_dirs` in beamlock.toml",
                            real(&place)
                        ))
                    })?);
                }
            }
        };
        let given = [(scope.vendor_macro().to_string(), String::new())].into_iter().chain(scope.macros());
        let given = given.map(|(name, value)| if value.is_empty() { name } else { format!("{name}={value}") });
        Ok(Self {
            chip,
            top: top_module.module.name,
            top_path: top_module.path,
            binding,
            parameters,
            projects: scope.projects().map(|project| project.path.clone()).collect(),
            agreeing,
            macros: given.chain(text.defined).collect(),
            notes,
            races: unproven::races(&text.units),
            sources: text.sources,
            data: files,
            units: text.units,
            logic,
            schema_kind: None,
            has_switches: false,
        })
    }

    /// This chip with a text that has mutants built into a schema.
    pub fn with_schema(&self, units: Vec<Unit>, schema_kind: SchemaKind, tools: &Tools) -> Result<Self> {
        let schema_kind = Some(schema_kind);
        let top = &self.top;
        let parameters = &self.parameters;
        let binding = &self.binding;
        let data = &self.data;
        match netlist::synthesize(tools, &Request { units: &units, top, parameters, binding, data, schema_kind })? {
            Synthesized::Netlist(netlist) => {
                Ok(Self { units, logic: Logic::Netlist(netlist.into()), schema_kind, ..self.clone() })
            }
            Synthesized::NoYosys(cause)
            | Synthesized::Failed(cause)
            | Synthesized::Unreadable(cause)
            | Synthesized::Refused(cause) => Err(Error::untestable(self.with_real_names(&cause))),
            Synthesized::NeedsFile { .. } | Synthesized::NeedsVariants(_) => {
                Err(Error::untestable("a variant needs a file or an entity that the chip does not"))
            }
        }
    }

    pub fn has_vhdl(&self) -> bool {
        self.sources.iter().any(Source::is_vhdl)
    }

    pub fn netlist(&self) -> Option<&Netlist> {
        match &self.logic {
            Logic::Netlist(netlist) => Some(netlist),
            Logic::Source { .. } => None,
        }
    }

    /// True if the netlist proves that the 28 MHz clock's falling edge changes nothing.
    pub fn ignores_falling_edge(&self) -> bool {
        let proved = self.netlist().and_then(|netlist| netlist.only_rising_clock.as_ref());
        proved.is_some() && proved == self.binding.of_role("clock").map(|bound| &bound.port)
    }

    /// This chip under each clocking that its ports' names allow, the likeliest first.
    pub fn clockings(&self) -> Vec<Self> {
        self.binding.clockings(self.chip).into_iter().map(|binding| Self { binding, ..self.clone() }).collect()
    }

    /// If the chip runs without a netlist: what that leaves unsure, and how to get one.
    pub fn missing_guarantee(&self) -> Option<String> {
        let Logic::Source { reason, remedy, .. } = &self.logic else { return None };
        Some(format!(
            "{} is simulated from its source text, so there is no guarantee that the verdict is about what synthesis \
             builds: {reason}; {remedy}",
            self.chip.name()
        ))
    }

    /// Why no run of this chip can be a pass, if Yosys has failed on it.
    pub fn failed_synthesis(&self) -> Option<String> {
        let Logic::Source { reason, remedy, is_failure: true } = &self.logic else { return None };
        Some(format!("{} has no netlist: {reason}\nhelp: {remedy}", self.chip.name()))
    }

    /// A file or folder that the chip reads, and that does not belong to `tree`'s revision.
    pub fn unversioned(&self, tree: &Tree) -> Option<String> {
        let files = self.sources.iter().chain(self.data.iter().map(|data| &data.source)).map(|source| &source.path);
        let outside = files.chain(&self.projects).find(|path| tree.store.is_unversioned(path));
        let included = || self.units.iter().flat_map(Unit::files).find(|file| file.starts_with('/')).map(String::from);
        outside.cloned().or_else(included).or_else(|| netlist::outside_folder(&self.units, &self.data))
    }

    /// The hash of all that decides what the chip is: its files, macros, parameters and wiring.
    pub fn fingerprint(&self) -> String {
        let files = self.sources.iter().chain(self.data.iter().map(|data| &data.source));
        let settings = format!("{} {:?} {:?}", self.top, self.parameters, self.binding);
        let texts = files.flat_map(|source| [source.copy.as_str(), &source.text]);
        cache::hash(texts.chain(self.units.iter().map(Unit::text)).chain([settings.as_str()]))
    }

    /// The text that synthesis is asked about.
    pub fn preprocessed(&self) -> String {
        self.units.iter().map(Unit::with_line_directives).collect()
    }

    /// A message from a tool or the RTL, with the user's file names in place of the copies'.
    pub fn with_real_names(&self, message: &str) -> String {
        with_real_names(&self.sources, message)
    }
}
