//! What a savestate holds of Agnus and Denise. It is all that `import` needs.

use crate::host::load::chunks::{Chunk, Chunks};
use model::{Chips, Chipset, Reg, SpriteReg, Video, unsupported_write};

pub const CHUNKS: [&str; 11] = ["CRAM", "CHIP", "AGAC", "SPR0", "SPR1", "SPR2", "SPR3", "SPR4", "SPR5", "SPR6", "SPR7"];

/// The registers that are restored as they were saved.
const RESTORED: [Reg; 18] = [
    Reg::COPCON,
    Reg::COP1LCH,
    Reg::COP1LCL,
    Reg::COP2LCH,
    Reg::COP2LCL,
    Reg::DIWSTRT,
    Reg::DIWSTOP,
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

/// Bits of the chipset mask.
const ECS_AGNUS: u16 = 1;
const ECS_DENISE: u16 = 2;
const AGA: u16 = 4;
const A1000_WITHOUT_HALF_BRITE: u16 = 0x10;
const A1000: u16 = 0x20;

/// The emulator keeps the video standard at this unused address.
const VIDEO_STANDARD: Reg = Reg(0x1fa);

/// The CHIP chunk: a chipset mask, then the registers in order, less those of audio and sprites.
#[derive(Clone)]
pub struct Registers(Chunk);

impl Registers {
    const SHORT: usize = 4 + 0x200 - 0x40 - 0x60;

    pub fn of(chunks: &Chunks) -> Result<Self, String> {
        Ok(Self(chunks.need("CHIP", Self::SHORT)?.clone()))
    }

    pub fn get(&self, reg: Reg) -> u16 {
        let left_out = match reg.0 {
            _ if self.0.0.len() >= 4 + 0x200 => 0,
            0x180.. => 0x40 + 0x60,
            0x0e0.. => 0x40,
            _ => 0,
        };
        self.0.word(4 + usize::from(reg.0) - left_out)
    }

    fn mask(&self) -> u16 {
        self.0.word(2)
    }

    /// True for the later A1000, whose Denise the model does not have.
    pub fn is_a1000_with_half_brite(&self) -> bool {
        self.mask() & (A1000 | A1000_WITHOUT_HALF_BRITE) == A1000
    }

    pub fn chips(&self) -> Chips {
        let generation = |ecs_bit: u16| match self.mask() {
            mask if mask & AGA != 0 => Chipset::Aga,
            mask if mask & ecs_bit != 0 => Chipset::Ecs,
            _ => Chipset::Ocs,
        };
        let agnus = generation(ECS_AGNUS);
        let denise = generation(ECS_DENISE);
        // An ECS Agnus can be switched to the other standard.
        let is_ntsc = if agnus.has_ecs() {
            self.get(Reg::BEAMCON0) & 0x20 == 0
        } else {
            self.get(VIDEO_STANDARD) & 0x8001 == 0x8001
        };
        let a1000 = denise == Chipset::Ocs && self.mask() & A1000_WITHOUT_HALF_BRITE != 0;
        Chips { agnus, denise, a1000, video: if is_ntsc { Video::Ntsc } else { Video::Pal } }
    }
}

/// The AGAC chunk has a long word for each entry. Each bank is written twice, the second time with LOCT.
fn aga_palette(colors: &Chunk) -> Vec<(Reg, u16)> {
    let mut writes = Vec::new();
    for bank in 0..8 {
        for (loct, shift) in [(0, 4), (0x200, 0)] {
            writes.push((Reg::BPLCON3, bank << 13 | loct));
            for index in 0..32 {
                let nibbles = colors.long(4 * (32 * usize::from(bank) + index)) >> shift;
                writes.push((Reg::color(index), (nibbles >> 8 & 0xf00 | nibbles >> 4 & 0xf0 | nibbles & 0xf) as u16));
            }
        }
    }
    writes
}

/// A SPRn chunk has the pointer, POS, CTL, four pairs of DATA and DATB, and whether it is armed.
fn sprite(number: usize, saved: &Chunk) -> Vec<(Reg, u16)> {
    let mut writes = Reg::sprite_pointer(number).pointer_writes(saved.long(0)).to_vec();
    let write = |which: SpriteReg, at: usize| (Reg::sprite(number, which), saved.word(at));
    writes.extend([write(SpriteReg::Pos, 4), write(SpriteReg::Ctl, 6), write(SpriteReg::Datb, 10)]);
    if saved.byte(24) & 1 != 0 {
        writes.push(write(SpriteReg::Data, 8));
    }
    writes
}

/// The writes that bring the chips to the saved state.
pub fn writes(chunks: &Chunks, registers: &Registers) -> Result<Vec<(Reg, u16)>, String> {
    let chips = registers.chips();
    let mut writes = Vec::new();
    if chips.denise.is_aga() {
        writes.extend(aga_palette(chunks.need("AGAC", 4 * 256)?));
        writes.push((Reg::FMODE, registers.get(Reg::FMODE)));
    } else {
        writes.extend((0..32).map(|index| (Reg::color(index), registers.get(Reg::color(index)) & 0xfff)));
    }
    let planes = (0..16).map(|n| Reg::plane_pointer(0).plus(n)).chain((1..8).map(Reg::plane_data));
    writes.extend(RESTORED.into_iter().chain(planes).map(|reg| (reg, registers.get(reg))));
    // Bit 15 says that DIWHIGH is in force. Bits 14 and 7 are the emulator's own.
    if registers.get(Reg::DIWHIGH) & 0x8000 != 0 {
        writes.push((Reg::DIWHIGH, registers.get(Reg::DIWHIGH) & 0x3f3f));
    }
    for number in 0..8 {
        writes.extend(sprite(number, chunks.need(&format!("SPR{number}"), 12)?));
    }
    writes.push((Reg::DMACON, 0x8000 | registers.get(Reg::DMACON) & 0x3a0));
    if unsupported_write(Reg::BEAMCON0, registers.get(Reg::BEAMCON0), chips).is_some() {
        writes.push((Reg::BEAMCON0, registers.get(Reg::BEAMCON0)));
    }
    Ok(writes)
}
