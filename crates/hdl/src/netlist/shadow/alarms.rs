//! The registers that remember a difference at a shadow's border.

use super::border::{Border, Sink};
use super::wiring::Edge;
use crate::netlist::clocks::{ignores_falling_edge, pin};
use crate::netlist::graph::{Bit, Cell, Graph, Way, Wire};
use crate::netlist::lazy::READING;
use crate::ports::Binding;
use std::collections::{BTreeMap, BTreeSet};

/// The output with a bit for each mutant. It takes the alarms over at each edge at which `REPORTING` is high.
pub const ALARMS: &str = "beamlock_alarms";
pub const REPORTING: &str = "beamlock_reporting";
/// An input that is high in each tick in which the bench looks at an output other than the word of a read.
pub const OBSERVED: &str = "beamlock_observed";

/// The edges of a clock at which a gate is high.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Moments {
    edge: Edge,
    gate: Bit,
}

pub struct Alarms {
    /// An edge that sees the outputs as the bench has just seen them.
    after_looking: Edge,
    observed: Bit,
    /// The port of a read's word, and the input that says when it counts.
    read_word: Option<(String, Bit)>,
    reporting: Bit,
    enable: Option<Bit>,
    cells: Vec<Cell>,
    new_net: Box<dyn FnMut() -> Bit>,
    /// One for each mutant so far.
    alarms: Vec<Bit>,
}

impl Alarms {
    /// Adds the inputs. From then on, only this may add nets to the netlist.
    pub fn new(graph: &mut Graph, binding: &Binding) -> Result<Self, String> {
        let clock = pin(graph, binding, "clock").ok_or("the chip has no 28 MHz clock")?;
        let mut new_net = graph.new_nets();
        let [observed, reading, reporting] = [OBSERVED, READING, REPORTING].map(|name| {
            let bit = new_net();
            graph.add_input(name, bit);
            bit
        });
        // The slow clocks change with the rising edge, and not after it.
        let is_rising = ignores_falling_edge(graph, clock) && !binding.has_slow_clock();
        Ok(Self {
            after_looking: Edge { clock, is_rising },
            observed,
            read_word: binding.of_role("data_out").map(|bound| (bound.port.clone(), reading)),
            reporting,
            enable: pin(graph, binding, "clk7_en"),
            cells: Vec::new(),
            new_net: Box::new(new_net),
            alarms: Vec::new(),
        })
    }

    /// The next mutant's alarm. If its borders are not known, it is always on.
    pub fn add(&mut self, borders: Option<&[Border]>) {
        let Some(borders) = borders else { return self.alarms.push(Bit::HIGH) };
        let mut differences: BTreeMap<Moments, Vec<Bit>> = BTreeMap::new();
        for border in borders {
            let differs = self.gate("$ne", &[("A", &border.in_the_chip), ("B", &border.in_the_shadow)]);
            for moments in self.moments_of(border) {
                differences.entry(moments).or_default().push(differs);
            }
        }
        let seen: Vec<Bit> = differences.into_iter().map(|(moments, bits)| self.remembered(moments, &bits)).collect();
        let alarm = self.any(&seen);
        self.alarms.push(alarm);
    }

    /// When a border's sinks take a value from it.
    fn moments_of(&self, border: &Border) -> BTreeSet<Moments> {
        let of_sink = |sink: &Sink| {
            let (edge, gate) = match (*sink, &self.read_word) {
                (Sink::Store(edge), _) => (edge, Bit::HIGH),
                (Sink::Port(name), Some((port, reading))) if name == port => (self.after_looking, *reading),
                (Sink::Port(_), _) => (self.after_looking, self.observed),
            };
            Moments { edge, gate: self.enable.filter(|_| !border.off_beat_sinks.contains(sink)).unwrap_or(gate) }
        };
        let all: BTreeSet<Moments> = border.sinks.iter().map(of_sink).collect();
        let is_covered = |one: &Moments| one.gate != Bit::HIGH && all.contains(&Moments { gate: Bit::HIGH, ..*one });
        all.iter().copied().filter(|one| !is_covered(one)).collect()
    }

    /// A cell with an output of one bit.
    fn gate(&mut self, kind: &str, inputs: &[(&str, &[Bit])]) -> Bit {
        let output = (self.new_net)();
        self.cells.push(Cell::unsigned(kind, inputs, &[output]));
        output
    }

    fn any(&mut self, bits: &[Bit]) -> Bit {
        match *bits {
            [] => Bit::LOW,
            [only] => only,
            _ => self.gate("$reduce_or", &[("A", bits)]),
        }
    }

    /// A register that is high once any of `bits` has been, at one of these moments. It then costs no more time.
    fn remembered(&mut self, Moments { edge, gate }: Moments, bits: &[Bit]) -> Bit {
        let held = (self.new_net)();
        let any = self.any(bits);
        let is_silent = self.gate("$not", &[("A", &[held])]);
        let enable = self.gate("$logic_and", &[("A", &[gate]), ("B", &[is_silent])]);
        self.cells.push(Cell::register(edge.clock, edge.is_rising, enable, &[any], &[held]));
        held
    }

    pub fn put_into(mut self, graph: &mut Graph) {
        let reported: Vec<Bit> = self.alarms.iter().map(|_| (self.new_net)()).collect();
        self.cells.push(Cell::register(self.after_looking.clock, true, self.reporting, &self.alarms, &reported));
        graph.cells.extend(self.cells.into_iter().enumerate().map(|(number, cell)| (format!("$alarm{number}"), cell)));
        let mut port = Wire::of(&reported);
        port.direction = Some(Way::Output);
        graph.ports.insert(ALARMS.into(), port);
    }
}
