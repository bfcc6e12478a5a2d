//! What else in a module could stand in the place of a name, or beside an expression.

use super::change::Mutator;
use super::expr::{Form, Node, Select, constant};
use super::habits::Habits;
use super::signals::Signal;
use super::sites::{Body, Catalogue, Role, Site};
use crate::syntax::verilog::{Direction, Edit, Kind, Tokens, Trigger};
use std::collections::{BTreeMap, BTreeSet};

/// How many other names, and how many terms, are offered for one place.
const NAMES: usize = 24;
const TERMS: usize = 20;
/// Of the names that look alike, this many count as a likely mutation.
const LOOKALIKES: usize = 3;
/// A longer expression is no term.
const TERM_TOKENS: usize = 12;

pub(super) struct Neighbours<'a> {
    catalogue: &'a Catalogue<'a>,
    body: &'a Body<'a>,
    sites: Vec<&'a Site>,
    /// The signals that some site reads, by the token that declares each.
    read: BTreeSet<usize>,
    /// The tokens at which each word stands.
    mentions: BTreeMap<&'a str, Vec<usize>>,
    /// What most clocked processes test first.
    pub enable: Option<&'a str>,
    pub habits: Habits<'a>,
}

impl<'a> Neighbours<'a> {
    pub fn of(catalogue: &'a Catalogue<'a>, module: usize) -> Self {
        let body = &catalogue.bodies[module];
        let sites: Vec<&Site> = catalogue.sites.iter().filter(|site| site.module == module).collect();
        let reading = sites.iter().filter(|site| !matches!(site.role, Role::Target(_)));
        let signals_in = |site: &&'a Site| {
            let at = site.root.tokens.start;
            catalogue.names_in(site).into_iter().filter_map(move |name| body.signals.find(name, at))
        };
        let implicit_inputs = body.implicit_links.iter().filter(|link| link.direction == Direction::Input);
        let passed_on = implicit_inputs.filter_map(|link| body.signals.find(&link.port, body.module.span.start));
        let read = reading.flat_map(signals_in).chain(passed_on).map(|signal| signal.declared_at).collect();
        let mut first_tests: BTreeMap<&str, usize> = BTreeMap::new();
        for process in body.processes.iter().filter(|process| process.trigger == Trigger::Edge) {
            if let Some(test) = process.conditions.first().filter(|test| test.len() == 1) {
                *first_tests.entry(body.tokens.text(test.start)).or_default() += 1;
            }
        }
        let enable = first_tests.into_iter().max_by_key(|&(_, count)| count).map(|(name, _)| name);
        let mut mentions: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
        for at in body.module.span.clone() {
            mentions.entry(body.tokens.text(at)).or_default().push(at);
        }
        let habits = Habits::of(body, &sites);
        Self { catalogue, body, sites, read, mentions, enable, habits }
    }

    fn signal(&self, node: &Node) -> Option<&'a Signal> {
        self.body.signals.find(self.body.tokens.text(node.tokens.start), node.tokens.start)
    }

    pub fn is_constant(&self, node: &Node) -> bool {
        node.form == Form::Number
            || (matches!(node.form, Form::Name(_)) && self.signal(node).is_some_and(|signal| signal.is_parameter))
    }

    /// True if all that counts of the node is whether it is zero.
    pub fn is_condition(&self, site: &Site, node: &Node, parent: Option<&Node>) -> bool {
        parent.map_or(site.role == Role::Condition, |parent| {
            parent.form == Form::Ternary && parent.tokens.start == node.tokens.start
        })
    }

    /// True if a register in front of the site's item can see all that the node reads.
    pub fn can_be_registered(&self, site: &Site, node: &Node) -> bool {
        let is_global = |signal: &Signal| signal.scope == self.body.module.span;
        let mut signals = node.tokens.clone().filter_map(|at| self.body.signals.find(self.body.tokens.text(at), at));
        let follows_an_item = matches!(self.body.tokens.before(site.item), ";" | "end" | "endcase" | "endfunction");
        follows_an_item && !self.is_constant(node) && signals.all(is_global)
    }

    /// The names that a site must not read, since they follow from it without a clock edge.
    fn downstream(&self, site: &'a Site) -> BTreeSet<&'a str> {
        let mut names = BTreeSet::new();
        let mut waiting = vec![site];
        while let Some(next) = waiting.pop() {
            if !next.is_clocked {
                for name in next.drives.iter() {
                    if names.insert(name.as_str()) {
                        waiting.extend(
                            self.sites.iter().filter(|other| self.catalogue.names_in(other).contains(&&**name)),
                        );
                    }
                }
            }
        }
        names
    }

    /// The signals that a site may read.
    fn readable(&self, site: &'a Site) -> Vec<&'a Signal> {
        let barred = self.downstream(site);
        let is_fit = |signal: &&Signal| {
            !signal.is_signed && !barred.contains(&*signal.name) && !self.catalogue.clocks.contains(&*signal.name)
        };
        self.body.signals.visible_at(site.root.tokens.start).filter(is_fit).collect()
    }

    /// A mutation often leaves the right signal without a reader. By Verilator's convention, `unused` is meant to have none.
    fn is_unread(&self, signal: &Signal) -> bool {
        !signal.is_output && !signal.name.contains("unused") && !self.read.contains(&signal.declared_at)
    }

    pub fn unread(&self, site: &'a Site, width: Option<u32>) -> Vec<&'a str> {
        let fits = |signal: &&Signal| width.is_some() && signal.width() == width && !signal.is_array;
        self.readable(site).into_iter().filter(fits).filter(|s| self.is_unread(s)).map(|s| &*s.name).take(6).collect()
    }

    /// True if an edit at `site` gives a reader to a signal that has none.
    pub fn revives(&self, site: &Site, edit: &Edit) -> bool {
        let words = edit.text.split(|c: char| !c.is_alphanumeric() && c != '_');
        let mut signals = words.filter_map(|word| self.body.signals.find(word, site.root.tokens.start));
        signals.any(|signal| !signal.is_parameter && self.is_unread(signal))
    }

    /// True if a clocked assignment copies `from` into `to`.
    fn is_copied(&self, from: &str, to: &str) -> bool {
        let copies = |site: &&Site| site.role == Role::Value && site.is_clocked && site.root.tokens.len() == 1;
        let mut copies = self.sites.iter().copied().filter(copies);
        copies.any(|site| self.body.tokens.text(site.root.tokens.start) == from && site.drives == [to])
    }

    /// What a site could read in the place of the register in `node`, to have its value a stage earlier.
    /// A plain name is left to [`other_signals`](Self::other_signals).
    pub fn before_register(&self, site: &'a Site, node: &Node) -> Option<String> {
        let name = self.body.tokens.text(node.tokens.start);
        let feeds_it = |other: &&&Site| {
            other.role == Role::Value && other.is_clocked && other.drives == [name] && !self.is_constant(&other.root)
        };
        let [feeder] = Vec::from_iter(self.sites.iter().filter(feeds_it))[..] else { return None };
        let is_plain = node.tokens.len() == 1 && feeder.root.tokens.len() > 1 && !self.body.is_delicate(feeder);
        let is_as_wide = self.width(&feeder.root).is_some() && self.width(&feeder.root) == self.width(node);
        (is_plain && is_as_wide && self.reads_only(&feeder.root, &self.readable(site)))
            .then(|| self.operand(&feeder.root))
    }

    /// The registers that a site could read in the place of `node`, to have its value a stage later.
    /// A plain name is left to [`other_signals`](Self::other_signals).
    pub fn registers_fed_by(&self, site: &'a Site, node: &Node) -> Vec<&'a str> {
        if node.tokens.len() == 1 {
            return Vec::new();
        }
        let own = self.body.compact(node);
        let is_feeder = |other: &&&Site| {
            other.role == Role::Value
                && other.is_clocked
                && other.drives != site.drives
                && self.body.compact(&other.root) == own
        };
        let fed: Vec<&String> = self.sites.iter().filter(is_feeder).flat_map(|feeder| &feeder.drives).collect();
        if fed.is_empty() {
            return Vec::new();
        }
        let fits =
            |signal: &&Signal| fed.contains(&&signal.name) && !signal.is_array && signal.width() == self.width(node);
        self.readable(site).into_iter().filter(fits).map(|signal| &*signal.name).collect()
    }

    /// The operators and terms that a node's likes have beside them, and that its site lacks and may read.
    pub fn companions(&self, site: &'a Site, node: &Node) -> Vec<(&'a str, String)> {
        let mut all = self.habits.companions(node);
        if all.is_empty() {
            return all;
        }
        let readable = self.readable(site);
        let present = site.root.walk();
        all.retain(|(_, term)| {
            let tokens = Tokens::of(term);
            let mut names = (0..tokens.len()).filter(|&at| tokens.is(at, Kind::Word)).map(|at| tokens.text(at));
            names.all(|name| readable.iter().any(|signal| signal.name == name))
                && !present.iter().any(|(other, _)| self.body.text(other) == *term)
        });
        all
    }

    fn width(&self, node: &Node) -> Option<u32> {
        self.body.signals.width(&self.body.tokens, node, node.tokens.start)
    }

    fn reads_only(&self, node: &Node, readable: &[&Signal]) -> bool {
        let mut signals = node.tokens.clone().filter_map(|at| self.body.signals.find(self.body.tokens.text(at), at));
        signals.all(|signal| readable.iter().any(|&other| std::ptr::eq(other, signal)))
    }

    /// The node's text, fit to stand beside any operator.
    pub fn operand(&self, node: &Node) -> String {
        let text = self.body.text(node);
        if node.binds_tightly() { text } else { format!("({text})") }
    }

    /// The bits that nothing reads, of the vectors from which a site takes single bits.
    fn unread_bits(&self, site: &Site) -> Vec<String> {
        let tokens = &self.body.tokens;
        // The bits that a node takes, if it says so in numbers.
        let taken = |node: &Node| match &node.form {
            Form::Name(selects) => match &selects[..] {
                [Select::Index(index)] => constant(tokens, index.clone()).map(|bit| bit..=bit),
                [Select::Bounds(left, right)] => {
                    Some(constant(tokens, right.clone())?..=constant(tokens, left.clone())?)
                }
                _ => None,
            },
            _ => None,
        };
        let mut all = BTreeSet::new();
        for (node, _) in site.root.walk().into_iter().filter(|(node, _)| taken(node).is_some()) {
            let Some(signal) = self.signal(node).filter(|signal| !signal.is_array && self.width(node) == Some(1))
            else {
                continue;
            };
            let reading = self.sites.iter().filter(|other| !matches!(other.role, Role::Target(_)));
            let mut uses: Vec<&Node> = reading.flat_map(|other| other.root.walk()).map(|(other, _)| other).collect();
            uses.retain(|other| matches!(other.form, Form::Name(_)) && tokens.text(other.tokens.start) == signal.name);
            let is_read = |bit: &i64| uses.iter().any(|other| taken(other).is_none_or(|bits| bits.contains(bit)));
            let bits = signal.bounds.into_iter().flat_map(|(left, right)| right..=left).take(TERMS);
            all.extend(bits.filter(|bit| !is_read(bit)).map(|bit| format!("{}[{bit}]", signal.name)));
        }
        all.into_iter().take(LOOKALIKES).collect()
    }

    /// How many tokens from a site a name is next mentioned.
    fn distance(&self, site: &Site, name: &str) -> usize {
        let mentions = self.mentions.get(name).into_iter().flatten();
        mentions.map(|at| at.abs_diff(site.root.tokens.start)).min().unwrap_or(usize::MAX)
    }

    /// The names of the same shape as the one in `node`, each with the mutation that it would be and its prior rank.
    pub fn other_signals(&self, site: &'a Site, node: &Node) -> Vec<(&'a str, Mutator, u8)> {
        let Some(own) = self.signal(node) else { return Vec::new() };
        let has_selects = node.tokens.len() > 1;
        let fits = |other: &&Signal| {
            let is_same_shape = if has_selects { other.bounds == own.bounds } else { other.width() == own.width() };
            let is_same_kind = (other.is_array, other.is_parameter) == (own.is_array, own.is_parameter);
            other.name != own.name
                && is_same_kind
                && is_same_shape
                && (own.bounds.is_some() || other.range == own.range)
        };
        let mut others: Vec<&Signal> = self.readable(site).into_iter().filter(fits).collect();
        others.sort_by_cached_key(|other| {
            let (unlike, is_alike) = unlikeness(&own.name, &other.name);
            (!self.is_unread(other), !is_alike, if is_alike { unlike } else { self.distance(site, &other.name) })
        });
        let mut lookalikes = 0;
        let graded = others.into_iter().enumerate().map(|(place, other)| {
            let is_alike = unlikeness(&own.name, &other.name).1;
            lookalikes += usize::from(is_alike);
            let (mutator, prior_rank) = match (self.is_unread(other), is_alike) {
                _ if self.is_copied(&other.name, &own.name) => (Mutator::Earlier, 2),
                _ if self.is_copied(&own.name, &other.name) => (Mutator::Later, 2),
                (true, true) => (Mutator::Signal, 1),
                (false, true) if lookalikes <= LOOKALIKES => (Mutator::Signal, 2),
                (true, false) | (false, true) => (Mutator::Signal, 3),
                (false, false) => (Mutator::Signal, if place < NAMES { 4 } else { 6 }),
            };
            (&*other.name, mutator, prior_rank)
        });
        graded.collect()
    }

    /// True if no bit of `name` is written outside the site's process, so that the site may write any.
    pub fn is_only_driver(&self, site: &Site, name: &str) -> bool {
        let is_generated = (self.body.module.span.start..site.item).any(|at| self.body.tokens.text(at) == "genvar");
        let writes_it = |other: &&&Site| other.drives.iter().any(|driven| driven == name);
        !is_generated && self.sites.iter().filter(writes_it).all(|other| other.item == site.item)
    }

    /// The registers of the same shape that only the same process writes.
    pub fn other_targets(&self, site: &Site, target: &Node) -> Vec<(&'a str, u8)> {
        let Some(own) = self.signal(target) else { return Vec::new() };
        let written = self.sites.iter().filter(|other| other.item == site.item).flat_map(|other| &other.drives);
        let names: BTreeSet<&str> = written.map(String::as_str).filter(|&name| name != own.name).collect();
        let fits = |name: &&str| {
            let other = self.body.signals.find(name, target.tokens.start);
            other.is_some_and(|other| (&other.range, other.is_array) == (&own.range, own.is_array))
                && (own.scope != self.body.module.span || self.is_only_driver(site, name))
        };
        names.into_iter().filter(fits).map(|name| (name, if unlikeness(&own.name, name).1 { 2 } else { 4 })).collect()
    }

    /// One-bit signals and the module's other small tests, the likeliest first, each with its prior rank.
    pub fn terms(&self, site: &'a Site) -> Vec<(String, u8)> {
        let readable = self.readable(site);
        let tokens = &self.body.tokens;
        let bits =
            readable.iter().filter(|signal| signal.width() == Some(1) && !signal.is_array && !signal.is_parameter);
        let mut all: Vec<(bool, usize, String)> =
            bits.map(|bit| (!self.is_unread(bit), self.distance(site, &bit.name), bit.name.clone())).collect();
        all.extend(self.unread_bits(site).into_iter().map(|bit| (false, 0, bit)));
        let reading = self.sites.iter().filter(|other| matches!(other.role, Role::Value | Role::Condition));
        for (node, _) in reading.flat_map(|other| other.root.walk()) {
            let is_test =
                matches!(node.form, Form::Name(_)) || matches!(node.operator(tokens), "==" | "!=" | "<" | ">");
            let is_small = (2..=TERM_TOKENS).contains(&node.tokens.len());
            if is_test && is_small && self.width(node) == Some(1) && self.reads_only(node, &readable) {
                all.push((true, node.tokens.start.abs_diff(site.root.tokens.start), self.operand(node)));
            }
        }
        all.sort();
        let mut seen = BTreeSet::new();
        all.retain(|(_, _, term)| seen.insert(term.clone()));
        all.into_iter().take(TERMS).map(|(is_read, _, term)| (term, if is_read { 4 } else { 3 })).collect()
    }
}

/// How unlike two names are, and whether one could be typed for the other. `data2` is closer to
/// `data3` than to `data7`.
fn unlikeness(first: &str, second: &str) -> (usize, bool) {
    let edits = strsim::osa_distance(first, second);
    let letters = first.bytes().zip(second.bytes()).map(|(a, b)| usize::from(a.abs_diff(b))).max().unwrap_or(0);
    let is_extended = first.contains(second) || second.contains(first);
    (256 * edits + letters, is_extended || 3 * edits <= first.len().max(second.len()) + 1)
}
