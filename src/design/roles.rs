//! The roles that a chip's ports can play, and how ports are matched to them by name.

use super::config::ChipConfig;
use super::verilog::{Direction, Module, Port};
use crate::input::suggestion;
use Direction::{Inout, Input, Output};
use serde::{Deserialize, Serialize};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Chip {
    Denise,
    Agnus,
}

/// How transfers reach the chip. `docs/cores.md` has the timing of both.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// The Minimig family's: address and data together, and the strobe on a pin.
    Minimig,
    /// The real chip's: RGA a slot ahead of the data, and strobes as addresses.
    Pins,
}

/// The generated wrapper has a signal with each role's name.
#[derive(Debug, PartialEq, Eq)]
pub struct Role {
    pub name: &'static str,
    pub direction: Direction,
    /// Port names that play this role, best first, without case or underscores.
    aliases: &'static [&'static str],
}

const fn role(name: &'static str, direction: Direction, aliases: &'static [&'static str]) -> Role {
    Role { name, direction, aliases }
}

const COMMON: &[Role] = &[
    role("clock", Input, &["clk28m", "clk28", "clock28", "clk", "clock", "sysclk", "clksys"]),
    role("clock7", Input, &["clk7m", "clk7", "c7m", "clk"]),
    role("clk7_en", Input, &["clk7en", "ce7m", "ce7", "cdacr"]),
    role("clk7n_en", Input, &["clk7nen", "cdacf"]),
    role("c1", Input, &["c1"]),
    role("c3", Input, &["c3"]),
    role("cck", Input, &["cck"]),
    role("reset", Input, &["reset", "rst"]),
    role("a1k", Input, &["a1k", "cfga1k", "a1000"]),
    role("ecs", Input, &["ecs", "cfgecs"]),
    role("aga", Input, &["aga", "cfgaga"]),
    role("ntsc", Input, &["ntsc", "cfgntsc"]),
    role("data_in", Input, &["datain", "dbin", "din", "db", "data"]),
];

const DENISE: &[Role] = &[
    role("register", Input, &["regaddressin", "regaddress", "regaddrin", "regaddr", "rga"]),
    role("strobe", Input, &["strhor", "strhordenise", "strobe"]),
    role("blank", Input, &["blank"]),
    role("hblank", Input, &["hblank"]),
    role("vblank", Input, &["vblank"]),
    role("cdac", Input, &["cdac"]),
    role("wide_data", Input, &["chip48"]),
    role("display_fetch", Input, &["displayfetch"]),
    role("fetch_word", Input, &["fetchword"]),
    role("data_out", Output, &["dataout", "dbout", "dout", "db", "data"]),
    role("data_bus", Inout, &["db", "drd", "data", "d"]),
    role("red", Output, &["red", "r"]),
    role("green", Output, &["green", "grn", "g"]),
    role("blue", Output, &["blue", "blu", "b"]),
    role("rgb", Output, &["rgb"]),
];

const AGNUS: &[Role] = &[
    role("cpu_select", Input, &["aen"]),
    role("cpu_read", Input, &["rd"]),
    role("cpu_write_high", Input, &["hwr", "wr"]),
    role("cpu_write_low", Input, &["lwr"]),
    role("cpu_register", Input, &["addressin"]),
    role("register", Output, &["regaddressout", "regaddress", "regaddrout", "regaddr"]),
    role("address", Output, &["addressout"]),
    role("dma", Output, &["dbr"]),
    role("strobe", Output, &["strhordenise", "strhor"]),
    role("display_fetch", Output, &["displayfetch"]),
];

impl Chip {
    pub const ALL: [Self; 2] = [Self::Denise, Self::Agnus];

    /// As a key and a target.
    pub fn key(self) -> &'static str {
        ["denise", "agnus"][self as usize]
    }

    pub fn name(self) -> &'static str {
        ["Denise", "Agnus"][self as usize]
    }

    /// True if a module or file with this name is probably this chip.
    pub fn is_called(self, name: &str) -> bool {
        [["denise", "lisa"], ["agnus", "alice"]][self as usize].iter().any(|known| known.eq_ignore_ascii_case(name))
    }

    pub fn roles(self) -> impl Iterator<Item = &'static Role> + Clone {
        COMMON.iter().chain([DENISE, AGNUS][self as usize])
    }

    /// The direction that a signal of this name would have as a port, if it has a role.
    pub fn direction_of(self, name: &str, config: &ChipConfig) -> Option<Direction> {
        let named = config
            .ports
            .iter()
            .find(|(_, port)| port.trim_start_matches('!').eq_ignore_ascii_case(name))
            .map(|&(role, _)| role);
        // Where roles of several directions share a name, it is that of a two-way bus.
        named
            .or_else(|| self.roles().filter(|role| role.aliases.contains(&plain_name(name).0.as_str())).last())
            .map(|role| role.direction)
    }

    /// One role of each group must be bound.
    fn required(self, convention: Convention) -> Vec<&'static [&'static str]> {
        let mut groups: Vec<&[&str]> = vec![&["clock", "clock7"], &["register"], &["data_in", "data_bus"]];
        match self {
            Self::Agnus => groups.extend([&["address"][..], &["cpu_register"], &["cpu_select", "cpu_write_high"]]),
            Self::Denise => {
                groups.extend([&["red", "rgb"][..], &["green", "rgb"], &["blue", "rgb"], &["data_out", "data_bus"]])
            }
        }
        if (self, convention) == (Self::Denise, Convention::Minimig) {
            groups.push(&["strobe"]);
        }
        groups
    }
}

