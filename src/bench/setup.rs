//! Gets a core ready: finds its chips, builds them and measures their constants.

use super::per_chip::PerChip;
use crate::cores::Core;
use cosim::Target;
use hdl::design::{Absence, Design};
use hdl::error::{Error, ErrorKind, Result};
use hdl::ports::{Binding, Convention};
use hdl::simulator::{Build, Builder, Profile};
use hdl::syntax::is_verilog;
use model::{Chip, Chipset};

#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Empty for all that the core has.
    pub targets: Vec<Target>,
    pub profile: Profile,
    /// Registers start from random values with this seed, not from zero.
    pub power_on_seed: Option<u32>,
    /// A side of a disputed case fails too.
    pub strict: bool,
}

/// The designs that the wanted targets need.
#[derive(Clone, Default)]
pub struct Designs {
    /// Denise, then Agnus. An error is a chip that is there but cannot be used.
    pub by_chip: PerChip<Option<Result<Design>>>,
    /// The chips whose error is that their ports cannot be bound.
    pub unbound: Vec<Chip>,
    pub targets: Vec<Target>,
    /// Why two chips that seem made for each other cannot be run together.
    pub unpaired: Option<Error>,
    pub notes: Vec<String>,
}

const NO_STROBE: &str = "Agnus has no port for the role strobe";

fn not_found(chip: Chip, reason: &str) -> Error {
    Error::untestable(format!(
        "no {} found: {reason}\nnote: a chip needs the register bus as ports, and Denise its colours too; a design without \
         them cannot be checked\nhelp: name the folder that holds it; if its ports have other names, `beamlock init` \
         writes a beamlock.toml to bind them in",
        chip.name()
    ))
}

impl Designs {
    pub fn new(core: &Core, builder: &Builder, wanted: &[Target]) -> Result<Self> {
        let mut designs = Self::default();
        let is_wanted = |&chip: &Chip| wanted.is_empty() || wanted.iter().any(|target| target.runs(chip));
        let chips: Vec<Chip> = Chip::ALL.into_iter().filter(is_wanted).collect();
        let mut absent = Vec::new();
        let sources = core.sources()?;
        let designs_found = crate::pool::map(2, &chips, || (), |(), &chip| sources.design(&builder.tools, chip));
        for (&chip, design) in chips.iter().zip(designs_found) {
            designs.by_chip[chip] = match design {
                Ok(Ok(design)) => Some(Ok(design)),
                Err(cause) if cause.kind() == ErrorKind::Input => return Err(cause),
                Err(cause) => Some(Err(cause)),
                Ok(Err(Absence { reason, suspect: Some(path) })) => {
                    let text = core.tree.text(&path).ok().filter(|_| is_verilog(&path));
                    let errors = text.and_then(|text| builder.toolchain.syntax_error(&core.tree.shown(&path), &text));
                    if errors.is_none() {
                        designs.unbound.push(chip);
                    }
                    Some(Err(Error::untestable(match errors {
                        Some(errors) => format!(
                            "Verilator cannot read {}:\n{errors}\nhelp: fix the RTL at the place named above",
                            chip.name()
                        ),
                        None => format!(
                            "{} is there, and cannot be bound: {reason}\nhelp: if its ports have other names, \
                             `beamlock init` writes a beamlock.toml to bind them in",
                            chip.name()
                        ),
                    })))
                }
                Ok(Err(Absence { reason, suspect: None })) => {
                    absent.push((chip, reason));
                    None
                }
            };
        }
        if let Some((chip, reason)) = absent.first()
            && (!wanted.is_empty() || absent.len() == 2)
        {
            return Err(not_found(*chip, reason));
        }
        designs.notes.extend(absent.iter().map(|(chip, reason)| format!("{} is not checked: {reason}", chip.name())));
        let is_strobe_left_unbound =
            core.config.rtl.chip(Chip::Agnus).ports.iter().any(|(role, _)| role.name == "strobe");
        for target in Target::ALL.into_iter().filter(|target| wanted.is_empty() || wanted.contains(target)) {
            let present = Chip::ALL.into_iter().all(|chip| !target.runs(chip) || designs.by_chip[chip].is_some());
            match designs.why_apart().filter(|_| target == Target::Chipset) {
                Some(NO_STROBE) if wanted.is_empty() && !is_strobe_left_unbound => {
                    designs.unpaired = Some(Error::untestable(format!(
                        "the chips cannot be run together: {NO_STROBE}\nhelp: in a beamlock.toml, name it as `strobe` \
                         under [agnus.ports], or set `strobe = \"\"` if there is none"
                    )))
                }
                Some(reason) if wanted.is_empty() => {
                    designs.notes.push(format!("the chips are not checked together: {reason}"))
                }
                Some(reason) => return Err(Error::untestable(format!("the chips cannot be run together: {reason}"))),
                None => designs.targets.extend(present.then_some(target)),
            }
        }
        Ok(designs)
    }

    /// Holds designs that are already made.
    pub fn of<'a>(made: impl IntoIterator<Item = &'a Design>, targets: Vec<Target>) -> Self {
        let mut designs = Self { targets, ..Self::default() };
        for design in made {
            designs.by_chip[design.chip] = Some(Ok(design.clone()));
        }
        designs
    }

    fn why_apart(&self) -> Option<&'static str> {
        let PerChip { denise: Some(Ok(denise)), agnus: Some(Ok(agnus)) } = &self.by_chip else { return None };
        if denise.binding.convention == Convention::Pins {
            return Some("Denise has the real chip's pins, and Agnus the Minimig bus");
        }
        (!agnus.binding.has("strobe")).then_some(NO_STROBE)
    }

    /// Builds the chips side by side.
    pub fn build(&self, builder: &Builder, profile: Profile) -> PerChip<Option<Result<Build>>> {
        let build = |design: &Option<Result<Design>>| design.clone().map(|design| builder.build(&design?, profile));
        let mut built = crate::pool::map(2, &Chip::ALL, || (), |(), &chip| build(&self.by_chip[chip])).into_iter();
        PerChip { denise: built.next().flatten(), agnus: built.next().flatten() }
    }
}

/// The chipsets that a chip claims: those in the configuration, or else those that it has pins for and the board allows.
pub fn supported_chipsets(core: &Core, binding: &Binding) -> Vec<Chipset> {
    let has = |role: &str| binding.has(role);
    let can_be = |strap: &str, is_on: bool| binding.level(strap).is_none_or(|level| level == is_on);
    let by_pins = |chipset: &Chipset| match chipset {
        Chipset::Ocs => (has("ecs") || has("aga") || !has("wide_data")) && can_be("ecs", false) && can_be("aga", false),
        Chipset::Ecs => has("ecs") && can_be("ecs", true) && can_be("aga", false),
        Chipset::Aga => (has("aga") || has("wide_data")) && can_be("aga", true),
    };
    let mut supported =
        core.config.chipsets.clone().unwrap_or_else(|| Chipset::ALL.into_iter().filter(by_pins).collect());
    supported.sort();
    supported
}
