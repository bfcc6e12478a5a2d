//! The simulator's shortcuts, each taken only where the netlist proves that it changes nothing.

use super::graph::{Bit, Cell, Graph, Way};
use super::values::Values;
use crate::ports::Binding;

/// An input that the bench raises together with the clock, but only when the 7 MHz enable is high.
pub const ENABLED_CLOCK: &str = "beamlock_enabled_clock";

/// The roles that tell the four ticks of a 7 MHz cycle apart, with their levels. `bench.cpp` has the same table.
pub const PHASES: [(&str, [bool; 4]); 4] = [
    ("clk7_en", [false, false, false, true]),
    ("clk7n_en", [false, true, false, false]),
    ("c1", [true, true, false, false]),
    ("c3", [false, true, true, false]),
];

/// The ports of those roles, each with the level that every edge of `ENABLED_CLOCK` sees, if that is sure.
pub fn phases(binding: &Binding) -> Vec<(&str, Option<bool>)> {
    // The bench may cut a cycle short to get in step with a chip that makes the colour clock.
    let is_sure = !binding.has("own_cck");
    let bound = PHASES.iter().filter_map(|&(role, levels)| Some((binding.of_role(role)?, levels[3])));
    bound.map(|(bound, level)| (bound.port.as_str(), (is_sure && !bound.inverted).then_some(level))).collect()
}

/// The net of an input that has this role, and is not inverted.
pub fn pin(graph: &Graph, binding: &Binding, role: &str) -> Option<Bit> {
    let bound = binding.of_role(role).filter(|bound| !bound.inverted)?;
    graph.ports.get(&bound.port)?.bits.first().copied()
}

/// What is known about a netlist in the three ticks in which the 7 MHz enable is low.
struct OffBeats<'a> {
    /// `None` if the chip lacks the clock or the enable.
    clock: Option<Bit>,
    ticks: [Values<'a>; 3],
}

impl<'a> OffBeats<'a> {
    pub fn of(graph: &'a Graph, binding: &Binding) -> Self {
        let pin = |role: &str| pin(graph, binding, role);
        let ticks = [0, 1, 2].map(|tick| {
            let level = |levels: [bool; 4]| if levels[tick] { Bit::HIGH } else { Bit::LOW };
            Values::assuming(graph, PHASES.iter().filter_map(|&(role, levels)| Some((pin(role)?, level(levels)))))
        });
        Self { clock: pin("clk7_en").and(pin("clock")), ticks }
    }

    /// The clock input of a register or memory that keeps its contents in all three.
    pub fn idle_clock(&mut self, cell: &Cell) -> Option<&'static str> {
        let clock = self.clock?;
        self.ticks.iter_mut().try_fold("", |_, values| idle_clock(cell, clock, values))
    }
}

/// Moves what acts only in the tick of the 7 MHz enable to `ENABLED_CLOCK`, so that the simulator skips it, and
/// the logic that it feeds, on three ticks of four. Returns whether the clock's falling edge can be
/// left out as well.
pub fn take_shortcuts(graph: &mut Graph, binding: &Binding) -> bool {
    let enabled_clock = graph.new_nets()();
    graph.add_input(ENABLED_CLOCK, enabled_clock);
    let ignores_falling_edge = pin(graph, binding, "clock").is_some_and(|clock| ignores_falling_edge(graph, clock));

    let mut off_beats = OffBeats::of(graph, binding);
    let idle = graph.cells.iter().filter_map(|(name, cell)| Some((name.clone(), off_beats.idle_clock(cell)?)));
    for (name, port) in idle.collect::<Vec<_>>() {
        if let Some(bits) = graph.cells.get_mut(&name).and_then(|cell| cell.connections.get_mut(port)) {
            bits.fill(enabled_clock);
        }
    }
    ignores_falling_edge
}

/// True if every bit of the clock input `port` is `clock`, and acts on its rising edge.
fn rises_with(cell: &Cell, port: &str, clock: Bit) -> bool {
    let polarity = format!("{port}_POLARITY");
    cell.port(port).iter().enumerate().all(|(index, &bit)| bit == clock && cell.flag(&polarity, index))
}

pub fn ignores_falling_edge(graph: &Graph, clock: Bit) -> bool {
    let is_output = graph.port_bits(Way::Output).any(|bit| bit == clock);
    !is_output && graph.cells.values().all(|cell| sees_only_rising_edge(cell, clock))
}

/// True for logic that does not see the clock, and for registers that see only its rising edge.
fn sees_only_rising_edge(cell: &Cell, clock: Bit) -> bool {
    let clock_port = match cell.kind.as_str() {
        "$dff" | "$dffe" => "CLK",
        "$mem_v2" if !cell.has_clocked_read() => "WR_CLK",
        _ if cell.stores() => return false,
        _ => "",
    };
    let mut others = cell.ports(Way::Input).filter(|&(port, _)| port != clock_port);
    rises_with(cell, clock_port, clock) && !others.any(|(_, bits)| bits.contains(&clock))
}

/// The clock input of a register or memory that keeps its contents under `values`.
fn idle_clock(cell: &Cell, clock: Bit, values: &mut Values) -> Option<&'static str> {
    let mut is_low = |port: &str| cell.port(port).iter().all(|&bit| values.of(bit) == Bit::LOW);
    let (port, is_idle) = match cell.kind.as_str() {
        "$dffe" => ("CLK", cell.flag("EN_POLARITY", 0) && is_low("EN")),
        "$mem_v2" => ("WR_CLK", !cell.has_clocked_read() && is_low("WR_EN")),
        "$dff" => ("CLK", cell.port("D").iter().zip(cell.port("Q")).all(|(&next, &now)| values.of(next) == now)),
        _ => return None,
    };
    (is_idle && rises_with(cell, port, clock)).then_some(port)
}
