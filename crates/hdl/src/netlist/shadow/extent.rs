//! Chooses the cells that a shadow copies.
//!
//! Any choice is sound. The further a shadow goes, the more differences die out inside it, and the more it costs.

use super::wiring::{Pin, View, Wiring};
use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

/// What a shadow may cost: so much, and more for each cell that reads its switch, as those of each instance do.
const ALLOWANCE: usize = 24;
const ALLOWANCE_A_ROOT: usize = 3;
/// A cell costs 1, and 1 more for every so many bits of its output. A memory costs 1 a word.
const WIDE: usize = 8;
/// A difference that has passed more registers than these seldom dies out.
const MOST_REGISTERS: usize = 2;

pub struct Extent<'a> {
    pub view: View<'a>,
    /// There are none if the change cannot reach a compared output.
    pub cells: BTreeSet<usize>,
}

impl<'a> Extent<'a> {
    /// `None` if the mutant can change a clock, or what a loop of logic holds.
    pub fn of(wiring: &'a Wiring<'a>, variant: usize) -> Option<Self> {
        let view = View { wiring, variant };
        let cells = chosen_cells(&view);
        let changes_a_clock =
            view.roots().chain(cells.iter().flat_map(|&at| view.readers(at))).any(|(_, pin)| pin == Pin::Clock);
        let is_an_output = wiring.ports.iter().any(|(_, bits)| bits.contains(&view.switch()));
        (!changes_a_clock && !is_an_output && !leads_to_a_loop(&view, &cells)).then_some(Self { view, cells })
    }
}

fn cost(view: &View, at: usize) -> usize {
    let node = &view.wiring.nodes[at];
    match node.cell.number("SIZE") {
        Some(words) if node.cell.is_memory() => words,
        _ if node.is_switch => 0,
        _ => 1 + node.cell.outputs().count() / WIDE,
    }
}

/// Takes in all the readers of one cell at a time: first where few registers lie between it and the change, and then
/// where the readers are few.
fn chosen_cells(view: &View) -> BTreeSet<usize> {
    let mut copied: BTreeSet<usize> = view.roots().map(|(root, _)| root).collect();
    let mut left = ALLOWANCE + ALLOWANCE_A_ROOT * copied.len();
    let rank = |at: usize, registers: usize| {
        Reverse((registers + usize::from(view.wiring.nodes[at].cell.stores()), view.readers(at).count(), at))
    };
    let mut waiting: BinaryHeap<_> = copied.iter().map(|&root| rank(root, 0)).collect();
    while let Some(Reverse((registers, _, at))) = waiting.pop() {
        let readers = view.readers(at).map(|(reader, _)| reader);
        let new: BTreeSet<usize> = readers.filter(|reader| !copied.contains(reader)).collect();
        let price: usize = new.iter().map(|&reader| cost(view, reader)).sum();
        // A difference at an output sets the alarm off in any case.
        if price <= left && !view.wiring.nodes[at].is_compared && registers <= MOST_REGISTERS {
            left -= price;
            waiting.extend(new.iter().map(|&reader| rank(reader, registers)));
            copied.extend(new);
        }
    }
    copied
}

fn leads_to_a_loop(view: &View, cells: &BTreeSet<usize>) -> bool {
    let followers = |at: usize| view.readers(at).filter(|&(_, pin)| pin.is_logic()).map(|(reader, _)| reader);
    // Each cell that follows these through logic, with the number of its inputs that do.
    let mut inputs: BTreeMap<usize, usize> = cells.iter().map(|&at| (at, 0)).collect();
    let mut waiting = Vec::from_iter(cells.iter().copied());
    while let Some(at) = waiting.pop() {
        for reader in followers(at) {
            if !inputs.contains_key(&reader) {
                waiting.push(reader);
            }
            *inputs.entry(reader).or_default() += 1;
        }
    }
    // Without a loop, they can all be worked out in turn.
    waiting.extend(inputs.iter().filter(|&(_, &count)| count == 0).map(|(&at, _)| at));
    while let Some(at) = waiting.pop() {
        for reader in followers(at) {
            let count = inputs.entry(reader).and_modify(|count| *count -= 1).or_default();
            if *count == 0 {
                waiting.push(reader);
            }
        }
    }
    inputs.values().any(|&count| count > 0)
}
