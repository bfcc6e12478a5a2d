//! Removes an earlier run's results as a run starts, so that they cannot pass for its own if it
//! ends early. Only files that beamlock wrote are touched.

use crate::error::Result;
use crate::lockstep::Target;
use crate::output;
use crate::stamp::load;
use serde::Deserialize;
use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

/// What is in the folder of one failure.
const EVIDENCE: [&str; 5] = ["expected.png", "actual.png", "difference.png", "trace.vcd", "trace.gtkw"];

fn is_json_results(path: &Path) -> bool {
    #[derive(Deserialize)]
    struct Stamped {
        tools: BTreeMap<String, String>,
    }
    load::<Stamped>(path, "results").is_ok_and(|stamp| stamp.tools.contains_key("beamlock"))
}

fn starts_like_a_report(path: &Path) -> bool {
    let mut start = Vec::new();
    let _ = std::fs::File::open(path).and_then(|file| file.take(512).read_to_end(&mut start));
    let start = String::from_utf8_lossy(&start);
    start.contains("<testsuites name=\"beamlock\"")
        || start.contains("<title>beamlock")
        || (start.contains("sarif") && start.contains("\"name\": \"beamlock\""))
        || start.starts_with(super::markdown::START)
}

/// Removes `path` if it holds results as JSON, JUnit, Markdown, SARIF or HTML.
pub fn retire_file(path: &Path) -> Result<()> {
    if path.is_file() && (starts_like_a_report(path) || is_json_results(path)) { output::remove(path) } else { Ok(()) }
}

/// Removes the pictures and waves of each failure in a report's folder.
pub fn retire_evidence(report: &Path) -> Result<()> {
    for folder in std::fs::read_dir(report).into_iter().flatten().flatten().map(|entry| entry.path()) {
        if Target::ALL.iter().any(|target| folder.extension().is_some_and(|extension| extension == target.name())) {
            EVIDENCE.iter().try_for_each(|name| output::remove(&folder.join(name)))?;
            // This fails if the user has put something there, which then stays.
            let _ = std::fs::remove_dir(folder);
        }
    }
    Ok(())
}