#[derive(Clone, Debug)]
pub struct Bound {
    pub role: &'static Role,
    pub port: String,
    pub inverted: bool,
}

/// How one module is wired into the bench.
#[derive(Clone, Debug)]
pub struct Binding {
    pub convention: Convention,
    pub bound: Vec<Bound>,
    /// Inputs without a role, with their constant values.
    pub tied: Vec<(String, i64)>,
}

/// A port's name as the aliases spell it, and whether it is active low.
fn plain_name(port: &str) -> (String, bool) {
    let name = port.to_lowercase();
    let name = ["i_", "o_", "io_"].iter().find_map(|prefix| name.strip_prefix(prefix)).unwrap_or(&name);
    let name = ["_i", "_o", "_io"].iter().find_map(|suffix| name.strip_suffix(suffix)).unwrap_or(name);
    let low = name.strip_prefix('_').or(name.strip_prefix("n_")).or(name.strip_suffix("_n"));
    let low = low.or_else(|| ["resetn", "nreset", "rstn", "nrst"].contains(&name).then_some("reset"));
    (low.unwrap_or(name).replace('_', ""), low.is_some())
}

impl Binding {
    pub fn has(&self, role: &str) -> bool {
        self.of_role(role).is_some()
    }

    pub fn of_role(&self, role: &str) -> Option<&Bound> {
        self.bound.iter().find(|bound| bound.role.name == role)
    }

    /// The roles that the chip needs and has no port for.
    pub fn unbound(&self, chip: Chip) -> Vec<&'static str> {
        let required = chip.required(self.convention).into_iter();
        required.filter(|group| !group.iter().any(|role| self.has(role))).map(|group| group[0]).collect()
    }

    /// The error completes "module x …".
    pub fn new(chip: Chip, module: &Module, config: &ChipConfig) -> Result<Self, String> {
        let binding = Self::partial(chip, module, config)?;
        match binding.unbound(chip)[..] {
            [] => Ok(binding),
            [role] => Err(format!("has no port for the role {role}")),
            ref roles => Err(format!("has no port for the roles {}", roles.join(", "))),
        }
    }

    /// Binds what `config` names, then the rest by name. Roles may be left unbound.
    pub fn partial(chip: Chip, module: &Module, config: &ChipConfig) -> Result<Self, String> {
        let port = |name: &str, direction: Direction| -> Result<&Port, String> {
            let named = |port: &&Port| port.name == name;
            let found = module
                .ports
                .iter()
                .find(named)
                .or_else(|| module.ports.iter().find(|port| port.name.eq_ignore_ascii_case(name)));
            let hint = || suggestion(name, module.ports.iter().map(|port| port.name.as_str()));
            let port = found.ok_or_else(|| format!("has no port `{}`{}", crate::input::excerpt(name), hint()))?;
            if port.direction == direction {
                Ok(port)
            } else {
                Err(format!("has `{name}`, but not as an {}", format!("{direction:?}").to_lowercase()))
            }
        };
        let mut tied = config
            .tie
            .iter()
            .map(|(name, value)| Ok((port(name, Input)?.name.clone(), *value)))
            .collect::<Result<Vec<_>, String>>()?;
        let mut bound = Vec::new();
        for &(role, ref name) in config.ports.iter().filter(|(_, name)| !name.is_empty()) {
            let port = port(name.trim_start_matches('!'), role.direction)?.name.clone();
            bound.push(Bound { role, port, inverted: name.starts_with('!') });
        }
        let is_free = |port: &Port, bound: &[Bound], tied: &[(String, i64)]| {
            bound.iter().all(|bound| bound.port != port.name) && tied.iter().all(|(name, _)| *name != port.name)
        };
        for role in chip.roles().filter(|&role| config.ports.iter().all(|&(named, _)| named != role)) {
            let free =
                || module.ports.iter().filter(|port| port.direction == role.direction && is_free(port, &bound, &tied));
            let found = role.aliases.iter().find_map(|&alias| free().find(|port| plain_name(&port.name).0 == alias));
            bound.extend(found.map(|port| Bound { role, port: port.name.clone(), inverted: plain_name(&port.name).1 }));
        }
        // An input without a role is held inactive.
        let loose: Vec<&Port> =
            module.ports.iter().filter(|port| port.direction == Input && is_free(port, &bound, &tied)).collect();
        tied.extend(loose.iter().map(|port| (port.name.clone(), -i64::from(plain_name(&port.name).1))));

        let has_rga = bound.iter().any(|bound| plain_name(&bound.port).0 == "rga");
        let mut binding = Self { convention: Convention::Minimig, bound, tied };
        let guess = if chip == Chip::Denise && has_rga && !binding.has("strobe") {
            Convention::Pins
        } else {
            Convention::Minimig
        };
        binding.convention = config.convention.unwrap_or(guess);
        Ok(binding)
    }
}
