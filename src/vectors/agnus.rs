//! `$readmemh` files for an Agnus on the Minimig bus.

use crate::bench::probes::probe;
use crate::output::{self, Kind};
use crate::policy::disputed;
use cosim::Target;
use cosim::golden::Stimulus;
use cosim::vectors::{agnus, for_each_line};
use hdl::error::Result;
use model::{Reg, Video};
use std::path::{Path, PathBuf};

pub fn file(folder: &Path, stem: &str) -> PathBuf {
    folder.join(format!("{stem}.agnus.memh"))
}

/// Returns how many records the file has.
pub fn write(folder: &Path, stem: &str, stimulus: &Stimulus) -> Result<usize> {
    let mut records = agnus::of_memory(&stimulus.memory);
    output::write_with(&file(folder, stem), Kind::MemhVector, |out| {
        writeln!(
            out,
            "// beamlock records for Agnus, format 1: kind_count_frame_line_slot_flags_register_address_mask_word_paula"
        )?;
        for_each_line(stimulus, Target::Agnus, disputed(), &mut |line| {
            records.extend(agnus::of_line(line, stimulus.is_over(line.row)));
            Ok(())
        })?;
        records.iter().try_for_each(|record| writeln!(out, "{record}"))
    })?;
    Ok(records.len())
}

/// A probe that starts where this scene does.
pub fn probe_for(scene: &Stimulus) -> Result<Stimulus> {
    let mut probe = probe(include_str!("agnus-probe.json"), scene.chips.agnus, scene.chips.video)?;
    while probe.preamble_lines() < scene.preamble_lines() {
        probe.setup.push((Reg::NOOP, 0));
    }
    Ok(Stimulus { lines: Some(3), ..probe })
}

/// `{ntsc, aga, ecs}`.
pub fn straps(scene: &Stimulus) -> String {
    let chips = scene.chips;
    [chips.video == Video::Ntsc, chips.agnus.is_aga(), chips.agnus.has_ecs()]
        .map(|is_on| u8::from(is_on).to_string())
        .concat()
}
