//! Drives the core's chips through the model's lines, and lines their answers up with them.

use super::{PinDriver, Simulator};
use crate::dut::{DutTrace, Stray, Visit};
use crate::golden::{Expected, LineTrace, Stimulus, Unsupported};
use crate::waves::ChipWaves;
use crate::{BusCycle, Convention, Crash};
use model::{Access, Reg, Source, TICKS_PER_SLOT};
use std::collections::VecDeque;

const RESET: [BusCycle; 16] = [BusCycle::IDLE.with(BusCycle::RESET); 16];

/// Resets Agnus and moves its beam to the line before the preamble, which saves most of a frame.
/// On a core that ignores those writes, the measured lead is simply longer.
pub fn start_agnus(agnus: &mut Simulator, stimulus: &Stimulus, seed: Option<u32>) -> Result<(), Crash> {
    agnus.power_on(stimulus.chips, seed)?;
    agnus.load(&stimulus.memory)?;
    let line = stimulus.first_row().line.0 - 1;
    let beam = [Access::write(Reg::VPOSW, 0x8000 | line >> 8), Access::write(Reg::VHPOSW, line << 8 | 0x10)];
    agnus.run_agnus(&[&RESET[..], &beam.map(BusCycle::access)].concat(), &mut Vec::new())
}

/// A place in what the chips have answered.
struct Position {
    slot: usize,
    sample: usize,
}

/// The chips of one target, powered on for one run.
pub struct Simulators<'a> {
    pub agnus: Option<&'a mut Simulator>,
    pub denise: Option<&'a mut Simulator>,
    driver: PinDriver,
    cycles: Vec<BusCycle>,
    /// What the chips have answered for lines that are not yet handed on.
    bus: Vec<BusCycle>,
    colors: Vec<u32>,
    asked: VecDeque<Vec<Reg>>,
    answers: VecDeque<u16>,
    strays: VecDeque<Vec<Stray>>,
    /// The address of the last slot that was fed.
    last_address: Reg,
    /// The sync pins of the last three slots.
    sync: u32,
    /// Samples that leave Denise before the one that matches the model's first.
    early: usize,
}

impl<'a> Simulators<'a> {
    /// Powers the chips on, ready for the first line of `stimulus`.
    pub fn start(
        (mut agnus, mut denise): (Option<&'a mut Simulator>, Option<&'a mut Simulator>),
        stimulus: &Stimulus,
        driver: PinDriver,
        seed: Option<u32>,
    ) -> Result<Self, Crash> {
        let mut colors = Vec::new();
        if let Some(agnus) = &mut agnus {
            agnus.has_cpu_in_slot = driver.timing.grid.has_cpu_in_slot;
            start_agnus(agnus, stimulus, seed)?;
            agnus.run_agnus(&vec![BusCycle::IDLE; driver.timing.lead as usize], &mut Vec::new())?;
        }
        if let Some(denise) = &mut denise {
            denise.power_on(stimulus.chips, seed)?;
            denise.run_denise(&RESET, &mut colors, &mut VecDeque::new())?;
        }
        // The model's own picture is a slot late.
        let early = colors.len().saturating_sub(TICKS_PER_SLOT) + usize::from(driver.timing.latency);
        Ok(Self {
            agnus,
            denise,
            driver,
            cycles: Vec::new(),
            bus: Vec::new(),
            colors,
            asked: VecDeque::new(),
            answers: VecDeque::new(),
            strays: VecDeque::new(),
            last_address: Reg::NOOP,
            sync: 0,
            early,
        })
    }

    /// Runs Agnus, if there is one, and returns what Denise is to get for these lines.
    pub fn prepare(&mut self, lines: &[LineTrace]) -> Result<&[BusCycle], Crash> {
        self.cycles.clear();
        let Some(agnus) = &mut self.agnus else {
            for line in lines.iter() {
                self.driver.add_model_bus(line, &mut self.cycles);
            }
            return Ok(&self.cycles);
        };
        for line in lines {
            let mut requests = line.requests.iter().peekable();
            let mut stores = line.stores.iter().peekable();
            for (slot, transfer) in (0..).zip(&line.bus) {
                while let Some(store) = stores.next_if(|store| store.slot.0 == slot) {
                    self.cycles.push(BusCycle::store(store));
                }
                while let Some(request) = requests.next_if(|request| request.slot.0 == slot) {
                    self.cycles.push(BusCycle::access(request.access));
                }
                self.cycles.push(BusCycle::asking(line.paula).with(if transfer.source == Source::Refresh {
                    BusCycle::NO_CPU
                } else {
                    0
                }));
            }
        }
        let first = self.bus.len();
        agnus.run_agnus(&self.cycles, &mut self.bus)?;
        self.cycles.clear();
        if lines.iter().any(|line| !line.pins.is_empty()) {
            self.align_sync(first);
        }
        let Some(agnus) = &self.agnus else { return Ok(&self.cycles) };
        if self.denise.is_some() {
            self.cycles.extend(agnus.slots_for_denise().take(self.bus.len() - first));
            let mut rest = &mut self.cycles[..];
            for line in lines {
                let (cycles, later) = rest.split_at_mut(line.bus.len());
                self.driver.blank(line, cycles);
                PinDriver::follow_board(cycles, agnus.pinout.gives_all_blanking);
                for (cycle, transfer) in cycles.iter_mut().zip(&line.bus) {
                    if cycle.is(BusCycle::READ) {
                        cycle.flags |= BusCycle::from(transfer).flags & BusCycle::READ_EARLY;
                    } else if transfer.source == Source::Refresh && cycle.reg == Reg::NOOP {
                        // A refresh puts nothing on the data bus.
                        cycle.burst = 0;
                        cycle.address &= BusCycle::SIDE;
                    }
                }
                rest = later;
            }
        }
        Ok(&self.cycles)
    }

