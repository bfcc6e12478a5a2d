//! Asks the solver for a few legal accesses after a reset that make a check fail.
//!
//! That only starts a difference inside the chip. Whether it can reach a pin is left to simulation.

use super::aig::{Aig, Cone, Lit};
use super::pair::{OLD, Pair};
use crate::error::Result;
use crate::tools::{Tools, abc};
use model::{Chip, Chipset, Reg};
use serde::{Deserialize, Serialize};
use std::collections::HashMap;
use std::time::Instant;

/// The solver is asked after so many slots.
const DEPTHS: [usize; 5] = [2, 4, 8, 14, 22];
const RESET_SLOTS: usize = 2;

/// The addresses that the CPU may write: COPCON, and from the Copper's pointers to the colours, and DIWHIGH and FMODE.
const WRITABLE: [std::ops::RangeInclusive<u16>; 6] =
    [0x02e..=0x02e, 0x080..=0x08a, 0x08e..=0x098, 0x0e0..=0x1be, 0x1e4..=0x1e4, 0x1fc..=0x1fe];

#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Trigger {
    pub is_ecs: bool,
    pub is_aga: bool,
    /// Addresses and values, in order.
    pub writes: Vec<(u16, u16)>,
    /// The words that Agnus fetches, which are mostly the Copper's.
    pub fetched: Vec<u16>,
}

/// What the bench gives in one slot.
struct Slot {
    register: Vec<Lit>,
    data: Vec<Lit>,
    /// Agnus has taken it.
    is_dma: Lit,
}

/// The chip, slot after slot from power-on, as one piece of logic.
struct Unrolled<'a> {
    aig: Aig,
    cone: &'a Cone,
    /// The role and bit of each of the cone's inputs, if it has one.
    roles: Vec<Option<(&'a str, usize)>>,
    phase: [Lit; 2],
    chip: Chip,
    /// ECS and AGA.
    straps: [Lit; 2],
    states: Vec<Lit>,
    slots: Vec<Slot>,
    is_legal: Lit,
    has_differed: Lit,
}

/// `differs` is a check of `pair`. `None` if nothing is found by the `deadline`.
pub fn find(
    tools: &Tools,
    pair: &mut Pair,
    differs: Lit,
    chipsets: &[Chipset],
    deadline: Instant,
) -> Result<Option<Trigger>> {
    let design = pair.sides[OLD].design;
    let port = design.binding.of_role("dma").and_then(|bound| pair.sides[OLD].graph.ports.get(&bound.port));
    let dma = port.and_then(|port| pair.value(OLD, *port.bits.first()?).ok()).unwrap_or(Lit::FALSE);
    let cone = pair.aig.cone(&[differs, dma], &pair.states);
    let roles: HashMap<Lit, (&str, usize)> =
        pair.inputs.iter().map(|((role, bit), &lit)| (lit, (role.as_str(), *bit))).collect();
    let mut aig = Aig::default();
    let straps = [aig.variable(), aig.variable()];
    let claimed = chipsets.iter().map(|chipset| usize::from(chipset.has_ecs()) + 2 * usize::from(chipset.is_aga()));
    let claimed = Vec::from_iter(claimed.map(|levels| aig.is_number(&straps, levels)));
    let mut unrolled = Unrolled {
        is_legal: aig.any(&claimed),
        aig,
        cone: &cone,
        roles: cone.inputs.iter().map(|input| roles.get(input).copied()).collect(),
        phase: pair.phase,
        chip: design.chip,
        straps,
        states: cone.states.iter().map(|state| Lit::of(state.starts_high)).collect(),
        slots: Vec::new(),
        has_differed: Lit::FALSE,
    };
    for depth in DEPTHS {
        while unrolled.slots.len() < RESET_SLOTS + depth && Instant::now() < deadline {
            unrolled.add_slot(differs, dma);
        }
        if let Some(trigger) = unrolled.solve(tools, deadline)? {
            return Ok(Some(trigger));
        }
    }
    Ok(None)
}

