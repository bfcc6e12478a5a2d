//! Runs Verilator's preprocessor on private copies of some files, with synthesis's view of them:
//! the vendor's macro is defined, the simulator's own are not, and `translate_off` regions are out.

use super::{pulls, rams};
use crate::cache::Key;
use crate::error::{Error, Result};
use crate::project::scope::Scope;
use crate::project::tree::file_name;
use crate::syntax::verilog::pragmas::{self, Switch};
use crate::syntax::verilog::{Edit, Kind, Place, Prescan, Tokens, Unit, edited, includes};
use crate::tools::Tools;
use crate::tools::process::{self, Scratch};
use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;
use std::sync::Arc;

pub(super) const SIMULATORS_MACROS: [&str; 4] = ["VERILATOR", "verilator", "verilator3", "SYSTEMVERILOG"];

/// Directives that mean nothing to synthesis, and take the rest of their line or nothing.
const IDLE_TO_LINE_END: [&str; 2] = ["`timescale", "`pragma"];
const IDLE: [&str; 5] = ["`resetall", "`celldefine", "`endcelldefine", "`protect", "`endprotect"];

/// Words of the driver file, which tell in the output where a file starts and which macros are set.
const NEXT_FILE: &str = "beamlock_next_file";
const IS_DEFINED: &str = "beamlock_is_defined ";
const END: &str = "beamlock_end_of_files";
const NO_INCLUDE: &str = "Cannot find include file: ";
const DRIVER: &str = "beamlock_files.v";

/// The pragmas in force can depend on each other through macros. This many runs must settle them.
const RUNS: usize = 64;

/// A file that a design is made from.
#[derive(Clone, Debug)]
pub struct Source {
    /// In the core's tree; empty for a cell model.
    pub path: String,
    /// As messages give it.
    pub shown: String,
    /// The name that tools know it by. Whatever the user's file is called, this is plain.
    pub copy: String,
    pub text: Arc<str>,
}

impl Source {
    pub fn is_vhdl(&self) -> bool {
        crate::project::tree::extension(&self.path).starts_with("vhd")
    }

    /// `folder` tells this copy from others of the same name.
    pub fn read(scope: &Scope, path: &str, folder: &str) -> Result<Self> {
        let plain = |c: char| if c.is_ascii_alphanumeric() || c == '.' { c } else { '_' };
        let name: Vec<char> = file_name(path).chars().map(plain).collect();
        let copy = format!("{folder}/{}", String::from_iter(&name[name.len().saturating_sub(80)..]));
        Ok(Self { path: path.into(), shown: scope.index.tree.shown(path), copy, text: scope.index.tree.text(path)? })
    }
}

/// A tool's message, with the user's file names in place of the copies'.
pub fn with_real_names(sources: &[Source], message: &str) -> String {
    let mut text = message.to_string();
    for source in sources {
        text = text.replace(&format!("./{}", source.copy), &source.copy).replace(&source.copy, &source.shown);
    }
    text
}

#[derive(Default)]
pub struct Expansion {
    /// One for each file that was asked for.
    pub units: Vec<Unit>,
    /// Those files, and the ones that they did include.
    pub sources: Vec<Source>,
    /// Macros that the files both set and test, and that are defined at the end.
    pub defined: BTreeSet<String>,
}

/// Macros that are defined (true) or undefined again before each file, to see whether they matter.
pub type Forced = BTreeMap<String, bool>;

struct Job<'a> {
    scope: &'a Scope<'a>,
    tools: &'a Tools,
    files: &'a [String],
    needed: &'a [String],
    forced: &'a Forced,
    sources: Vec<Source>,
    /// Names that an include gets from a macro, each with the copy that it means.
    aliases: BTreeMap<String, String>,
    ignored: BTreeSet<Switch>,
}

/// Preprocesses `files` in order, so that each sees the macros of those before it. A missing
/// include is an error only in the `needed` ones.
pub fn preprocess(
    scope: &Scope,
    tools: &Tools,
    files: &[String],
    needed: &[String],
    forced: &Forced,
) -> Result<Expansion> {
    let mut job = Job {
        scope,
        tools,
        files,
        needed,
        forced,
        sources: Vec::new(),
        aliases: BTreeMap::new(),
        ignored: BTreeSet::new(),
    };
    if files.is_empty() {
        return Ok(Expansion::default());
    }
    for path in files.iter() {
        job.add(path)?;
    }
    for _ in 0..RUNS {
        let (inputs, switches) = job.inputs();
        match job.run(&inputs)? {
            Err(log) => job.supply_include(&log)?,
            Ok(output) => {
                let (expansion, in_force) = job.read(&output);
                let ignored: BTreeSet<Switch> = switches.difference(&in_force).copied().collect();
                // Switches in a file that was never included need no second run.
                let was_read = |&(file, _): &Switch| expansion.sources.iter().any(|s| s.copy == job.sources[file].copy);
                if !ignored.symmetric_difference(&job.ignored).any(was_read) {
                    return Ok(expansion);
                }
                job.ignored = ignored;
            }
        }
    }
    Err(Error::untestable(format!(
        "{}: its includes and translate_off pragmas depend on each other without end",
        scope.index.tree.shown(&files[0])
    )))
}

