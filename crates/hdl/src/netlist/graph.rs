//! A flat netlist, as Yosys's JSON has it.

use crate::error::{Error, Result};
use serde::{Deserialize, Serialize};
use serde_json::Value;
use std::collections::{BTreeMap, HashMap};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(untagged)]
pub enum Bit {
    Net(u32),
    /// `0`, `1`, `x` or `z`.
    Constant(char),
}

impl Bit {
    pub const LOW: Self = Self::Constant('0');
    pub const HIGH: Self = Self::Constant('1');
    pub const UNKNOWN: Self = Self::Constant('x');
    pub const FLOATING: Self = Self::Constant('z');

    pub fn is_net(self) -> bool {
        matches!(self, Self::Net(_))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Way {
    Input,
    Output,
    Inout,
}

/// A port, or a name for some bits.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Wire {
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub direction: Option<Way>,
    pub bits: Vec<Bit>,
    #[serde(default)]
    pub offset: i64,
    #[serde(default)]
    upto: u8,
    #[serde(default)]
    pub attributes: BTreeMap<String, Value>,
}

impl Wire {
    pub fn is_in_cell_model(&self) -> bool {
        self.attributes.get("src").and_then(Value::as_str).is_some_and(|places| places.contains("stand_in/"))
    }

    pub fn place(&self) -> String {
        place(&self.attributes)
    }

    /// The file, line and column of its declaration.
    pub fn position(&self) -> Option<(&str, usize, usize)> {
        let (file, position) = self.attributes.get("src")?.as_str()?.split('|').next()?.rsplit_once(':')?;
        let (line, column) = position.split('-').next()?.split_once('.')?;
        Some((file, line.parse().ok()?, column.parse().ok()?))
    }

    pub fn of(bits: &[Bit]) -> Self {
        Self { bits: bits.into(), ..Self::default() }
    }

