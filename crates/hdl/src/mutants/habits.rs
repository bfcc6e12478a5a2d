//! How a module is usually written. A mutation tends to break a habit, and its fix to restore one.

use super::expr::{Form, Node};
use super::sites::{Body, Site};
use crate::syntax::verilog::{Edit, Kind, Tokens};
use std::collections::{BTreeMap, HashMap};
use std::ops::Range;

/// Tokens in a phrase.
const PHRASE: usize = 3;
/// The largest regularity, either way. A phrase that occurs four times is as much a habit as one that occurs forty.
const MOST_REGULAR: f64 = 1.5;
/// How many companions are offered for one operand, and how many tokens each may have.
const COMPANIONS: usize = 6;
const COMPANION_TOKENS: usize = 16;
const JOINERS: [&str; 4] = ["&&", "||", "&", "|"];

/// Two operands of one chain, such as `a && b && c`.
struct Pair<'a> {
    own: String,
    operator: &'a str,
    other: String,
}

pub(super) struct Habits<'a> {
    body: &'a Body<'a>,
    /// How often each phrase occurs.
    phrases: HashMap<String, usize>,
    /// By the text of `own` without its digits.
    pairs: HashMap<String, Vec<Pair<'a>>>,
}

fn without_digits(text: &str) -> String {
    text.replace(|c: char| c.is_ascii_digit(), "#")
}

/// The phrases of some tokens, with the digits taken out of names.
fn phrases(tokens: &Tokens, range: Range<usize>) -> HashMap<String, usize> {
    let word = |at: usize| {
        if tokens.is(at, Kind::Word) { without_digits(tokens.text(at)) } else { tokens.text(at).to_string() }
    };
    let words = Vec::from_iter(range.map(word));
    let mut all = HashMap::new();
    for phrase in words.windows(PHRASE) {
        *all.entry(phrase.join(" ")).or_default() += 1;
    }
    all
}

/// The operands that `operator` joins, from `node` down.
fn operands<'n>(tokens: &Tokens, node: &'n Node, operator: &str) -> Vec<&'n Node> {
    if matches!(node.form, Form::Binary(_)) && node.operator(tokens) == operator {
        node.parts.iter().flat_map(|part| operands(tokens, part, operator)).collect()
    } else {
        vec![node]
    }
}

/// `text` with each digit changed as it is between `from` and `to`, which differ in nothing else.
fn renumbered(text: &str, from: &str, to: &str) -> String {
    let changes: BTreeMap<char, char> = from.chars().zip(to.chars()).filter(|(old, new)| old != new).collect();
    text.chars().map(|c| changes.get(&c).copied().unwrap_or(c)).collect()
}

impl<'a> Habits<'a> {
    pub fn of(body: &'a Body<'a>, sites: &[&Site]) -> Self {
        let tokens = &body.tokens;
        let mut pairs = HashMap::<String, Vec<Pair>>::new();
        for (node, parent) in sites.iter().flat_map(|site| site.root.walk()) {
            let operator = node.operator(tokens);
            let is_whole_chain = parent.is_none_or(|parent| parent.operator(tokens) != operator);
            if !JOINERS.contains(&operator) || !is_whole_chain {
                continue;
            }
            let all = operands(tokens, node, operator);
            for own in &all {
                let others = all.iter().filter(|other| *other != own && other.tokens.len() <= COMPANION_TOKENS);
                for other in others {
                    let pair = Pair { own: body.compact(own), operator, other: body.text(other) };
                    pairs.entry(without_digits(&pair.own)).or_default().push(pair);
                }
            }
        }
        Self { body, phrases: phrases(tokens, body.module.span.clone()), pairs }
    }

    /// The operators and operands that stand beside a node's likes elsewhere, the commonest first.
    /// Beside `busy2`, the companion of `busy1 && ready1` is `&& ready2`.
    pub fn companions(&self, node: &Node) -> Vec<(&'a str, String)> {
        let own = self.body.compact(node);
        let mut counts: BTreeMap<(&str, String), usize> = BTreeMap::new();
        for pair in self.pairs.get(&without_digits(&own)).into_iter().flatten() {
            *counts.entry((pair.operator, renumbered(&pair.other, &pair.own, &own))).or_default() += 1;
        }
        let mut all = Vec::from_iter(counts);
        all.sort_by_key(|&(_, count)| std::cmp::Reverse(count));
        all.into_iter().take(COMPANIONS).map(|(companion, _)| companion).collect()
    }

    /// Positive if `edits` replace phrases that are rare in the module by ones that occur elsewhere in it.
    pub fn regularity(&self, edits: &[Edit]) -> f64 {
        let tokens = &self.body.tokens;
        let span = &self.body.module.span;
        let first_from = |byte: usize| tokens.list.partition_point(|token| token.start < byte);
        let start = edits.iter().map(|edit| first_from(edit.bytes.start)).min().unwrap_or(span.start);
        let end = edits.iter().map(|edit| first_from(edit.bytes.end)).max().unwrap_or(start);
        let around = start.saturating_sub(PHRASE - 1).max(span.start)..(end + PHRASE - 1).min(span.end);
        let changed = self.body.changed(around.clone(), edits);
        let changed = Tokens::of(&changed);
        let before = phrases(tokens, around);
        let after = phrases(&changed, 0..changed.len());
        // The mean commonness, in the rest of the module, of the phrases that `more` has more of than `fewer`.
        let commonness = |more: &HashMap<String, usize>, fewer: &HashMap<String, usize>| {
            let count = |among: &HashMap<String, usize>, phrase: &String| among.get(phrase).copied().unwrap_or(0);
            let gained = more.keys().filter(|phrase| count(more, phrase) > count(fewer, phrase));
            let mut elsewhere: Vec<usize> =
                gained.map(|phrase| count(&self.phrases, phrase).saturating_sub(count(&before, phrase))).collect();
            // A sum in a fixed order is the same in every run.
            elsewhere.sort_unstable();
            elsewhere.iter().map(|&count| (count as f64).ln_1p()).sum::<f64>() / elsewhere.len().max(1) as f64
        };
        (commonness(&after, &before) - commonness(&before, &after)).clamp(-MOST_REGULAR, MOST_REGULAR)
    }
}