impl Job<'_> {
    fn add(&mut self, path: &str) -> Result<()> {
        for file in self.scope.with_includes(path) {
            if self.copy_of(&file).is_none() {
                self.sources.push(Source::read(self.scope, &file, &format!("source{}", self.sources.len()))?);
            }
        }
        Ok(())
    }

    fn copy_of(&self, path: &str) -> Option<&str> {
        self.sources.iter().find(|source| source.path == path).map(|source| source.copy.as_str())
    }

    /// The files for Verilator by name, and the switches in them.
    fn inputs(&self) -> (BTreeMap<String, String>, BTreeSet<Switch>) {
        let mut inputs = BTreeMap::new();
        let mut switches = BTreeSet::new();
        for (number, source) in self.sources.iter().enumerate() {
            let text = if self.scope.is_for_quartus() {
                pragmas::comments_as_hdl(&source.text)
            } else {
                source.text.to_string()
            };
            // Only Quartus has that attribute, so without a project it says that the core is for Quartus.
            let is_for_quartus = self.scope.is_for_quartus() || self.scope.projects().next().is_none();
            let text = if is_for_quartus { rams::with_loads(&text) } else { text };
            let (text, own) = pragmas::cut_regions(&text, number, &self.ignored);
            let to_copy = |(bytes, name): (_, &str)| {
                let path = self.scope.locate(&source.path, name).ok()??;
                Some(Edit::replace(bytes, format!("\"{}\"", self.copy_of(&path)?)))
            };
            let edits = includes(&Tokens::of(&text)).into_iter().filter_map(to_copy).collect();
            inputs.insert(source.copy.clone(), edited(&text, edits) + "\n");
            switches.extend(own);
        }
        inputs.extend(self.aliases.clone());
        inputs.insert(DRIVER.into(), self.driver());
        (inputs, switches)
    }

    /// Only macros that the text mentions are passed on, so that projects which differ in others
    /// make the same input.
    fn driver(&self) -> String {
        let mut text: String = SIMULATORS_MACROS.iter().map(|name| format!("`undef {name}\n")).collect();
        let _ = writeln!(text, "`define {} 1", self.scope.vendor_macro());
        let macros = self.scope.macros();
        let texts = || self.sources.iter().map(|source| &*source.text).chain(macros.values().map(String::as_str));
        for (name, value) in &macros {
            if texts().any(|text| text.contains(name) || text.contains("``")) {
                let _ = writeln!(text, "`define {name} {value} ");
            }
        }
        for copy in self.files.iter().filter_map(|path| self.copy_of(path)) {
            for (name, &is_defined) in self.forced {
                let _ = writeln!(text, "`undef {name}");
                if is_defined {
                    let _ = writeln!(text, "`define {name} 1");
                }
            }
            let _ = writeln!(text, "{NEXT_FILE}\n`include \"{copy}\"");
        }
        for name in self.tested_and_set() {
            let _ = writeln!(text, "`ifdef {name}\n{IS_DEFINED}{name}\n`endif");
        }
        text + END + "\n"
    }

    /// Macros that one file sets and another tests.
    fn tested_and_set(&self) -> BTreeSet<String> {
        let prescans: Vec<Arc<Prescan>> = self.sources.iter().map(|s| self.scope.index.prescan(&s.path)).collect();
        let tested: BTreeSet<&String> = prescans.iter().flat_map(|s| s.tests.difference(&s.sets)).collect();
        let set = prescans.iter().flat_map(|prescan| &prescan.sets);
        set.filter(|name| tested.contains(name) && crate::syntax::verilog::is_identifier(name)).cloned().collect()
    }

    /// The output, or the log of a failure.
    fn run(&self, inputs: &BTreeMap<String, String>) -> Result<Result<String, String>> {
        let run = || {
            let scratch = Scratch::new()?;
            for (name, text) in inputs.iter() {
                scratch.write(name, text)?;
            }
            match process::run(scratch.command(&self.tools.verilator).args(["-E", "-Wno-fatal", DRIVER])) {
                Err(log) if !log.contains("%Error") => Err(Error::of_tool(log)),
                Ok(output) if !output.contains(END) => Err(Error::of_tool("Verilator's preprocessor stopped early")),
                output => Ok(output.map(|output| output.replace(END, ""))),
            }
        };
        // A macro may name an include by its whole path, and Verilator then reads that file itself.
        if inputs.values().any(|text| text.contains("\"/")) {
            return run();
        }
        let parts = inputs.iter().flat_map(|(name, text)| [name, text]);
        let is_lasting =
            |output: &Result<String, String>| output.as_ref().err().is_none_or(|log| log.contains(NO_INCLUDE));
        self.tools.cache.value(&Key::of(parts.chain([&self.tools.verilator_identity])), run, is_lasting)
    }

    /// Deals with a failure. All that can be fixed is an include whose name was not a plain string.
    fn supply_include(&mut self, log: &str) -> Result<()> {
        let fail = |help: &str| {
            let errors = with_real_names(&self.sources, &process::verilator_errors(log));
            let errors = errors.lines().take_while(|line| !line.contains("... Looked in")).collect::<Vec<_>>();
            Error::untestable(format!("the sources cannot be preprocessed:\n{}\nhelp: {help}", errors.join("\n")))
        };
        let Some((place, name)) = log.lines().find_map(|line| line.split_once(NO_INCLUDE)) else {
            return Err(fail("fix the RTL at the place named above"));
        };
        let name = name.trim().trim_matches('\'').to_string();
        let from = self.sources.iter().find(|source| place.contains(&format!("{}:", source.copy)));
        let from = from.map(|source| source.path.clone()).unwrap_or_default();
        let is_needed = self.needed.iter().any(|path| self.scope.with_includes(path).contains(&from));
        let text = match self.scope.locate(&from, &name)? {
            _ if self.aliases.contains_key(&name) || !Scratch::can_hold(&name) => None,
            Some(path) => {
                let is_found = self.add(&path).is_ok();
                self.copy_of(&path).filter(|_| is_found).map(|copy| format!("`include \"{copy}\"\n"))
            }
            // Such as a header that the build generates, in a file that is only read for its macros.
            None => (!is_needed).then(String::new),
        };
        let Some(text) = text else {
            let errors = with_real_names(&self.sources, place.trim_start_matches("%Error: "));
            return Err(Error::untestable(format!(
                "{errors}cannot find the include file `{name}`\nhelp: add it to the core, or its folder to \
                 `include_dirs` in beamlock.toml"
            )));
        };
        self.aliases.insert(name, text);
        Ok(())
    }

    /// Takes the output apart. Also gives the switches that came out.
    fn read(&self, output: &str) -> (Expansion, BTreeSet<Switch>) {
        let mut units = Vec::<Unit>::new();
        let mut defined = BTreeSet::new();
        let mut entered = BTreeSet::new();
        let mut copies = self.files.iter().filter_map(|path| self.copy_of(path));
        let mut place = Place { file: DRIVER.into(), line: 1 };
        for line in output.lines() {
            if let Some(next) = line_directive(line) {
                entered.insert(next.file.clone());
                place = next;
                continue;
            }
            if line.trim() == NEXT_FILE {
                units.extend(copies.next().map(Unit::new));
            } else if let Some(name) = line.trim().strip_prefix(IS_DEFINED) {
                defined.insert(name.to_string());
            } else if let Some(unit) = units.last_mut()
                && !line.trim().is_empty()
            {
                unit.push(line, place.clone());
            }
            place.line += 1;
        }
        let mut in_force = BTreeSet::new();
        let mut units = Vec::from_iter(units.iter().map(|unit| cleaned(unit, &mut in_force)));
        if self.scope.is_for_quartus() {
            units = pulls::written_out(&units);
        }
        let sources = self.sources.iter().filter(|source| entered.contains(source.copy.as_str())).cloned().collect();
        (Expansion { units, sources, defined }, in_force)
    }
}

/// `` `line 12 "name" 0 `` gives the place of the line after it.
fn line_directive(line: &str) -> Option<Place> {
    let (number, rest) = line.trim_start().strip_prefix("`line ")?.split_once(' ')?;
    let file = rest.split('"').nth(1)?;
    Some(Place { file: file.trim_start_matches("./").into(), line: number.parse().ok()? })
}

/// A unit without its comments, and without the directives that synthesis has no use for.
fn cleaned(unit: &Unit, in_force: &mut BTreeSet<Switch>) -> Unit {
    let mut edits = pragmas::read_markers(unit.text(), in_force);
    let tokens = unit.tokens();
    for at in (0..tokens.len()).filter(|&at| tokens.is(at, Kind::Directive)) {
        let bytes = tokens.bytes(at..at + 1);
        if IDLE.contains(&tokens.text(at)) {
            edits.push(Edit::replace(bytes, ""));
        } else if IDLE_TO_LINE_END.contains(&tokens.text(at)) {
            let length = unit.text()[bytes.start..].find('\n').unwrap_or(0);
            edits.push(Edit::replace(bytes.start..bytes.start + length, ""));
        }
    }
    unit.edited(edits)
}
