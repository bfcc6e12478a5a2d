//! `beamlock vectors`.

use super::console;
use super::options::SceneArgs;
use crate::output::{self, Kind};
use crate::policy::disputed;
use crate::pool;
use crate::report::{count, printable};
use crate::scene::Written;
use crate::search::stream::{BATCH, Stream};
use crate::vectors::{json, memh};
use cosim::golden::first_unsupported;
use cosim::vectors::vcd;
use hdl::error::Result;
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Self-contained cases for any language
    Json,
    /// $readmemh files, with self-checking benches in Verilog and VHDL
    Memh,
    /// The waves of an ideal Denise
    Vcd,
}

/// Write test vectors from the model; needs no Verilator
#[derive(clap::Args)]
#[command(after_help = "Examples:
  beamlock vectors --scene 'attach-*' --format memh --out vectors
  beamlock vectors --seed 7 --count 20 --format json --out vectors")]
pub struct Args {
    #[command(flatten)]
    scenes: SceneArgs,
    /// Add the random scenes of this seed
    #[arg(long, value_name = "N")]
    seed: Option<u64>,
    /// How many of them [default: 10]
    #[arg(long, value_name = "N", requires = "seed", value_parser = clap::value_parser!(u32).range(1..=10_000))]
    count: Option<u32>,
    /// What kind of files to write
    #[arg(long, ignore_case = true)]
    format: Format,
    /// The folder to write them to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

fn scenes(args: &Args) -> Result<Vec<Written>> {
    let selected =
        if args.seed.is_none() || !args.scenes.scene.is_empty() { args.scenes.select()? } else { Vec::new() };
    let mut scenes = Vec::new();
    for scene in &selected {
        for written in SceneArgs::written_out(std::slice::from_ref(scene))? {
            if let Some(unsupported) = first_unsupported(&written.stimulus) {
                return Err(scene.error(format!("{unsupported}, so its vectors would be wrong")));
            }
            scenes.push(written);
        }
    }
    if let Some(stream) = args.seed.map(Stream::for_any_core) {
        let count = args.count.unwrap_or(10) as usize;
        let drafts = (0..count.div_ceil(BATCH)).flat_map(|batch| stream.batch(batch, count));
        scenes.extend(drafts.map(|(index, draft)| draft.written(&stream.name(index), "A random scene.")));
    }
    Ok(scenes)
}

/// Writes a file for each scene, or none if one of them may not be replaced.
fn write_each(
    folder: &Path,
    scenes: &[Written],
    extension: &str,
    kind: Kind,
    write: fn(&mut dyn std::io::Write, &Written) -> std::io::Result<()>,
) -> Result<()> {
    let path = |scene: &Written| folder.join(format!("{}.{extension}", output::file_stem(&scene.name)));
    output::claim(&Vec::from_iter(scenes.iter().map(|scene| (path(scene), kind))))?;
    let write_one = |(): &mut (), scene: &Written| output::write_with(&path(scene), kind, |out| write(out, scene));
    pool::map(pool::default_jobs(), scenes, || (), write_one).into_iter().collect()
}

pub fn run(args: &Args) -> Result<u8> {
    let scenes = scenes(args)?;
    match args.format {
        Format::Json => write_each(&args.out, &scenes, "json", Kind::JsonVector, json::write)?,
        Format::Vcd => write_each(&args.out, &scenes, "vcd", Kind::VcdVector, |out, scene| {
            vcd::write(out, &scene.stimulus, disputed())
        })?,
        Format::Memh => memh::write(&args.out, &scenes)?,
    }
    let bench = if matches!(args.format, Format::Memh) { "; bench.sv and bench.vhd say how to run them" } else { "" };
    console::print(printable(&format!("wrote {} to {}{bench}\n", count(scenes.len(), "scene"), args.out.display())));
    Ok(0)
}
