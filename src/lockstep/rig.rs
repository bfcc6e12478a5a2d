//! Drives the core's chips through the model's lines, and lines their answers up with them.

use super::trial::{Expected, Seen, Visit};
use crate::design::Convention;
use crate::model::agnus::LongLines;
use crate::model::{Access, Chips, EarlyBlanking, Lack, LineTrace, Program, Reg, Source};
use crate::sim::{Crash, Simulator, Wire};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// Lines that cross the pipe together.
const BATCH: usize = 16;
const RESET: [Wire; 16] = [Wire::IDLE.with(Wire::RESET); 16];

/// The constants that are forgiven. They are measured on probes without sprites.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Timing {
    /// Ticks from the start of slot c to the output of pixel X = 2c.
    pub latency: u16,
    /// The slot in which Denise wants its strobe pin, from the line's slot 0.
    pub strobe: i16,
    /// Slots from setting Agnus's beam to the start of the preamble.
    pub lead: u32,
    pub long_lines: LongLines,
    /// No NTSC line is long. This is held against the core.
    pub short_lines: bool,
    /// The slot in which Agnus's strobe pin comes, counted from slot 0 of its DMA.
    pub agnus_strobe: Option<i16>,
    pub early_blanking: EarlyBlanking,
    /// How many thousandths of the probe were wrong even so. This forgives nothing.
    pub misfit: u16,
}

/// Makes what Denise's pins carry out of a bus.
#[derive(Clone, Debug)]
pub struct Stimulus {
    convention: Convention,
    timing: Timing,
    restarts_on_strequ: bool,
    /// The slot of the next line that gets the strobe.
    strobe_due: Option<usize>,
    was_blanked: bool,
}

impl Timing {
    /// This picture timing, with what was measured on Agnus's beam.
    pub fn with_beam(self, beam: Self) -> Self {
        Self {
            lead: beam.lead,
            long_lines: beam.long_lines,
            short_lines: beam.short_lines,
            agnus_strobe: beam.agnus_strobe,
            ..self
        }
    }
}

impl Stimulus {
    pub fn new(convention: Convention, timing: Timing, chips: Chips) -> Self {
        Self { convention, timing, restarts_on_strequ: chips.denise.has_ecs(), strobe_due: None, was_blanked: false }
    }

    /// Adds the model's bus for one line.
    pub fn add_model_bus(&mut self, line: &LineTrace, wires: &mut Vec<Wire>) {
        let first = wires.len();
        wires.extend(line.bus.iter().map(Wire::from));
        let wires = &mut wires[first..];
        if self.convention == Convention::Minimig {
            let strobe = line
                .bus
                .last()
                .map(|last| last.reg)
                .filter(|reg| reg.is_strobe() && (*reg != Reg::STREQU || self.restarts_on_strequ));
            let next = strobe.map(|_| wires.len().saturating_add_signed(self.timing.strobe.into()));
            let due = std::mem::replace(&mut self.strobe_due, next.and_then(|at| at.checked_sub(wires.len())));
            for at in due.into_iter().chain(next) {
                wires.get_mut(at).into_iter().for_each(|wire| wire.flags |= Wire::STROBE);
            }
            for at in [1, wires.len() - 1].into_iter().filter(|&at| line.bus[at].source == Source::Refresh) {
                wires[at].reg = Reg::NOOP;
            }
        }
        self.blank(line, wires);
    }

    /// Blanking is not compared, so the bench supplies it: a short pulse that resets the core's
    /// border latch, placed where it hides nothing even if the core blanks its output undelayed.
    pub fn blank(&mut self, line: &LineTrace, wires: &mut [Wire]) {
        let start = usize::from(4 * 0x0f + self.timing.latency).div_ceil(8);
        wires[start].flags |= Wire::HBLANK;
        let (before, after) = wires.split_at_mut(start);
        for (stretch, blanked) in [(before, self.was_blanked), (after, line.vertical_blank)] {
            if blanked {
                stretch.iter_mut().for_each(|wire| wire.flags |= Wire::VBLANK);
            }
        }
        self.was_blanked = line.vertical_blank;
    }
}

/// Resets Agnus and moves its beam to the line before the preamble, which saves most of a frame.
/// On a core that ignores those writes, the measured lead is simply longer.
pub fn start_agnus(agnus: &mut Simulator, program: &Program, seed: Option<u32>) -> Result<(), Crash> {
    agnus.power_on(program.chips, seed)?;
    agnus.load(&program.memory)?;
    let line = program.first_row().line.0 - 1;
    let beam = [Access::write(Reg::VPOSW, 0x8000 | line >> 8), Access::write(Reg::VHPOSW, line << 8 | 0x10)];
    agnus.run_agnus(&[&RESET[..], &beam.map(Wire::access)].concat(), &mut Vec::new())
}

pub struct Rig<'a> {
    pub agnus: Option<&'a mut Simulator>,
    pub denise: Option<&'a mut Simulator>,
    stimulus: Stimulus,
    wires: Vec<Wire>,
    /// What the chips have answered for lines that are not yet handed on.
    bus: Vec<Wire>,
    colors: Vec<u32>,
    asked: VecDeque<Vec<Reg>>,
    answers: VecDeque<u16>,
    /// Samples that leave Denise before the one that matches the model's first.
    early: usize,
}

