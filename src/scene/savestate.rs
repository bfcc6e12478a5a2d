//! Makes a scene of a WinUAE or FS-UAE savestate (.uss).
//!
//! A savestate is a series of chunks, big-endian: a name, a size that counts the 12 bytes of
//! header, flags, and data padded with 1 to 4 bytes. With flag bit 0 the data is its unpacked size
//! and a zlib stream. The layouts below are those that WinUAE's savestate.cpp and custom.cpp write.

use super::draft::{Block, Draft};
use super::stage;
use crate::input::limits;
use crate::model::{CHIP_RAM_BYTES, ChipRam, Chips, Chipset, Reg, SpriteReg, Video, lacking};
use std::collections::HashMap;
use std::io::Read;

pub const MAGIC: &[u8] = b"ASF ";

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

fn long(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_be_bytes(*bytes.get(at..)?.first_chunk()?))
}

fn word(bytes: &[u8], at: usize) -> u16 {
    bytes.get(at..).and_then(<[u8]>::first_chunk).map_or(0, |&pair| u16::from_be_bytes(pair))
}

/// The unpacked chunks that a scene needs. The others are stepped over.
fn chunks(file: &[u8]) -> Result<HashMap<String, Vec<u8>>, String> {
    let (mut all, mut at) = (HashMap::new(), 0);
    while at < file.len() && !file[at..].starts_with(b"END ") {
        let name: String =
            file[at..].iter().take(4).map(|&byte| if byte.is_ascii_graphic() { byte.into() } else { ' ' }).collect();
        let fail = |cause: &str| format!("chunk `{}` at byte {at} {cause}", name.trim());
        let size = long(file, at + 4).ok_or_else(|| fail("is cut short"))? as usize;
        let data = file.get(at + 12..at + size.max(12)).ok_or_else(|| fail("is cut short"))?;
        let is_wanted = matches!(name.as_str(), "CRAM" | "CHIP" | "AGAC")
            || (name.starts_with("SPR") && name.ends_with(|c| ('0'..='7').contains(&c)));
        if is_wanted && !all.contains_key(&name) {
            let packed = long(file, at + 8).is_some_and(|flags| flags & 1 != 0);
            let length = if packed { long(data, 0).ok_or_else(|| fail("is cut short"))? as usize } else { data.len() };
            if length > limits::UNPACKED_CHUNK_BYTES {
                return Err(fail(&format!(
                    "unpacks to more than the limit of {} MiB",
                    limits::UNPACKED_CHUNK_BYTES >> 20
                )));
            }
            let mut bytes = if packed { Vec::new() } else { data.to_vec() };
            if packed
                && flate2::read::ZlibDecoder::new(&data[4..]).take(length as u64 + 1).read_to_end(&mut bytes).ok()
                    != Some(length)
            {
                return Err(fail("is damaged: it does not unpack to its stated size"));
            }
            all.insert(name, bytes);
        }
        at += 12 + data.len() + 4 - data.len() % 4;
    }
    Ok(all)
}

/// The CHIP chunk: a chipset mask, then the registers in order, less those of audio and sprites.
struct Registers<'a>(&'a [u8]);

impl Registers<'_> {
    const SHORT: usize = 4 + 0x200 - 0x40 - 0x60;

    fn get(&self, reg: Reg) -> u16 {
        let left_out = match reg.0 {
            _ if self.0.len() >= 4 + 0x200 => 0,
            0x180.. => 0x40 + 0x60,
            0x0e0.. => 0x40,
            _ => 0,
        };
        word(self.0, 4 + usize::from(reg.0) - left_out)
    }

    fn chips(&self) -> Chips {
        let mask = word(self.0, 2);
        let generation = |ecs_bit: u16| {
            if mask & 4 != 0 {
                Chipset::Aga
            } else if mask & ecs_bit != 0 {
                Chipset::Ecs
            } else {
                Chipset::Ocs
            }
        };
        // $1fa holds the video standard. An ECS Agnus can be switched to the other one.
        let (saved, switchable) = (self.get(Reg(0x1fa)), generation(1).has_ecs());
        let ntsc = if switchable { self.get(Reg::BEAMCON0) & 0x20 == 0 } else { saved & 0x8001 == 0x8001 };
        Chips {
            agnus: generation(1),
            denise: generation(2),
            a1000: false,
            video: if ntsc { Video::Ntsc } else { Video::Pal },
        }
    }
}

