//! The measured constants that a fault can move without failing the probe.
//!
//! A verdict always rests on a core's own constants. Only the search for a fix borrows earlier ones.

use super::{Bench, Target, Timing, picture_probe};
use crate::model::Program;
use serde::{Deserialize, Serialize};
use std::sync::Mutex;

/// A part of [`Timing`]. Baselines store it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Alignment {
    pub latency_ticks: u16,
    pub strobe_slot: i16,
    pub lead_slots: u32,
}

impl Alignment {
    pub fn of(timing: Timing) -> Self {
        Self { latency_ticks: timing.latency, strobe_slot: timing.strobe, lead_slots: timing.lead }
    }

    /// In words, each constant that is not as in `earlier`.
    pub fn changes_from(self, earlier: Self) -> Vec<String> {
        let constants: [(&str, i64, i64); 3] = [
            ("the output latency in ticks", earlier.latency_ticks.into(), self.latency_ticks.into()),
            ("the strobe's slot", earlier.strobe_slot.into(), self.strobe_slot.into()),
            ("the wait in slots for Agnus's first frame", earlier.lead_slots.into(), self.lead_slots.into()),
        ];
        let changed = constants.into_iter().filter(|(_, before, now)| before != now);
        changed.map(|(name, before, now)| format!("{name} was {before} and is now {now}")).collect()
    }
}

impl Bench {
    /// The probe of a target that runs, and its timing.
    fn probe_timing(&self, target: Target) -> Option<(Program, Timing)> {
        let chipset = *self.chipsets_of(target).first().filter(|_| self.targets.contains_key(&target))?;
        let probe = picture_probe(chipset).ok()?;
        let timing = self.worker().run(target, &probe).ok()?.timing;
        Some((probe, timing))
    }

    /// `None` if the target does not run.
    pub(crate) fn alignment(&self, target: Target) -> Option<Alignment> {
        self.probe_timing(target).map(|(_, timing)| Alignment::of(timing))
    }

    /// The same chips on one target under `earlier`, and in words what has moved since. `None` if nothing has.
    ///
    /// The lead holds only for a program whose video standard and preamble are the probe's. Any other has its
    /// own measured.
    pub(crate) fn realigned(&self, target: Target, earlier: Alignment) -> Option<(Self, Vec<String>)> {
        let (probe, own) = self.probe_timing(target)?;
        let changes = Alignment::of(own).changes_from(earlier);
        if changes.is_empty() {
            return None;
        }
        let Alignment { latency_ticks: latency, strobe_slot: strobe, lead_slots: lead } = earlier;
        let timing = Timing { latency, strobe, lead, ..own };
        let bench = Self {
            targets: [(target, timing)].into(),
            beams: Mutex::new([((probe.chips.video, probe.preamble_lines()), Ok(timing))].into()),
            ..self.uncalibrated()
        };
        Some((bench, changes))
    }
}
