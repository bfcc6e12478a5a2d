//! The files of a run: JSON, JUnit, and the report folder.

use super::console;
use crate::diagnose::Outcome;
use crate::error::Result;
use crate::lockstep::Status;
use crate::lockstep::judge::Verdict;
use crate::lockstep::sides::Repeatable;
use crate::output;
use crate::report::evidence::Evidence;
use crate::report::html::{self, Figures};
use crate::report::results::Results;
use crate::report::{junit, markdown, stale, summary, suspects};
use std::path::{Path, PathBuf};

/// The file of suspects in a report's folder.
const SARIF: &str = "suspects.sarif";

#[derive(Clone, clap::Args)]
pub struct ReportArgs {
    /// Write an HTML report here, with pictures and waves of each failure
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
    /// Show every difference in full, and list everything
    #[arg(long, short)]
    pub verbose: bool,
}

impl ReportArgs {
    pub fn files(&self) -> impl Iterator<Item = &Path> {
        self.json.iter().chain(&self.junit).chain(&self.markdown).map(PathBuf::as_path)
    }

    /// Removes what an earlier run left in the places that this one writes, but for its `inputs`.
    pub fn retire(&self, inputs: &[PathBuf]) -> Result<()> {
        let in_folder = self
            .out
            .iter()
            .flat_map(|out| ["results.json", "report.html", "summary.md", SARIF].map(|name| out.join(name)));
        let all = self.files().map(Path::to_path_buf).chain(in_folder);
        let mut outputs =
            all.filter(|path| output::must_be_apart([path.as_path()], inputs.iter().map(PathBuf::as_path)).is_ok());
        outputs.try_for_each(|path| stale::retire_file(&path))
    }

    /// Like `retire`, for a run that makes its own pictures and waves.
    pub fn retire_with_evidence(&self) -> Result<()> {
        self.retire(&[])?;
        self.out.iter().try_for_each(|out| stale::retire_evidence(out))
    }

    /// The folder for one failure's files, if there is a report and this is a failure.
    pub fn folder_for(&self, outcome: &Outcome) -> Option<PathBuf> {
        let out = self.out.as_ref().filter(|_| outcome.status == Status::Mismatch)?;
        Some(out.join(format!("{}.{}", output::file_stem(&outcome.scene), outcome.target)))
    }

    /// Writes a failure's pictures. Returns its evidence, and its part of the HTML report.
    pub fn pictures(
        &self,
        run: &impl Repeatable,
        outcome: &Outcome,
        verdict: &Verdict,
    ) -> Result<Option<(Evidence, serde_json::Value)>> {
        let (Some(folder), Some(mismatch)) = (self.folder_for(outcome), &outcome.mismatch) else { return Ok(None) };
        let evidence = match Evidence::gather(run, verdict, mismatch) {
            Ok(evidence) => evidence,
            Err(crash) => {
                console::warn(format_args!("no pictures of {}: {}", outcome.scene, crash.0));
                return Ok(None);
            }
        };
        evidence.pictures.iter().try_for_each(|(name, png)| output::write(&folder.join(format!("{name}.png")), png))?;
        let figure = html::figure(&evidence, mismatch);
        Ok(Some((evidence, figure)))
    }

    /// Prints the report and writes its files. Returns the exit code. `next` has commands to offer, each with its purpose.
    pub fn publish(&self, results: &Results, figures: &Figures, next: &[(String, &str)]) -> Result<u8> {
        console::print(summary::report(results, self.verbose, next));
        self.json.iter().try_for_each(|path| output::write_json(path, results))?;
        self.junit.iter().try_for_each(|path| output::write_with(path, |out| junit::write(out, results)))?;
        self.markdown.iter().try_for_each(|path| output::write(path, markdown::page(results)))?;
        if let Some(out) = &self.out {
            output::write_json(&out.join("results.json"), results)?;
            // A file of the user's may have this name.
            if !out.join("summary.md").exists() {
                output::write(&out.join("summary.md"), markdown::page(results))?;
            }
            if results.located.is_some() {
                output::write_json(&out.join(SARIF), &suspects::sarif(results))?;
            }
            output::write(&out.join("report.html"), html::page(results, figures)?)?;
            console::print(format_args!("report: {}\n", out.join("report.html").display()));
        }
        Ok(results.exit_code)
    }
}
