//! Matches a module's ports to roles: by the configuration, by their usual names, and then by a
//! telling word in a name together with the width.

use super::ChipConfig;
use super::roles::{self, Convention, OPEN_CLOCKS, Role, plain_name};
use crate::error::{excerpt, suggestion};
use crate::syntax::verilog::{Direction, Module, Port};
use model::Chip;
use std::collections::BTreeMap;

/// The roles that a clock of unknown frequency may have, likeliest first.
const CLOCKS: [&str; 3] = ["clock", "clock7", "clock14"];

#[derive(Clone, Debug)]
pub struct Bound {
    pub role: &'static Role,
    pub port: String,
    pub inverted: bool,
}

/// The bits of an input that the board ties, and their levels.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
pub struct Held {
    pub mask: u64,
    pub value: u64,
    /// It has no other bits.
    pub is_whole: bool,
}

/// How one module is wired into the bench.
#[derive(Clone, Debug)]
pub struct Binding {
    pub convention: Convention,
    pub bound: Vec<Bound>,
    /// Inputs without a role, with their constant values.
    pub tied: Vec<(String, i64)>,
    /// Those of them that the configuration does not name.
    pub loose: Vec<Port>,
    /// Clock ports whose role is a guess, for the probe to settle.
    pub open_clocks: Vec<String>,
    /// Inputs that have a role, and that the board ties.
    pub held: BTreeMap<String, Held>,
    /// Outputs that the board's wiring reads.
    pub to_board: Vec<String>,
    /// An Agnus that counts half slots by itself begins in the second.
    pub starts_in_other_half: bool,
}

/// The words of a name such as `vga_r` or `RedOut`, in lower case.
fn words(port: &str) -> Vec<String> {
    let mut spaced = String::new();
    for (before, c) in std::iter::once('_').chain(port.chars()).zip(port.chars()) {
        if before.is_ascii_lowercase() && c.is_ascii_uppercase() {
            spaced.push('_');
        }
        spaced.push(c.to_ascii_lowercase());
    }
    spaced.split('_').filter(|word| !word.is_empty()).map(String::from).collect()
}

fn has_word(port: &str, wanted: &[&str]) -> bool {
    words(port).iter().any(|word| wanted.contains(&word.as_str()))
}

/// True for a name such as `pixel_clk` that is no enable, such as `clk_en`.
fn looks_like_clock(port: &Port) -> bool {
    let (name, is_low) = plain_name(&port.name);
    let is_enable = name.ends_with("en") || has_word(&port.name, &["en", "ena", "enable", "ce", "sel"]);
    (name.contains("clk") || name.contains("clock")) && port.width == Some(1) && !is_enable && !is_low
}

fn port<'a>(module: &'a Module, name: &str, direction: Direction) -> Result<&'a Port, String> {
    let exact = module.ports.iter().find(|port| port.name == name);
    let found = exact.or_else(|| module.ports.iter().find(|port| port.name.eq_ignore_ascii_case(name)));
    let hint = || suggestion(name, module.ports.iter().map(|port| port.name.as_str()));
    let port = found.ok_or_else(|| format!("has no port `{}`{}", excerpt(name), hint()))?;
    if port.direction == direction {
        Ok(port)
    } else {
        Err(format!("has `{name}`, but not as an {}", format!("{direction:?}").to_lowercase()))
    }
}

impl Binding {
    /// The error completes "module x …".
    pub fn new(chip: Chip, module: &Module, config: &ChipConfig) -> Result<Self, String> {
        let binding = Self::partial(chip, module, config)?;
        let unbound = binding.unbound(chip);
        if unbound.is_empty() {
            return Ok(binding);
        }
        let spare = module.ports.iter().filter(|port| binding.bound.iter().all(|bound| bound.port != port.name));
        let mut spare: Vec<&Port> = spare.collect();
        spare.sort_by_key(|port| port.width == Some(1));
        let names: Vec<&str> = spare.iter().take(12).map(|port| port.name.as_str()).collect();
        Err(format!(
            "has no port for the role{} {}{}{}{}",
            if unbound.len() > 1 { "s" } else { "" },
            unbound.join(", "),
            if names.is_empty() { "" } else { "; its ports without a role are " },
            names.join(", "),
            if spare.len() > names.len() { " and more" } else { "" }
        ))
    }

