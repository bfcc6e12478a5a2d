//! One chip, ready to build: where it came from, how it is wired, and its logic.

use super::Board;
use super::discover::Found;
use crate::cache;
use crate::error::{Error, Result};
use crate::frontend::data::{Data, find_data, named_data};
use crate::frontend::gather::gather;
use crate::frontend::lint::check_named_sources;
use crate::frontend::preprocess::{Source, with_real_names};
use crate::frontend::source_text::{self, Hazard, Race};
use crate::frontend::vhdl::{Translated, Variants};
use crate::netlist::{self, Netlist, Reader, Request, Synthesized, Wiring};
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
    /// The source text as Verilator reads it, with 0 for each x.
    Source {
        /// Why it is not the netlist that runs.
        reason: String,
        /// The netlist that was set aside, which knows what cells the text needs and what it can do without.
        netlist: Option<Arc<Netlist>>,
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
    /// It holds mutants.
    pub is_schema: bool,
    /// Its loose inputs can be switched over at power-on.
    pub has_switches: bool,
    /// Each x of its source text is all ones, or random under a seed, and each VHDL entity logs its ports.
    pub is_second_reading: bool,
    /// Why no run of it can be a pass, if an x has been seen to reach a compared output.
    pub x_at_output: Option<String>,
    /// What GHDL has made into Verilog.
    pub entities: Vec<Translated>,
    pub board: Board,
}

