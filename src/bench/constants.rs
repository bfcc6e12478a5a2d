//! What is forgiven a core, or taken for granted about it, without failing the probe. A change in one is a change.
//!
//! A verdict always rests on a core's own constants. Only the search for a fix borrows earlier ones.

use super::Bench;
use super::probes::{beam_probe, picture_probe};
use crate::formats::{Alignment, Constants};
use cosim::golden::Stimulus;
use cosim::{Target, Timing};
use model::agnus::LongLines;
use model::{Chip, Chips, Video};
use std::collections::BTreeMap;
use std::fmt::Display;
use std::sync::Mutex;

/// `None` unless both values are known and differ.
fn change<T: PartialEq + Display>(name: &str, before: Option<T>, now: Option<T>) -> Option<String> {
    let (before, now) = before.zip(now)?;
    (before != now).then(|| format!("{name} was {before} and is now {now}"))
}

impl Constants {
    /// In words, each constant that is not as in `earlier`.
    pub fn changes_from(&self, earlier: &Self) -> Vec<String> {
        let of_both = |name: &str, value: fn(&Self) -> Option<String>| change(name, value(earlier), value(self));
        let measured = [
            of_both("early blanking in ticks", |all| Some(all.early_blanking_ticks?.line.to_string())),
            of_both("early blanking at a field's end", |all| Some(all.early_blanking_ticks?.field.to_string())),
            of_both("the end of the board's blanking", |all| {
                Some(all.early_blanking_ticks?.until.unwrap_or(0).to_string())
            }),
            of_both("the slot of Agnus's strobe", |all| Some(all.agnus_strobe_slot?.to_string())),
            of_both("the half slot in which HSYNC begins", |all| Some(all.hsync_half_slot?.to_string())),
            of_both("the parity of long NTSC lines", |all| Some(all.long_ntsc_lines?.to_string())),
        ];
        let mut changes = self.alignment.changes_from(earlier.alignment);
        changes.extend(measured.into_iter().flatten());
        if let (Some(before), Some(now)) = (&earlier.tied, &self.tied) {
            for (port, value) in now {
                changes.extend(match before.get(port) {
                    None => Some(format!("the input `{port}` is new, and only tied to {value}")),
                    known => change(&format!("the tie of `{port}`"), known, Some(value)),
                });
            }
        }
        changes
    }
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
        constants.into_iter().filter_map(|(name, before, now)| change(name, Some(before), Some(now))).collect()
    }
}

impl Bench {
    /// The probe of a target that runs, and its timing.
    pub(crate) fn probe_timing(&self, target: Target) -> Option<(Stimulus, Timing)> {
        let chipset = *self.chipsets_of(target).first().filter(|_| self.targets.contains_key(&target))?;
        let probe = picture_probe(chipset).ok()?;
        let timing = self.worker().run(target, &probe).ok()?.timing;
        Some((probe, timing))
    }

    fn long_ntsc_lines(&self, target: Target) -> Option<LongLines> {
        let chipset = *self.chipsets_of(target).first()?;
        if target != Target::Agnus || self.unsupported_by(target, Chips::new(chipset, Video::Ntsc).into()).is_some() {
            return None;
        }
        let timing = self.worker().run(target, &beam_probe(chipset, Video::Ntsc).ok()?).ok()?.timing;
        (!timing.short_lines).then_some(timing.long_lines)
    }

    /// Those of each target that runs.
    pub(crate) fn constants(&self) -> BTreeMap<Target, Constants> {
        let of_target = |&target: &Target| {
            let (_, timing) = self.probe_timing(target)?;
            let chip = Chip::ALL.into_iter().find(|&chip| Target::alone(chip) == target);
            let ties = chip.and_then(|chip| self.build(chip)).map(|build| &build.design.binding.tied);
            let constants = Constants {
                alignment: Alignment::of(timing),
                early_blanking_ticks: Some(timing.early_blanking),
                agnus_strobe_slot: timing.agnus_strobe.filter(|_| target == Target::Agnus),
                hsync_half_slot: timing.grid.hsync.filter(|_| target == Target::Agnus),
                long_ntsc_lines: self.long_ntsc_lines(target),
                tied: ties.map(|ties| ties.iter().cloned().collect()),
            };
            Some((target, constants))
        };
        self.targets.keys().filter_map(of_target).collect()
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
