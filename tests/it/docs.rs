//! The manual's commands run as written, and its lists match the program's.

use crate::support::*;

const RUNNABLE_BLOCKS: usize = 24;

fn pages() -> Vec<(String, String)> {
    let docs = std::fs::read_dir(format!("{ROOT}/docs"))
        .unwrap()
        .flatten()
        .map(|entry| entry.path())
        .filter(|path| path.extension().is_some_and(|e| e == "md"));
    docs.chain([format!("{ROOT}/README.md").into()])
        .map(|path| (path.display().to_string(), std::fs::read_to_string(path).unwrap()))
        .collect()
}

/// A page's blocks share a folder. A line that ends in `# exits N` must exit so. Blocks that need
/// an outside core (`path/to`) or the checkout (`scripts/`, `cargo`) are left out. Text straight after a block is
/// what that prints.
#[test]
fn every_command_runs_as_written() {
    let mut ran = 0;
    for (page, text) in pages() {
        let desk = Desk::new();
        for (block, after) in text.split("```sh\n").skip(1).map(|rest| rest.split_once("```").unwrap()) {
            if ["path/to", "scripts/", "cargo "].iter().any(|word| block.contains(word)) {
                continue;
            }
            let line = |line: &str| {
                line.split_once("# exits ").map_or(format!("{line}\n"), |(command, code)| {
                    format!("code=0; {command} || code=$?; [ $code = {code} ]\n")
                })
            };
            let result = desk.shell(&block.lines().map(line).collect::<String>());
            assert_eq!(result.code, 0, "{page}:\n{block}\n{}{}", result.out, result.err);
            if let Some(quoted) = after.strip_prefix("\n\n```text\n") {
                result.says(quoted.split_once("```").unwrap().0);
            }
            ran += 1;
        }
    }
    assert_eq!(ran, RUNNABLE_BLOCKS);
}

#[test]
fn the_readmes_failure_is_what_a_core_with_that_cause_gets() {
    let desk = Desk::with_core();
    desk.edit("core/agnus.sv", "run_continues || (!ecs && run_is_next)", "plane_fetch");
    let ran = desk.run("check core --target chipset --scene everyday-scrolling-game").exits(1);
    readme_quote("mismatch: ").lines().fold(ran, Ran::says);
}

#[test]
fn links_lead_somewhere() {
    for (page, text) in pages() {
        for link in text
            .split("](")
            .skip(1)
            .map(|rest| rest.split([')', '#']).next().unwrap())
            .filter(|link| !link.contains("://"))
        {
            assert!(std::path::Path::new(&page).with_file_name(link).exists() || link.is_empty(), "{page}: {link}");
        }
    }
}

#[test]
fn every_disputed_quirk_and_every_finding_is_documented() {
    let page = |name: &str| std::fs::read_to_string(format!("{ROOT}/docs/{name}")).unwrap();
    for line in Desk::new().run("list quirks").out.lines().filter(|line| line.contains("(disputed")) {
        let name = line.split(' ').next().unwrap();
        let case = line.split("(disputed: ").nth(1).unwrap();
        let case = case.split(')').next().unwrap();
        assert!(
            page("disputed.md")
                .lines()
                .any(|row| row.starts_with(&format!("| {case} ")) && row.contains(&format!("`{name}`"))),
            "{line}"
        );
    }
    // A cause in the findings has the witnesses that the program gives it.
    let quirks = Desk::new().run("list quirks").out;
    let findings = page("findings.md");
    let rows: Vec<Vec<&str>> = findings
        .lines()
        .filter(|row| row.starts_with("| `"))
        .map(|row| row.split('|').map(str::trim).collect())
        .collect();
    assert_eq!(rows.len(), 81);
    for row in rows {
        let line = quirks.lines().find(|line| line.split(' ').next() == Some(row[1].trim_matches('`'))).unwrap();
        assert!(line.contains(&format!("for the model: {}; for the quirk: {};", row[5], row[6])), "{row:?}: {line}");
    }
}

#[test]
fn every_verb_has_help_and_completions() {
    let desk = Desk::new();
    let completions = desk.run("completions bash").exits(0).out;
    for verb in [
        "check", "render", "list", "init", "fuzz", "shrink", "bisect", "mutate", "vectors", "replay", "import",
        "merge", "explain", "locate",
    ] {
        desk.run(&format!("{verb} --help")).exits(0).says(&format!("  beamlock {verb}"));
        assert!(completions.contains(verb));
    }
    desk.run("").exits(2);
    desk.shell("beamlock list scenes | true").exits(0);
}
