//! BPLCON0, BPLCON2, BPLCON3, BPLCON4 and FMODE, decoded into what the pixel path needs.

use crate::model::fields::{Fmode, bpu};
use crate::model::regs::{bit, bits};
use crate::model::{Chips, Chipset, Quirk, Quirks, Resolution};

/// The registers as the pixel path sees them. Fields of one register can arrive at different
/// times, so BPLCON0, BPLCON3 and BPLCON4 each have two copies.
#[derive(Clone, Copy, Debug, Default)]
pub struct Registers {
    pub bplcon0: u16,
    pub bplcon0_half_brite: u16,
    pub bplcon2: u16,
    pub bplcon3: u16,
    pub bplcon3_border_blank: u16,
    pub bplcon4_banks: u16,
    pub bplcon4_bplam: u16,
    pub fmode: u16,
}

#[derive(Clone, Copy, Debug)]
pub struct Mode {
    pub chipset: Chipset,
    pub quirks: Quirks,
    pub resolution: Resolution,
    pub sprite_resolution: Resolution,
    /// Planes that are loaded into the shifters.
    pub depth: u8,
    pub ham: bool,
    pub dual: bool,
    pub half_brite: bool,
    /// ECS super-hires, which looks up two pixels at once.
    pub paired: bool,
    pub pf2_in_front: bool,
    /// PF1P and PF2P.
    pub priorities: [u8; 2],
    /// What playfield 2 adds to its colour index.
    pub pf2_offset: u8,
    pub border_blank: bool,
    /// BRDSPRT, before BRDRBLNK has its say.
    pub border_sprites: bool,
    pub bplam: u8,
    /// The first palette entry of even sprites, and of odd sprites and attached pairs.
    pub sprite_bases: [u8; 2],
    pub fmode: Fmode,
}

impl Mode {
    pub fn decode(regs: &Registers, chips: Chips, quirks: Quirks) -> Self {
        let chipset = chips.denise;
        let (ecs, aga) = (chipset.has_ecs(), chipset.is_aga());
        let aga_only = |value: u16, otherwise: u16| if aga { value } else { otherwise };
        let bplcon3 = aga_only(regs.bplcon3, 0x0c00);
        let banks = aga_only(regs.bplcon4_banks, 0x0011);
        let ecsena = bit(regs.bplcon0, 0);
        let resolution = Resolution::of(regs.bplcon0, chipset);
        let narrow = resolution == Resolution::Shres || (bit(regs.bplcon0, 6) && quirks.has(Quirk::ShresSpritesOnOcs));
        let plain_six = depth(regs.bplcon0_half_brite, chipset) == 6 && bits(regs.bplcon0_half_brite, 11, 10) == 0;
        Self {
            chipset,
            quirks,
            resolution,
            sprite_resolution: match bits(bplcon3, 7, 6) {
                0 if narrow => Resolution::Hires,
                0 | 1 => Resolution::Lores,
                2 => Resolution::Hires,
                _ => Resolution::Shres,
            },
            depth: depth(regs.bplcon0, chipset),
            ham: bit(regs.bplcon0, 11),
            dual: bit(regs.bplcon0, 10),
            half_brite: plain_six && !(ecs && bit(regs.bplcon2, 9)) && !chips.a1000,
            paired: !aga && resolution == Resolution::Shres && !quirks.has(Quirk::ShresUnpaired),
            pf2_in_front: bit(regs.bplcon2, 6),
            priorities: [bits(regs.bplcon2, 2, 0) as u8, bits(regs.bplcon2, 5, 3) as u8],
            pf2_offset: [0, 2, 4, 8, 16, 32, 64, 128][usize::from(bits(bplcon3, 12, 10))],
            border_blank: ecs && ecsena && bit(regs.bplcon3_border_blank, 5),
            border_sprites: ecsena && bit(regs.bplcon3, 1) && (aga || quirks.has(Quirk::BorderSpritesBeforeAga)),
            bplam: (aga_only(regs.bplcon4_bplam, 0) >> 8) as u8,
            sprite_bases: [16 * bits(banks, 7, 4) as u8, 16 * bits(banks, 3, 0) as u8],
            fmode: Fmode::decode(aga_only(regs.fmode, 0)),
        }
    }

    #[inline]
    pub fn has(&self, quirk: Quirk) -> bool {
        self.quirks.has(quirk)
    }
}

/// Before AGA, BPU 7 shows six planes. On AGA, more than 8 shows none.
fn depth(bplcon0: u16, chipset: Chipset) -> u8 {
    match bpu(bplcon0, chipset) {
        7 if !chipset.is_aga() => 6,
        9.. => 0,
        planes => planes,
    }
}
