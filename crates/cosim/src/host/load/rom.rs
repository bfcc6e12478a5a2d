//! A Kickstart ROM, or AROS's two.

use std::sync::Arc;

const BYTES: usize = 512 << 10;
const ENCRYPTED: &[u8] = b"AMIROMTYPE1";
/// What follows a ROM's first word: a jump, whose address is also the reset vector.
const JMP: [u8; 2] = [0x4e, 0xf9];
/// An extended ROM jumps to the main one's jump.
const TO_MAIN_ROM: [u8; 4] = [0x00, 0xf8, 0x00, 0x02];

#[derive(Clone)]
pub struct Rom {
    /// At $f80000.
    pub main: Arc<[u8]>,
    /// At $e00000. It is empty if there is none.
    pub extended: Arc<[u8]>,
}

impl Rom {
    /// The ROMs in one file. `key` is Amiga Forever's `rom.key`, if there is one.
    pub fn split(file: &[u8], key: Option<&[u8]>) -> Result<Vec<Vec<u8>>, String> {
        let plain: Vec<u8> = match (file.strip_prefix(ENCRYPTED), key) {
            (None, _) => file.to_vec(),
            (Some(bytes), Some(key)) => bytes.iter().zip(key.iter().cycle()).map(|(byte, key)| byte ^ key).collect(),
            (Some(_), None) => return Err("the ROM is encrypted, and no rom.key lies beside it".into()),
        };
        if ![BYTES / 2, BYTES, 2 * BYTES].contains(&plain.len()) {
            return Err(format!("a ROM has 256, 512 or 1,024 KiB, and this file has {} bytes", plain.len()));
        }
        if plain[2..4] != JMP {
            return Err("at byte 2: a ROM begins with a jump; is this one split or byte-swapped for an EPROM?".into());
        }
        Ok(plain.chunks(BYTES).map(<[u8]>::to_vec).collect())
    }

    /// From one ROM, or from two in either order.
    pub fn of(mut parts: Vec<Vec<u8>>) -> Result<Self, String> {
        parts.sort_by_key(|part| part[4..8] != TO_MAIN_ROM);
        match &parts[..] {
            [.., last] if last[4..8] == TO_MAIN_ROM => {
                Err("this is an extended ROM, and the main one is missing".into())
            }
            [main] => Ok(Self { main: main[..].into(), extended: [].into() }),
            [extended, main] => Ok(Self { main: main[..].into(), extended: extended[..].into() }),
            _ => Err("a machine has one ROM, and at most an extended one beside it".into()),
        }
    }
}

/// A ROM repeats.
pub fn word(rom: &[u8], address: u32) -> u16 {
    let at = address as usize & rom.len().wrapping_sub(2);
    rom.get(at..at + 2).map_or(0, |pair| u16::from_be_bytes([pair[0], pair[1]]))
}