    /// Delays the sync pins of the slots from `first` on, so that they lag by the longest delay that is forgiven.
    fn align_sync(&mut self, first: usize) {
        let shift = 3 * self.driver.timing.grid.sync_slack();
        for cycle in &mut self.bus[first..] {
            // Three bits for each half slot, the newest at the top.
            self.sync = self.sync >> 6 | u32::from(cycle.pins() & 0x3f) << 12;
            *cycle = cycle.with_pins(cycle.pins() & BusCycle::INTERRUPT | (self.sync >> (12 - shift)) as u8 & 0x3f);
        }
    }

    /// Runs the chips through these lines.
    pub fn feed(&mut self, lines: &[LineTrace]) -> Result<(), Crash> {
        self.prepare(lines)?;
        let Some(denise) = &mut self.denise else { return Ok(()) };
        denise.run_denise(&self.cycles, &mut self.colors, &mut self.answers)?;
        let mut rest = &self.cycles[..];
        let mut driven = denise.driven_words();
        for line in lines {
            let (cycles, later) = rest.split_at(line.bus.len());
            self.asked
                .push_back(cycles.iter().filter(|cycle| cycle.is(BusCycle::READ)).map(|cycle| cycle.reg).collect());
            let mut strays = Vec::new();
            for (slot, (cycle, word)) in cycles.iter().zip(&mut driven).enumerate() {
                // On the real chip's pins, data follows its address by a slot.
                let address = if self.driver.convention == Convention::Pins { self.last_address } else { cycle.reg };
                if !denise.pinout.is_read_bus_muxed {
                    strays.extend(Stray::of(slot, address, word));
                }
                self.last_address = cycle.reg;
            }
            self.strays.push_back(strays);
            rest = later;
        }
        Ok(())
    }

    /// Feeds lines to traced builds, and gives each chip's waves of them, Denise's first.
    pub fn record(&mut self, lines: &[LineTrace]) -> Result<Vec<ChipWaves>, Crash> {
        for simulator in self.denise.iter_mut().chain(&mut self.agnus) {
            simulator.trace(true)?;
        }
        self.feed(lines)?;
        let mut all = Vec::new();
        for simulator in self.denise.iter_mut().chain(&mut self.agnus) {
            let waves = ChipWaves::read(simulator.pinout.chip, &simulator.trace(false)?);
            all.push(waves.map_err(|cause| Crash(format!("cannot read the waves: {cause}")))?);
        }
        Ok(all)
    }

    /// Takes what the chips did during the oldest line that has been fed, from `start` on in their answers.
    fn observed(&mut self, line: &LineTrace, start: &mut Position) -> DutTrace<'_> {
        let asked = self.asked.pop_front().unwrap_or_default();
        let answers = std::iter::from_fn(|| self.answers.pop_front());
        let reads: Vec<(Reg, u16)> = asked.into_iter().zip(answers).collect();
        let slots = start.slot..(start.slot + line.bus.len()).min(self.bus.len());
        let samples = start.sample..(start.sample + TICKS_PER_SLOT * line.bus.len()).min(self.colors.len());
        *start = Position { slot: slots.end, sample: samples.end };
        DutTrace {
            pixels: self.colors[samples].into(),
            bus: self.bus[slots].into(),
            reads: reads.into(),
            strays: self.strays.pop_front().unwrap_or_default(),
        }
    }

    /// Runs `model` and the chips to the end, or until `visit` has seen enough.
    pub fn lockstep(mut self, model: &mut dyn Expected, visit: Visit) -> Result<Option<Unsupported>, Crash> {
        let mut lines = vec![LineTrace::default(); model.batch() + 1];
        // A batch's last line is held for the next batch, which pushes its last samples out of Denise.
        let mut held = 0;
        loop {
            let mut end = held;
            while end < lines.len() && model.run_line(&mut lines[end]) {
                end += 1;
            }
            self.feed(&lines[held..end])?;
            let is_over = lines[end - 1].tail;
            let finished = if is_over { end } else { end - 1 };
            let mut next = Position { slot: 0, sample: std::mem::take(&mut self.early).min(self.colors.len()) };
            let goes_on = lines[..finished].iter().all(|line| visit(line, &self.observed(line, &mut next)));
            if is_over || !goes_on {
                return Ok(model.unsupported());
            }
            self.bus.drain(..next.slot);
            self.colors.drain(..next.sample);
            lines.swap(0, end - 1);
            held = 1;
        }
    }
}
