//! A line as words for `$readmemh`, one a slot.

use super::CaseLine;
use crate::BusCycle;
use std::io::{self, Write};

pub fn write_stimulus(out: &mut dyn Write, line: &CaseLine) -> io::Result<()> {
    line.cycles.iter().try_for_each(|cycle| {
        let flags = [BusCycle::STROBE, BusCycle::HBLANK | BusCycle::VBLANK, BusCycle::DISPLAY_FETCH, BusCycle::READ]
            .iter()
            .rev()
            .fold(0, |all, &flag| all << 1 | u8::from(cycle.is(flag)));
        writeln!(out, "{flags:x}_{:x}_{:03x}_{:016x}", cycle.address >> 1 & 3, cycle.reg.0, cycle.burst)
    })
}

pub fn write_expectation(out: &mut dyn Write, line: &CaseLine) -> io::Result<()> {
    for (slot, pixels) in line.pixels.chunks(8).enumerate() {
        let (counted, value) = line.read_in(slot);
        let care = pixels.iter().rev().fold(0u8, |all, pixel| all << 1 | u8::from(pixel.is_some()));
        write!(
            out,
            "{:05x}_{:03x}_{slot:02x}_{counted:04x}_{value:04x}_{care:02x}",
            line.row.frame.max(0),
            line.row.line.0
        )?;
        for pixel in pixels.iter().rev() {
            write!(out, "_{:06x}", pixel.unwrap_or(0))?;
        }
        writeln!(out)?;
    }
    Ok(())
}
