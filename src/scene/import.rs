//! Makes a scene of an assembler source file, given what its CPU code would have set.

use super::asm::{self, Dialect, Listing, SourceLine, Symbols};
use super::draft::{Block, COPPER_END, Draft};
use super::{copper_list, registers, value_range};
use hdl::error::{Error, Result};
use model::{CHIP_RAM_BYTES, ChipRam, Chips, Reg};
use std::path::{Path, PathBuf};

/// Each list holds arguments of the form `name=expression`.
#[derive(Clone, Debug, Default)]
pub struct CpuSetup {
    pub origin: u32,
    /// More folders for `include` and `incbin` to look in.
    pub folders: Vec<PathBuf>,
    pub copper: Option<String>,
    pub sprites: Vec<String>,
    pub planes: Vec<String>,
    pub pokes: Vec<String>,
    pub registers: Vec<String>,
}

/// One argument, which errors quote.
struct Argument<'a> {
    flag: &'a str,
    text: &'a str,
    symbols: &'a Symbols,
}

impl Argument<'_> {
    fn error(&self, cause: impl std::fmt::Display) -> Error {
        Error::input(format!("--{} {}: {cause}", self.flag, self.text))
    }

    fn sides(&self) -> Result<(&str, &str)> {
        self.text.split_once('=').ok_or_else(|| self.error("an `=` is missing"))
    }

    fn number(&self, text: &str, range: std::ops::RangeInclusive<i64>) -> Result<i64> {
        let value = self.symbols.evaluate(text).map_err(|cause| self.error(cause))?;
        if range.contains(&value) {
            Ok(value)
        } else {
            Err(self.error(format!("{value} is outside the range of {} to {}", range.start(), range.end())))
        }
    }

    fn address(&self, text: &str) -> Result<u32> {
        let address = self.number(text, 0..=i64::from(CHIP_RAM_BYTES) - 2)? as u32;
        if address.is_multiple_of(2) { Ok(address) } else { Err(self.error(format!("${address:x} is odd"))) }
    }
}

pub struct Imported {
    pub draft: Draft,
    pub warnings: Vec<String>,
    /// What was chosen for the user.
    pub notes: Vec<String>,
}

pub fn import(path: &Path, text: &str, chips: Chips, setup: &CpuSetup) -> Result<Imported> {
    let lines = SourceLine::split(&path.display().to_string(), text)?;
    let folders = [&[crate::output::folder_of(path).into()], &setup.folders[..]].concat();
    let assembly = asm::assemble(&[Listing { origin: setup.origin, lines, folders }], Dialect::Source)?;
    let symbols = &assembly.symbols;
    let segments = assembly.segments.concat();
    let first = segments
        .first()
        .ok_or_else(|| {
            Error::input(format!("{}: the listing holds no data (`dc.w`, `ds.w` and the like)", path.display()))
        })?
        .0;
    let mut memory = ChipRam::default();
    for (at, bytes) in segments.iter() {
        memory.store_bytes(*at, bytes);
    }
    let argument = |flag: &'static str| move |text| Argument { flag, text, symbols };

    let mut warnings = assembly.warnings.clone();
    let mut notes = Vec::new();
    let copper = match setup.copper.as_deref() {
        Some(text) => argument("copper")(text).address(text)?,
        None => {
            let (address, choice) = copper_list::find(&memory, &symbols.labels, first);
            match choice {
                Ok(note) => notes.push(note),
                Err(warning) => warnings.push(warning),
            }
            address
        }
    };
    let mut draft = Draft::new(chips, false);
    draft.writes.extend(Reg::COP1LCH.pointer_writes(copper));
    draft.writes.extend([(Reg::COPJMP1, 0), (Reg::DMACON, 0x83a0)]);
    for (flag, list, first) in [("sprite", &setup.sprites, 0), ("plane", &setup.planes, 1)] {
        for pointer in list.iter().map(String::as_str).map(argument(flag)) {
            let (number, address) = pointer.sides()?;
            let n = (pointer.number(number, first..=first + 7)? - first) as usize;
            let high = if flag == "sprite" { Reg::sprite_pointer(n) } else { Reg::plane_pointer(n) };
            let writes = high.pointer_writes(pointer.address(address)?);
            for write in writes {
                patch_first_move(&mut memory, copper, write);
            }
            draft.writes.extend(writes);
        }
    }
    for poke in setup.pokes.iter().map(String::as_str).map(argument("poke")) {
        let (address, value) = poke.sides()?;
        memory.store(poke.address(address)?, &[poke.number(value, value_range(1))? as u16]);
    }
    for set in setup.registers.iter().map(String::as_str).map(argument("set")) {
        draft.writes.extend(register_writes(set.text, symbols).map_err(|cause| set.error(cause))?);
    }
    draft.blocks = Block::all_of(&memory);
    Ok(Imported { draft, warnings, notes })
}

/// The writes that `REG=expression` stands for.
pub fn register_writes(text: &str, symbols: &Symbols) -> Result<Vec<(Reg, u16)>, String> {
    let (name, value) = text.split_once('=').ok_or("write it as REGISTER=VALUE")?;
    let regs = registers(name)?;
    let value = symbols.evaluate(value)?;
    if !value_range(regs.len()).contains(&value) {
        return Err(format!("${value:x} does not fit in {}", name.trim()));
    }
    Ok(regs.iter().zip((0..regs.len()).rev()).map(|(&reg, word)| (reg, (value >> (16 * word)) as u16)).collect())
}

/// Programs leave pointers in a Copper list empty, and fill them in as they start.
fn patch_first_move(memory: &mut ChipRam, copper: u32, (reg, value): (Reg, u16)) {
    let mut instructions =
        (copper..CHIP_RAM_BYTES - 2).step_by(4).take_while(|&at| [memory.word(at), memory.word(at + 2)] != COPPER_END);
    if let Some(at) = instructions.find(|&at| memory.word(at) == reg.0) {
        memory.store(at + 2, &[value]);
    }
}
