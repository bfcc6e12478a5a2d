//! One chip, ready to build: its top module, its wiring, and private copies of its sources.

use super::index::Index;
use super::primitives::{PRIMITIVES, Primitive};
use super::roles::{Binding, Chip};
use super::tree::{extension, file_name};
use super::verilog::{Edit, Kind, Module, Stream, direct_modules, enable_edits, outline, synthesis_edits};
use crate::error::Result;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Use {
    Compiled,
    Included,
    /// Read by `$readmemh` or `$readmemb` as the simulation starts.
    Data,
}

#[derive(Clone, Debug)]
pub struct Source {
    /// In the core's tree; empty for a stand-in.
    pub path: String,
    /// As messages give it.
    pub shown: String,
    /// The name of its copy. Whatever the user's file is called, this is plain.
    pub copy: String,
    pub usage: Use,
    pub text: Arc<str>,
}

#[derive(Clone, Debug)]
pub struct Design {
    pub chip: Chip,
    pub top: String,
    pub top_path: String,
    pub binding: Binding,
    pub parameters: BTreeMap<String, String>,
    pub macros: BTreeMap<String, String>,
    /// In the order in which they are compiled.
    pub sources: Vec<Source>,
    /// Each variable that raced, with its file and line.
    pub races: Vec<(String, String, usize)>,
    /// Some block waits for a falling edge, so the clock's cannot be left out.
    pub has_falling_edges: bool,
}

struct Collector<'a> {
    index: &'a Index<'a>,
    top_path: &'a str,
    defined: BTreeSet<String>,
    visited: BTreeSet<String>,
    declared: BTreeSet<String>,
    streams: Vec<Stream>,
    primitives: BTreeSet<usize>,
}

impl Collector<'_> {
    /// Adds `path` after the macro files and packages that it needs, and before its modules.
    fn add(&mut self, path: &str) -> Result<()> {
        if !self.visited.insert(path.into()) {
            return Ok(());
        }
        let (index, first) = (self.index, self.index.stream(path, &self.defined)?);
        for name in first.missing_macros.union(&first.tested_macros).filter(|&name| !first.defines.contains(name)) {
            // A macro that is only tested may well be meant to be undefined.
            let needed = first.missing_macros.contains(name);
            let offers = |entry: &super::index::Entry| {
                entry.defines.contains(name)
                    && (needed || (entry.outline.modules.is_empty() && index.standing(&entry.path).listed))
            };
            if let Some(entry) = index
                .provider(self.top_path, &format!("the macro {name}"), offers)
                .or_else(|tie| if needed { Err(tie) } else { Ok(None) })?
            {
                self.add(&entry.path)?;
            }
        }
        let found = outline(&index.stream(path, &self.defined)?);
        self.declared.extend(found.modules.iter().map(|module| module.name.clone()).chain(found.packages.clone()));
        found.imported.iter().try_for_each(|name| self.add_declaration(name))?;
        let stream = index.stream(path, &self.defined)?;
        self.defined.extend(stream.defines.iter().cloned());
        self.streams.push(stream);
        found.instantiated.iter().try_for_each(|name| self.add_declaration(name))
    }

    /// A name that nothing declares is left for Verilator, which knows whether it matters.
    fn add_declaration(&mut self, name: &str) -> Result<()> {
        if self.declared.contains(name) {
            return Ok(());
        }
        let index = self.index;
        let stand_in = PRIMITIVES.iter().position(|primitive| primitive.name == name);
        let is_replaced =
            |path: &str| stand_in.is_some_and(|at| file_name(path).to_lowercase().starts_with(PRIMITIVES[at].library));
        match index.provider(self.top_path, name, |entry| entry.outline.declares(name) && !is_replaced(&entry.path))? {
            Some(entry) => self.add(&entry.path)?,
            None => self.primitives.extend(stand_in),
        }
        Ok(())
    }
}

