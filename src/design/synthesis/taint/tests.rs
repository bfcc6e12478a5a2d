//! Each rule for logic, against every value that its tainted inputs could have.

use super::gates::Gates;
use super::rules::{Taints, follow};
use crate::design::synthesis::graph::{Bit, Cell, Graph, Wire};
use crate::design::synthesis::values::Values;

const OUTPUT: u32 = 100;
/// A net's taint has this much higher a number.
const TAINT: u32 = 1000;

fn nets(first: u32, count: usize) -> Vec<Bit> {
    (first..).take(count).map(Bit::Net).collect()
}

/// A netlist of one cell with its rule. Its inputs are the nets from 0 on.
fn with_rule(kind: &str, widths: [usize; 3], output: usize, is_signed: bool) -> Graph {
    let inputs = nets(0, widths.iter().sum());
    let (a, rest) = inputs.split_at(widths[0]);
    let (b, select) = rest.split_at(widths[1]);
    let mut cell = Cell::gate(kind, &[], &[("A", a), ("B", b), ("S", select)], &nets(OUTPUT, output));
    cell.parameters.extend(["A_SIGNED", "B_SIGNED"].map(|name| (name.into(), u8::from(is_signed).to_string().into())));
    let mut graph = Graph::default();
    graph.add_input("last", Bit::Net(2 * TAINT));
    graph.ports.insert("value".into(), Wire::of(&nets(OUTPUT, output)));
    graph.ports.insert("taint".into(), Wire::of(&nets(OUTPUT + TAINT, output)));
    let mut gates = Gates::beside(&mut graph);
    follow(&cell, &Taints((0..TAINT).map(|net| (Bit::Net(net), Bit::Net(net + TAINT))).collect()), &mut gates).unwrap();
    gates.put_into(&mut graph);
    graph.cells.insert("cell".into(), cell);
    graph
}

/// The number on a port, if the inputs have `value` and `taint`.
fn read(graph: &Graph, port: &str, value: u32, taint: u32) -> u32 {
    let level = |word: u32, at: u32| if word >> at & 1 == 1 { Bit::HIGH } else { Bit::LOW };
    let given = (0..8).flat_map(|at| [(Bit::Net(at), level(value, at)), (Bit::Net(at + TAINT), level(taint, at))]);
    let mut values = Values::assuming(graph, given);
    let levels: Vec<Bit> = graph.ports[port].bits.iter().map(|&bit| values.of(bit)).collect();
    assert!(levels.iter().all(|level| !level.is_net()));
    levels.iter().rev().fold(0, |word, &level| word << 1 | u32::from(level == Bit::HIGH))
}

/// For each value and taint of the inputs: the output bits that can change, and those that the rule taints.
fn changeable_and_tainted(kind: &str, widths: [usize; 3], output: usize, is_signed: bool) -> Vec<(u32, u32)> {
    let (graph, end) = (with_rule(kind, widths, output, is_signed), 1 << widths.iter().sum::<usize>());
    let results: Vec<u32> = (0..end).map(|value| read(&graph, "value", value, 0)).collect();
    let mut all = Vec::new();
    for (value, taint) in (0..end).flat_map(|value| (0..end).map(move |taint| (value, taint))) {
        let others = (0..end).filter(|other| (other ^ value) & !taint == 0);
        let changeable = others.fold(0, |bits, other| bits | (results[other as usize] ^ results[value as usize]));
        all.push((changeable, read(&graph, "taint", value, taint)));
    }
    all
}

#[test]
fn gates_taint_exactly_what_can_change() {
    let bitwise = ["$and", "$or", "$xor"].map(|kind| (kind, [2, 3, 0], 3));
    let binary = ["$logic_and", "$logic_or", "$eq", "$ne"].map(|kind| (kind, [2, 2, 0], 1));
    let unary = ["$logic_not", "$reduce_or", "$reduce_bool", "$reduce_and"].map(|kind| (kind, [3, 0, 0], 1));
    let others = [("$not", [2, 0, 0], 3), ("$pos", [3, 0, 0], 2), ("$mux", [2, 2, 1], 2), ("$logic_or", [1, 1, 0], 1)];
    for (kind, widths, output) in [&bitwise[..], &binary, &unary, &others].concat() {
        for is_signed in [false, true] {
            let cases = changeable_and_tainted(kind, widths, output, is_signed);
            assert!(cases.iter().all(|(changeable, tainted)| changeable == tainted), "{kind}, signed: {is_signed}");
        }
    }
}

#[test]
fn a_comparison_with_a_widened_sign_taints_no_less() {
    let cases = changeable_and_tainted("$eq", [1, 3, 0], 1, true);
    assert!(cases.iter().all(|(changeable, tainted)| changeable & !tainted == 0));
}

#[test]
fn a_case_passes_on_the_taint_of_its_selected_way_alone() {
    // The bits are the default, two ways, and their selects.
    let graph = with_rule("$pmux", [1, 2, 2], 1, false);
    let tainted = |value: u32, taint: u32| read(&graph, "taint", value, taint);
    assert_eq!([tainted(0b01000, 0b00010), tainted(0b01000, 0b00101)], [1, 0]);
    assert_eq!([tainted(0, 0b00001), tainted(0, 0b00110), tainted(0, 0b10000)], [1, 0, 1]);
}

#[test]
fn any_tainted_input_taints_all_of_a_sum() {
    let graph = with_rule("$add", [2, 2, 0], 3, false);
    assert_eq!([0, 0b0001, 0b1000].map(|taint| read(&graph, "taint", 0, taint)), [0, 7, 7]);
}
