//! The syntax of the files that `sources` names and the chips do not use. A core with an error in
//! one of them does not build, so it gets no verdict.

use super::gather::Text;
use super::preprocess::{Forced, preprocess, with_real_names};
use crate::cache::Key;
use crate::error::{Error, Result};
use crate::project::scope::Scope;
use crate::syntax::is_verilog;
use crate::syntax::verilog::Unit;
use crate::tools::Tools;
use crate::tools::process::{self, Scratch};

/// The files that `text` is made from are left to synthesis.
pub fn check_named_sources(scope: &Scope, tools: &Tools, text: &Text) -> Result<()> {
    let index = scope.index;
    let used = text.sources.iter().filter(|source| text.units.iter().any(|unit| *unit.file == source.copy));
    let used: Vec<&str> = used.map(|source| source.path.as_str()).collect();
    let is_unused =
        |path: &str| index.is_named(path) && !used.contains(&path) && !index.prescan(path).outline.modules.is_empty();
    let named = scope.compiled().into_iter().flatten().filter(|path| is_verilog(path) && index.is_named(path));
    let files: Vec<String> = named.map(String::from).collect();
    if !files.iter().any(|path| is_unused(path)) {
        return Ok(());
    }
    let expansion = preprocess(scope, tools, &files, &[], &Forced::new())?;
    let all: Vec<&Unit> = expansion.units.iter().collect();
    let complaints = syntax_errors(tools, &all, "1800-2017")?;
    for (path, unit) in files.iter().zip(&expansion.units) {
        let Some(error) = complaints.iter().find(|error| unit.is_named_in(error)) else { continue };
        // A macro or a type from a file that is not named here would look like a syntax error.
        let stands_alone = !unit.text().replace("`default_nettype", "").contains('`') && !unit.text().contains("::");
        let is_old_verilog = !unit.is_system_verilog && syntax_errors(tools, &[unit], "1364-2005")?.is_empty();
        if is_unused(path) && stands_alone && !is_old_verilog {
            return Err(Error::untestable(format!(
                "a file in `sources` does not compile:\n{}\nhelp: fix the RTL at the place named above",
                with_real_names(&expansion.sources, error)
            )));
        }
    }
    Ok(())
}

fn syntax_errors(tools: &Tools, units: &[&Unit], language: &str) -> Result<Vec<String>> {
    let text: String = units.iter().map(|unit| unit.with_line_directives()).collect();
    let lint = || {
        let scratch = Scratch::new()?;
        scratch.write("units.v", &text)?;
        let arguments = ["--lint-only", "-Wno-fatal", "--language", language, "units.v"];
        let Err(log) = process::run(scratch.command(&tools.verilator).args(arguments)) else { return Ok(Vec::new()) };
        if !log.contains("Exiting due to") && !log.contains("syntax error") {
            return Err(Error::untestable(format!("Verilator failed: {}", process::first_lines(log.lines()))));
        }
        let errors = log.lines().filter(|line| line.starts_with("%Error") && line.contains("syntax error"));
        Ok(errors.map(String::from).collect())
    };
    tools.cache.value(&Key::of([&text, language, &tools.verilator_identity]), lint, |_| true)
}