impl Design {
    pub fn elaborate(chip: Chip, found: Found, board: Board, tools: &Tools) -> Result<Self> {
        let Found { scope, agreeing, top_module, mut binding, mut text } = found;
        let config = scope.index.config;
        board.apply(&mut binding);
        // A VHDL chip takes its generics in any case, and its shell has one spelling.
        let spelt = |name: &String| {
            let own = top_module.module.parameters.iter().map(|own| own.trim_start_matches('\\'));
            own.filter(|own| own.eq_ignore_ascii_case(name)).min_by_key(|own| own != name).unwrap_or(name).to_string()
        };
        let mut parameters =
            BTreeMap::from_iter(board.parameters.iter().map(|(name, value)| (spelt(name), value.clone())));
        parameters.extend(config.chip(chip).parameters.clone());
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
                reader: Reader::Slang,
                is_schema: false,
            };
            match netlist::synthesize(tools, &request)? {
                Synthesized::Netlist(netlist) => {
                    let names = Vec::from_iter(netlist.left_out.iter().map(|name| format!("`{name}`"))).join(", ");
                    let note = format!("left out, with no model and no way to a compared output: {names}");
                    notes.extend((!names.is_empty()).then_some(note));
                    break Logic::Netlist(netlist.into());
                }
                Synthesized::Unreadable(cause) => break Logic::Source { reason: real(&cause), netlist: None },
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
                            real(place.trim_end_matches(":0"))
                        ))
                    })?);
                }
            }
        };
        let given = [(scope.vendor_macro().to_string(), String::new())].into_iter().chain(scope.macros());
        let given = given.map(|(name, value)| if value.is_empty() { name } else { format!("{name}={value}") });
        let design = Self {
            chip,
            top: top_module.module.name,
            top_path: top_module.path,
            binding,
            parameters,
            projects: scope.projects().map(|project| project.path.clone()).collect(),
            agreeing: agreeing.len(),
            macros: given.chain(text.defined).collect(),
            notes,
            races: source_text::races(&text.units),
            sources: text.sources,
            data: files,
            units: text.units,
            logic,
            is_schema: false,
            has_switches: false,
            is_second_reading: false,
            x_at_output: None,
            entities: text.entities,
            board,
        };
        match &design.logic {
            Logic::Netlist(_) => Ok(design),
            Logic::Source { reason, .. } => design.trusted_as_source(reason),
        }
    }

    /// This chip with a text that has mutants built into a schema.
    pub fn with_schema(&self, units: Vec<Unit>, tools: &Tools) -> Result<Self> {
        let reader = self.netlist().map_or(Reader::Slang, |netlist| netlist.reader);
        Self { units, is_schema: true, ..self.clone() }.read_by(reader, tools)
    }

    /// The same text, made into a netlist again.
    pub fn read_by(self, reader: Reader, tools: &Tools) -> Result<Self> {
        let Self { units, top, parameters, binding, data, is_schema, .. } = &self;
        let request = Request { units, top, parameters, binding, data, reader, is_schema: *is_schema };
        match netlist::synthesize(tools, &request)? {
            Synthesized::Netlist(netlist) => Ok(Self { logic: Logic::Netlist(netlist.into()), ..self }),
            Synthesized::Unreadable(cause) | Synthesized::Refused(cause) => {
                Err(Error::untestable(self.with_real_names(&cause)))
            }
            Synthesized::NeedsFile { .. } | Synthesized::NeedsVariants(_) => {
                Err(Error::untestable("a variant needs a file or an entity that the chip does not"))
            }
        }
    }

    /// This chip as Verilator reads its source, whether or not that can be trusted.
    pub fn as_source(&self, reason: &str) -> Self {
        let netlist = self.any_netlist().cloned();
        Self { logic: Logic::Source { reason: reason.into(), netlist }, ..self.clone() }
    }

    /// The same, but only if a simulator and synthesis cannot part over that text.
    pub fn trusted_as_source(&self, reason: &str) -> Result<Self> {
        let Some(hazard) = self.hazard() else { return Ok(self.as_source(reason)) };
        Err(Error::untestable(format!(
            "{} has no reading that can be trusted: {reason}\n{hazard}\nhelp: change either place, or use a Yosys that has \
             `read_slang`, which scripts/check installs",
            self.chip.name()
        )))
    }

    /// A sentence on the first place at which a simulator and synthesis may part over its text.
    pub fn hazard(&self) -> Option<String> {
        let Hazard { place, cause } = source_text::first_hazard(&self.units)?;
        Some(self.with_real_names(&format!("{place}: {cause}, so a simulator may not do what synthesis builds")))
    }

    /// Its netlist, even if that was set aside.
    pub(crate) fn any_netlist(&self) -> Option<&Arc<Netlist>> {
        match &self.logic {
            Logic::Netlist(netlist) => Some(netlist),
            Logic::Source { netlist, .. } => netlist.as_ref(),
        }
    }

    /// This chip with nothing of its parent's logic beside it.
    pub(crate) fn without_wiring(&self) -> Self {
        Self { board: Board { wiring: None, ..self.board.clone() }, ..self.clone() }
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

    /// True if the netlist proves that the 28 MHz clock's falling edge changes nothing. A source must also not name one.
    pub fn ignores_falling_edge(&self) -> bool {
        let proved = self.any_netlist().and_then(|netlist| netlist.only_rising_clock.as_ref());
        proved.is_some()
            && proved == self.binding.of_role("clock").map(|bound| &bound.port)
            && self.board.wiring.as_ref().is_none_or(|wiring| wiring.ignores_falling_edge)
            && (self.netlist().is_some()
                || (self.is_second_reading && !self.units.iter().any(|unit| unit.text().contains("negedge"))))
    }

    /// This chip under each clocking that its ports' names allow, the likeliest first.
    pub fn clockings(&self) -> Vec<Self> {
        self.binding.clockings(self.chip).into_iter().map(|binding| Self { binding, ..self.clone() }).collect()
    }

    /// A sentence on why the chip runs without a netlist, if it does.
    pub fn why_no_netlist(&self) -> Option<String> {
        let Logic::Source { reason, .. } = &self.logic else { return None };
        Some(format!("{} is simulated from its source text, which has no races: {reason}", self.chip.name()))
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
        let settings = format!(
            "{} {:?} {:?} {:?}",
            self.top,
            self.parameters,
            self.binding,
            (&self.board.side, self.board.wiring.as_ref().map(Wiring::identity))
        );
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
