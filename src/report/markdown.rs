//! A run's summary in Markdown, for a pull request or a CI job's page.

use super::{printable, programs, summary};
use crate::formats::{Group, Results};
use crate::gate::Status;
use crate::output::MARKDOWN_START;
use crate::policy::symptom;
use model::Chip;

/// Rows of a table or a list, beyond which the rest is counted.
const ROWS: usize = 15;

/// Text that cannot become markup, mention anyone or end a table's cell.
fn plain(text: &str) -> String {
    let escaped = |c: char| match c {
        '\n' => " ".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '<' | '>' | '|' | '&' | '#' | '@' | '$' | '~' => {
            format!("&#{};", u32::from(c))
        }
        _ => c.to_string(),
    };
    printable(text).chars().map(escaped).collect()
}

fn table(groups: &[&Group]) -> Vec<String> {
    let row = |group: &&Group| {
        let about = group.quirk().map_or("", |quirk| quirk.summary());
        let seen = group.quirk().map_or("", symptom);
        let backing = summary::backing(group).unwrap_or_default();
        let cells = [
            group.cause.as_str(),
            group.blame.map_or("", Chip::name),
            about,
            seen,
            &summary::scenes_of(group),
            &backing,
        ];
        format!("| {} |", cells.map(plain).join(" | "))
    };
    let mut lines = vec![
        "| Cause | Chip | What the core does | What one sees | Scenes | Evidence |\n|---|---|---|---|---|---|"
            .to_string(),
    ];
    lines.extend(groups.iter().take(ROWS).map(row));
    if groups.len() > ROWS {
        lines.push(format!("\nThere are {} more.", groups.len() - ROWS));
    }
    lines
}

/// `None` if it would be empty.
fn list(items: impl IntoIterator<Item = String>) -> Option<String> {
    let lines = Vec::from_iter(items.into_iter().map(|item| format!("- {}", plain(item.trim()))));
    (!lines.is_empty()).then(|| lines.join("\n"))
}

pub fn page(results: &Results) -> String {
    let (word, _, counts) = summary::verdict(results);
    let mut parts = vec![format!("{MARKDOWN_START}\n## beamlock: {word}")];
    // What the change did comes before what the core is like.
    parts.extend(list(summary::against_lines(results).into_iter().chain(summary::causes_gone(results))));
    let failing: Vec<&Group> = results.failing().collect();
    if !failing.is_empty() {
        parts.push(table(&failing).join("\n"));
    }

    parts.push(plain(&format!("{counts}; {}", super::compared(results.compared))));

    let mut remarks = Vec::new();
    let suspects = results.located.iter().flat_map(|located| &located.suspects).take(3);
    remarks.extend(suspects.map(|suspect| format!("suspect {}:{}: {}", suspect.file, suspect.line, suspect.reason)));
    remarks.extend(results.unchecked.values().cloned());
    remarks.extend(results.unexplained.iter().filter_map(summary::likeness_line).take(ROWS));
    remarks.extend(programs::lines(results, ROWS).iter().map(|line| anstream::adapter::strip_str(line).to_string()));
    remarks.extend(summary::notes(results).into_iter().take(ROWS));
    parts.extend(list(remarks));

    if let Some(example) = failing.first().and_then(|group| results.example(group)) {
        // An indented block has no fence that a scene's name could close.
        let block: Vec<String> = example.to_string().lines().map(|line| format!("    {line}")).collect();
        parts.extend(["### The first failure to look at".into(), block.join("\n")]);
    }
    let allowed: Vec<&Group> = results.causes.iter().filter(|group| group.status <= Status::Known).collect();
    if !allowed.is_empty() {
        let title =
            format!("<details><summary>{} that fail nothing</summary>", super::count(allowed.len(), "difference"));
        parts.extend([title, table(&allowed).join("\n"), "</details>".into()]);
    }
    parts.join("\n\n") + "\n"
}