    /// Gives it the initial values of `bits`, and says whether they have any.
    pub fn start_like(&mut self, bits: &[Bit], initial: &HashMap<Bit, char>) -> bool {
        self.attributes.remove("init");
        let has_any = bits.iter().any(|bit| initial.contains_key(bit));
        if has_any {
            let digits: String = bits.iter().rev().map(|bit| initial.get(bit).unwrap_or(&'x')).collect();
            self.attributes.insert("init".into(), digits.into());
        }
        has_any
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Cell {
    #[serde(rename = "type")]
    pub kind: String,
    pub parameters: BTreeMap<String, Value>,
    pub attributes: BTreeMap<String, Value>,
    /// Empty for a module that nothing declares.
    #[serde(default)]
    pub port_directions: BTreeMap<String, Way>,
    pub connections: BTreeMap<String, Vec<Bit>>,
}

impl Cell {
    fn with_ports(kind: &str, inputs: &[(&str, &[Bit])], output: (&str, &[Bit])) -> Self {
        let mut cell = Self { kind: kind.into(), ..Self::default() };
        for (&(name, bits), way) in inputs.iter().map(|input| (input, Way::Input)).chain([(&output, Way::Output)]) {
            cell.connections.insert(name.into(), bits.into());
            cell.port_directions.insert(name.into(), way);
        }
        cell
    }

    /// One of Yosys's own cells, with inputs and one output `Y`.
    pub fn gate(kind: &str, parameters: &[(&str, usize)], inputs: &[(&str, &[Bit])], output: &[Bit]) -> Self {
        let mut cell = Self::with_ports(kind, inputs, ("Y", output));
        cell.parameters.extend(parameters.iter().map(|&(name, value)| (name.into(), value.into())));
        cell
    }

    /// An operator on unsigned operands.
    pub fn unsigned(kind: &str, inputs: &[(&str, &[Bit])], output: &[Bit]) -> Self {
        let mut cell = Self::gate(kind, &[("Y_WIDTH", output.len())], inputs, output);
        for (name, bits) in inputs {
            cell.parameters.insert(format!("{name}_SIGNED"), 0.into());
            cell.parameters.insert(format!("{name}_WIDTH"), bits.len().into());
        }
        cell
    }

    pub fn is_memory(&self) -> bool {
        self.kind == "$mem_v2"
    }

    pub fn has_clocked_read(&self) -> bool {
        self.parameter("RD_CLK_ENABLE").contains('1')
    }

    /// True for any register, latch or memory.
    pub fn stores(&self) -> bool {
        self.connections.contains_key("Q") || self.connections.contains_key("RD_DATA")
    }

    /// False for an instance of a module that has no contents.
    pub fn is_built_in(&self) -> bool {
        self.kind.starts_with('$') && !self.kind.starts_with("$paramod") && !self.kind.starts_with("$abstract")
    }

    pub fn port(&self, name: &str) -> &[Bit] {
        self.connections.get(name).map_or(&[], Vec::as_slice)
    }

    pub fn ports(&self, way: Way) -> impl Iterator<Item = (&str, &[Bit])> {
        let ports = self.connections.iter().filter(move |(name, _)| self.port_directions.get(*name) == Some(&way));
        ports.map(|(name, bits)| (name.as_str(), bits.as_slice()))
    }

    /// The nets that it drives.
    pub fn outputs(&self) -> impl Iterator<Item = Bit> {
        self.ports(Way::Output).flat_map(|(_, bits)| bits).copied().filter(|bit| bit.is_net())
    }

    /// A parameter's text: a string, or binary digits with the lowest last.
    pub fn parameter(&self, name: &str) -> &str {
        self.parameters.get(name).and_then(Value::as_str).unwrap_or_default()
    }

    pub fn number(&self, name: &str) -> Option<usize> {
        usize::from_str_radix(self.parameter(name), 2).ok()
    }

    /// Bit `index` of a parameter.
    pub fn flag(&self, name: &str, index: usize) -> bool {
        self.parameter(name).chars().rev().nth(index) == Some('1')
    }

    pub fn place(&self) -> String {
        place(&self.attributes)
    }
}

/// The file and line that a cell or wire came from, as a message starts with them. What lies in a cell model has
/// the place of its instance.
fn place(attributes: &BTreeMap<String, Value>) -> String {
    let mut places = attributes.get("src").and_then(Value::as_str).unwrap_or_default().split('|');
    let own = places.rfind(|place| !place.starts_with("stand_in/") && !place.contains(":0.0"));
    let Some((file, position)) = own.and_then(|place| place.rsplit_once(':')) else { return String::new() };
    format!("{file}:{}: ", position.split('.').next().unwrap_or_default())
}

/// One bit of a cell's output.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Driver<'a> {
    pub name: &'a str,
    pub port: &'a str,
    pub index: usize,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Graph {
    #[serde(default, skip_serializing)]
    attributes: BTreeMap<String, Value>,
    pub ports: BTreeMap<String, Wire>,
    pub cells: BTreeMap<String, Cell>,
    pub netnames: BTreeMap<String, Wire>,
}

#[derive(Serialize, Deserialize)]
struct File<G> {
    modules: BTreeMap<String, G>,
}

impl Graph {
    /// The top module of a file. Cells without an output, such as assertions, are left out.
    pub fn from_json(text: &str) -> Result<Self> {
        let fail = |cause: String| Error::untestable(format!("cannot read Yosys's netlist: {cause}"));
        let file: File<Self> = serde_json::from_str(text).map_err(|cause| fail(cause.to_string()))?;
        let rank = |module: &Self| (module.attributes.contains_key("top"), !module.attributes.contains_key("blackbox"));
        let mut graph = file.modules.into_values().max_by_key(rank).ok_or_else(|| fail("it is empty".into()))?;
        graph.cells.retain(|_, cell| !cell.is_built_in() || cell.ports(Way::Output).next().is_some());
        Ok(graph)
    }

    /// Of the attributes, only those that `kept` names are written.
    pub fn into_json(self, kept: &[&str]) -> Result<String> {
        let mut graph = self;
        let cells = graph.cells.values_mut().map(|cell| &mut cell.attributes);
        for attributes in cells.chain(graph.netnames.values_mut().map(|wire| &mut wire.attributes)) {
            attributes.retain(|name, _| kept.contains(&name.as_str()));
        }
        serde_json::to_string(&File { modules: [(super::NETLIST_TOP.to_string(), graph)].into() })
            .map_err(Error::untestable)
    }

    /// Turns the other outputs into plain wires.
    pub fn keep_outputs(&mut self, names: &[&str]) {
        self.ports.retain(|name, port| port.direction == Some(Way::Input) || names.contains(&name.as_str()));
    }

    pub fn port_bits(&self, way: Way) -> impl Iterator<Item = Bit> {
        self.ports.values().filter(move |port| port.direction == Some(way)).flat_map(|port| port.bits.iter().copied())
    }

    /// The cells that drive each net.
    pub fn drivers(&self) -> HashMap<Bit, Vec<Driver<'_>>> {
        let mut all: HashMap<Bit, Vec<Driver>> = HashMap::new();
        for (name, cell) in &self.cells {
            for (port, bits) in cell.ports(Way::Output) {
                for (index, &bit) in bits.iter().enumerate().filter(|(_, bit)| bit.is_net()) {
                    all.entry(bit).or_default().push(Driver { name, port, index });
                }
            }
        }
        all
    }

    /// Every use of a bit, in ports, names and connections.
    pub fn bits_mut(&mut self) -> impl Iterator<Item = &mut Bit> {
        let wires = self.ports.values_mut().chain(self.netnames.values_mut()).map(|wire| &mut wire.bits);
        wires.chain(self.cells.values_mut().flat_map(|cell| cell.connections.values_mut())).flatten()
    }

    /// Nets that are not yet in use.
    pub fn new_nets(&mut self) -> impl FnMut() -> Bit + use<> {
        let number = |bit: &mut Bit| if let Bit::Net(number) = *bit { number } else { 1 };
        let mut last = self.bits_mut().map(number).max().unwrap_or(1);
        move || {
            last += 1;
            Bit::Net(last)
        }
    }

    pub fn add_input(&mut self, name: &str, bit: Bit) {
        self.ports.insert(name.into(), Wire { direction: Some(Way::Input), ..Wire::of(&[bit]) });
    }

    /// The user's shortest name for a net.
    pub fn name_of(&self, bit: Bit) -> &str {
        let names = self.netnames.iter().filter(|(_, wire)| wire.bits.contains(&bit)).map(|(name, _)| name);
        names.min_by_key(|name| (name.starts_with('$'), name.len())).map_or("", String::as_str)
    }
}
