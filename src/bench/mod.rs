//! A built and calibrated core, and what it can be asked to run.
//!
//! This is where `hdl`'s builds meet `cosim`'s simulators.

mod built;
mod clocking;
mod constants;
mod feature;
mod parts;
mod per_chip;
mod prepare;
pub mod probes;
pub(crate) mod readings;
mod setup;
mod straps;
mod worker;

pub use built::{BuiltChip, convention, keep};
pub use setup::{Designs, Options, supported_chipsets};
pub use worker::{Run, Worker};

use crate::cores::Core;
use crate::policy::Policy;
use crate::scene::Program;
use cosim::golden::{Needs, Part, Parts};
use cosim::{Target, Timing};
use feature::{Doubts, Feature};
use hdl::design::Design;
use hdl::error::{Error, Result};
use hdl::simulator::Builder;
use model::{Chip, Chipset, Quirk, Quirks, Video};
use per_chip::PerChip;
use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock};

/// A core that has been built and calibrated, ready to run scenes.
pub struct Bench {
    pub(crate) core: Core,
    pub(crate) builder: Builder,
    pub(crate) options: Options,
    pub(super) builds: PerChip<Option<Arc<BuiltChip>>>,
    /// Which mutant a mutant schema is.
    pub(super) choice: u16,
    /// The targets that can run, with their picture timing.
    pub(crate) targets: BTreeMap<Target, Timing>,
    /// The targets that should run and cannot.
    pub(crate) problems: Vec<(Target, Error)>,
    /// The chips that are there, and whose ports cannot be bound.
    pub(crate) unbound: Vec<Chip>,
    pub(crate) notes: Vec<String>,
    pub(super) doubts: Mutex<Doubts>,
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

    /// Each chip that is there and cannot be fully tested, with the cause.
    pub(crate) fn unchecked(&self) -> BTreeMap<Chip, String> {
        let mut all = BTreeMap::new();
        for (target, cause) in &self.problems {
            // Denise draws the probe with the model's Agnus, so if only the pair fails it, Agnus is in doubt.
            let chip = if *target == Target::Denise { Chip::Denise } else { Chip::Agnus };
            if *target != Target::Chipset || all.is_empty() {
                let way_out = match self.targets.keys().next() {
                    Some(other) if *target != Target::Chipset => {
                        format!("; --target {other} checks the other chip alone")
                    }
                    _ => String::new(),
                };
                all.insert(chip, format!("{cause}{way_out}"));
            }
        }
        all.extend(self.designs().filter_map(|design| Some((design.chip, design.x_at_output.clone()?))));
        all
    }

    /// Why the chips cannot run together, if each can run alone.
    pub(crate) fn problem_of_the_pair(&self) -> Option<&Error> {
        let each_runs = Chip::ALL.into_iter().all(|chip| self.targets.contains_key(&Target::alone(chip)));
        self.problems.first().filter(|_| each_runs).map(|(_, cause)| cause)
    }

    pub(crate) fn build(&self, chip: Chip) -> Option<&Arc<BuiltChip>> {
        self.builds[chip].as_ref()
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
        self.build(chip).map(|build| supported_chipsets(&self.core, &build.design.binding)).unwrap_or_default()
    }

    /// The chipsets that every chip of a target claims, oldest first.
    pub(crate) fn chipsets_of(&self, target: Target) -> Vec<Chipset> {
        let claims = |chipset: &Chipset| {
            Chip::ALL.into_iter().all(|chip| !target.runs(chip) || self.chipsets(chip).contains(chipset))
        };
        Chipset::ALL.into_iter().filter(claims).collect()
    }

    /// For each chip of a target, whether it can be the A1000's and NTSC.
    pub(crate) fn straps(&self, target: Target) -> Vec<[bool; 2]> {
        let chips = Chip::ALL.into_iter().filter(|&chip| target.runs(chip));
        chips.map(|chip| [Feature::A1000, Feature::Ntsc].map(|feature| self.supports(chip, feature))).collect()
    }

    pub(super) fn supports(&self, chip: Chip, feature: Feature) -> bool {
        match feature {
            Feature::Chipset(chipset) => self.chipsets(chip).contains(&chipset),
            _ => self.build(chip).is_some_and(|build| {
                let binding = &build.design.binding;
                binding.has(feature.strap()) && binding.level(feature.strap()) != Some(false)
            }),
        }
    }

    /// Why the core cannot be asked to run such a scene on this target.
    pub(crate) fn unsupported_by(&self, target: Target, Needs { chips, parts }: Needs) -> Option<String> {
        let lacks = |chip: Chip| {
            if self.build(chip).is_none() {
                return Some(format!("no {} was found in the core", chip.name()));
            }
            let feature = Feature::needed(chip, chips).into_iter().find(|&feature| !self.supports(chip, feature))?;
            let is_tied = self.build(chip).is_some_and(|build| {
                [feature.strap(), "ecs"].iter().any(|strap| build.design.binding.level(strap).is_some())
            });
            let cause = if is_tied { ", as the board ties its straps" } else { "" };
            Some(format!("the core's {} does not claim {}{cause}", chip.name(), feature.name()))
        };
        Chip::ALL.into_iter().filter(|&chip| target.runs(chip)).find_map(lacks).or_else(|| {
            let agnus = self.build(Chip::Agnus).filter(|_| target.runs(Chip::Agnus))?;
            parts::unchecked(&agnus.design.binding, parts)
        })
    }

    /// The program as this core runs it. An Agnus without the blitter's ports gets the results of blits as stores.
    pub(crate) fn fitted(&self, program: &Program) -> Program {
        let blitter = Parts::from_iter([Part::Blitter]);
        let lack = self.build(Chip::Agnus).and_then(|agnus| parts::unchecked(&agnus.design.binding, blitter));
        let mut program = program.clone();
        program.runs_blits = lack.is_none();
        program
    }

    /// Like `unsupported_by`, but only if that is certain.
    pub(crate) fn reason_to_skip(&self, target: Target, needs: Needs) -> Option<String> {
        let is_broken = self.problems.iter().any(|&(broken, _)| broken == target);
        self.unsupported_by(target, needs).filter(|_| !is_broken && self.doubt(target, needs.chips).is_none())
    }

    pub(crate) fn policy(&self) -> Policy {
        Policy { waivers: self.core.config.accept, strict: self.options.strict }
    }
}
