//! What the modules above a chip give it: parameters, constants, and the wiring from Agnus to Denise.

mod ancestors;
mod survey;
mod vhdl_parent;

pub use survey::{Survey, survey};

use crate::error::{Error, Result};
use crate::netlist::parents::Given;
use crate::netlist::{Tap, Wiring};
use crate::ports::{Binding, Held};
use crate::project::config::RtlConfig;
use crate::syntax::verilog::Direction;
use model::Chip;
use std::collections::{BTreeMap, BTreeSet};
use survey::Reading;

/// The bench has its own clocks, which the probe fits to the chip.
const CLOCKS: [&str; 9] = ["clock", "clock7", "clock14", "clk7_en", "clk7n_en", "c1", "c3", "cck", "cdac"];
const STRAPS: [&str; 4] = ["a1k", "ecs", "aga", "ntsc"];

/// What all boards that have a chip agree on.
#[derive(Clone, Debug, Default)]
pub struct Board {
    /// The highest module that was read of each.
    pub tops: BTreeSet<String>,
    /// Where the reading stopped short, and why.
    pub unread: BTreeSet<String>,
    pub parameters: BTreeMap<String, String>,
    pub(super) constants: BTreeMap<String, Held>,
    /// Of Denise: the roles that its parent takes from Agnus.
    pub from_agnus: BTreeSet<String>,
    /// Of Denise: the port and bit of each input without a role that its parent takes from Agnus.
    pub side: Vec<(String, usize)>,
    /// Of Agnus: the parent's logic on the way to Denise.
    pub wiring: Option<Wiring>,
}

impl Board {
    /// `surveys` has one for each project, with its path.
    pub fn of(
        chip: Chip,
        module: &str,
        binding: &Binding,
        config: &RtlConfig,
        surveys: &[(&str, &Survey)],
    ) -> Result<Self> {
        let mut boards: Vec<(String, Self)> = Vec::new();
        for &(project, survey) in surveys {
            for reading in &survey.readings {
                let place =
                    if project.is_empty() { reading.top.clone() } else { format!("{project}: {}", reading.top) };
                let instances = reading.parents.instances.get(module).into_iter().flatten();
                boards.extend(instances.map(|given| (place.clone(), Self::one(chip, binding, config, reading, given))));
            }
        }
        let mut merged = boards.first().map(|(_, first)| first.clone()).unwrap_or_default();
        for (place, board) in &boards {
            if let Some(what) = merged.add(board, binding) {
                return Err(Error::untestable(format!(
                    "{} is not built one way only: {what} differs between\n  {}\n  {place}\nhelp: choose a board with \
                     --project, or set that under [{}] in a beamlock.toml, or leave one of them out of `sources`",
                    chip.name(),
                    boards[0].0,
                    chip.key()
                )));
            }
        }
        for unread in surveys.iter().flat_map(|(_, survey)| &survey.unread) {
            let reaches = |below: &String| below == module || !merged.parameters.is_empty();
            if unread.gives_parameters_to.iter().any(reaches) && config.chip(chip).parameters.is_empty() {
                return Err(Error::untestable(format!(
                    "{} may give {} parameters, and cannot be read: {}\nhelp: set them as `parameters` under [{}] in a \
                     beamlock.toml",
                    unread.path,
                    chip.name(),
                    unread.cause,
                    chip.key()
                )));
            }
            merged.unread.insert(format!("{}: {}", unread.path, unread.cause));
        }
        Ok(merged)
    }

    /// One instance on one board, without what the configuration settles.
    fn one(chip: Chip, binding: &Binding, config: &RtlConfig, reading: &Reading, given: &Given) -> Self {
        let mut parameters = given.parameters.clone();
        parameters.retain(|name, _| !config.chip(chip).parameters.contains_key(name));
        let mut constants = BTreeMap::new();
        for (name, &held) in &given.constants {
            let bound = binding.bound.iter().find(|bound| bound.port.eq_ignore_ascii_case(name));
            let bound = bound.filter(|bound| match bound.role.name {
                "ecs" | "aga" => !config.names_chipsets,
                // The probes and most scenes need these off, so the bench keeps both ways.
                "a1k" | "ntsc" => (held.value == 1) == bound.inverted,
                role => bound.role.direction == Direction::Input && !CLOCKS.contains(&role),
            });
            let loose = binding.loose.iter().find(|port| port.name.eq_ignore_ascii_case(name));
            constants.extend(
                bound.map(|bound| &bound.port).or(loose.map(|port| &port.name)).map(|port| (port.clone(), held)),
            );
        }
        let joint = &reading.parents.joint;
        Self {
            tops: [reading.top.clone()].into(),
            unread: BTreeSet::new(),
            parameters,
            constants,
            from_agnus: if chip == Chip::Denise { joint.roles.clone() } else { BTreeSet::new() },
            side: if chip == Chip::Denise { joint.side.clone() } else { Vec::new() },
            wiring: joint.wiring.clone().filter(|_| chip == Chip::Agnus),
        }
    }

    /// Keeps what both boards tie. Gives the first thing in which they build the chip differently.
    fn add(&mut self, other: &Self, binding: &Binding) -> Option<String> {
        self.tops.extend(other.tops.iter().cloned());
        let mut names = self.parameters.keys().chain(other.parameters.keys());
        if let Some(name) = names.find(|&name| self.parameters.get(name) != other.parameters.get(name)) {
            return Some(format!("the parameter `{name}`"));
        }
        let logic = |board: &Self| board.wiring.clone().map(|wiring| (wiring.taps, wiring.outputs, wiring.shape));
        if logic(self) != logic(other) || self.side != other.side {
            return Some("the wiring from Agnus to Denise".into());
        }
        for (port, inactive) in &binding.tied {
            let [own, theirs] = [&*self, other].map(|board| board.constants.get(port));
            let mask = own.iter().chain(&theirs).fold(0, |mask, held| mask | held.mask);
            if (tied(*inactive, own) ^ tied(*inactive, theirs)).cast_unsigned() & mask != 0 {
                return Some(format!("the tie of `{port}`"));
            }
        }
        for bound in &binding.bound {
            let [own, theirs] = [&*self, other].map(|board| board.constants.get(&bound.port).copied());
            if own != theirs && own.is_some() && theirs.is_some() && !STRAPS.contains(&bound.role.name) {
                return Some(format!("the tie of `{}`", bound.port));
            }
        }
        self.constants.retain(|port, held| other.constants.get(port) == Some(held));
        None
    }

    pub(super) fn apply(&self, binding: &mut Binding) {
        for (port, value) in &mut binding.tied {
            *value = tied(*value, self.constants.get(port));
        }
        binding.loose.retain(|port| self.constants.get(&port.name).is_none_or(|held| !held.is_whole));
        binding.held.clone_from(&self.constants);
        binding.held.retain(|port, _| binding.bound.iter().any(|bound| bound.port == *port));
        for tap in self.wiring.iter().flat_map(|wiring| &wiring.taps) {
            if let Tap::Agnus { port, is_output: true, .. } = tap
                && !binding.to_board.contains(port)
            {
                binding.to_board.push(port.clone());
            }
        }
    }
}

/// The value of an input without a role, whose other bits are `inactive`.
fn tied(inactive: i64, held: Option<&Held>) -> i64 {
    match held {
        Some(held) if inactive.cast_unsigned() & held.mask != held.value => {
            let rest = if held.is_whole { 0 } else { inactive.cast_unsigned() & !held.mask };
            (rest | held.value).cast_signed()
        }
        _ => inactive,
    }
}
