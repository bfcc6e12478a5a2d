//! Agnus and Alice: who gets each slot.

mod beam;
mod copper;
mod idle;
mod intake;
mod planes;
mod sequencer;
mod sprites;

pub use beam::{Beam, LongLines};
pub use copper::Step as CopperStep;
pub use intake::set_or_clear;
pub use sprites::{Channel, ChannelState, owner};

use crate::fields::Fmode;
use crate::regs::bit;
use crate::rules::{AgnusRules, Rules, Stealing};
use crate::unsupported::{FETCH_IN_REFRESH, unsupported_write};
use crate::{Access, ChipRam, Chips, Line, Quirks, Reg, Row, Slot, Source, SpriteReg, Transfer};
use copper::Copper;
use intake::{Effect, Intake};
use planes::{PlaneDma, PlaneFetch};
use sprites::SpriteDma;

/// Agnus or Alice: the beam, and the DMA of sprites, bitplanes and the Copper.
#[derive(Clone, Debug)]
pub struct Agnus {
    chips: Chips,
    rules: AgnusRules,
    intake: Intake,
    #[doc(hidden)]
    pub beam: Beam,
    planes: PlaneDma,
    #[doc(hidden)]
    pub sprites: SpriteDma,
    #[doc(hidden)]
    pub copper: Copper,
    copper_enabled: bool,
    /// A run has been fetching during a refresh slot.
    fetched_in_refresh: bool,
}

impl Agnus {
    /// The chip at power-on, with the beam at line 0 of frame 0 and all DMA off.
    pub fn new(chips: Chips) -> Self {
        Self::with_quirks(chips, Quirks::NONE)
    }

    /// A chip that departs from the hardware in these ways.
    pub fn with_quirks(chips: Chips, quirks: Quirks) -> Self {
        Self::starting_at(Row::default(), chips, quirks, LongLines::default())
    }

    #[doc(hidden)]
    pub fn starting_at(row: Row, chips: Chips, quirks: Quirks, long_lines: LongLines) -> Self {
        let rules = Rules::of(chips, quirks).agnus;
        Self {
            chips,
            rules,
            intake: Intake::default(),
            beam: Beam::new(chips.video, rules.long_lines.then_some(long_lines), row),
            planes: PlaneDma::default(),
            sprites: SpriteDma::default(),
            copper: Copper::new(&rules),
            copper_enabled: false,
            fetched_in_refresh: false,
        }
    }

    /// The line and the slot that have just run.
    pub fn position(&self) -> (Row, Slot) {
        (self.beam.row, Slot(self.beam.slot.0.saturating_sub(1)))
    }

    /// Sprite channel `number`, from 0 to 7.
    pub fn sprite(&self, number: usize) -> &Channel {
        &self.sprites.channels[number]
    }

