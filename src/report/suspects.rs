//! What `locate` has found: as a compiler would print it, and as SARIF 2.1.0.

use super::terminal::{BOLD, DIM};
use super::{count, printable};
use crate::formats::{Divergence, Located, Results, Suspect};
use serde_json::{Value, json};

/// Suspects on one screen.
const SHOWN: usize = 5;
const RULE: &str = "suspect-line";

fn divergence(found: &Divergence) -> String {
    let Divergence { scene, signal, before, after, beam, slot, tick, .. } = found;
    let place =
        found.file.as_ref().zip(found.line).map_or_else(String::new, |(file, line)| format!(" ({file}:{line})"));
    let others = if found.others == 0 { String::new() } else { format!(", with {}", count(found.others, "other")) };
    format!(
        "the first signal that differs from that revision in {scene} is `{signal}`{place}{others}: it is {after} and \
         was {before}, at {beam}, {slot}, tick {tick}"
    )
}

pub fn remarks(located: &Located) -> Vec<String> {
    located.first_differing_signal.iter().map(divergence).chain(located.remarks.iter().cloned()).collect()
}

pub fn text(located: &Located, verbose: bool) -> String {
    let mut lines = vec![String::new()];
    let shown = located.suspects.iter().take(if verbose { usize::MAX } else { SHOWN });
    for (rank, Suspect { file, line, twins, source, reason, .. }) in (1..).zip(shown) {
        lines.push(format!("{BOLD}{}:{line}: suspect {rank}:{BOLD:#} {}", printable(file), printable(reason)));
        lines.push(format!("{DIM}{line:>6} |{DIM:#} {}", printable(source)));
        if !twins.is_empty() {
            let numbers = Vec::from_iter(twins.iter().map(usize::to_string)).join(", ");
            lines.push(format!("{DIM}{:>6} |{DIM:#} and its twins, on lines {numbers}", ""));
        }
    }
    lines.extend(remarks(located).iter().map(|remark| format!("note: {}", printable(remark))));
    if let Some(patch) = located.suspects.iter().find_map(|suspect| suspect.patch.as_ref()) {
        lines.push(
            "\nThis patch was built, and tried on every scene of that target. `--patch FILE` saves it for `git apply`."
                .into(),
        );
        let changes = patch.lines().skip(2).filter(|line| line.starts_with(['-', '+']));
        lines.extend(changes.map(|line| printable(&line.trim_end().replace('\t', "    "))));
    } else if !located.suspects.is_empty() {
        lines.push(
            "There is no patch: no single edit that was tried fixes every failing scene and breaks no other.".into(),
        );
    }
    lines.join("\n")
}

/// A relative path as a URI reference.
fn uri(path: &str) -> String {
    let is_plain = |byte: u8| byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte);
    path.bytes().map(|byte| if is_plain(byte) { char::from(byte).into() } else { format!("%{byte:02X}") }).collect()
}

/// A file of the core may lie above the core's folder.
fn in_repository(folder: &str, file: &str) -> String {
    let mut parts = Vec::from_iter(folder.split_terminator('/'));
    let mut rest = file;
    while let Some(lower) = rest.strip_prefix("../").filter(|_| parts.pop().is_some()) {
        rest = lower;
    }
    parts.push(rest);
    parts.join("/")
}

pub fn sarif(results: &Results) -> Value {
    let folder = results.located.as_ref().map_or("", |located| &located.core_folder);
    let result = |(n, suspect): (usize, &Suspect)| {
        let region = json!({"startLine": suspect.line, "snippet": {"text": suspect.source}});
        let file = json!({"uri": uri(&in_repository(folder, &suspect.file)), "uriBaseId": "%SRCROOT%"});
        json!({
            "ruleId": RULE,
            "level": if suspect.patch.is_some() { "error" } else if n == 0 { "warning" } else { "note" },
            "rank": 100.0 / (n + 1) as f64,
            // Single braces would be placeholders.
            "message": {"text": suspect.reason.replace('{', "{{").replace('}', "}}")},
            "locations": [{"physicalLocation": {"artifactLocation": file, "region": region}}],
            "properties": {"patch": suspect.patch},
        })
    };
    let rule = json!({"id": RULE, "shortDescription": {"text": "A change to this line puts some of the chip's wrong output right"}});
    let suspects = results.located.iter().flat_map(|located| &located.suspects);
    json!({
        "$schema": "https://json.schemastore.org/sarif-2.1.0.json",
        "version": "2.1.0",
        "runs": [{
            "tool": {"driver": {"name": "beamlock", "version": env!("CARGO_PKG_VERSION"), "rules": [rule]}},
            "originalUriBaseIds": {"%SRCROOT%": {"description": {"text": "The root of the core's repository"}}},
            "results": Value::from_iter(suspects.enumerate().map(result)),
        }],
    })
}
