//! What has been written to Agnus and Denise, so that a clip's preamble can write it again.

use super::blitter_reset_values;
use model::agnus::{Agnus, set_or_clear};
use model::regs::{bit, bits};
use model::{Chips, Reg, SpriteReg};

/// Written again as they last were, in this order. CLXCON clears CLXCON2, and the window DIWHIGH.
const PLAIN: [Reg; 20] = [
    Reg::FMODE,
    Reg::COPCON,
    Reg::COP1LCH,
    Reg::COP1LCL,
    Reg::COP2LCH,
    Reg::COP2LCL,
    Reg::DIWSTRT,
    Reg::DIWSTOP,
    Reg::DIWHIGH,
    Reg::DDFSTRT,
    Reg::DDFSTOP,
    Reg::CLXCON,
    Reg::CLXCON2,
    Reg::BPLCON0,
    Reg::BPLCON1,
    Reg::BPLCON2,
    Reg::BPLCON3,
    Reg::BPLCON4,
    Reg::BPL1MOD,
    Reg::BPL2MOD,
];

const RDRAM: u32 = 8;
const LOCT: u32 = 9;

pub struct Registers {
    chips: Chips,
    /// The last write to each register that is still in force.
    values: [Option<u16>; 256],
    /// Each entry's high nibbles, and its low ones.
    palette: [[u16; 2]; 256],
    pub armed: [bool; 8],
}

impl Registers {
    pub fn new(chips: Chips) -> Self {
        Self { chips, values: [None; 256], palette: [[0; 2]; 256], armed: [false; 8] }
    }

    fn value(&mut self, reg: Reg) -> &mut Option<u16> {
        &mut self.values[usize::from(reg.0 / 2) % 256]
    }

    fn last(&self, reg: Reg) -> Option<(Reg, u16)> {
        Some((reg, self.values[usize::from(reg.0 / 2)]?))
    }

    pub fn get(&self, reg: Reg) -> u16 {
        self.last(reg).map_or(0, |(_, value)| value)
    }

    #[inline]
    pub fn write(&mut self, reg: Reg, mut value: u16) {
        match reg {
            Reg::DMACON => value = set_or_clear(self.get(reg), value),
            Reg::DIWSTRT | Reg::DIWSTOP => *self.value(Reg::DIWHIGH) = None,
            Reg::BLTCON0L if self.chips.agnus.has_ecs() => {
                *self.value(Reg::BLTCON0) = Some(self.get(Reg::BLTCON0) & 0xff00 | value & 0xff)
            }
            Reg::CLXCON => *self.value(Reg::CLXCON2) = None,
            _ => match (reg.as_color(), reg.as_sprite()) {
                (Some(index), _) => self.write_color(index, value),
                (_, Some((sprite, SpriteReg::Data))) => self.armed[sprite] = true,
                (_, Some((sprite, SpriteReg::Ctl))) => self.armed[sprite] = false,
                _ => {}
            },
        }
        *self.value(reg) = Some(value);
    }

    fn write_color(&mut self, index: usize, value: u16) {
        let is_aga = self.chips.denise.is_aga();
        if is_aga && bit(self.get(Reg::BPLCON2), RDRAM) {
            return;
        }
        let bplcon3 = if is_aga { self.get(Reg::BPLCON3) } else { 0 };
        let entry = &mut self.palette[32 * usize::from(bits(bplcon3, 15, 13)) + index];
        *entry = [if bit(bplcon3, LOCT) { entry[0] } else { value }, value];
    }

    /// Those that hold a value of their own, with it.
    pub fn plain(&self) -> impl Iterator<Item = (Reg, u16)> {
        let sprites = (0..32).map(|index| Reg::sprite(0, SpriteReg::Pos).plus(index));
        PLAIN.into_iter().chain([Reg::DMACON]).chain(sprites).filter_map(|reg| self.last(reg))
    }

    /// True if [`as_writes`](Self::as_writes) brings this register's state along.
    pub fn holds(reg: Reg) -> bool {
        let is_of_display = (Reg::plane_pointer(0)..Reg::HTOTAL).contains(&reg);
        is_of_display || PLAIN.contains(&reg) || matches!(reg, Reg::DMACON | Reg::COPJMP1 | Reg::COPJMP2)
    }

    /// As $RRGGBB.
    pub fn palette(&self) -> impl Iterator<Item = u32> {
        let spread = |word: u16| (0..3).map(|gun| u32::from(word >> (4 * gun) & 15) << (8 * gun)).sum::<u32>();
        let entries = &self.palette[..if self.chips.denise.is_aga() { 256 } else { 32 }];
        entries.iter().map(move |&[high, low]| (spread(high) << 4 | spread(low)) & self.chips.rgb_mask())
    }

    /// Among the first so many entries of the first bank.
    pub fn distinct_colors(&self, entries: usize) -> usize {
        let palette = &self.palette[..entries.min(32)];
        (0..palette.len()).filter(|&entry| !palette[..entry].contains(&palette[entry])).count()
    }

    fn palette_writes(&self) -> Vec<(Reg, u16)> {
        let colors = |bank: &[[u16; 2]], half: usize| -> Vec<(Reg, u16)> {
            bank.iter().enumerate().map(|(index, entry)| (Reg::color(index), entry[half])).collect()
        };
        if !self.chips.denise.is_aga() {
            return colors(&self.palette[..32], 0);
        }
        let mut writes = Vec::new();
        for (number, bank) in (0..).zip(self.palette.chunks(32)) {
            for half in [0, 1] {
                writes.push((Reg::BPLCON3, number << 13 | half << LOCT));
                writes.extend(colors(bank, half.into()));
            }
        }
        writes.push((Reg::BPLCON3, 0x0c00));
        writes
    }

    /// The blitter's registers and its bits of DMACON as they were last written, although a blit may have changed some.
    pub fn blitter_writes(&self) -> Vec<(Reg, u16)> {
        let mut writes = Vec::from_iter(blitter_reset_values().map(|(reg, _)| (reg, self.get(reg))));
        writes.extend(self.last(Reg::BLTSIZV));
        writes.push((Reg::DMACON, 0x8000 | self.get(Reg::DMACON) & 0x440));
        writes
    }

    /// The writes that bring freshly reset chips to this state.
    pub fn as_writes(&self, agnus: &Agnus) -> Vec<(Reg, u16)> {
        let mut writes = self.palette_writes();
        let others = (1..8).map(Reg::plane_data).chain([Reg::HTOTAL, Reg::VTOTAL, Reg::BEAMCON0]);
        writes.extend(PLAIN.into_iter().chain(others).filter_map(|reg| self.last(reg)));
        for (n, plane_pointer) in agnus.plane_pointers().into_iter().enumerate() {
            writes.extend(Reg::plane_pointer(n).pointer_writes(plane_pointer));
            writes.extend(Reg::sprite_pointer(n).pointer_writes(agnus.sprites.channels[n].pointer));
            // DATA arms a sprite and CTL disarms it, so their order says which it is.
            let order = if self.armed[n] {
                [SpriteReg::Pos, SpriteReg::Datb, SpriteReg::Ctl, SpriteReg::Data]
            } else {
                [SpriteReg::Pos, SpriteReg::Datb, SpriteReg::Data, SpriteReg::Ctl]
            };
            writes.extend(order.into_iter().filter_map(|which| self.last(Reg::sprite(n, which))));
        }
        writes.push((Reg::DMACON, 0x8000 | self.get(Reg::DMACON) & 0x3a0));
        writes
    }
}
