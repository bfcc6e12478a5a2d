//! Whether a chip has a chipset or a video standard behind an input whose name does not say so.
//!
//! A core's claims follow from the names of its straps. Before a scene is skipped for want of one, the chip is run
//! on a probe with each input that has no role switched over.

use super::feature::Feature;
use super::probes::{beam_probe, probe};
use super::worker::THREE_FRAMES;
use super::{Bench, Designs, Worker};
use cosim::dut::Dut;
use cosim::golden::Stimulus;
use cosim::{BusCycle, Target};
use hdl::design::Design;
use hdl::error::Result;
use hdl::simulator::wrapper;
use model::{Chip, Chips, Chipset, Quirks, Reg, Video};
use std::sync::PoisonError;

/// An NTSC field is 50 lines shorter. A wait that changes by so many slots comes from that.
const ANOTHER_STANDARD: u32 = 40 * 227;

/// An input without a role, with some of its bits switched over.
struct Switch<'a> {
    port: &'a str,
    /// What selects it in a build that has switches.
    choice: u16,
}

fn switches(design: &Design) -> Vec<Switch<'_>> {
    const PATTERNS: [u8; 10] = [1, 2, 3, 4, 8, 16, 32, 64, 128, 255];
    let mut all = Vec::new();
    for (number, port) in design.binding.loose.iter().enumerate() {
        let fits = |&bits: &u8| port.width.is_none_or(|width| u8::BITS - bits.leading_zeros() <= width);
        let choices = PATTERNS.into_iter().filter(fits).map(|bits| wrapper::switch(number, bits));
        all.extend(choices.map(|choice| Switch { port: &port.name, choice }));
    }
    all
}

/// Denise says what it is in DENISEID. Agnus fetches three times as many words if it ignores DIWHIGH, and a quarter
/// as many if it obeys FMODE.
fn acts_as(worker: &Worker, chip: Chip, stimulus: &Stimulus, timing: cosim::Timing) -> bool {
    let mut expected = 0usize;
    let mut actual = 0usize;
    let mut id = None;
    let ran = worker.run_timed(Target::alone(chip), stimulus, timing).repeat(Quirks::NONE, &mut |line, observed| {
        let is_fetch = |cycle: &BusCycle| cycle.reg == Reg::plane_data(0) && cycle.is(BusCycle::DMA);
        expected += line.bus.iter().filter(|&transfer| is_fetch(&transfer.into())).count();
        actual += observed.bus.iter().filter(|cycle| is_fetch(cycle)).count();
        id = id.or(observed.reads.iter().find(|(reg, _)| *reg == Reg::DENISEID).map(|&(_, word)| word as u8));
        true
    });
    let identity = match id {
        Some(0xf8) => Chipset::Aga,
        Some(0xfc) => Chipset::Ecs,
        _ => Chipset::Ocs,
    };
    let fits = match chip {
        Chip::Denise => identity == stimulus.chips.denise,
        Chip::Agnus => actual.abs_diff(expected) <= expected / 3,
    };
    ran.is_ok() && fits
}

impl Bench {
    /// Why it is not known whether, or how, the core can be these chips.
    pub(crate) fn doubt(&self, target: Target, chips: Chips) -> Option<String> {
        let mut doubts = self.doubts.lock().unwrap_or_else(PoisonError::into_inner);
        for design in self.designs().filter(|design| target.runs(design.chip)) {
            for feature in Feature::needed(design.chip, chips) {
                let look = || self.look_for(design, feature).unwrap_or_else(|cause| Some(cause.to_string()));
                if let Some(doubt) = doubts.entry((design.chip, feature)).or_insert_with(look) {
                    return Some(doubt.clone());
                }
            }
        }
        None
    }