impl<'a> Rig<'a> {
    /// Powers the chips on, ready for the first line of `program`.
    pub fn start(
        (mut agnus, mut denise): (Option<&'a mut Simulator>, Option<&'a mut Simulator>),
        program: &Program,
        stimulus: Stimulus,
        seed: Option<u32>,
    ) -> Result<Self, Crash> {
        let mut colors = Vec::new();
        if let Some(agnus) = &mut agnus {
            start_agnus(agnus, program, seed)?;
            agnus.run_agnus(&vec![Wire::IDLE; stimulus.timing.lead as usize], &mut Vec::new())?;
        }
        if let Some(denise) = &mut denise {
            denise.power_on(program.chips, seed)?;
            denise.run_denise(&RESET, &mut colors, &mut Vec::new())?;
        }
        // The model's own picture is a slot late.
        let early = colors.len().saturating_sub(8) + usize::from(stimulus.timing.latency);
        Ok(Self {
            agnus,
            denise,
            stimulus,
            wires: Vec::new(),
            bus: Vec::new(),
            colors,
            asked: VecDeque::new(),
            answers: VecDeque::new(),
            early,
        })
    }

    /// Runs Agnus, if there is one, and returns what Denise is to get for these lines.
    pub fn prepare(&mut self, lines: &[LineTrace]) -> Result<&[Wire], Crash> {
        self.wires.clear();
        let Some(agnus) = &mut self.agnus else {
            lines.iter().for_each(|line| self.stimulus.add_model_bus(line, &mut self.wires));
            return Ok(&self.wires);
        };
        for line in lines {
            let (mut requests, mut stores) = (line.requests.iter().peekable(), line.stores.iter().peekable());
            for (slot, transfer) in (0..).zip(&line.bus) {
                while let Some(store) = stores.next_if(|store| store.slot.0 == slot) {
                    self.wires.push(Wire::store(store));
                }
                while let Some(request) = requests.next_if(|request| request.slot.0 == slot) {
                    self.wires.push(Wire::access(request.access));
                }
                self.wires.push(Wire::IDLE.with(if transfer.source == Source::Refresh { Wire::NO_CPU } else { 0 }));
            }
        }
        let first = self.bus.len();
        agnus.run_agnus(&self.wires, &mut self.bus)?;
        self.wires.clear();
        if self.denise.is_some() {
            self.wires.extend(&self.bus[first..]);
            let mut rest = &mut self.wires[..];
            for line in lines {
                let (wires, later) = rest.split_at_mut(line.bus.len());
                self.stimulus.blank(line, wires);
                for (wire, transfer) in wires.iter_mut().zip(&line.bus).filter(|(wire, _)| wire.is(Wire::READ)) {
                    wire.flags |= Wire::from(transfer).flags & Wire::READ_EARLY;
                }
                rest = later;
            }
        }
        Ok(&self.wires)
    }

    /// Runs the chips through these lines.
    pub fn feed(&mut self, lines: &[LineTrace]) -> Result<(), Crash> {
        self.prepare(lines)?;
        let Some(denise) = &mut self.denise else { return Ok(()) };
        let mut rest = &self.wires[..];
        for line in lines {
            let (wires, later) = rest.split_at(line.bus.len());
            self.asked.push_back(wires.iter().filter(|wire| wire.is(Wire::READ)).map(|wire| wire.reg).collect());
            rest = later;
        }
        denise.run_denise(&self.wires, &mut self.colors, &mut self.answers)
    }

    /// Runs `model` and the chips to the end, or until `visit` has seen enough.
    pub fn lockstep(mut self, mut model: impl Expected, visit: Visit) -> Result<Option<Lack>, Crash> {
        // A batch's last line waits for the next batch, which pushes its last samples out of Denise.
        let (mut lines, mut held) = (vec![LineTrace::default(); BATCH + 1], 0);
        loop {
            let end =
                held + lines[held..].iter_mut().map_while(|line| model.run_line(line, &mut ()).then_some(())).count();
            self.feed(&lines[held..end])?;
            let over = lines[end - 1].tail;
            let (mut slots, mut samples) = (0, std::mem::take(&mut self.early).min(self.colors.len()));
            for line in &lines[..end - usize::from(!over)] {
                let asked = self.asked.pop_front().unwrap_or_default();
                let reads: Vec<(Reg, u16)> =
                    asked.into_iter().zip(std::iter::from_fn(|| self.answers.pop_front())).collect();
                let next = (
                    (slots + line.bus.len()).min(self.bus.len()),
                    (samples + 8 * line.bus.len()).min(self.colors.len()),
                );
                if !visit(
                    line,
                    &Seen {
                        pixels: self.colors[samples..next.1].into(),
                        bus: self.bus[slots..next.0].into(),
                        reads: reads.into(),
                    },
                ) {
                    return Ok(model.lack());
                }
                (slots, samples) = next;
            }
            if over {
                return Ok(model.lack());
            }
            self.bus.drain(..slots);
            self.colors.drain(..samples);
            lines.swap(0, end - 1);
            held = 1;
        }
    }
}