    /// Like `new`, but roles may be left unbound.
    pub fn partial(chip: Chip, module: &Module, config: &ChipConfig) -> Result<Self, String> {
        let mut binding = Self {
            convention: Convention::Minimig,
            bound: Vec::new(),
            tied: Vec::new(),
            loose: Vec::new(),
            open_clocks: Vec::new(),
            held: BTreeMap::new(),
            to_board: Vec::new(),
            starts_in_other_half: false,
        };
        for (name, value) in &config.tie {
            binding.tied.push((port(module, name, Direction::Input)?.name.clone(), *value));
        }
        for &(role, ref name) in config.ports.iter().filter(|(_, name)| !name.is_empty()) {
            let port = port(module, name.trim_start_matches('!'), role.direction)?.name.clone();
            binding.bound.push(Bound { role, port, inverted: name.starts_with('!') });
        }
        let roles = roles::of(chip).filter(|&role| config.ports.iter().all(|&(named, _)| named != role));
        for role in roles.clone() {
            binding.bind_by_name(role, module);
        }
        for role in roles.clone() {
            binding.bind_by_shape(role, module);
        }
        binding.bind_open_clocks(roles.collect(), module);
        // An input without a role is held inactive.
        let loose = binding.free(module, Direction::Input);
        binding.tied.extend(loose.iter().map(|port| (port.name.clone(), -i64::from(plain_name(&port.name).1))));
        binding.loose = loose.into_iter().cloned().collect();

        let has_rga = binding.of_role("register").is_some_and(|bound| has_word(&bound.port, &["rga"]));
        let is_like_the_chip = chip == Chip::Denise && (has_rga || binding.has("data_bus")) && !binding.has("strobe");
        binding.convention =
            config.convention.unwrap_or(if is_like_the_chip { Convention::Pins } else { Convention::Minimig });
        Ok(binding)
    }

    pub fn has_slow_clock(&self) -> bool {
        ["clock7", "clock14", "cdac"].iter().any(|role| self.has(role))
    }

    pub fn has(&self, role: &str) -> bool {
        self.of_role(role).is_some()
    }

    pub fn of_role(&self, role: &str) -> Option<&Bound> {
        self.bound.iter().find(|bound| bound.role.name == role)
    }

    /// Whether a strap is on, if the board ties it.
    pub fn level(&self, role: &str) -> Option<bool> {
        let bound = self.of_role(role)?;
        self.held.get(&bound.port).map(|held| (held.value == 1) != bound.inverted)
    }

