//! A built and calibrated core, and what it can be asked to run.

use super::judge::Allowance;
use super::setup::{Options, claimed_chipsets};
use super::{Target, Timing};
use crate::design::{Chip, Core, Design};
use crate::error::{Error, Result};
use crate::model::{Chips, Chipset, Quirk, Quirks, Video};
use crate::sim::{Build, Builder};
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};

/// A core that has been built and calibrated, ready to run scenes.
pub struct Bench {
    pub(crate) core: Core,
    pub(crate) builder: Builder,
    pub(crate) options: Options,
    pub(super) builds: [Option<Arc<Build>>; 2],
    /// Which variant a woven chip is.
    pub(super) choice: u16,
    /// The targets that can run, with their picture timing.
    pub(crate) targets: BTreeMap<Target, Timing>,
    /// The targets that should run and cannot.
    pub(crate) problems: Vec<(Target, Error)>,
    /// The chips that are there, and whose ports cannot be bound.
    pub(crate) unbound: Vec<Chip>,
    pub(crate) notes: Vec<String>,
    /// Agnus's timing by video standard and length of preamble.
    pub(super) beams: Mutex<BTreeMap<(Video, u16), Result<Timing>>>,
    pub(crate) collision_lags: [OnceLock<Option<isize>>; 3],
    /// For each quirk that has been a cause, and those named beside it: whether another scene shows that the core lacks it.
    pub(crate) refuted: Mutex<BTreeMap<(Quirk, Quirks, Target), bool>>,
    /// For each target, the quirks that the core shows in their own scenes.
    pub(crate) shown: [OnceLock<Quirks>; 3],
}

impl Bench {
    pub(crate) fn without_problems(self) -> Result<Self> {
        self.problems.first().map(|(_, cause)| cause.clone()).map_or(Ok(self), Err)
    }

    /// Why the chips cannot run together, if each can run alone.
    pub(crate) fn problem_of_the_pair(&self) -> Option<&Error> {
        let each_runs = Chip::ALL.into_iter().all(|chip| self.targets.contains_key(&Target::alone(chip)));
        self.problems.first().filter(|_| each_runs).map(|(_, cause)| cause)
    }

    pub(crate) fn build(&self, chip: Chip) -> Option<&Arc<Build>> {
        self.builds[chip as usize].as_ref()
    }

    pub(crate) fn designs(&self) -> impl Iterator<Item = &Design> {
        self.builds.iter().flatten().map(|build| &build.design)
    }

    /// The version of Yosys, if it made a netlist that runs.
    pub(crate) fn yosys_version(&self) -> Option<&str> {
        let yosys = self.builder.tools.yosys.as_ref().ok()?;
        self.designs().any(|design| design.netlist().is_some()).then_some(&yosys.version)
    }

    pub(crate) fn chipsets(&self, chip: Chip) -> Vec<Chipset> {
        self.build(chip).map(|build| claimed_chipsets(&self.core, &build.design.binding)).unwrap_or_default()
    }

    /// The chipsets that every chip of a target claims, oldest first.
    pub(crate) fn chipsets_of(&self, target: Target) -> Vec<Chipset> {
        let claims = |chipset: &Chipset| {
            Chip::ALL.into_iter().all(|chip| !target.runs(chip) || self.chipsets(chip).contains(chipset))
        };
        Chipset::ALL.into_iter().filter(claims).collect()
    }

    fn has_role(&self, chip: Chip, role: &str) -> bool {
        self.build(chip).is_some_and(|build| build.design.binding.has(role))
    }

    /// Why the core cannot be asked to run these chips on this target.
    pub(crate) fn unclaimed(&self, target: Target, chips: Chips) -> Option<String> {
        let lacks = |chip: Chip| {
            let chipset = if chip == Chip::Agnus { chips.agnus } else { chips.denise };
            let what = match chip {
                _ if !self.chipsets(chip).contains(&chipset) => chipset.name().to_uppercase(),
                Chip::Denise if chips.a1000 && !self.has_role(chip, "a1k") => "the A1000 revision".into(),
                Chip::Agnus if chips.video == Video::Ntsc && !self.has_role(chip, "ntsc") => "NTSC".into(),
                _ => return None,
            };
            Some(format!("the core's {} does not claim {what}", chip.name()))
        };
        Chip::ALL.into_iter().filter(|&chip| target.runs(chip)).find_map(lacks)
    }

    pub(crate) fn allowance(&self) -> Allowance {
        Allowance { accepted: self.core.config.accept, strict: self.options.strict }
    }
}
