//! The logic that a parent has between Agnus and Denise, cut out as a module that runs beside Agnus.

use super::graph::{Bit, Cell, Graph, Way, Wire};
use super::values::Values;
use super::{NETLIST_TOP, clocks, cone, write};
use crate::error::{Error, Result};
use crate::ports::Binding;
use crate::ports::binding::Bound;
use crate::syntax::verilog::{Direction, Tokens};
use crate::tools::Yosys;
use serde::{Deserialize, Serialize};
use std::collections::{BTreeMap, BTreeSet, HashMap};

pub const WIRING_TOP: &str = "beamlock_wiring";

const BLANKING: [&str; 3] = ["blank", "hblank", "vblank"];

/// Denise's roles that Agnus has too, and that the bench joins by itself.
const BUS: [&str; 3] = ["register", "strobe", "display_fetch"];

/// Denise's roles whose signals the bench has beside Agnus as well.
const SHARED: [&str; 9] = ["clk7_en", "clk7n_en", "c1", "c3", "cck", "reset", "a1k", "ecs", "aga"];

/// The wiring's output for bits of Denise's inputs that have no role, and how many the bench can carry.
pub const SIDE: &str = "side";
const MOST_SIDE_BITS: usize = 4;

/// Where one input of the wiring comes from.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Tap {
    /// `bit` is `None` if the port has only one.
    Agnus {
        port: String,
        bit: Option<usize>,
        is_output: bool,
    },
    Bench {
        role: String,
        inverted: bool,
    },
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Wiring {
    /// Its inputs are `tap0` and so on, and its outputs have the names of Denise's roles.
    pub text: String,
    pub taps: Vec<Tap>,
    /// Each role, or `SIDE`, with the bits that are high while it is inactive.
    pub outputs: Vec<(String, u8)>,
    /// All of Denise's blanking is known, so the bench adds none.
    pub gives_all_blanking: bool,
    pub ignores_falling_edge: bool,
    /// The kinds of its cells, sorted. Unlike the text, this is the same under any top.
    pub shape: Vec<String>,
}

impl Wiring {
    /// All that it is, without the places in its comments.
    pub fn identity(&self) -> String {
        let tokens = Tokens::of(&self.text);
        let words = crate::cache::hash((0..tokens.len()).map(|at| tokens.text(at)));
        format!("{words} {:?} {:?} {}", self.taps, self.outputs, self.gives_all_blanking)
    }
}

/// How a parent joins the chips.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Joint {
    /// Denise's roles that come from Agnus, through plain wires or through `wiring`.
    pub roles: BTreeSet<String>,
    /// The port and bit that each bit of `SIDE` goes to.
    pub side: Vec<(String, usize)>,
    pub wiring: Option<Wiring>,
    /// The nets from elsewhere on the board on which Denise's bus and blanking depend.
    pub unknown: BTreeSet<String>,
}

struct Output {
    name: &'static str,
    bits: Vec<Bit>,
    inactive: u8,
}

/// The marker of a chip, and that chip's binding.
type Chip<'a> = (&'a Cell, &'a Binding);

pub fn between(yosys: &Yosys, board: &Graph, agnus: Chip, denise: Chip) -> Result<Joint> {
    let taps = taps(agnus, denise);
    let mut graph = board.clone();
    graph.cells.retain(|_, cell| cell.is_built_in());
    let mut new_net = board.clone().new_nets();
    for cell in graph.cells.values_mut() {
        let outputs =
            cell.connections.iter_mut().filter(|(port, _)| cell.port_directions.get(*port) == Some(&Way::Output));
        for bit in outputs.flat_map(|(_, bits)| bits).filter(|bit| taps.contains_key(bit)) {
            *bit = new_net();
        }
    }
    let drivers = graph.drivers();
    let mut joint = Joint::default();
    let mut outputs: Vec<Output> = Vec::new();
    let mut levels: HashMap<Bit, Bit> = HashMap::new();
    let mut gives_all_blanking = true;
    let is_agnus_output = |bit: &Bit| matches!(taps.get(bit), Some(Tap::Agnus { is_output: true, .. }));
    for bound in BUS.iter().chain(&BLANKING).filter_map(|role| denise.1.of_role(role)) {
        let bits = pin(denise.0, bound);
        let cone = cone::reaching_nets(&graph, &drivers, bits.into());
        let unknown =
            Vec::from_iter(cone.iter().copied().filter(|bit| !taps.contains_key(bit) && !drivers.contains_key(bit)));
        let names = board
            .netnames
            .iter()
            .filter(|(name, wire)| !name.contains('$') && wire.bits.iter().any(|bit| unknown.contains(bit)));
        joint.unknown.extend(names.map(|(name, _)| name.trim_start_matches("board.").to_string()));
        let is_from_agnus = cone.iter().any(is_agnus_output);
        gives_all_blanking &= !BLANKING.contains(&bound.role.name) || (is_from_agnus && unknown.is_empty());
        let Some(level) = inactive_level(&graph, &unknown, bits).filter(|_| is_from_agnus) else { continue };
        joint.roles.insert(bound.role.name.into());
        levels.extend(unknown.into_iter().map(|bit| (bit, level)));
        let own = agnus.1.of_role(bound.role.name).filter(|own| own.inverted == bound.inverted);
        if own.is_none_or(|own| pin(agnus.0, own) != bits) {
            outputs.push(Output { name: bound.role.name, bits: bits.into(), inactive: bound.inverted.into() });
        }
    }
    let mut side = Output { name: SIDE, bits: Vec::new(), inactive: 0 };
    for (port, tie) in denise.1.tied.iter().filter(|(port, _)| denise.1.loose.iter().any(|loose| loose.name == *port)) {
        let bits = denise.0.port(port);
        let cone = cone::reaching_nets(&graph, &drivers, bits.into());
        let is_known = cone.iter().all(|bit| taps.contains_key(bit) || drivers.contains_key(bit));
        if is_known && cone.iter().any(is_agnus_output) && side.bits.len() + bits.len() <= MOST_SIDE_BITS {
            for (index, &bit) in bits.iter().enumerate() {
                side.inactive |= u8::from(*tie != 0) << side.bits.len();
                side.bits.push(bit);
                joint.side.push((port.clone(), index));
            }
        }
    }
    outputs.extend((!side.bits.is_empty()).then_some(side));
    if !outputs.is_empty() {
        let clock = agnus.1.of_role("clock").and_then(|bound| agnus.0.port(&bound.port).first().copied());
        joint.wiring = Some(Wiring { gives_all_blanking, ..cut_out(yosys, graph, &taps, &levels, &outputs, clock)? });
    }
    Ok(joint)
}