/// The scene, and warnings about what it cannot hold.
pub fn import(file: &[u8]) -> Result<(Draft, Vec<String>), String> {
    let chunks = chunks(file)?;
    let need = |name: &str, least: usize| {
        chunks
            .get(name)
            .filter(|data| data.len() >= least)
            .ok_or_else(|| format!("the savestate has no whole `{name}` chunk"))
    };
    let (registers, ram) = (Registers(need("CHIP", Registers::SHORT)?), need("CRAM", 2)?);
    let (chips, mut warnings) = (registers.chips(), Vec::new());
    let mut draft = Draft::new(chips, false);
    if chips.denise.is_aga() {
        let colors = need("AGAC", 4 * 256)?;
        for (bank, shift) in (0..8).flat_map(|bank| [(bank, 4), (bank, 0)]) {
            draft.writes.push((Reg::BPLCON3, (bank as u16) << 13 | if shift == 0 { 0x200 } else { 0 }));
            let nibbles = |index: usize| long(colors, 4 * (32 * bank + index)).unwrap_or(0) >> shift;
            draft.writes.extend((0..32).map(|index| {
                (
                    Reg::color(index),
                    (nibbles(index) >> 8 & 0xf00 | nibbles(index) >> 4 & 0xf0 | nibbles(index) & 0xf) as u16,
                )
            }));
        }
        draft.writes.push((Reg::FMODE, registers.get(Reg::FMODE)));
    } else {
        draft.writes.extend((0..32).map(|index| (Reg::color(index), registers.get(Reg::color(index)) & 0xfff)));
    }
    let planes = (0..16).map(|n| Reg::plane_pointer(0).plus(n)).chain((1..8).map(Reg::plane_data));
    draft.writes.extend(RESTORED.into_iter().chain(planes).map(|reg| (reg, registers.get(reg))));
    // Bit 15 says that DIWHIGH is in force. Bits 14 and 7 are the emulator's own.
    draft.writes.extend(
        Some(registers.get(Reg::DIWHIGH)).filter(|high| high & 0x8000 != 0).map(|high| (Reg::DIWHIGH, high & 0x3f3f)),
    );
    for sprite in 0..8 {
        // The pointer, POS, CTL, four pairs of DATA and DATB, and whether it is armed.
        let saved = need(&format!("SPR{sprite}"), 12)?;
        draft.writes.extend(stage::pointer(Reg::sprite_pointer(sprite), long(saved, 0).unwrap_or(0)));
        let parts = [(SpriteReg::Pos, 4), (SpriteReg::Ctl, 6), (SpriteReg::Datb, 10), (SpriteReg::Data, 8)];
        let armed = saved.get(24).is_some_and(|flags| flags & 1 != 0);
        draft.writes.extend(
            parts[..3 + usize::from(armed)].iter().map(|&(which, at)| (Reg::sprite(sprite, which), word(saved, at))),
        );
    }
    draft.writes.push((Reg::DMACON, 0x8000 | registers.get(Reg::DMACON) & 0x3a0));
    if chips.agnus.has_ecs() && lacking(Reg::BEAMCON0, registers.get(Reg::BEAMCON0), chips).is_some() {
        draft.writes.push((Reg::BEAMCON0, registers.get(Reg::BEAMCON0)));
    }
    if ram.len() > CHIP_RAM_BYTES as usize {
        warnings.push(format!("the savestate has {} MiB of chip RAM, and only the first 2 are kept", ram.len() >> 20));
    }
    let mut memory = ChipRam::default();
    memory.store_bytes(0, &ram[..ram.len().min(CHIP_RAM_BYTES as usize)]);
    draft.blocks = memory.stretches().into_iter().map(|(at, words)| Block { at, words: words.to_vec() }).collect();
    Ok((draft, warnings))
}
