//! Agnus and Alice: who gets each slot, and when register writes take effect.

mod beam;
mod copper;
mod planes;
mod sprites;

pub use beam::{Beam, LongLines};
pub use sprites::{Channel, ChannelState, owner};

use super::delay::DelayLine;
use super::fields::Fmode;
use super::regs::bit;
use super::{
    Access, CHIP_RAM_BYTES, ChipRam, Chips, Chipset, Line, Quirk, Quirks, Reg, Row, Slot, Source, SpriteReg, Transfer,
};
use copper::Copper;
use planes::{PlaneDma, PlaneFetch};
use sprites::SpriteDma;

/// DMACON after a write: bit 15 says whether the other set bits are set or cleared.
pub fn set_or_clear(dmacon: u16, value: u16) -> u16 {
    (if bit(value, 15) { dmacon | value } else { dmacon & !value }) & 0x7ff
}

#[derive(Clone, Copy, Debug)]
enum Effect {
    Copper(Reg, u16),
    CopperEnable(bool),
    Planes(Reg, u16),
    PlaneEnable(bool),
    /// A half of a sprite or plane pointer.
    Pointer(Reg, u16),
    Sprite(usize, SpriteReg, u16),
    SpriteEnable(bool),
    SpriteFmode(u16),
}

#[derive(Clone, Debug)]
pub struct Agnus {
    chipset: Chipset,
    quirks: Quirks,
    /// The address bits that exist.
    reach: u32,
    pub beam: Beam,
    pub planes: PlaneDma,
    pub sprites: SpriteDma,
    copper: Copper,
    copper_enabled: bool,
    dmacon: u16,
    /// Counts in slots.
    pending: DelayLine<Effect>,
}

impl Agnus {
    pub fn new(chips: Chips, quirks: Quirks, long_lines: LongLines, row: Row) -> Self {
        let chipset = chips.agnus;
        let reach = if chipset.has_ecs() || quirks.has(Quirk::WidePointers) { CHIP_RAM_BYTES } else { 512 << 10 } - 2;
        Self {
            chipset,
            quirks,
            reach,
            beam: Beam::new(chips.video, long_lines, row),
            planes: PlaneDma::new(chipset, quirks),
            sprites: SpriteDma::new(chipset, chips.video, quirks),
            copper: Copper::new(chipset, reach),
            copper_enabled: false,
            dmacon: 0,
            pending: DelayLine::default(),
        }
    }

    /// Runs one slot. `cpu` is asked for an access if no DMA takes it.
    #[inline]
    pub fn step(&mut self, memory: &ChipRam, cpu: impl FnOnce() -> Option<Access>) -> Transfer {
        while let Some(effect) = self.pending.take_due() {
            self.apply(effect);
        }
        if self.beam.slot == Slot(0) {
            self.begin_line();
        }
        let transfer = self.dma(memory).or_else(|| cpu().map(Transfer::cpu)).unwrap_or(Transfer::IDLE);
        if transfer.is_write() {
            self.accept(&transfer);
        }
        self.pending.advance(1);
        self.beam.slot.0 += 1;
        transfer
    }

    fn begin_line(&mut self) {
        self.planes.begin_line(self.beam.row.line);
        self.sprites.begin_line(&self.beam);
        if self.beam.row.line == Line(0) {
            self.copper.jump(0);
        }
    }

    /// Refresh beats bitplanes, bitplanes beat sprites, and all of them beat the Copper.
    #[inline]
    fn dma(&mut self, memory: &ChipRam) -> Option<Transfer> {
        let slot = self.beam.slot;
        let plane = self.planes.step(slot);
        if let Some(reg) = self.beam.refresh() {
            return Some(Transfer::empty(Source::Refresh, reg));
        }
        if let Some((sprite, turn)) = owner(slot)
            && let Some(reg) = self.sprites.take_turn(sprite, turn, self.beam.row.line)
            && !self.is_stolen(slot, plane.is_some())
        {
            return Some(self.fetch_sprite(sprite, reg, plane, memory));
        }
        if let Some(fetch) = plane {
            return Some(self.fetch_plane(fetch, memory));
        }
        let mut transfer = self.copper_enabled.then(|| self.copper.step(&self.beam, memory))??;
        if self.pending.any(|effect| matches!(effect, Effect::Copper(Reg::COPJMP1 | Reg::COPJMP2, _)))
            && transfer.reg == Reg::COPINS
        {
            transfer = Transfer::empty(Source::CopperSpare, Reg::NOOP);
        }
        Some(transfer)
    }

    /// A running sequencer takes every sprite slot, whatever the depth. On OCS it also takes the
    /// one before it starts. It lets go just as it makes its last fetch.
    fn is_stolen(&self, slot: Slot, plane_fetches: bool) -> bool {
        if self.quirks.has(Quirk::ShallowStealing) {
            return plane_fetches;
        }
        self.planes.is_running()
            || (!self.chipset.has_ecs() && self.planes.starts_in(Slot(slot.0 + 1)))
            || (plane_fetches && self.quirks.has(Quirk::PlaneWinsSlot))
    }

