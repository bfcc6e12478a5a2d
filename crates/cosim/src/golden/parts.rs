//! The parts of Agnus that only some scenes judge, since not every core has their ports.

use super::run::PROGRAMMED_BEAM;
use super::{Expected, LineTrace, ModelRun, Stimulus, first_unsupported};
use model::{Chips, Reg};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Part {
    /// Whether the CPU is kept out of each slot, also where nothing is moved.
    Slots,
    /// The pulse at the end of a blit.
    Interrupt,
    /// HSYNC and VSYNC.
    Sync,
    CompositeSync,
    /// The bus and the picture under a programmed beam.
    Beam,
    ReadBack,
    Blitter,
    Paula,
}

impl Part {
    pub const ALL: [Self; 8] = [
        Self::Slots,
        Self::Interrupt,
        Self::Sync,
        Self::CompositeSync,
        Self::Beam,
        Self::ReadBack,
        Self::Blitter,
        Self::Paula,
    ];

    /// Those that a scene has to ask for, by their names there. The others follow from what it does.
    pub const NAMED: [(&str, Self); 5] = [
        ("slots", Self::Slots),
        ("interrupt", Self::Interrupt),
        ("sync", Self::Sync),
        ("csync", Self::CompositeSync),
        ("beam", Self::Beam),
    ];
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Parts(u8);

impl Parts {
    #[inline]
    pub fn has(self, part: Part) -> bool {
        self.0 >> part as u8 & 1 == 1
    }

    pub fn with(self, part: Part) -> Self {
        Self(self.0 | 1 << part as u8)
    }

    /// True if the lines need their [`LineTrace::pins`].
    pub(super) fn has_pins(self) -> bool {
        self.has(Part::Interrupt) || self.has(Part::Sync) || self.has(Part::CompositeSync)
    }
}

impl FromIterator<Part> for Parts {
    fn from_iter<I: IntoIterator<Item = Part>>(parts: I) -> Self {
        parts.into_iter().fold(Self::default(), Self::with)
    }
}

/// What a core must have to run a scene.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Needs {
    pub chips: Chips,
    pub parts: Parts,
}

impl From<Chips> for Needs {
    fn from(chips: Chips) -> Self {
        Self { chips, parts: Parts::default() }
    }
}

impl Stimulus {
    pub fn needs(&self) -> Needs {
        Needs { chips: self.chips, parts: self.parts }
    }

    /// Adds the parts that follow from what it does.
    pub fn with_used_parts(mut self) -> Self {
        let reads_agnus = self.timed.iter().any(|timed| timed.request.access.reg.is_read_from_agnus());
        let used = [
            (Part::ReadBack, reads_agnus),
            (Part::Paula, !self.paula.is_empty()),
            (Part::Blitter, self.starts_a_blit()),
            (Part::Beam, self.programs_the_beam()),
        ];
        self.parts =
            used.into_iter().filter(|&(_, is_used)| is_used).fold(self.parts, |parts, (part, _)| parts.with(part));
        self
    }

    fn programs_the_beam(&self) -> bool {
        let by_cpu = self.timed.iter().any(|timed| timed.request.access.reg == Reg::BEAMCON0);
        let by_copper = || self.memory.stretches().iter().any(|(_, words)| words.contains(&Reg::BEAMCON0.0));
        self.chips.agnus.has_ecs()
            && (by_cpu || by_copper())
            && first_unsupported(self).is_some_and(|lack| lack.what == PROGRAMMED_BEAM)
    }

    fn starts_a_blit(&self) -> bool {
        let is_start = |reg: Reg| matches!(reg, Reg::BLTSIZE | Reg::BLTSIZH);
        let mut accesses =
            self.setup.iter().map(|write| write.0).chain(self.timed.iter().map(|timed| timed.request.access.reg));
        if accesses.any(is_start) {
            return true;
        }
        // Only a Copper with CDANG can, so most scenes need no run.
        let writes =
            self.setup.iter().copied().chain(
                self.timed.iter().filter_map(|timed| Some((timed.request.access.reg, timed.request.access.value?))),
            );
        if writes.into_iter().all(|(reg, value)| reg != Reg::COPCON || value & 2 == 0) {
            return false;
        }
        let mut model = ModelRun::bus_only(self);
        let mut line = LineTrace::default();
        while model.run_line(&mut line) {
            if line.bus.iter().any(|transfer| transfer.is_write() && is_start(transfer.reg)) {
                return true;
            }
        }
        false
    }
}
