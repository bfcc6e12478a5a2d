//! The flags that name a report's files.

use super::console;
use crate::formats::Results;
use crate::output::{self, Kind};
use crate::report::files::ReportFiles;
use crate::report::html::Figures;
use crate::report::summary;
use hdl::error::Result;
use std::path::{Path, PathBuf};

/// Clears the way for the `--json` of a verb that writes no report. Its inputs must have been opened.
pub fn claim_json(json: Option<&Path>) -> Result<()> {
    json.map_or(Ok(()), |path| output::claim_for_results(&[(path.into(), Kind::Results)]))
}

#[derive(Clone, clap::Args)]
pub struct ReportArgs {
    /// Write an HTML report here, with pictures and waves of each cause
    #[arg(long, value_name = "DIR")]
    pub out: Option<PathBuf>,
    /// Write the results as JSON
    #[arg(long, value_name = "FILE")]
    pub json: Option<PathBuf>,
    /// Write the results as JUnit XML
    #[arg(long, value_name = "FILE")]
    pub junit: Option<PathBuf>,
    /// Write a summary in Markdown, for a pull request
    #[arg(long, value_name = "FILE")]
    pub markdown: Option<PathBuf>,
    /// Show every difference in full, list everything, and give --out the pictures and waves of every failure
    #[arg(long, short)]
    pub verbose: bool,
}

impl ReportArgs {
    pub fn files(&self) -> ReportFiles {
        let Self { out, json, junit, markdown, .. } = self.clone();
        ReportFiles { out, json, junit, markdown, has_every_failure: self.verbose }
    }

    /// Prints the report and writes its files. Returns the exit code. `next` has commands to offer, each with its purpose.
    pub fn publish(&self, results: &Results, figures: &Figures, next: &[(String, &str)]) -> Result<u8> {
        console::print(summary::report(results, self.verbose, next));
        self.write(results, figures)
    }

    /// Writes the report's files, and returns the exit code.
    pub fn write(&self, results: &Results, figures: &Figures) -> Result<u8> {
        if let Some(page) = self.files().write(results, figures)? {
            console::print(format_args!("report: {}\n", page.display()));
        }
        Ok(results.exit_code)
    }
}