impl Unrolled<'_> {
    fn add_slot(&mut self, differs: Lit, dma: Lit) {
        let is_reset = self.slots.len() < RESET_SLOTS;
        let mut word = |width: usize, idle: Lit| {
            Vec::from_iter((0..width).map(|_| if is_reset { idle } else { self.aig.variable() }))
        };
        let mut slot = Slot { register: word(8, Lit::TRUE), data: word(16, Lit::FALSE), is_dma: Lit::FALSE };
        let addresses = WRITABLE.into_iter().flat_map(|range| range.step_by(2));
        let choices =
            Vec::from_iter(addresses.map(|address| self.aig.is_number(&slot.register, usize::from(address / 2))));
        let is_writable = self.aig.any(&choices);
        self.is_legal = self.aig.and(self.is_legal, is_writable);
        for tick in 0..8 {
            let has_bus = Lit::of(tick >= if self.chip == Chip::Agnus { 7 } else { 4 });
            let writes = self.aig.and(has_bus, !slot.is_dma);
            let mut inputs = Vec::new();
            for (&input, role) in self.cone.inputs.iter().zip(&self.roles) {
                inputs.push(match (self.phase.iter().position(|&bit| bit == input), *role) {
                    (Some(bit), _) => Lit::of(tick >> bit & 1 == 1),
                    (_, Some(("cck", 0))) => Lit::of(tick >= 4),
                    (_, Some(("reset", 0))) => Lit::of(is_reset),
                    (_, Some(("ecs", 0))) => self.straps[0],
                    (_, Some(("aga", 0))) => self.straps[1],
                    (_, Some(("register" | "cpu_register", bit @ ..8))) => self.aig.or(!writes, slot.register[bit]),
                    (_, Some(("data_in" | "data_bus", bit @ ..16))) => self.aig.and(has_bus, slot.data[bit]),
                    (_, Some(("cpu_select" | "cpu_write_high" | "cpu_write_low", 0))) => writes,
                    _ => Lit::FALSE,
                });
            }
            let image = self.cone.copy(&mut self.aig, &inputs, &self.states);
            self.states = self.cone.states.iter().map(|state| image.of(state.next)).collect();
            self.has_differed = self.aig.or(self.has_differed, image.of(differs));
            if tick == 6 {
                slot.is_dma = image.of(dma);
            }
        }
        self.slots.push(slot);
    }

    fn solve(&mut self, tools: &Tools, deadline: Instant) -> Result<Option<Trigger>> {
        let goal = self.aig.and(self.is_legal, self.has_differed);
        let time = deadline.saturating_duration_since(Instant::now());
        if goal == Lit::FALSE || time.is_zero() {
            return Ok(None);
        }
        let cone = self.aig.cone(&[goal], &[]);
        let Some(out) = abc::run(tools, &cone.aiger(&[goal]), "dsat; write_cex out", time)?.out else {
            return Ok(None);
        };
        let digits = out.into_iter().take_while(|&byte| byte != b'#').filter(|byte| matches!(byte, b'0' | b'1'));
        let mut levels: HashMap<Lit, bool> =
            cone.inputs.iter().copied().zip(digits.map(|digit| digit == b'1')).collect();
        let is_met = |levels: &HashMap<Lit, bool>| evaluate(&cone, levels)(goal);
        if !is_met(&levels) {
            return Ok(None);
        }
        // The solver fills every slot. Each write that is not needed becomes a no-op.
        for slot in &self.slots {
            let mut idle = levels.clone();
            idle.extend(slot.register.iter().map(|&bit| (bit, true)));
            if is_met(&idle) {
                levels = idle;
            }
        }
        Ok(Some(self.trigger(&levels)))
    }

    fn trigger(&self, levels: &HashMap<Lit, bool>) -> Trigger {
        let level = |bit: &Lit| levels.get(bit) == Some(&true);
        let number = |bits: &[Lit]| bits.iter().rev().fold(0, |number, bit| number << 1 | u16::from(level(bit)));
        let cone = self.aig.cone(&Vec::from_iter(self.slots.iter().map(|slot| slot.is_dma)), &[]);
        let is_high = evaluate(&cone, levels);
        let mut trigger =
            Trigger { is_ecs: level(&self.straps[0]), is_aga: level(&self.straps[1]), ..Trigger::default() };
        for slot in &self.slots[RESET_SLOTS..] {
            if is_high(slot.is_dma) {
                trigger.fetched.push(number(&slot.data));
            } else if 2 * number(&slot.register) != Reg::NOOP.0 {
                trigger.writes.push((2 * number(&slot.register), number(&slot.data)));
            }
        }
        trigger
    }
}

/// The levels in a cone without flip-flops. An input that `levels` lacks is low.
fn evaluate(cone: &Cone, levels: &HashMap<Lit, bool>) -> impl Fn(Lit) -> bool + use<> {
    let inputs = Vec::from_iter(cone.inputs.iter().map(|input| Lit::of(levels.get(input) == Some(&true))));
    let image = cone.copy(&mut Aig::default(), &inputs, &[]);
    move |lit| image.of(lit) == Lit::TRUE
}