    /// The hardware that the model would need to follow `transfer`, the last that it gave, if it lacks any. From then
    /// on it may differ from a real chip.
    #[inline]
    pub fn unsupported(&self, transfer: &Transfer) -> Option<&'static str> {
        if transfer.is_write()
            && !transfer.is_display_fetch()
            && let Some(what) = unsupported_write(transfer.reg, transfer.value(), self.chips)
        {
            return Some(what);
        }
        self.fetched_in_refresh.then_some(FETCH_IN_REFRESH)
    }

    /// BPL1PT to BPL8PT.
    pub fn plane_pointers(&self) -> [u32; 8] {
        self.planes.pointers
    }

    /// Runs one colour clock. `cpu` is made only if no DMA takes the slot, which [`Transfer::is_cpu`] tells.
    #[inline]
    pub fn step(&mut self, memory: &ChipRam, cpu: Option<Access>) -> Transfer {
        if self.beam.slot.0 == self.beam.slots() {
            self.beam.next_line();
        }
        while let Some(effect) = self.intake.pending.take_due() {
            self.apply(effect);
        }
        if self.beam.slot == Slot(0) {
            self.begin_line();
        }
        let transfer = self.dma(memory).or_else(|| cpu.map(Transfer::cpu)).unwrap_or(Transfer::IDLE);
        if transfer.is_write() {
            if transfer.reg == Reg::BPLCON0 {
                self.beam.lace = bit(transfer.value(), 2);
            }
            self.intake.accept(&transfer, &self.rules);
        }
        self.intake.pending.advance(1);
        self.beam.slot.0 += 1;
        transfer
    }

    fn begin_line(&mut self) {
        self.planes.begin_line(&self.beam, &self.rules);
        self.sprites.begin_line(&self.beam, &self.rules);
        if self.beam.row.line == Line(0) {
            self.copper.jump(0);
        }
    }

    /// Refresh beats bitplanes, bitplanes beat sprites, and all of them beat the Copper.
    #[inline]
    fn dma(&mut self, memory: &ChipRam) -> Option<Transfer> {
        let plane = self.planes.step(&self.rules);
        let run_goes_on = self.planes.sequencer.holds_bus();
        let is_fetching = self.planes.is_fetching();
        self.planes.decide(&self.beam, &self.rules);
        if let Some(reg) = self.beam.refresh() {
            self.fetched_in_refresh |= is_fetching || plane.is_some();
            return Some(Transfer::empty(Source::Refresh, reg));
        }
        if let Some((sprite, turn)) = owner(self.beam.slot)
            && let Some(reg) = self.sprites.take_turn(sprite, turn, self.beam.row.line, &self.rules)
            && !self.is_stolen(run_goes_on, plane.is_some())
        {
            return Some(self.fetch_sprite(sprite, reg, plane, memory));
        }
        if let Some(fetch) = plane {
            return Some(self.fetch_plane(fetch, memory));
        }
        let transfer = self.copper_enabled.then(|| self.copper.step(&self.beam, memory))??;
        // The instruction after a jump is fetched, and thrown away.
        let is_wasted = transfer.reg == Reg::COPINS && self.intake.has_jump();
        Some(if is_wasted { Transfer::empty(Source::CopperSpare, Reg::NOOP) } else { transfer })
    }

    /// Whether a sprite loses this slot. A run lets go just as it makes its last fetch.
    fn is_stolen(&self, run_goes_on: bool, plane_fetches: bool) -> bool {
        let by_run = match self.rules.stealing {
            Stealing::Fetches => return plane_fetches,
            Stealing::Run => run_goes_on,
            Stealing::RunAndSlotBefore => run_goes_on || self.planes.sequencer.is_running(),
        };
        by_run || (plane_fetches && !self.rules.shares_last_fetch)
    }

    /// A sprite that shares its slot with a plane fetch has the register addresses ANDed and the
    /// pointers ORed (WinUAE).
    fn fetch_sprite(&mut self, sprite: usize, reg: SpriteReg, plane: Option<PlaneFetch>, memory: &ChipRam) -> Transfer {
        let mut reg = Reg::sprite(sprite, reg);
        let mut address = self.sprites.channels[sprite].pointer;
        if let Some(fetch) = plane {
            self.planes.pointers[fetch.plane] |= address;
            let shared = self.fetch_plane(fetch, memory);
            reg = Reg(reg.0 & shared.reg.0);
            address = shared.address;
        }
        self.sprites.channels[sprite].pointer = self.sprites.pointer_after(address, &self.rules) & self.rules.reach;
        self.intake.lose_pointer_write(Reg::sprite_pointer(sprite));
        Transfer { source: Source::Sprite(sprite as u8), reg, address, burst: memory.burst(address) }
    }

    #[inline]
    fn fetch_plane(&mut self, fetch: PlaneFetch, memory: &ChipRam) -> Transfer {
        let address = self.planes.pointers[fetch.plane];
        self.planes.pointers[fetch.plane] =
            self.planes.pointer_after(fetch, self.beam.row.line, &self.rules) & self.rules.reach;
        self.intake.lose_pointer_write(Reg::plane_pointer(fetch.plane));
        Transfer {
            source: Source::Plane(fetch.plane as u8),
            reg: Reg::plane_data(fetch.plane),
            address,
            burst: memory.burst(address),
        }
    }

    fn apply(&mut self, effect: Effect) {
        match effect {
            Effect::Copper(reg, value) => self.copper.write(reg, value),
            Effect::CopperEnable(on) => self.copper_enabled = on,
            Effect::Planes(reg, value) => self.planes.write(reg, value, &self.beam, &self.rules),
            Effect::FetchEnable(on) => self.planes.fetches_enabled = on,
            Effect::RunEnable(on) => self.planes.runs_enabled = on,
            Effect::DdfstrtLost => self.planes.ddfstrt = None,
            Effect::Pointer(reg, value) => {
                let index = usize::from(reg.0 / 4 % 8);
                let pointer = match reg.as_sprite_pointer() {
                    Some(_) => &mut self.sprites.channels[index].pointer,
                    None => &mut self.planes.pointers[index],
                };
                *pointer = reg.half().write(*pointer, value) & self.rules.reach;
            }
            Effect::Sprite(sprite, reg, value) => self.sprites.write(sprite, reg, value, &self.beam, &self.rules),
            Effect::SpriteEnable(on) => self.sprites.enabled = on,
            Effect::SpriteFmode(value) => self.sprites.fmode = Fmode::decode(value),
        }
    }
}
