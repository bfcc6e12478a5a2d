//! How taint passes through each kind of cell. A rule may taint too much, and never too little.

use super::gates::{Gates, is_low};
use crate::design::synthesis::graph::{Bit, Cell, Way};
use std::collections::HashMap;

/// The taint of each net that can have one.
pub struct Taints(pub HashMap<Bit, Bit>);

impl Taints {
    pub fn of(&self, bits: &[Bit]) -> Vec<Bit> {
        bits.iter().map(|bit| self.0.get(bit).copied().unwrap_or(Bit::LOW)).collect()
    }

    fn word(&self, bits: &[Bit]) -> Word {
        Word { value: bits.into(), taint: self.of(bits) }
    }

    /// An operand, as the cell widens or cuts it.
    fn operand(&self, cell: &Cell, port: &str, width: usize) -> Word {
        let mut bits = cell.port(port).to_vec();
        let is_signed = cell.flag("A_SIGNED", 0) && (cell.port("B").is_empty() || cell.flag("B_SIGNED", 0));
        bits.resize(width, bits.last().copied().filter(|_| is_signed).unwrap_or(Bit::LOW));
        self.word(&bits)
    }
}

struct Word {
    value: Vec<Bit>,
    taint: Vec<Bit>,
}

/// Drives the taints of a cell's outputs.
pub fn follow(cell: &Cell, taints: &Taints, gates: &mut Gates) -> Result<(), String> {
    let followed = match cell.kind.as_str() {
        "$dff" | "$dffe" | "$adff" | "$adffe" | "$dlatch" => register(cell, taints, gates),
        "$mem_v2" => memory(cell, taints, gates),
        _ if cell.ports(Way::Output).all(|(port, _)| port == "Y") => {
            let taint = logic(cell, taints, gates);
            gates.drive(&taints.of(cell.port("Y")), &taint);
            Some(())
        }
        _ => None,
    };
    followed.ok_or_else(|| format!("{}a change cannot be followed through this `{}`", cell.place(), cell.kind))
}

/// The taint of the output's low bits. Any others are constant.
fn logic(cell: &Cell, taints: &Taints, gates: &mut Gates) -> Vec<Bit> {
    let width = cell.port("Y").len();
    let operands = |width: usize| ["A", "B"].map(|port| taints.operand(cell, port, width));
    let [a, b, select] = ["A", "B", "S"].map(|port| taints.word(cell.port(port)));
    match cell.kind.as_str() {
        "$pos" | "$buf" | "$not" => taints.operand(cell, "A", width).taint,
        "$xor" | "$xnor" => {
            let [a, b] = operands(width);
            gates.or(&a.taint, &b.taint)
        }
        "$and" => and(operands(width), gates),
        "$or" => and(operands(width).map(|word| inverted(word, gates)), gates),
        "$logic_and" => and([a, b].map(|word| truth(&word, gates)), gates),
        "$logic_or" => and([a, b].map(|word| inverted(truth(&word, gates), gates)), gates),
        "$logic_not" | "$reduce_or" | "$reduce_bool" => truth(&a, gates).taint,
        "$reduce_and" => truth(&inverted(a, gates), gates).taint,
        "$eq" | "$ne" | "$eqx" | "$nex" => {
            let [a, b] = operands(a.value.len().max(b.value.len()));
            truth(&difference(&a, &b, gates), gates).taint
        }
        "$mux" => {
            let Word { value, taint } = difference(&a, &b, gates);
            let (either_way, selected) = (gates.or(&value, &taint), gates.mux(&select.value, &b.taint, &a.taint));
            gates.mux(&select.taint, &either_way, &selected)
        }
        "$pmux" => {
            let (is_unsure, selected) = (gates.any(&select.taint), gates.mux(&select.value, &b.taint, &a.taint));
            gates.mux(&is_unsure, &vec![Bit::HIGH; width], &selected)
        }
        _ => {
            let inputs: Vec<Bit> = cell.ports(Way::Input).flat_map(|(_, bits)| taints.of(bits)).collect();
            gates.any(&inputs).repeat(width)
        }
    }
}

fn inverted(word: Word, gates: &mut Gates) -> Word {
    Word { value: gates.not(&word.value), ..word }
}

fn difference(a: &Word, b: &Word, gates: &mut Gates) -> Word {
    Word { value: gates.xor(&a.value, &b.value), taint: gates.or(&a.taint, &b.taint) }
}