    /// A sprite that meets a run's last plane fetch shares the slot with it: the register
    /// addresses are ANDed and the pointers ORed (WinUAE).
    fn fetch_sprite(&mut self, sprite: usize, reg: SpriteReg, plane: Option<PlaneFetch>, memory: &ChipRam) -> Transfer {
        let (mut reg, mut address) = (Reg::sprite(sprite, reg), self.sprites.channels[sprite].pointer);
        if let Some(fetch) = plane {
            self.planes.pointers[fetch.plane] |= address;
            let shared = self.fetch_plane(fetch, memory);
            (reg, address) = (Reg(reg.0 & shared.reg.0), shared.address);
        }
        self.sprites.channels[sprite].pointer = self.sprites.pointer_after(address) & self.reach;
        self.lose_pointer_write(Reg::sprite_pointer(sprite));
        Transfer { source: Source::Sprite(sprite as u8), reg, address, burst: memory.burst(address) }
    }

    #[inline]
    fn fetch_plane(&mut self, fetch: PlaneFetch, memory: &ChipRam) -> Transfer {
        let address = self.planes.pointers[fetch.plane];
        self.planes.pointers[fetch.plane] =
            address.wrapping_add(self.planes.stride(fetch, self.beam.row.line)) & self.reach;
        self.lose_pointer_write(Reg::plane_pointer(fetch.plane));
        Transfer {
            source: Source::Plane(fetch.plane as u8),
            reg: Reg::plane_data(fetch.plane),
            address,
            burst: memory.burst(address),
        }
    }

    /// The increment after a fetch overwrites a pointer write from the slot before.
    #[inline]
    fn lose_pointer_write(&mut self, high: Reg) {
        self.pending.cancel(|effect| matches!(*effect, Effect::Pointer(reg, _) if reg == high || reg == high.plus(1)));
    }

    /// Queues a write's effects. A delay of n governs the nth slot after the write.
    #[inline]
    fn accept(&mut self, transfer: &Transfer) {
        let (reg, value, quirks) = (transfer.reg, transfer.value(), self.quirks);
        let planes = |slots: u16| match () {
            () if quirks.has(Quirk::EarlyPlaneControl) => 1,
            () if quirks.has(Quirk::LatePlaneControl) => slots + 2,
            () => slots,
        };
        let sprites = |immediate: Quirk| match () {
            () if quirks.has(immediate) => 1,
            () if quirks.has(Quirk::LateControlWrites) && !transfer.is_display_fetch() => 4,
            () => 2,
        };
        let pending = &mut self.pending;
        match reg {
            Reg::COPINS => {}
            Reg::COPCON | Reg::COP1LCH | Reg::COP1LCL | Reg::COP2LCH | Reg::COP2LCL => {
                pending.after(1, Effect::Copper(reg, value))
            }
            Reg::COPJMP1 | Reg::COPJMP2 => pending.after(3, Effect::Copper(reg, value)),
            Reg::DMACON => {
                self.dmacon = set_or_clear(self.dmacon, value);
                let enabled = |channel: u32| bit(self.dmacon, 9) && bit(self.dmacon, channel);
                pending.after(sprites(Quirk::ImmediateDmacon), Effect::SpriteEnable(enabled(5)));
                pending.after(2, Effect::CopperEnable(enabled(7)));
                pending.after(planes(4), Effect::PlaneEnable(enabled(8)));
            }
            Reg::BPLCON0 => {
                self.beam.lace = bit(value, 2);
                pending.after(planes(4), Effect::Planes(reg, value));
            }
            Reg::DDFSTRT | Reg::DDFSTOP => pending.after(planes(6), Effect::Planes(reg, value)),
            Reg::DIWHIGH if !self.chipset.has_ecs() => {}
            Reg::DIWSTRT | Reg::DIWSTOP | Reg::DIWHIGH | Reg::BPL1MOD | Reg::BPL2MOD => {
                pending.after(planes(2), Effect::Planes(reg, value))
            }
            Reg::FMODE if self.chipset.is_aga() => {
                pending.after(planes(2), Effect::Planes(reg, value));
                pending.after(sprites(Quirk::ImmediateControlWrites), Effect::SpriteFmode(value));
            }
            _ if reg.as_plane_pointer().or(reg.as_sprite_pointer()).is_some() => {
                pending.after(if quirks.has(Quirk::PointerWriteUsed) { 1 } else { 2 }, Effect::Pointer(reg, value));
            }
            _ => {
                if let Some((sprite, which @ (SpriteReg::Pos | SpriteReg::Ctl))) = reg.as_sprite() {
                    pending.after(sprites(Quirk::ImmediateControlWrites), Effect::Sprite(sprite, which, value));
                }
            }
        }
    }

    fn apply(&mut self, effect: Effect) {
        match effect {
            Effect::Copper(reg, value) => self.copper.write(reg, value),
            Effect::CopperEnable(on) => self.copper_enabled = on,
            Effect::Planes(reg, value) => self.planes.write(reg, value, self.beam.row.line),
            Effect::PlaneEnable(on) => self.planes.enabled = on,
            Effect::Pointer(reg, value) => {
                let index = usize::from(reg.0 / 4 % 8);
                let pointer = match reg.as_sprite_pointer() {
                    Some(_) => &mut self.sprites.channels[index].pointer,
                    None => &mut self.planes.pointers[index],
                };
                *pointer = reg.half().write(*pointer, value) & self.reach;
            }
            Effect::Sprite(sprite, reg, value) => self.sprites.write(sprite, reg, value, &self.beam),
            Effect::SpriteEnable(on) => self.sprites.enabled = on,
            Effect::SpriteFmode(value) => self.sprites.fmode = Fmode::decode(value),
        }
    }
}
