//! From a core to a bench: builds its chips, and measures the constants of each target.

use super::{Bench, BuiltChip, Designs, Options, clocking, readings};
use crate::cores::Core;
use crate::scene::Scene;
use cosim::Target;
use hdl::design::Design;
use hdl::error::{Error, Result};
use hdl::simulator::{Build, Builder, Profile};
use model::Chip;
use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::Mutex;

impl Bench {
    /// Builds every chip that the core has, or takes it from the cache.
    pub fn new(core: &Core) -> Result<Self, Error> {
        let builder = Builder::new()?;
        let designs = Designs::new(core, &builder, &[])?;
        Self::confirmed(core, &builder, &Options::default(), &designs, &Scene::built_in("*")?)?
            .without_problems()?
            .whole()
    }

    /// An error if a chip is there and cannot be run.
    pub(crate) fn whole(self) -> Result<Self> {
        match self.unchecked().into_values().next().filter(|_| !self.problems.is_empty()) {
            Some(cause) => Err(Error::untestable(cause)),
            None => Ok(self),
        }
    }

    /// A bench whose verdicts on these scenes rest on two readings of each chip. Fails only if no target at all can run.
    pub(crate) fn confirmed(
        core: &Core,
        builder: &Builder,
        options: &Options,
        designs: &Designs,
        scenes: &[Scene],
    ) -> Result<Self> {
        let settled = clocking::settle(core, builder, options, designs);
        match readings::confirm(core, builder, &settled, scenes) {
            Some(other_readings) => Self::from_designs(core, builder, options, &other_readings),
            None => Self::calibrated(core, builder, options, &settled),
        }
    }

    /// Whether [`Self::confirmed`] would have given this same bench.
    pub(crate) fn is_confirmed(&self, scenes: &[Scene]) -> bool {
        readings::confirm(&self.core, &self.builder, &Designs::of(self.designs(), Vec::new()), scenes).is_none()
    }

    /// It rests on one reading, so it is for a variant of a confirmed bench, or is still to be confirmed.
    pub(crate) fn from_designs(core: &Core, builder: &Builder, options: &Options, designs: &Designs) -> Result<Self> {
        Self::calibrated(core, builder, options, &clocking::settle(core, builder, options, designs))
    }

    /// Builds the chips as they are bound. No target can run yet.
    pub(crate) fn built(core: &Core, builder: &Builder, options: &Options, designs: &Designs) -> Self {
        let is_read_bus_muxed = core.config.rtl.denise.is_read_bus_muxed;
        let to_run = |build: Build| Arc::new(BuiltChip { build, is_read_bus_muxed });
        let built = designs.build(builder, options.profile).map(|build| Some(build?.map(to_run)));
        let mut problems = Vec::new();
        for &target in &designs.targets {
            let mut chips = Chip::ALL.into_iter().filter(|&chip| target.runs(chip));
            problems.extend(chips.find_map(|chip| Some((target, built[chip].clone()?.err()?))));
        }
        problems.extend(designs.unpaired.clone().map(|cause| (Target::Chipset, cause)));
        Self {
            core: core.clone(),
            builder: builder.clone(),
            options: options.clone(),
            builds: built.map(|build| build?.ok()),
            choice: 0,
            targets: BTreeMap::new(),
            problems,
            unbound: designs.unbound.clone(),
            notes: designs.notes.clone(),
            doubts: Mutex::default(),
            beams: Mutex::default(),
            collision_lags: Default::default(),
            refuted: Mutex::default(),
            shown: Default::default(),
        }
    }

    /// Builds the chips as they are bound, and measures each target's constants.
    pub(super) fn calibrated(core: &Core, builder: &Builder, options: &Options, designs: &Designs) -> Result<Self> {
        Self::built(core, builder, options, designs).calibrate(&designs.targets)
    }

    /// The same chips, with nothing measured yet.
    pub(super) fn uncalibrated(&self) -> Self {
        let empty = Self::built(&self.core, &self.builder, &self.options, &Designs::default());
        Self { builds: self.builds.clone(), choice: self.choice, ..empty }
    }

    /// One mutant of a mutant schema, as if it had been built and calibrated alone.
    pub(crate) fn with_choice(&self, choice: u16, targets: &[Target]) -> Result<Self> {
        Self { choice, ..self.uncalibrated() }.calibrate(targets)
    }

    /// This bench's Agnus, calibrated to drive the Denise of `other`.
    pub(crate) fn driving(&self, other: &Self) -> Result<Self> {
        let mut bench = self.uncalibrated();
        bench.builds[Chip::Denise] = other.build(Chip::Denise).cloned();
        bench.calibrate(&[Target::Chipset])
    }

    fn calibrate(self, targets: &[Target]) -> Result<Self> {
        let mut bench = self;
        for &target in targets {
            let measured = match bench.problems.first() {
                _ if bench.problems.iter().any(|&(broken, _)| broken == target) => continue,
                Some((_, cause)) if target == Target::Chipset => Err(cause.clone()),
                _ => bench.worker().calibrate(target),
            };
            match measured {
                Ok(timing) => {
                    bench.targets.insert(target, timing);
                }
                Err(cause) => bench.problems.push((target, cause)),
            }
        }
        bench.problems.sort_by_key(|&(target, _)| target);
        if bench.targets.is_empty() { bench.without_problems() } else { Ok(bench) }
    }

    /// The source text of one chip, counting the branches that it takes. It is not calibrated.
    pub(crate) fn counting(&self, design: &Design) -> Result<Self> {
        let options = Options { profile: Profile::Counting, ..Options::default() };
        let designs = Designs::of([&design.as_source("")], vec![Target::alone(design.chip)]);
        Self::built(&self.core, &self.builder, &options, &designs).without_problems()
    }

    /// The same chips, able to record waves.
    pub(crate) fn traced(&self) -> Result<Self> {
        let options = Options { profile: Profile::Traced, ..self.options.clone() };
        let designs = Designs::of(self.designs(), self.targets.keys().copied().collect());
        Self::calibrated(&self.core, &self.builder, &options, &designs)?.without_problems()
    }
}
