//! The stage: register values that put a sprite on screen with no further set-up.

use model::{Chips, Reg};

pub const COPPER: u32 = 0x1000;

/// Where sprite `n`'s list begins.
pub const fn sprite(n: usize) -> u32 {
    0x8000 + 0x1000 * n as u32
}

/// Where plane `n` (from 0) begins.
pub const fn plane(n: usize) -> u32 {
    0x10000 + 0x2000 * n as u32
}

/// Dim colours for playfields, then bright ones for sprites.
const FIRST_COLORS: [u16; 32] = [
    0x013, 0x346, 0x354, 0x534, 0x552, 0x247, 0x527, 0x366, 0x642, 0x462, 0x418, 0x666, 0x724, 0x274, 0x753, 0x479,
    0x999, 0xf22, 0xfe1, 0xffe, 0xb79, 0x1e2, 0x2ef, 0xafb, 0x8b3, 0x55f, 0xf3e, 0xbce, 0xca6, 0xf91, 0xfab, 0x1a8,
];

/// No two of the 256 entries are alike, so a wrong index always shows.
pub fn color(entry: usize) -> u16 {
    FIRST_COLORS.get(entry).copied().unwrap_or((entry as u16).wrapping_mul(0x2d7).wrapping_add(0x127) & 0xfff)
}

/// One lores plane in a window from line 28, sprites in front, and all three kinds of DMA on.
/// The modulos make every line show the same 20 words.
pub fn writes(chips: Chips) -> Vec<(Reg, u16)> {
    let mut writes = Vec::new();
    for bank in (0..if chips.denise.is_aga() { 8 } else { 1 }).rev() {
        writes.push((Reg::BPLCON3, bank << 13 | 0x0c00));
        writes.extend((0..32).map(|index| (Reg::color(index), color(usize::from(bank) * 32 + index))));
    }
    writes.extend(Reg::COP1LCH.pointer_writes(COPPER));
    for n in 0..8 {
        writes.extend(Reg::sprite_pointer(n).pointer_writes(sprite(n)));
        writes.extend(Reg::plane_pointer(n).pointer_writes(plane(n)));
    }
    writes.extend([(Reg::DIWSTRT, 0x1c81), (Reg::BPLCON0, 0x1200), (Reg::BPLCON2, 0x0024), (Reg::CLXCON, 0x00c3)]);
    writes.extend([(Reg::BPL1MOD, -40i16 as u16), (Reg::BPL2MOD, -40i16 as u16), (Reg::DMACON, 0x83a0)]);
    writes
}
