//! Makes a scene of a WinUAE or FS-UAE savestate (.uss): its chip RAM and registers, with no CPU.

use super::draft::{Block, Draft};
use cosim::host::load::chunks::Chunks;
use cosim::host::load::savestate::display::{self, Registers};
use model::{CHIP_RAM_BYTES, ChipRam};

/// The scene, and warnings about what it cannot hold.
pub fn import(file: &[u8]) -> Result<(Draft, Vec<String>), String> {
    let chunks = Chunks::parse(file, &display::CHUNKS)?;
    let registers = Registers::of(&chunks)?;
    let ram = &chunks.need("CRAM", 2)?.0;
    let mut draft = Draft::new(registers.chips(), false);
    let mut warnings = Vec::new();
    draft.writes = display::writes(&chunks, &registers)?;
    if registers.is_a1000_with_half_brite() {
        warnings.push("the savestate is of an A1000 that has half-brite; the scene takes it for plain OCS".into());
    }
    if ram.len() > CHIP_RAM_BYTES as usize {
        warnings.push(format!("the savestate has {} MiB of chip RAM, and only the first 2 are kept", ram.len() >> 20));
    }
    let mut memory = ChipRam::default();
    memory.store_bytes(0, &ram[..ram.len().min(CHIP_RAM_BYTES as usize)]);
    draft.blocks = Block::all_of(&memory);
    Ok((draft, warnings))
}
