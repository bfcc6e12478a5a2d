//! `beamlock vectors`.

use super::console;
use super::options::SceneArgs;
use crate::gate;
use crate::output::{self, Kind};
use crate::policy::disputed;
use crate::pool;
use crate::report::{count, printable};
use crate::scene::Written;
use crate::search::stream::{BATCH, Stream};
use crate::vectors::{adf, json, memh, owners};
use cosim::golden::first_unsupported;
use cosim::vectors::vcd;
use hdl::error::{Error, Result};
use std::path::{Path, PathBuf};

#[derive(Clone, Copy, clap::ValueEnum)]
enum Format {
    /// Self-contained cases for any language
    Json,
    /// $readmemh files, with self-checking benches in Verilog and VHDL
    Memh,
    /// The waves of an ideal Denise
    Vcd,
    /// A disk that shows the scene on a real machine, with its picture
    Adf,
    /// One disk of numbered test cards for owners of real machines, with a page on what they mean; takes no scenes
    Owners,
}

/// Write test vectors from the model; needs no Verilator
#[derive(clap::Args)]
#[command(after_help = "Examples:
  beamlock vectors --scene 'attach-*' --format memh --out vectors
  beamlock vectors --seed 7 --count 20 --format json --out vectors
  beamlock vectors --scene attach-pairs --format adf --out disks")]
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

fn write_waves(folder: &Path, scenes: &[Written]) -> Result<()> {
    let path = |scene: &Written| folder.join(format!("{}.vcd", output::file_stem(&scene.name)));
    output::claim(&Vec::from_iter(scenes.iter().map(|scene| (path(scene), Kind::VcdVector))))?;
    let write_one = |(): &mut (), scene: &Written| {
        output::write_with(&path(scene), Kind::VcdVector, |out| vcd::write(out, &scene.stimulus, disputed()))
    };
    pool::map(pool::default_jobs(), scenes, || (), write_one).into_iter().collect()
}

pub fn run(args: &Args) -> Result<u8> {
    let out = &args.out;
    let are_chosen = !args.scenes.scene.is_empty();
    let scenes = match args.format {
        Format::Owners if are_chosen || args.seed.is_some() => {
            return Err(Error::input("the owners' disk has its own cards, and takes no scenes"));
        }
        Format::Owners => Vec::new(),
        _ => scenes(args)?,
    };
    let mut refused = Vec::new();
    match args.format {
        Format::Json => json::write(out, &scenes)?,
        Format::Vcd => write_waves(out, &scenes)?,
        Format::Memh => memh::write(out, &scenes)?,
        Format::Adf => refused = adf::write(out, &scenes)?,
        Format::Owners => owners::write(out)?,
    }
    for (name, reason) in &refused {
        console::inform(printable(&format!("refused: {name}: {reason}")));
    }
    let what = match args.format {
        Format::Owners => format!("{} and {}", owners::DISK, owners::PAGE),
        _ => count(scenes.len() - refused.len(), "scene"),
    };
    let benches = if matches!(args.format, Format::Memh) { "; each bench begins with how to run it" } else { "" };
    console::print(printable(&format!("wrote {what} to {}{benches}\n", out.display())));
    Ok(if are_chosen && !refused.is_empty() { gate::EXIT_BAD_INPUT } else { gate::EXIT_PASS })
}
