//! `$readmemh` files for a Denise on the Minimig bus, and benches that check them.

use crate::bench::probes::picture_probe;
use crate::output::{self, Kind};
use crate::policy::disputed;
use crate::scene::Written;
use cosim::Target;
use cosim::golden::Stimulus;
use cosim::vectors::memh::{write_expectation, write_stimulus};
use cosim::vectors::{CaseLine, for_each_line};
use hdl::error::Result;
use model::{Chips, Line};
use std::io;
use std::path::{Path, PathBuf};

/// Each bench's name, text, mark of a comment, and way of writing the straps.
type Template = (&'static str, &'static str, &'static str, fn(&str) -> String);
const BENCHES: [Template; 2] = [
    ("bench.sv", include_str!("bench.sv"), "//", |bits| format!("3'b{bits}")),
    ("bench.vhd", include_str!("bench.vhd"), "--", |bits| format!("\"{bits}\"")),
];

const PROBE: &str = "bench.probe";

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

/// Writes every scene's files and the benches that run them. Only plain file stems reach their text.
pub fn write(folder: &Path, scenes: &[Written]) -> Result<()> {
    let stems = scenes.iter().map(|scene| output::file_stem(&scene.name)).chain([PROBE.into()]);
    let vectors = stems.flat_map(|stem| pair(folder, &stem)).map(|path| (path, Kind::MemhVector));
    let benches = BENCHES.map(|(name, _, comment, _)| (folder.join(name), Kind::Source { comment }));
    output::claim(&Vec::from_iter(vectors.chain(benches)))?;

    let probe =
        picture_probe(scenes.iter().map(|scene| scene.stimulus.chips.denise).min().unwrap_or(model::Chipset::Ocs))?;
    // Denise counts no lines, so most of the probe's vertical blanking can be left out.
    let probe_slots =
        write_pair(folder, PROBE, &probe, |line| line.row.frame < 0 || !(Line(1)..Line(24)).contains(&line.row.line))?;
    let mut runs = vec![("calibrate", PROBE.to_string(), probe_slots, straps(probe.chips))];
    for scene in scenes {
        let stem = output::file_stem(&scene.name);
        let slots = write_pair(folder, &stem, &scene.stimulus, |_| true)?;
        runs.push(("check", stem, slots, straps(scene.stimulus.chips)));
    }
    let most = runs.iter().map(|&(_, _, slots, _)| slots).max().unwrap_or(0);
    for (name, text, comment, literal) in BENCHES {
        let calls = runs
            .iter()
            .map(|(task, stem, slots, bits)| format!("        {task}(\"{stem}\", {slots}, {});\n", literal(bits)));
        let mark = format!("        {comment} The scenes go here.\n");
        output::write(
            &folder.join(name),
            Kind::Source { comment },
            text.replace("MOST_SLOTS", &most.to_string()).replace(&mark, &calls.collect::<String>()),
        )?;
    }
    Ok(())
}
