//! Which lines of a core are new since another revision.

use hdl::design::Design;
use hdl::syntax::verilog::Tokens;
use std::collections::BTreeSet;

/// Each line's tokens, without comments and spacing.
fn lines_of(text: &str) -> Vec<String> {
    let tokens = Tokens::of(text);
    let mut lines = vec![String::new(); text.lines().count() + 1];
    let breaks: Vec<usize> = text.match_indices('\n').map(|(at, _)| at).collect();
    for (at, token) in tokens.list.iter().enumerate() {
        lines[breaks.partition_point(|&end| end < token.start)].extend([tokens.text(at), " "]);
    }
    lines
}

/// The lines of `new`, by file and number, that a diff against `old` has as added or changed.
pub fn new_lines(old: &Design, new: &Design) -> BTreeSet<(String, usize)> {
    let mut all = BTreeSet::new();
    for source in new.sources.iter().filter(|source| !source.path.is_empty()) {
        let name = hdl::project::tree::file_name;
        let same_path = old.sources.iter().find(|before| before.path == source.path);
        let before = same_path.or_else(|| old.sources.iter().find(|before| name(&before.path) == name(&source.path)));
        let [before, after] = [before.map_or("", |before| &before.text), &source.text].map(lines_of);
        for step in similar::capture_diff_slices(similar::Algorithm::Myers, &before, &after) {
            let added =
                step.new_range().filter(|&line| step.tag() != similar::DiffTag::Equal && !after[line].is_empty());
            all.extend(added.map(|line| (source.path.clone(), line + 1)));
        }
    }
    all
}
