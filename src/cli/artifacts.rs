//! The files of a run: JSON, JUnit, and the report folder.

use super::console;
use crate::diagnose::Outcome;
use crate::error::{OnFile, Result};
use crate::gate::Status;
use crate::lockstep::Target;
use crate::lockstep::judge::Verdict;
use crate::lockstep::sides::Repeatable;
use crate::output::{self, Kind};
use crate::report::evidence::Evidence;
use crate::report::html::{self, Figures};
use crate::report::results::Results;
use crate::report::{junit, markdown, summary, suspects};
use std::path::{Path, PathBuf};

/// The files of a report's folder.
const RESULTS: &str = "results.json";
const PAGE: &str = "report.html";
const SUMMARY: &str = "summary.md";
const SARIF: &str = "suspects.sarif";

/// The files of one failure's folder.
pub const WAVES: (&str, Kind) = ("trace.vcd", Kind::Waves);
pub const LAYOUT: (&str, Kind) = ("trace.gtkw", Kind::Source { comment: "[*]" });
const EVIDENCE: [(&str, Kind); 5] =
    [("expected.png", Kind::Picture), ("actual.png", Kind::Picture), ("difference.png", Kind::Picture), WAVES, LAYOUT];

/// Writes a file that a report can do without, unless one of the user's has its name.
pub fn write_extra(path: &Path, kind: Kind, contents: impl AsRef<[u8]>) -> Result<()> {
    if output::is_free(path, kind) {
        return output::write(path, kind, contents);
    }
    console::warn(format_args!("{} is not beamlock's, and stays as it is", path.display()));
    Ok(())
}

/// Clears the way for the `--json` of a verb that writes no report. Its inputs must have been opened.
pub fn claim_json(json: Option<&Path>) -> Result<()> {
    json.map_or(Ok(()), |path| output::claim_for_results(&[(path.into(), Kind::Results)]))
}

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
    /// The files that a run owes.
    pub fn files(&self) -> Vec<(PathBuf, Kind)> {
        let in_folder = |name: &str| self.out.as_ref().map(|out| out.join(name));
        let all = [
            (self.json.clone(), Kind::Results),
            (self.junit.clone(), Kind::Junit),
            (self.markdown.clone(), Kind::Markdown),
            (in_folder(RESULTS), Kind::Results),
            (in_folder(PAGE), Kind::Html),
        ];
        all.into_iter().filter_map(|(path, kind)| Some((path?, kind))).collect()
    }

    /// Clears the way for this run's files, and for `more`. Its inputs must have been opened.
    pub fn claim(&self, more: Vec<(PathBuf, Kind)>) -> Result<()> {
        if let Some(out) = &self.out {
            output::remove(&out.join(SUMMARY), Kind::Markdown)?;
            output::remove(&out.join(SARIF), Kind::Sarif)?;
        }
        output::claim_for_results(&[self.files(), more].concat())
    }

    /// Removes the pictures and waves of an earlier run's failures.
    pub fn remove_evidence(&self) -> Result<()> {
        let Some(out) = self.out.as_ref().filter(|out| out.exists()) else { return Ok(()) };
        for entry in out.read_dir().or_cannot("read", out)? {
            let folder = entry.or_cannot("read", out)?.path();
            if Target::ALL.iter().any(|target| folder.extension().is_some_and(|ending| ending == target.name())) {
                let files = EVIDENCE.map(|(name, kind)| (folder.join(name), kind));
                let is_ours = files.iter().any(|(path, kind)| kind.is_kind_of(path));
                files.iter().try_for_each(|(path, kind)| output::remove(path, *kind))?;
                if is_ours {
                    output::remove_folder_if_empty(&folder)?;
                }
            }
        }
        Ok(())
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
        evidence
            .pictures
            .iter()
            .try_for_each(|(name, png)| write_extra(&folder.join(format!("{name}.png")), Kind::Picture, png))?;
        let figure = html::figure(&evidence, mismatch);
        Ok(Some((evidence, figure)))
    }

    /// Prints the report and writes its files. Returns the exit code. `next` has commands to offer, each with its purpose.
    pub fn publish(&self, results: &Results, figures: &Figures, next: &[(String, &str)]) -> Result<u8> {
        console::print(summary::report(results, self.verbose, next));
        self.json.iter().try_for_each(|path| output::write_json(path, Kind::Results, results))?;
        self.junit
            .iter()
            .try_for_each(|path| output::write_with(path, Kind::Junit, |out| junit::write(out, results)))?;
        self.markdown.iter().try_for_each(|path| output::write(path, Kind::Markdown, markdown::page(results)))?;
        if let Some(out) = &self.out {
            output::write_json(&out.join(RESULTS), Kind::Results, results)?;
            write_extra(&out.join(SUMMARY), Kind::Markdown, markdown::page(results))?;
            if results.located.is_some() {
                write_extra(&out.join(SARIF), Kind::Sarif, format!("{:#}\n", suspects::sarif(results)))?;
            }
            output::write(&out.join(PAGE), Kind::Html, html::page(results, figures)?)?;
            console::print(format_args!("report: {}\n", out.join(PAGE).display()));
        }
        Ok(results.exit_code)
    }
}
