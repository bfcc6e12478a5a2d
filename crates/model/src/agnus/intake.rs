//! Agnus's side of a register write: turns it into effects, and queues them with their delays.

use crate::delay::DelayLine;
use crate::regs::bit;
use crate::rules::AgnusRules;
use crate::{Reg, SpriteReg, Transfer};

/// The sequencer decides on a start one slot before it, and on a stop two.
const START_LEAD: u16 = 1;
const STOP_LEAD: u16 = 2;

/// Control words that a channel fetches count from its next slot on.
const FETCHED_CONTROL: u16 = 2;

/// DMACON after a write: bit 15 says whether the other set bits are set or cleared.
pub fn set_or_clear(dmacon: u16, value: u16) -> u16 {
    (if bit(value, 15) { dmacon | value } else { dmacon & !value }) & 0x1fff
}

#[derive(Clone, Copy, Debug)]
pub enum Effect {
    Copper(Reg, u16),
    CopperEnable(bool),
    BlitterEnable(bool),
    Planes(Reg, u16),
    FetchEnable(bool),
    RunEnable(bool),
    DdfstrtLost,
    /// A half of a sprite or plane pointer.
    Pointer(Reg, u16),
    Sprite(usize, SpriteReg, u16),
    SpriteEnable(bool),
    SpriteFmode(u16),
}

#[derive(Clone, Debug, Default)]
pub struct Intake {
    pub dmacon: u16,
    /// Counts in slots.
    pub pending: DelayLine<Effect>,
}

impl Intake {
    #[inline]
    pub fn accept(&mut self, transfer: &Transfer, rules: &AgnusRules) {
        let reg = transfer.reg;
        let delays = &rules.delays;
        let value = rules.ignored_bits.heard(reg, transfer.value());
        let pending = &mut self.pending;
        let planes = Effect::Planes(reg, value);
        match reg {
            Reg::COPINS => {}
            Reg::COPCON | Reg::COP1LCH | Reg::COP1LCL | Reg::COP2LCH | Reg::COP2LCL => {
                pending.after(delays.copper_register, Effect::Copper(reg, value))
            }
            Reg::COPJMP1 | Reg::COPJMP2 => pending.after(delays.copper_jump, Effect::Copper(reg, value)),
            Reg::DMACON => {
                self.dmacon = set_or_clear(self.dmacon, value);
                let [sprites, blitter, copper, planes] =
                    [5, 6, 7, 8].map(|channel| bit(self.dmacon, 9) && bit(self.dmacon, channel));
                let spren = if sprites { delays.spren_set } else { delays.spren_cleared };
                pending.after(spren, Effect::SpriteEnable(sprites));
                let copen = if copper { delays.copen_set } else { delays.copen_cleared };
                pending.after(copen, Effect::CopperEnable(copper));
                pending.after(delays.blten, Effect::BlitterEnable(blitter));
                pending.after(delays.bplen_fetches, Effect::FetchEnable(planes));
                pending.after(delays.bplen_runs.saturating_sub(START_LEAD), Effect::RunEnable(planes));
            }
            Reg::BPLCON0 => pending.after(delays.bplcon0, planes),
            Reg::BPL1MOD | Reg::BPL2MOD => pending.after(delays.modulo, planes),
            Reg::DDFSTRT => {
                pending.after(delays.ddfstrt_lost.saturating_sub(START_LEAD), Effect::DdfstrtLost);
                pending.after(delays.ddfstrt.saturating_sub(START_LEAD), planes);
            }
            Reg::DDFSTOP => pending.after(delays.ddfstop.saturating_sub(STOP_LEAD), planes),
            Reg::DIWHIGH if !rules.chipset.has_ecs() => {}
            Reg::DIWSTRT | Reg::DIWSTOP | Reg::DIWHIGH => {
                pending.after(delays.window.saturating_sub(START_LEAD), planes)
            }
            Reg::FMODE if rules.chipset.is_aga() => {
                pending.after(delays.plane_fmode, planes);
                pending.after(delays.sprite_fmode, Effect::SpriteFmode(value));
            }
            _ if reg.as_plane_pointer().or(reg.as_sprite_pointer()).is_some() => {
                pending.after(delays.pointer, Effect::Pointer(reg, value))
            }
            _ => {
                if let Some((sprite, which @ (SpriteReg::Pos | SpriteReg::Ctl))) = reg.as_sprite() {
                    let delay = if transfer.is_display_fetch() { FETCHED_CONTROL } else { delays.sprite_control };
                    pending.after(delay, Effect::Sprite(sprite, which, value));
                }
            }
        }
    }

    /// The increment after a fetch overwrites a write to that pointer which is still on its way.
    #[inline]
    pub fn lose_pointer_write(&mut self, high: Reg) {
        self.pending.cancel(|effect| matches!(*effect, Effect::Pointer(reg, _) if reg == high || reg == high.plus(1)));
    }

    pub fn has_jump(&self) -> bool {
        self.pending.any(|effect| matches!(effect, Effect::Copper(Reg::COPJMP1 | Reg::COPJMP2, _)))
    }
}
