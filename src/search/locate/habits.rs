//! What a core's text says about a line without running it: whether it is new, and whether it is
//! written as the rest of its file is.

use crate::design::Design;
use crate::design::variants::Patch;
use crate::design::verilog::{Kind, Tokens};
use std::collections::{BTreeSet, HashMap};

/// Tokens in a phrase.
const PHRASE: usize = 3;

/// Each line's tokens, without comments and spacing.
fn lines_of(text: &str) -> Vec<String> {
    let (tokens, mut lines) = (Tokens::of(text), vec![String::new(); text.lines().count() + 1]);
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
        let name = crate::design::tree::file_name;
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

/// How often each phrase occurs: as it is, and with the digits taken out of its names.
fn phrases(text: &str) -> HashMap<Vec<String>, usize> {
    let (tokens, mut all) = (Tokens::of(text), HashMap::new());
    let blurred = |at: usize| tokens.text(at).replace(|c: char| tokens.is(at, Kind::Word) && c.is_ascii_digit(), "#");
    let words: Vec<String> = (0..tokens.len()).map(blurred).collect();
    words.windows(PHRASE).for_each(|phrase| *all.entry(phrase.to_vec()).or_default() += 1);
    all
}

/// Positive if a patch makes its file more regular: it replaces rare phrases by ones that occur elsewhere.
pub fn naturalness(patch: &Patch) -> f64 {
    let [before, after] = [&patch.before, &patch.after].map(|text| phrases(text));
    // The mean commonness of the phrases that `more` has more of than `fewer`.
    let commonness = |more: &HashMap<Vec<String>, usize>, fewer: &HashMap<Vec<String>, usize>| {
        let others = more.iter().map(|(phrase, &count)| (count, fewer.get(phrase).copied().unwrap_or(0)));
        let mut others: Vec<usize> = others.filter(|(count, other)| count > other).map(|(_, other)| other).collect();
        others.sort_unstable();
        others.iter().map(|&count| (count as f64).ln_1p()).sum::<f64>() / others.len().max(1) as f64
    };
    commonness(&after, &before) - commonness(&before, &after)
}
