//! BPLCON0, BPLCON2, BPLCON3, BPLCON4 and FMODE, decoded into what the pixel path needs.

use crate::Chipset;
use crate::fields::{FetchMode, Fmode, Resolution, bpu};
use crate::regs::{bit, bits};
use crate::rules::{DeniseRules, Pairing, Plane6, Zones};

/// A control register, or the fields of one that have a delay of their own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Control {
    Bplcon0,
    HalfBrite,
    Bplcon2,
    Killehb,
    Bplcon3,
    BorderBlank,
    SpriteBanks,
    Bplam,
    Fmode,
}

/// For each [`Control`], the whole word that has last arrived for it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Registers([u16; 9]);

impl Default for Registers {
    /// As a reset leaves them: sprites have the colours 16 to 31.
    fn default() -> Self {
        let mut registers = Self([0; 9]);
        registers.write(Control::SpriteBanks, 0x0011);
        registers
    }
}

impl Registers {
    pub fn write(&mut self, control: Control, value: u16) {
        self.0[control as usize] = value;
    }

    fn get(&self, control: Control) -> u16 {
        self.0[control as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub chipset: Chipset,
    pub fmode: Fmode,

    pub resolution: Resolution,
    /// Planes that are loaded into the shifters.
    pub depth: u8,
    pub playfield_lags: bool,
    pub playfield_offset: i16,
    pub ham: bool,
    pub dual: bool,
    pub plane_6: Plane6,
    pub pairing: Option<Pairing>,
    pub pf2_in_front: bool,
    /// PF1P and PF2P.
    pub priorities: [u8; 2],
    /// What playfield 2 adds to its colour index.
    pub pf2_offset: u8,
    pub bplam: u8,
    pub border_blank: bool,

    pub sprite_resolution: Resolution,
    /// Which of the two fine bits of a sprite's position count.
    pub fine_position: u16,
    pub sprite_offset: i16,
    /// The back 32 bits of a sprite's shifter feed the front.
    pub halves_linked: bool,
    /// The first palette entry of even sprites, and of odd sprites and attached pairs.
    pub sprite_bases: [u8; 2],
    pub sprites_in: Zones,
    pub sprites_collide_in: Zones,
}

impl Mode {
    pub fn decode(registers: &Registers, rules: &DeniseRules) -> Self {
        let chipset = rules.chipset;
        let on_aga = |control: Control, before: u16| if chipset.is_aga() { registers.get(control) } else { before };
        let bplcon0 = registers.get(Control::Bplcon0);
        let bplcon2 = registers.get(Control::Bplcon2);
        let bplcon3 = on_aga(Control::Bplcon3, 0x0c00);
        let banks = on_aga(Control::SpriteBanks, 0x0011);
        let fmode = Fmode::decode(on_aga(Control::Fmode, 0));
        let resolution = Resolution::of(bplcon0, chipset);
        let is_shres = resolution == Resolution::Shres;
        let ecsena = bit(bplcon0, 0);
        let border_blank = chipset.has_ecs() && ecsena && bit(registers.get(Control::BorderBlank), 5);
        let brdsprt = rules.has_brdsprt && ecsena && bit(registers.get(Control::Bplcon3), 1);
        Self {
            chipset,
            fmode,

            resolution,
            depth: depth(bplcon0, chipset),
            playfield_lags: rules.lores_lags && resolution == Resolution::Lores,
            playfield_offset: rules.playfield_offset(bplcon0),
            ham: bit(bplcon0, 11),
            dual: bit(bplcon0, 10),
            plane_6: plane_6(registers.get(Control::HalfBrite), registers.get(Control::Killehb), rules),
            pairing: rules.pairing.filter(|_| is_shres),
            pf2_in_front: bit(bplcon2, 6),
            priorities: [bits(bplcon2, 2, 0) as u8, bits(bplcon2, 5, 3) as u8],
            pf2_offset: [0, 2, 4, 8, 16, 32, 64, 128][usize::from(bits(bplcon3, 12, 10))],
            bplam: (on_aga(Control::Bplam, 0) >> 8) as u8,
            border_blank,

            sprite_resolution: match bits(bplcon3, 7, 6) {
                0 if bit(bplcon0, 6) && rules.shres_narrows_sprites => Resolution::Hires,
                0 | 1 => Resolution::Lores,
                2 => Resolution::Hires,
                _ => Resolution::Shres,
            },
            fine_position: rules.fine_position[usize::from(is_shres)],
            sprite_offset: rules.sprite_offset,
            halves_linked: fmode.sprites == FetchMode::Quad || rules.halves_always_linked,
            sprite_bases: [16 * bits(banks, 7, 4) as u8, 16 * bits(banks, 3, 0) as u8],
            sprites_in: rules.sprites_in | Zones::VISIBLE.only_if(brdsprt && !border_blank),
            sprites_collide_in: rules.sprites_collide_in | rules.brdsprt_collides_in.only_if(brdsprt),
        }
    }

    /// Six planes, of which the sixth halves the colour.
    pub fn is_half_brite(&self) -> bool {
        self.plane_6 == Plane6::Halves && self.depth == 6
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

/// Half-brite needs six planes, and no HAM, dual playfield or KILLEHB.
fn plane_6(bplcon0: u16, bplcon2: u16, rules: &DeniseRules) -> Plane6 {
    let killehb = rules.chipset.has_ecs() && bit(bplcon2, 9);
    if !rules.has_half_brite || killehb || bits(bplcon0, 11, 10) != 0 {
        rules.plane_6_unhalved
    } else if depth(bplcon0, rules.chipset) == 6 {
        Plane6::Halves
    } else {
        rules.plane_6_beyond_depth
    }
}