impl Design {
    pub fn collect(index: &Index, chip: Chip, top: &str, top_path: &str, binding: Binding) -> Result<Self> {
        let macros = index.macros(top_path);
        let defined = macros.keys().cloned().collect();
        let (visited, declared, primitives) = Default::default();
        let mut collector = Collector { index, top_path, defined, visited, declared, streams: Vec::new(), primitives };
        collector.add(top_path)?;
        let parameters = index.config.chip(chip).parameters.clone();
        let (top, top_path) = (top.into(), top_path.into());
        let mut design = Self {
            chip,
            top,
            top_path,
            binding,
            parameters,
            macros,
            sources: Vec::new(),
            races: Vec::new(),
            has_falling_edges: false,
        };
        let primitives: Vec<&Primitive> = collector.primitives.into_iter().map(|at| &PRIMITIVES[at]).collect();
        let outlines: Vec<Vec<Module>> = collector.streams.iter().map(|stream| outline(stream).modules).collect();
        let modules: Vec<(&Stream, &Module)> = collector
            .streams
            .iter()
            .zip(&outlines)
            .flat_map(|(stream, own)| own.iter().map(move |module| (stream, module)))
            .collect();
        let direct = design.clock_ports().map(|names| direct_modules(&modules, &design.top, names)).unwrap_or_default();
        for (stream, modules) in collector.streams.iter().zip(&outlines) {
            let mut edits: Vec<Edit> =
                primitives.iter().flat_map(|primitive| primitive.default_edits(stream)).collect();
            for module in modules {
                let (more, races) = synthesis_edits(stream, module);
                edits.extend(more.into_iter().chain(
                    direct.get(&module.name).map(|names| enable_edits(stream, module, names)).unwrap_or_default(),
                ));
                design.races.extend(
                    races.into_iter().map(|at| (stream.text(at).into(), stream.place(at).0.into(), stream.place(at).1)),
                );
            }
            design.add_copies(index, stream, edits);
        }
        for &Primitive { name, text, .. } in primitives {
            let (shown, copy) = (format!("beamlock's stand-in for {name}"), format!("stand_in_{name}.sv"));
            design.sources.push(Source { path: String::new(), shown, copy, usage: Use::Compiled, text: text.into() });
        }
        Ok(design)
    }

    /// The top's ports for the clock and the 7 MHz enable, if it takes both as they are.
    fn clock_ports(&self) -> Option<[String; 2]> {
        let port = |role: &str| {
            self.binding
                .bound
                .iter()
                .find(|bound| bound.role.name == role && !bound.inverted)
                .map(|bound| bound.port.clone())
        };
        Some([port("clock")?, port("clk7_en")?])
    }

    /// Copies a file and its includes, with these edits and pointing at the other copies.
    fn add_copies(&mut self, index: &Index, stream: &Stream, mut edits: Vec<Edit>) {
        let (first, chip) = (self.sources.len(), self.chip.key());
        let source = |number: usize, path: &str, usage: Use, text: &Arc<str>| {
            let stem: String =
                file_name(path).chars().take(60).map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
            let extension = if usage == Use::Data {
                "mem"
            } else if extension(path) == "v" {
                "v"
            } else {
                "sv"
            };
            Source {
                path: path.into(),
                shown: index.tree.shown(path),
                copy: format!("{chip}{number}_{stem}.{extension}"),
                usage,
                text: text.clone(),
            }
        };
        let usage = |file: usize| if file == 0 { Use::Compiled } else { Use::Included };
        self.sources.extend(
            stream.files.iter().enumerate().map(|(file, (path, text))| source(first + file, path, usage(file), text)),
        );

        for (file, span, included) in &stream.includes {
            edits.push(Edit {
                file: *file,
                start: span.start,
                end: span.end,
                text: format!("\"{}\"", self.sources[first + included].copy),
            });
        }
        for at in
            (0..stream.len()).filter(|&at| stream.text(at).starts_with("$readmem") && stream.is(at + 2, Kind::String))
        {
            let (file, token) = stream.tokens[at + 2];
            if let Some((path, text)) =
                index.locate(&stream.files[0].0, &stream.files[file].0, stream.text(at + 2).trim_matches('"'))
            {
                let data = source(self.sources.len(), &path, Use::Data, &text);
                edits.push(Edit { file, start: token.start, end: token.end, text: format!("\"data/{}\"", data.copy) });
                self.sources.push(data);
            }
        }
        self.has_falling_edges |= stream.files.iter().any(|(_, text)| text.contains("negedge"));
        edits.sort_by_key(|edit| (edit.file, edit.start, edit.end));
        for group in edits.chunk_by(|a, b| a.file == b.file) {
            let source = &mut self.sources[first + group[0].file];
            source.text = edited(&source.text, group).into();
        }
    }

    /// A message from Verilator or the RTL, with the user's file names in place of the copies'.
    pub fn with_real_names(&self, message: &str) -> String {
        self.sources.iter().rev().fold(message.into(), |text, source| {
            text.replace(&format!("./{}", source.copy), &source.copy).replace(&source.copy, &source.shown)
        })
    }
}

fn edited(text: &str, edits: &[Edit]) -> String {
    let (mut result, mut done) = (String::new(), 0);
    for edit in edits {
        if edit.start >= done {
            result.extend([&text[done..edit.start], &edit.text]);
            done = edit.end;
        }
    }
    result + &text[done..]
}