/// A bit that is sure to be low decides the result.
fn and([a, b]: [Word; 2], gates: &mut Gates) -> Vec<Bit> {
    let b_may_be_high = gates.or(&b.value, &b.taint);
    let (by_a, by_b) = (gates.and(&a.taint, &b_may_be_high), gates.and(&b.taint, &a.value));
    gates.or(&by_a, &by_b)
}

/// Whether any bit is high. One that is sure to be decides that.
fn truth(word: &Word, gates: &mut Gates) -> Word {
    let value = gates.any(&word.value);
    if word.value.len() == 1 {
        return Word { value, taint: word.taint.clone() };
    }
    let sure = gates.not(&word.taint);
    let sure_and_high = gates.and(&word.value, &sure);
    let is_decided = gates.any(&sure_and_high);
    let (is_open, has_taint) = (gates.not(&is_decided), gates.any(&word.taint));
    Word { value, taint: gates.mux(&has_taint, &is_open, &[Bit::LOW]) }
}

/// A like register holds the taint. `None` if a variant may change its clock or its reset.
fn register(cell: &Cell, taints: &Taints, gates: &mut Gates) -> Option<()> {
    let mut timing = cell.ports(Way::Input).filter(|&(port, _)| port != "D" && port != "EN");
    if timing.any(|(_, bits)| !is_low(&taints.of(bits))) {
        return None;
    }
    let (data, enable) = (taints.of(cell.port("D")), taints.word(cell.port("EN")));
    let mut twin = cell.clone();
    twin.connections.insert("Q".into(), taints.of(cell.port("Q")));
    twin.connections.insert("D".into(), gates.mux(&enable.taint, &vec![Bit::HIGH; data.len()], &data));
    if !is_low(&enable.taint) {
        let active = if cell.flag("EN_POLARITY", 0) { Bit::HIGH } else { Bit::LOW };
        twin.connections.insert("EN".into(), gates.mux(&enable.taint, &[active], &enable.value));
    }
    if let Some(reset_value) = twin.parameters.get_mut("ARST_VALUE") {
        *reset_value = "0".repeat(data.len()).into();
    }
    gates.add(twin);
    Some(())
}

/// One tainted write spoils all the words for good. `None` unless reads need no clock, and all writes have one edge
/// that no variant changes.
fn memory(cell: &Cell, taints: &Taints, gates: &mut Gates) -> Option<()> {
    let clocks = cell.port("WR_CLK");
    let is_like_first = |(port, &clock): (usize, &Bit)| {
        cell.flag("WR_CLK_ENABLE", port)
            && clock == clocks[0]
            && cell.flag("WR_CLK_POLARITY", port) == cell.flag("WR_CLK_POLARITY", 0)
    };
    let is_plain = !cell.parameter("RD_CLK_ENABLE").contains('1') && clocks.iter().enumerate().all(is_like_first);
    if !is_plain || !is_low(&taints.of(clocks)) {
        return None;
    }
    let share = |name: &str, port: usize, ports: usize| {
        let width = cell.port(name).len() / ports;
        taints.word(&cell.port(name)[port * width..][..width])
    };

    let is_spoilt = if clocks.is_empty() { Bit::LOW } else { gates.net() };
    let mut causes = vec![is_spoilt];
    for port in 0..clocks.len() {
        let [enable, address, data] = ["WR_EN", "WR_ADDR", "WR_DATA"].map(|name| share(name, port, clocks.len()));
        let (is_written, is_tainted) = (gates.any(&enable.value), gates.any(&[address.taint, data.taint].concat()));
        causes.extend(gates.and(&is_written, &is_tainted));
        causes.extend(enable.taint);
    }
    if let Some(&clock) = clocks.first() {
        let next = gates.any(&causes);
        gates.add(Cell::flip_flop(clock, cell.flag("WR_CLK_POLARITY", 0), next[0], is_spoilt));
    }

    let reads = cell.port("RD_CLK").len();
    for port in 0..reads {
        let (address, data) = (share("RD_ADDR", port, reads), share("RD_DATA", port, reads));
        let is_tainted = gates.any(&[address.taint, vec![is_spoilt]].concat());
        gates.drive(&data.taint, &is_tainted.repeat(data.taint.len()));
    }
    Some(())
}
