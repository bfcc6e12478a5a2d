//! Decides where each wire is worked out.

use super::Ports;
use super::items::{Item, Text};
use crate::netlist::clocks::ENABLED_CLOCK;
use crate::syntax::verilog::Tokens;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place<'a> {
    /// In the process of this clock.
    Clocked(&'a str),
    /// In the process that gives the word of a read.
    Reading,
    /// Outside every process.
    Module,
}

pub struct Wire<'a> {
    pub name: &'a str,
    pub range: &'a str,
    pub width: u32,
    pub value: &'a Text<'a>,
    /// Each has a copy of it.
    places: BTreeSet<Place<'a>>,
}

pub struct Wires<'a> {
    /// Each comes after all that read it, so none is in a loop.
    moved: Vec<Wire<'a>>,
    moved_names: BTreeSet<&'a str>,
    /// The port that gets a process of its own.
    pub read_word: Option<&'a str>,
}

fn text_of<'a>(item: &'a Item<'a>) -> Option<&'a Text<'a>> {
    match item {
        Item::Wire { .. } => None,
        Item::Assignment { value: text, .. } | Item::Process { body: text, .. } | Item::Other(text) => Some(text),
    }
}

type Readers<'a> = BTreeMap<&'a str, Vec<&'a Item<'a>>>;

/// What reads each name. A port counts as read, by its declaration.
fn readers<'a>(items: &'a [Item<'a>]) -> Readers<'a> {
    let mut all = Readers::new();
    for item in items {
        for name in text_of(item).into_iter().flat_map(|text| &text.names) {
            all.entry(name.text).or_default().push(item);
        }
    }
    all
}

/// True for the name on the left of `<=`.
fn is_target(tokens: &Tokens, name: usize) -> bool {
    let mut next = name + 1;
    while tokens.text(next) == "[" {
        next = tokens.past_brackets(next);
    }
    tokens.text(next) == "<="
}

/// The names that may change on every tick: the phases, the registers on the full clock, and all that follows from them.
fn restless<'a>(items: &'a [Item<'a>], readers: &Readers<'a>, ports: &Ports<'a>) -> BTreeSet<&'a str> {
    let mut waiting = Vec::from_iter(ports.phases.iter().map(|&(port, _)| port));
    for item in items {
        if let Item::Process { clock, body } = item
            && *clock != ENABLED_CLOCK
        {
            let tokens = Tokens::of(body.source);
            waiting.extend((0..tokens.len()).filter(|&at| is_target(&tokens, at)).map(|at| tokens.text(at)));
        }
    }
    let mut all = BTreeSet::new();
    while let Some(name) = waiting.pop() {
        for reader in readers.get(name).filter(|_| all.insert(name)).into_iter().flatten() {
            if let Item::Assignment { name: next, .. } = reader {
                waiting.push(next);
            }
        }
    }
    all
}

/// True if nothing names an output but the module's header and its declaration.
fn is_only_output(name: &str, readers: &Readers) -> bool {
    let declares = |item: &&Item| {
        let first = text_of(item).filter(|_| matches!(item, Item::Other(_))).and_then(|text| text.names.first());
        first.is_some_and(|word| matches!(word.text, "module" | "output"))
    };
    readers.get(name).is_some_and(|all| all.iter().all(declares))
}

impl<'a> Wires<'a> {
    pub fn of(items: &'a [Item<'a>], ports: &Ports<'a>) -> Self {
        let readers = readers(items);
        let restless = restless(items, &readers, ports);
        let mut declared = BTreeMap::new();
        let mut values = BTreeMap::new();
        for item in items {
            match item {
                Item::Wire { name, range, width } => {
                    declared.insert(*name, (*range, *width));
                }
                Item::Assignment { name, value } => {
                    values.insert(*name, value);
                }
                _ => {}
            }
        }
        let is_plain = |name: &str| declared.contains_key(name) && values.contains_key(name);
        let read_word = ports.read_word.filter(|name| is_plain(name) && is_only_output(name, &readers));
        let mut wires = Self { moved: Vec::new(), moved_names: BTreeSet::new(), read_word };

        let mut numbers: BTreeMap<&str, usize> = BTreeMap::new();
        let mut waiting: Vec<&str> = values.keys().copied().collect();
        while let Some(name) = waiting.pop() {
            if !is_plain(name) || numbers.contains_key(name) {
                continue;
            }
            let mut places = BTreeSet::new();
            for reader in readers.get(name).into_iter().flatten() {
                match reader {
                    Item::Assignment { name, .. } if numbers.contains_key(name) => {
                        places.extend(&wires.moved[numbers[name]].places)
                    }
                    _ => {
                        places.insert(wires.place_of(reader));
                    }
                }
            }
            // What changes seldom is cheaper as a wire than on every tick.
            let is_too_often = |place: &Place| matches!(*place, Place::Clocked(clock) if clock != ENABLED_CLOCK);
            if !places.contains(&Place::Module) && (restless.contains(name) || !places.iter().any(is_too_often)) {
                let (range, width) = declared[name];
                let value = values[name];
                numbers.insert(name, wires.moved.len());
                wires.moved.push(Wire { name, range, width, value, places });
                waiting.extend(value.names.iter().map(|read| read.text));
            }
        }
        wires.moved_names = numbers.into_keys().collect();
        wires
    }

    /// Where an item stands that has not moved.
    pub fn place_of(&self, item: &Item<'a>) -> Place<'a> {
        match item {
            Item::Process { clock, .. } => Place::Clocked(clock),
            Item::Assignment { name, .. } if Some(*name) == self.read_word => Place::Reading,
            _ => Place::Module,
        }
    }

    pub fn has_moved(&self, name: &str) -> bool {
        self.moved_names.contains(name)
    }

    /// In the order in which they can be worked out.
    pub fn moved_to(&self, place: Place<'a>) -> impl Iterator<Item = &Wire<'a>> {
        self.moved.iter().rev().filter(move |wire| wire.places.contains(&place))
    }
}