    /// The roles that the chip needs and has no port for.
    pub fn unbound(&self, chip: Chip) -> Vec<&'static str> {
        let required = roles::required(chip, self.convention).into_iter();
        required.filter(|group| !group.iter().any(|role| self.has(role))).map(|group| group[0]).collect()
    }

    /// Every way of giving the open clocks their frequencies, and an Agnus without `cck` its phase, this one first.
    pub fn clockings(&self, chip: Chip) -> Vec<Self> {
        let mut all = vec![self.clone()];
        for port in &self.open_clocks {
            let roles = || roles::of(chip).filter(|role| CLOCKS.contains(&role.name));
            all = all.iter().flat_map(|binding| roles().map(|role| binding.with_role(port, role))).collect();
        }
        let count = |binding: &Self, role: &str| binding.bound.iter().filter(|bound| bound.role.name == role).count();
        all.retain(|binding| CLOCKS.iter().all(|role| count(binding, role) <= 1));
        all.sort_by_key(|binding| binding.bound.iter().zip(&self.bound).filter(|(a, b)| a.role != b.role).count());
        if chip == Chip::Agnus && !self.has("cck") && !self.has("own_cck") {
            let other =
                |binding: &Self| Self { starts_in_other_half: !binding.starts_in_other_half, ..binding.clone() };
            all = all.iter().flat_map(|binding| [binding.clone(), other(binding)]).collect();
        }
        all
    }

    fn with_role(&self, port: &str, role: &'static Role) -> Self {
        let mut binding = self.clone();
        for bound in binding.bound.iter_mut().filter(|bound| bound.port == port) {
            bound.role = role;
        }
        binding
    }

    fn free<'a>(&self, module: &'a Module, direction: Direction) -> Vec<&'a Port> {
        let is_free = |port: &&Port| {
            self.bound.iter().all(|bound| bound.port != port.name)
                && self.tied.iter().all(|(name, _)| *name != port.name)
        };
        module.ports.iter().filter(|port| port.direction == direction).filter(is_free).collect()
    }

    fn bind(&mut self, role: &'static Role, port: &Port) {
        self.bound.push(Bound { role, port: port.name.clone(), inverted: plain_name(&port.name).1 });
    }

    fn bind_by_name(&mut self, role: &'static Role, module: &Module) {
        let free = self.free(module, role.direction);
        let plain = Vec::from_iter(free.iter().map(|port| plain_name(&port.name).0));
        let named = |alias: &&str| plain.iter().position(|name| name == alias).map(|at| free[at]);
        if let Some(port) = role.aliases.iter().find_map(named) {
            self.bind(role, port);
        }
    }

    /// Binds the only port that has the role's width and one of its words.
    fn bind_by_shape(&mut self, role: &'static Role, module: &Module) {
        if self.has(role.name) || role.replaced_by.iter().any(|other| self.has(other)) {
            return;
        }
        let fits = |port: &&Port| {
            port.width.is_some_and(|width| role.widths.contains(&width))
                && (role.words.is_empty() || has_word(&port.name, role.words))
        };
        if let [port] = self.free(module, role.direction).into_iter().filter(fits).collect::<Vec<_>>()[..] {
            self.bind(role, port);
        }
    }

    /// A clock whose name gives no frequency takes the first role that is left. Beside a 7 MHz enable
    /// it is the 28 MHz clock, and otherwise that is a guess.
    fn bind_open_clocks(&mut self, roles: Vec<&'static Role>, module: &Module) {
        let free = self.free(module, Direction::Input);
        let usual = OPEN_CLOCKS.iter().find_map(|name| free.iter().find(|port| plain_name(&port.name).0 == *name));
        let is_clockless = usual.is_none() && !CLOCKS.iter().any(|role| self.has(role));
        let unusual = free.iter().filter(|port| is_clockless && looks_like_clock(port)).take(2);
        for port in usual.into_iter().chain(unusual) {
            let is_left = |role: &&&Role| CLOCKS[..2].contains(&role.name) && !self.has(role.name);
            let Some(role) = roles.iter().find(is_left) else { continue };
            self.bind(role, port);
            if !self.has("clk7_en") {
                self.open_clocks.push(port.name.clone());
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::syntax::verilog::{Tokens, outline};

    fn bound(ports: &str) -> Binding {
        let text = format!("module m ({ports}); endmodule");
        Binding::partial(Chip::Denise, &outline(&Tokens::of(&text)).modules[0], &ChipConfig::default()).unwrap()
    }

    fn roles(binding: &Binding) -> String {
        let mut all: Vec<String> = (binding.bound.iter())
            .map(|bound| format!("{}={}{}", bound.role.name, if bound.inverted { "!" } else { "" }, bound.port))
            .collect();
        all.sort();
        all.join(" ")
    }

    #[test]
    fn a_chips_pins_are_found_by_width_and_word() {
        let binding = bound(
            "input C7M, CCK, nCDAC, ncsync, input [8:1] amiga_RGA, inout [15:0] pins, inout [1:0] spare,
             output [3:0] VideoR, vga_g, blue_out, output led_r",
        );
        assert_eq!(
            roles(&binding),
            "blue=blue_out cck=CCK cdac=!nCDAC clock7=C7M data_bus=pins green=vga_g red=VideoR register=amiga_RGA"
        );
        assert_eq!((binding.convention, &binding.tied[..]), (Convention::Pins, &[("ncsync".to_string(), -1)][..]));
    }

    #[test]
    fn two_ports_that_fit_alike_are_not_guessed_between() {
        assert_eq!(roles(&bound("output [3:0] vga_r, hdmi_r, vga_g")), "green=vga_g");
    }

    #[test]
    fn a_clock_is_open_only_if_no_name_gives_its_frequency() {
        let clockings = |ports: &str| bound(ports).clockings(Chip::Denise).iter().map(roles).collect::<Vec<_>>();
        assert_eq!(clockings("input clk, clk7_en"), ["clk7_en=clk7_en clock=clk"]);
        assert_eq!(clockings("input clk_7m"), ["clock7=clk_7m"]);
        assert_eq!(clockings("input pixel_clk, clk_en"), ["clock=pixel_clk", "clock7=pixel_clk", "clock14=pixel_clk"]);
        assert_eq!(clockings("input clk, clk28m"), ["clock7=clk clock=clk28m", "clock14=clk clock=clk28m"]);
    }
}
