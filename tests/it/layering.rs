//! Within a package, imports run one way, as docs/architecture.md states. The compiler holds that between packages.

use crate::support::ROOT;
use std::path::Path;

/// The top modules that a text names as `crate::NAME`, or in `crate::{NAME, ..}`.
fn imports(text: &str) -> Vec<&str> {
    let mut names = Vec::new();
    for rest in text.split("crate::").skip(1) {
        let paths = rest.strip_prefix('{').map_or(rest.split(',').next(), |list| list.split("};").next()).unwrap();
        for path in paths.split(',') {
            names.extend(path.trim().split(|c: char| !c.is_alphanumeric() && c != '_').next());
        }
    }
    names
}

/// `order` has every folder of `source`. Returns each file, other than tests, that uses a later module than its own.
fn violations(source: &str, order: &[&str]) -> Vec<String> {
    let source = Path::new(ROOT).join(source);
    let mut found = Vec::new();
    for file in walkdir::WalkDir::new(&source).into_iter().map(|entry| entry.unwrap().into_path()) {
        let name = file.strip_prefix(&source).unwrap().to_str().unwrap();
        if !name.ends_with(".rs") || name.contains("tests") {
            continue;
        }
        let module = name.split(['/', '.']).next().unwrap();
        let Some(own) = order.iter().position(|&listed| listed == module) else {
            assert!(!name.contains('/'), "the manual does not list {module}");
            continue;
        };
        let text = std::fs::read_to_string(&file).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for used in imports(code).into_iter().filter(|used| order[own + 1..].contains(used)) {
            found.push(format!("{name} uses {used}"));
        }
    }
    found
}

#[test]
fn each_module_uses_only_those_above_it_in_the_manual() {
    let manual = std::fs::read_to_string(format!("{ROOT}/docs/architecture.md")).unwrap();
    for source in ["src", "crates/hdl/src"] {
        let (_, table) = manual.split_once(&format!("| In `{source}` |")).unwrap();
        let rows = table.lines().skip(2).take_while(|row| !row.is_empty());
        let mut order =
            Vec::from_iter(rows.flat_map(|row| row.split('|').nth(1).unwrap().split('`').skip(1).step_by(2)));
        assert_eq!(violations(source, &order), [""; 0]);
        order.reverse();
        assert_ne!(violations(source, &order), [""; 0]);
    }
}
