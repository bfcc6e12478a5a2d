//! The files of a run: JSON, JUnit, and the report folder.

use super::html::{self, Figures};
use super::{junit, markdown, suspects};
use crate::formats::{Outcome, Results};
use crate::gate::Status;
use crate::output::{self, Kind};
use cosim::Target;
use cosim::dut::Dut;
use cosim::inspect::Comparison;
use hdl::error::{OnFile, Result};
use model::Quirks;
use std::path::{Path, PathBuf};

/// The files of a report's folder.
const RESULTS: &str = "results.json";
const PAGE: &str = "report.html";
const SUMMARY: &str = "summary.md";
const SARIF: &str = "suspects.sarif";
const SHEET: &str = ".frames.png";

/// The files of one failure's folder.
pub const WAVES: (&str, Kind) = ("trace.vcd", Kind::Waves);
pub const LAYOUT: (&str, Kind) = ("trace.gtkw", Kind::Source { comment: "[*]" });
const EVIDENCE: [(&str, Kind); 5] =
    [("expected.png", Kind::Picture), ("actual.png", Kind::Picture), ("difference.png", Kind::Picture), WAVES, LAYOUT];

/// The contact sheet of a program.
pub fn sheet_name(scene: &str) -> String {
    format!("{}{SHEET}", output::file_stem(scene))
}

/// Writes a file that a report can do without, unless one of the user's has its name.
pub fn write_extra(path: &Path, kind: Kind, contents: impl AsRef<[u8]>) -> Result<()> {
    if output::is_free(path, kind) {
        return output::write(path, kind, contents);
    }
    log::warn!("{} is not beamlock's, and stays as it is", path.display());
    Ok(())
}

/// Puts a scene that a search has made into a folder. A file of that name stays as it is.
pub fn write_scene(folder: &Path, name: &str, text: &str) -> Result<()> {
    let path = folder.join(format!("{}.json", output::file_stem(name)));
    if path.exists() { Ok(()) } else { output::write_new(&path, text, false) }
}

/// Where a run's results go.
#[derive(Clone, Debug, Default)]
pub struct ReportFiles {
    /// The report's folder.
    pub out: Option<PathBuf>,
    pub json: Option<PathBuf>,
    pub junit: Option<PathBuf>,
    pub markdown: Option<PathBuf>,
    /// The folder gets pictures and waves of every failure, however many there are.
    pub has_every_failure: bool,
}

impl ReportFiles {
    /// The files that a run owes.
    pub fn paths(&self) -> Vec<(PathBuf, Kind)> {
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
        output::claim_for_results(&[self.paths(), more].concat())
    }

    /// Removes the pictures and waves of an earlier run's failures.
    pub fn remove_evidence(&self) -> Result<()> {
        let Some(out) = self.out.as_ref().filter(|out| out.exists()) else { return Ok(()) };
        for entry in out.read_dir().or_cannot("read", out)? {
            let folder = entry.or_cannot("read", out)?.path();
            if folder.to_string_lossy().ends_with(SHEET) {
                output::remove(&folder, Kind::Picture)?;
            }
            if Target::ALL.iter().any(|target| folder.extension().is_some_and(|ending| ending == target.name())) {
                let files = EVIDENCE.map(|(name, kind)| (folder.join(name), kind));
                let is_ours = files.iter().any(|(path, kind)| kind.is_kind_of(path));
                for (path, kind) in files.iter() {
                    output::remove(path, *kind)?;
                }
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
        run: &dyn Dut,
        outcome: &Outcome,
        reference: Quirks,
    ) -> Result<Option<(Comparison, serde_json::Value)>> {
        let (Some(folder), Some(mismatch)) = (self.folder_for(outcome), &outcome.mismatch) else { return Ok(None) };
        let comparison = match Comparison::gather(run, reference, mismatch.row) {
            Ok(comparison) => comparison,
            Err(crash) => {
                log::warn!("no pictures of {}: {}", outcome.scene, crash.0);
                return Ok(None);
            }
        };
        for (name, picture) in &comparison.pictures {
            let path = folder.join(format!("{name}.png"));
            write_extra(&path, Kind::Picture, picture.png().or_cannot("write", &path)?)?;
        }
        let figure = html::figure(&comparison, mismatch);
        Ok(Some((comparison, figure)))
    }

    /// Writes the results in every form that is asked for. Returns the HTML report's path, if there is one.
    pub fn write(&self, results: &Results, figures: &Figures) -> Result<Option<PathBuf>> {
        if let Some(path) = &self.json {
            output::write_json(path, Kind::Results, results)?;
        }
        if let Some(path) = &self.junit {
            output::write_with(path, Kind::Junit, |out| junit::write(out, results))?;
        }
        if let Some(path) = &self.markdown {
            output::write(path, Kind::Markdown, markdown::page(results))?;
        }
        let Some(out) = &self.out else { return Ok(None) };
        output::write_json(&out.join(RESULTS), Kind::Results, results)?;
        for (name, text) in results.against.iter().flat_map(|against| &against.found) {
            write_scene(out, name, text)?;
        }
        write_extra(&out.join(SUMMARY), Kind::Markdown, markdown::page(results))?;
        if results.located.is_some() {
            write_extra(&out.join(SARIF), Kind::Sarif, format!("{:#}\n", suspects::sarif(results)))?;
        }
        output::write(&out.join(PAGE), Kind::Html, html::page(results, figures)?)?;
        Ok(Some(out.join(PAGE)))
    }
}
