//! `$readmemh` files for the chips on the Minimig bus, and benches that check them.

use super::agnus;
use crate::bench::probes::picture_probe;
use crate::output::{self, Kind};
use crate::policy::disputed;
use crate::pool;
use crate::scene::Written;
use cosim::Target;
use cosim::golden::Stimulus;
use cosim::vectors::memh::{write_expectation, write_stimulus};
use cosim::vectors::{CaseLine, for_each_line};
use hdl::error::Result;
use model::{Chips, Line};
use std::io;
use std::path::{Path, PathBuf};

/// A bench's name and text, for Verilog and for VHDL.
type Templates = [(&'static str, &'static str); 2];
const DENISE_BENCHES: Templates = [("bench.sv", include_str!("bench.sv")), ("bench.vhd", include_str!("bench.vhd"))];
const AGNUS_BENCHES: Templates =
    [("agnus_bench.sv", include_str!("agnus_bench.sv")), ("agnus_bench.vhd", include_str!("agnus_bench.vhd"))];
const CELLS: &str = "cells.sv";
const POWER_ON: &str = "power_on.c";

const PROBE: &str = "bench.probe";

/// One call in a bench.
struct Call {
    task: &'static str,
    stem: String,
    /// The number of words in its files, and any further numbers.
    numbers: Vec<usize>,
    straps: String,
}

fn kind_of(source: &str) -> Kind {
    Kind::Source { comment: if source.ends_with(".vhd") { "--" } else { "//" } }
}

/// A program's stimulus and its expectation.
fn pair(folder: &Path, stem: &str) -> [PathBuf; 2] {
    ["stimulus", "expected"].map(|part| folder.join(format!("{stem}.{part}.memh")))
}

/// Writes one program's pair of files. Returns how many slots they have.
fn write_pair(folder: &Path, stem: &str, stimulus: &Stimulus, keep: impl Fn(&CaseLine) -> bool) -> Result<usize> {
    let mut slots = 0;
    let [stimulus_file, expected_file] = pair(folder, stem);
    output::write_with(&stimulus_file, Kind::MemhVector, |stimuli| {
        writeln!(stimuli, "// beamlock stimulus, format 1: flags_fetchword_register_data")?;
        output::write_with(&expected_file, Kind::MemhVector, |expected| {
            writeln!(
                expected,
                "// beamlock expectation, format 1: frame_line_slot_readmask_read_care_tick7_..._tick0"
            )?;
            for_each_line(stimulus, Target::Denise, disputed(), &mut |line| {
                slots += if keep(line) { line.bus.len() } else { return Ok(()) };
                write_stimulus(stimuli, line).and_then(|()| write_expectation(expected, line))
            })
        })
        .map_err(io::Error::other)
    })?;
    Ok(slots)
}

/// `{aga, ecs, a1k}`.
fn straps(chips: Chips) -> String {
    format!("{}{}{}", u8::from(chips.denise.is_aga()), u8::from(chips.denise.has_ecs()), u8::from(chips.a1000))
}

fn write_benches(folder: &Path, templates: Templates, calls: &[Call]) -> Result<()> {
    let most = calls.iter().map(|call| call.numbers[0]).max().unwrap_or(0);
    for (name, text) in templates {
        let is_vhdl = name.ends_with(".vhd");
        let line = |Call { task, stem, numbers, straps }: &Call| {
            let numbers = Vec::from_iter(numbers.iter().map(usize::to_string)).join(", ");
            let straps = if is_vhdl { format!("\"{straps}\"") } else { format!("3'b{straps}") };
            format!("        {task}(\"{stem}\", {numbers}, {straps});\n")
        };
        let mark = format!("        {} The scenes go here.\n", if is_vhdl { "--" } else { "//" });
        let text =
            text.replace("MOST_WORDS", &most.to_string()).replace(&mark, &String::from_iter(calls.iter().map(line)));
        output::write(&folder.join(name), kind_of(name), text)?;
    }
    Ok(())
}

fn write_for_denise(folder: &Path, scenes: &[Written]) -> Result<()> {
    let probe =
        picture_probe(scenes.iter().map(|scene| scene.stimulus.chips.denise).min().unwrap_or(model::Chipset::Ocs))?;
    // Denise counts no lines, so most of the probe's vertical blanking can be left out.
    let slots =
        write_pair(folder, PROBE, &probe, |line| line.row.frame < 0 || !(Line(1)..Line(24)).contains(&line.row.line))?;
    let calibration = Call { task: "calibrate", stem: PROBE.into(), numbers: vec![slots], straps: straps(probe.chips) };
    let check = |(): &mut (), scene: &Written| {
        let stem = output::file_stem(&scene.name);
        let slots = write_pair(folder, &stem, &scene.stimulus, |_| true)?;
        Ok(Call { task: "check", stem, numbers: vec![slots], straps: straps(scene.stimulus.chips) })
    };
    let checks = pool::map(pool::default_jobs(), scenes, || (), check);
    write_benches(folder, DENISE_BENCHES, &[Ok(calibration)].into_iter().chain(checks).collect::<Result<Vec<_>>>()?)
}

/// The stem of the probe for the scenes that start as this one does.
fn agnus_probe(scene: &Written) -> String {
    format!("{PROBE}.{}-{}", scene.stimulus.chips.video.name(), scene.stimulus.preamble_lines())
}

fn write_for_agnus(folder: &Path, scenes: &[Written]) -> Result<()> {
    let call = |task: &'static str, stem: String, stimulus: &Stimulus| {
        let numbers = vec![agnus::write(folder, &stem, stimulus)?, stimulus.first_row().line.0.into()];
        Ok(Call { task, stem, numbers, straps: agnus::straps(stimulus) })
    };
    let mut scenes = Vec::from_iter(scenes);
    scenes.sort_by_cached_key(|scene| (agnus_probe(scene), scene.stimulus.chips.agnus));
    let mut calls = Vec::new();
    for alike in scenes.chunk_by(|one, other| agnus_probe(one) == agnus_probe(other)) {
        calls.push(call("calibrate", agnus_probe(alike[0]), &agnus::probe_for(&alike[0].stimulus)?));
        let check = |(): &mut (), scene: &&Written| call("check", output::file_stem(&scene.name), &scene.stimulus);
        calls.extend(pool::map(pool::default_jobs(), alike, || (), check));
    }
    write_benches(folder, AGNUS_BENCHES, &calls.into_iter().collect::<Result<Vec<_>>>()?)
}

/// Writes every scene's files and the benches that run them. Only plain file stems reach their text.
pub fn write(folder: &Path, scenes: &[Written]) -> Result<()> {
    let stems = || scenes.iter().map(|scene| output::file_stem(&scene.name));
    let of_denise = stems().chain([PROBE.into()]).flat_map(|stem| pair(folder, &stem));
    let of_agnus = stems().chain(scenes.iter().map(agnus_probe)).map(|stem| agnus::file(folder, &stem));
    let vectors = of_denise.chain(of_agnus).map(|path| (path, Kind::MemhVector));
    let sources = DENISE_BENCHES.into_iter().chain(AGNUS_BENCHES).map(|(name, _)| name).chain([CELLS, POWER_ON]);
    output::claim(&Vec::from_iter(vectors.chain(sources.map(|name| (folder.join(name), kind_of(name))))))?;
    write_for_denise(folder, scenes)?;
    write_for_agnus(folder, scenes)?;
    output::write(&folder.join(POWER_ON), kind_of(POWER_ON), include_str!("power_on.c"))?;
    output::write(&folder.join(CELLS), kind_of(CELLS), hdl::frontend::cell_models())
}