    fn look_for(&self, design: &Design, feature: Feature) -> Result<Option<String>> {
        let chip = design.chip;
        let role = feature.strap();
        let config = &self.core.config;
        let is_settled = design.binding.has(role)
            || config.rtl.chip(chip).ports.iter().any(|(named, _)| named.name == role)
            || (matches!(feature, Feature::Chipset(_)) && config.chipsets.is_some())
            || (feature == Feature::Chipset(Chipset::Ocs) && self.supports(chip, feature));
        if is_settled {
            return Ok(None);
        }
        let name = chip.name();
        let key = chip.key();
        let what = feature.name();
        let port = match feature {
            Feature::Chipset(chipset) => {
                let stimulus = probe(include_str!("probes/chipset.json"), chipset, Video::Pal)?;
                let worker = self.worker();
                let Ok(run) = worker.run(Target::alone(chip), &stimulus) else { return Ok(None) };
                match (acts_as(&worker, chip, &stimulus, run.timing), self.supports(chip, feature)) {
                    (true, true) => return Ok(None),
                    (true, false) => {
                        return Ok(Some(format!(
                            "{name} acts as {what}, and has no strap that says so\nhelp: list the core's `chipsets` in \
                             a beamlock.toml"
                        )));
                    }
                    (false, _) => self.find_switch(design, |worker| acts_as(worker, chip, &stimulus, run.timing))?,
                }
            }
            Feature::Ntsc => {
                let stimulus = beam_probe(self.chipsets(chip).first().copied().unwrap_or(Chipset::Ocs), Video::Ntsc)?;
                let lead = |worker: &Worker| worker.measure_beam(&stimulus, THREE_FRAMES).map(|timing| timing.lead);
                let own = lead(&self.worker())?;
                self.find_switch(design, |worker| {
                    lead(worker).is_ok_and(|lead| lead.abs_diff(own) >= ANOTHER_STANDARD)
                })?
            }
            Feature::A1000 => {
                let stimulus = probe(include_str!("probes/half-brite.json"), Chipset::Ocs, Video::Pal)?;
                let own = self.worker();
                let Ok(run) = own.run(Target::Denise, &stimulus) else { return Ok(None) };
                let shows = |worker: &Worker, color: u32| shows_color(worker, &stimulus, run.timing, color);
                let lacks_half_brite = |worker: &Worker| shows(worker, FULL) && !shows(worker, HALF);
                if lacks_half_brite(&own) { None } else { self.find_switch(design, lacks_half_brite)? }
            }
        };
        Ok(port.map(|port| {
            format!(
                "{name}'s input `{port}` has no role, and selects {what}\nhelp: in a beamlock.toml, bind it under \
                 [{key}.ports], as in `{role} = \"{port}\"`, or give it a value under [{key}.tie]"
            )
        }))
    }

    /// The first input without a role that gives the chip a property when it is switched over.
    fn find_switch(&self, design: &Design, has_property: impl Fn(&Worker) -> bool) -> Result<Option<String>> {
        let switches = switches(design);
        if switches.is_empty() {
            return Ok(None);
        }
        let switched = Design { has_switches: true, ..design.clone() };
        let designs = Designs::of([&switched], vec![Target::alone(design.chip)]);
        let bench = Self::built(&self.core, &self.builder.quick(), &self.options, &designs).without_problems()?;
        let worker = bench.worker();
        let found = switches.iter().find(|switch| {
            worker.choice.set(switch.choice);
            has_property(&worker)
        });
        Ok(found.map(|switch| switch.port.into()))
    }
}

/// The half-brite probe's playfield, as the first Denise and as every later one draws it.
const FULL: u32 = 0xc0_c0c0;
const HALF: u32 = 0x60_6060;

fn shows_color(worker: &Worker, stimulus: &Stimulus, timing: cosim::Timing, color: u32) -> bool {
    let mut is_seen = false;
    let mask = stimulus.chips.rgb_mask();
    let ran = worker.run_timed(Target::Denise, stimulus, timing).repeat(Quirks::NONE, &mut |line, observed| {
        // The planes of the first and the last pixels of a line may be out of step.
        is_seen |= line.row.frame == 0
            && observed.pixels.get(observed.pixels.len() / 2).is_some_and(|pixel| pixel & mask == color);
        !is_seen
    });
    ran.is_ok() && is_seen
}