/// A register address is given without its bit 0.
fn pin<'a>(marker: &'a Cell, bound: &Bound) -> &'a [Bit] {
    let bits = marker.port(&bound.port);
    &bits[bits.len().saturating_sub(8)..]
}

/// The nets whose values are known while Agnus runs.
fn taps(agnus: Chip, denise: Chip) -> BTreeMap<Bit, Tap> {
    let mut taps = BTreeMap::new();
    for bound in SHARED.iter().filter_map(|role| denise.1.of_role(role)) {
        let tap = Tap::Bench { role: bound.role.name.into(), inverted: bound.inverted };
        taps.extend(denise.0.port(&bound.port).first().map(|&bit| (bit, tap)));
    }
    let is_input = |port: &str| {
        agnus.1.tied.iter().any(|(tied, _)| tied == port)
            || agnus.1.bound.iter().any(|bound| bound.port == port && bound.role.direction == Direction::Input)
    };
    // An output comes last, since its net may also lead back to an input.
    for is_output in [false, true] {
        for (port, bits) in agnus.0.connections.iter().filter(|(port, _)| is_input(port) != is_output) {
            let tap = |bit: usize| Tap::Agnus { port: port.clone(), bit: (bits.len() > 1).then_some(bit), is_output };
            taps.extend(bits.iter().copied().zip((0..).map(tap)));
        }
    }
    taps.retain(|bit, _| bit.is_net());
    taps
}

/// The level of the `unknown` nets at which a pin is left to Agnus. `None` if either decides it.
fn inactive_level(graph: &Graph, unknown: &[Bit], pin: &[Bit]) -> Option<Bit> {
    [Bit::LOW, Bit::HIGH].into_iter().find(|&level| {
        let mut values = Values::assuming(graph, unknown.iter().map(|&bit| (bit, level)));
        pin.iter().any(|&bit| values.of(bit).is_net())
    })
}

fn cut_out(
    yosys: &Yosys,
    mut graph: Graph,
    taps: &BTreeMap<Bit, Tap>,
    levels: &HashMap<Bit, Bit>,
    outputs: &[Output],
    clock: Option<Bit>,
) -> Result<Wiring> {
    graph.ports.clear();
    for output in outputs {
        let mut port = Wire::of(&output.bits);
        port.direction = Some(Way::Output);
        graph.ports.insert(output.name.into(), port);
    }
    for bit in graph.bits_mut() {
        *bit = levels.get(bit).copied().unwrap_or(*bit);
    }
    let roles = Vec::from_iter(outputs.iter().map(|output| output.name));
    cone::keep_only_what_reaches(&mut graph, &roles);
    let reached = cone::reaching(&graph, roles.iter().copied());
    graph.netnames.retain(|_, wire| wire.bits.iter().any(|bit| reached.contains(bit)));
    let mut used = Vec::from_iter(taps.iter().filter(|(bit, _)| reached.contains(bit)));
    used.sort_by_key(|(_, tap)| format!("{tap:?}"));
    for (number, &(&bit, _)) in used.iter().enumerate() {
        graph.add_input(&format!("tap{number}"), bit);
    }
    cone::close(&mut graph, &roles).map_err(Error::untestable)?;
    cone::take_x_for_zero(&mut graph);
    let mut shape = Vec::from_iter(graph.cells.values().map(|cell| format!("{} {:?}", cell.kind, cell.parameters)));
    shape.sort();
    let ignores_falling_edge = clock.is_some_and(|clock| clocks::ignores_falling_edge(&graph, clock));
    let text = write::plain(yosys, graph)?
        .map_err(|cause| Error::untestable(format!("{yosys} cannot write the board's wiring: {cause}")))?;
    Ok(Wiring {
        text: text.replace(NETLIST_TOP, WIRING_TOP),
        taps: used.into_iter().map(|(_, tap)| tap.clone()).collect(),
        outputs: outputs.iter().map(|output| (output.name.into(), output.inactive)).collect(),
        gives_all_blanking: false,
        ignores_falling_edge,
        shape,
    })
}
