//! What the user says of one chip's module and ports.

use super::roles::{self, Convention, OPEN_CLOCKS, Role, plain_name};
use crate::syntax::verilog::Direction;
use model::Chip;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct ChipConfig {
    pub top: Option<String>,
    pub convention: Option<Convention>,
    /// The core picks Denise's word with a multiplexer, so what it drives at other addresses does not matter.
    pub is_read_bus_muxed: bool,
    /// Values as Verilog literals.
    pub parameters: BTreeMap<String, String>,
    /// A port name may start with `!`. An empty one leaves the role unbound.
    pub ports: Vec<(&'static Role, String)>,
    pub tie: Vec<(String, i64)>,
}

impl ChipConfig {
    /// The direction that a signal of this name would have as a port of `chip`, if it has a role.
    pub fn direction_of(&self, chip: Chip, name: &str) -> Option<Direction> {
        let named = self.ports.iter().find(|(_, port)| port.trim_start_matches('!').eq_ignore_ascii_case(name));
        let plain = plain_name(name).0;
        // Where roles of several directions share a name, it is that of a two-way bus.
        let usual = roles::of(chip).filter(|role| role.aliases.contains(&plain.as_str())).last();
        let clock = OPEN_CLOCKS.contains(&plain.as_str()).then_some(Direction::Input);
        named.map(|&(role, _)| role).or(usual).map(|role| role.direction).or(clock)
    }
}
