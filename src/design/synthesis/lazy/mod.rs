//! Moves logic that only one clock's registers read into that clock's process.
//!
//! Verilator works a wire out whenever an input of it may have changed, and stores it. Inside the
//! process it is worked out only at the edge that needs it, and only in the branch that is taken.
//! The value is the same, provided that all registers act on the rising edge of one clock, which no
//! logic reads. What is not recognised here stays as it is, and keeps all that it reads a wire.

use super::clocks::ENABLED_CLOCK;
use crate::design::verilog::{Kind, Tokens};
use std::collections::{BTreeMap, BTreeSet};

/// One item of the module that Yosys wrote.
enum Item<'a> {
    /// `wire [7:0] name;`. The text is all after `wire`.
    Wire {
        name: &'a str,
        text: &'a str,
    },
    /// `assign name = value;`. The text is all after `assign`.
    Assignment {
        name: &'a str,
        text: &'a str,
    },
    /// `always @(posedge clock) body`.
    Process {
        clock: &'a str,
        body: &'a str,
    },
    Other(&'a str),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Reader<'a> {
    Assignment(&'a str),
    Process { clock: &'a str },
    Other,
}

/// Yosys indents an item by two spaces, and its further lines by more, but for a last `end`.
fn item_texts(netlist: &str) -> Vec<&str> {
    let continues = |&start: &usize| ["   ", "  end"].iter().any(|prefix| netlist[start..].starts_with(prefix));
    let line_starts = netlist.match_indices('\n').map(|(at, _)| at + 1);
    let starts: Vec<usize> = [0].into_iter().chain(line_starts.filter(|start| !continues(start))).collect();
    let ends = starts.iter().skip(1).copied().chain([netlist.len()]);
    starts.iter().zip(ends).map(|(&start, end)| &netlist[start..end]).collect()
}

fn item(text: &str) -> Item<'_> {
    let tokens = Tokens::of(text);
    let words: Vec<&str> = (0..tokens.len()).map(|at| tokens.text(at)).collect();
    let after = |token: usize| &text[tokens.list[token].end..];
    match words[..] {
        ["wire", name, ";"] | ["wire", "[", _, ":", _, "]", name, ";"] => Item::Wire { name, text: after(0) },
        ["assign", name, "=", ..] => Item::Assignment { name, text: after(0) },
        ["always", "@", "(", "posedge", clock, ")", ..] if !words.contains(&"=") => {
            Item::Process { clock, body: after(5) }
        }
        _ => Item::Other(text),
    }
}

fn names(text: &str) -> Vec<&str> {
    let tokens = Tokens::of(text);
    (0..tokens.len()).filter(|&at| tokens.is(at, Kind::Word)).map(|at| tokens.text(at)).collect()
}

/// What reads each name. A port counts as read, since its declaration is no `Item::Wire`.
fn readers<'a>(items: &[Item<'a>]) -> BTreeMap<&'a str, BTreeSet<Reader<'a>>> {
    let mut all: BTreeMap<&str, BTreeSet<Reader>> = BTreeMap::new();
    for item in items {
        let (reader, read) = match *item {
            Item::Wire { .. } => continue,
            Item::Assignment { name, text } => (Reader::Assignment(name), names(text).split_off(1)),
            Item::Process { clock, body } => (Reader::Process { clock }, names(body)),
            Item::Other(text) => (Reader::Other, names(text)),
        };
        for name in read {
            all.entry(name).or_default().insert(reader);
        }
    }
    all
}

/// The names that may change on every tick: `phases`, the registers on the full clock, and all that follows from them.
fn restless<'a>(
    items: &[Item<'a>],
    readers: &BTreeMap<&'a str, BTreeSet<Reader<'a>>>,
    phases: &[&'a str],
) -> BTreeSet<&'a str> {
    let mut waiting = phases.to_vec();
    for item in items {
        if let Item::Process { clock, body } = *item
            && clock != ENABLED_CLOCK
        {
            let tokens = Tokens::of(body);
            waiting.extend((0..tokens.len()).filter(|&at| tokens.text(at) == "<=").map(|at| tokens.before(at)));
        }
    }
    let mut all = BTreeSet::new();
    while let Some(name) = waiting.pop() {
        for reader in readers.get(name).filter(|_| all.insert(name)).into_iter().flatten() {
            if let Reader::Assignment(next) = reader {
                waiting.push(next);
            }
        }
    }
    all
}

/// The assignments that can move, with their clocks and texts. Each comes after all that read it, so none is in a loop.
fn movable<'a>(items: &[Item<'a>], phases: &[&'a str]) -> Vec<(&'a str, &'a str, &'a str)> {
    let readers = readers(items);
    let restless = restless(items, &readers, phases);
    let (mut wires, mut assignments) = (BTreeSet::new(), BTreeMap::new());
    for item in items {
        match *item {
            Item::Wire { name, .. } => drop(wires.insert(name)),
            Item::Assignment { name, text } => drop(assignments.insert(name, text)),
            _ => {}
        }
    }
    let (mut clocks, mut moved) = (BTreeMap::<&str, &str>::new(), Vec::new());
    let mut waiting: Vec<&str> = assignments.keys().copied().collect();
    while let Some(name) = waiting.pop() {
        let Some(text) = assignments.get(name).filter(|_| wires.contains(name) && !clocks.contains_key(name)) else {
            continue;
        };
        let clock_of = |reader: &Reader<'a>| match *reader {
            Reader::Assignment(other) => clocks.get(other).copied(),
            Reader::Process { clock } => Some(clock),
            Reader::Other => None,
        };
        let needed_by: BTreeSet<Option<&str>> = readers.get(name).into_iter().flatten().map(clock_of).collect();
        // What changes seldom is cheaper as a wire than on every tick.
        if let [Some(clock)] = Vec::from_iter(needed_by)[..]
            && (clock == ENABLED_CLOCK || restless.contains(name))
        {
            clocks.insert(name, clock);
            moved.push((name, clock, *text));
            waiting.extend(names(text));
        }
    }
    moved
}

/// `phases` are the inputs that change on every tick.
pub fn rewrite(netlist: &str, phases: &[&str]) -> String {
    let items: Vec<Item> = item_texts(netlist).into_iter().map(item).collect();
    let moved = movable(&items, phases);
    let moved_names: BTreeSet<&str> = moved.iter().map(|&(name, ..)| name).collect();
    let mut processes: BTreeMap<&str, String> = BTreeMap::new();
    for &(_, clock, text) in moved.iter().rev() {
        processes.entry(clock).or_default().extend(["   ", text]);
    }
    let mut module = String::new();
    for item in items {
        match item {
            Item::Wire { name, text } => {
                module.extend([if moved_names.contains(name) { "  reg" } else { "  wire" }, text])
            }
            Item::Assignment { name, .. } if moved_names.contains(name) => {}
            Item::Assignment { text, .. } => module.extend(["  assign", text]),
            Item::Process { clock, body } => *processes.entry(clock).or_default() += body,
            Item::Other(text) if text.trim() == "endmodule" => {}
            Item::Other(text) => module += text,
        }
    }
    module.extend(processes.iter().map(|(clock, body)| format!("  always @(posedge {clock} ) begin\n{body}  end\n")));
    module + "endmodule\n"
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The wires that move, in the order in which they are then worked out.
    fn moved(items: &[&str]) -> Vec<String> {
        let wires = ["a", "b", "y"].map(|name| format!("  wire {name};\n")).concat();
        let items: String = items.iter().map(|item| format!("  {}\n", item.replace("SLOW", ENABLED_CLOCK))).collect();
        let text = rewrite(&format!("module m(y);\n  output y;\n{wires}{items}endmodule\n"), &["en"]);
        let blocking = text.lines().filter_map(|line| line.strip_prefix("    ")?.split_once(" = "));
        blocking.map(|(name, _)| name.to_string()).collect()
    }

    #[test]
    fn a_chain_moves_in_the_order_of_its_data() {
        let items = ["assign a = ~b;", "assign b = i & j;", "always @(posedge SLOW)\n    q <= a;"];
        assert_eq!(moved(&items), ["b", "a"]);
    }

    #[test]
    fn what_anything_else_reads_stays() {
        for other in ["assign y = b;", "always @(posedge clk)\n    r <= b;", "assign m[1:0] = b;", "wire w = b;"] {
            let items = ["assign a = ~b;", "assign b = en;", "always @(posedge SLOW)\n    q <= a;", other];
            assert_eq!(moved(&items), ["a"], "{other}");
        }
    }

    #[test]
    fn a_loop_stays() {
        assert_eq!(moved(&["assign a = b | i;", "assign b = a & j;", "always @(posedge SLOW)\n    q <= a;"]), [""; 0]);
    }

    #[test]
    fn only_restless_logic_moves_to_the_full_clock() {
        assert_eq!(moved(&["assign a = b ^ q;", "assign b = ~i;", "always @(posedge clk)\n    q <= a;"]), ["a"]);
    }
}
