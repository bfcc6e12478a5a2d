//! `beamlock import`.

use super::console;
use super::options::{ChipsetName, VideoName};
use crate::input::{self, limits};
use crate::output;
use crate::report::printable;
use crate::scene::asm::Symbols;
use crate::scene::draft::Draft;
use crate::scene::import::{CpuSetup, import, register_writes};
use crate::scene::savestate;
use cosim::golden::first_unsupported;
use cosim::host::load::chunks;
use hdl::error::{Error, Result};
use model::{CHIP_RAM_BYTES, Chips, Video};
use std::path::PathBuf;

const ONE_FRAME: &str = "The scene holds chip RAM and the registers as they were saved, and the Copper runs on from there. \
                         What the CPU and the blitter would have written later is not in it.";

/// Make a scene of an assembler listing, or of a WinUAE or FS-UAE savestate (.uss)
#[derive(clap::Args)]
#[command(after_help = "Examples:
  beamlock import demo.s --sprite 0=ship --plane 1=screen --out demo.json
  beamlock import game.uss --out game.json")]
pub struct Args {
    /// The listing or savestate
    file: PathBuf,
    /// The scene file to write
    #[arg(long, value_name = "FILE")]
    out: PathBuf,
    /// Replace that file if it exists
    #[arg(long)]
    force: bool,
    /// How many frames the scene runs
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(i32).range(1..=limits::FRAMES))]
    frames: i32,
    /// Write a register before the first frame; may be repeated
    #[arg(long, value_name = "REG=VALUE")]
    set: Vec<String>,
    #[command(flatten)]
    listing: ListingArgs,
}

#[derive(clap::Args, Default, PartialEq)]
#[command(next_help_heading = "For a listing")]
struct ListingArgs {
    /// [default: ocs]
    #[arg(long, ignore_case = true)]
    chipset: Option<ChipsetName>,
    /// [default: pal]
    #[arg(long, ignore_case = true)]
    video: Option<VideoName>,
    /// Where it is assembled to, unless it has an `org` [default: $1000]
    #[arg(long, value_name = "ADDRESS")]
    at: Option<String>,
    /// Another folder in which `include` and `incbin` look; may be repeated
    #[arg(long, short = 'I', value_name = "DIR")]
    include: Vec<PathBuf>,
    /// The Copper list [default: a label such as `copper`, else data that looks like one]
    #[arg(long, value_name = "LABEL")]
    copper: Option<String>,
    /// Point sprite N (0 to 7) at a label, in the Copper list too; may be repeated
    #[arg(long, value_name = "N=LABEL")]
    sprite: Vec<String>,
    /// Point plane N (1 to 8) at a label, in the Copper list too; may be repeated
    #[arg(long, value_name = "N=LABEL")]
    plane: Vec<String>,
    /// Store a word in memory; may be repeated
    #[arg(long, value_name = "ADDRESS=WORD")]
    poke: Vec<String>,
}

fn from_listing(args: &Args, bytes: &[u8]) -> Result<Draft> {
    let listing = &args.listing;
    if bytes.len() > limits::TEXT_BYTES {
        return Err(Error::input(format!(
            "{}: the listing is larger than the limit of {} MiB",
            args.file.display(),
            limits::TEXT_BYTES >> 20
        )));
    }
    let at = Symbols::default()
        .evaluate(listing.at.as_deref().unwrap_or("$1000"))
        .map_err(|cause| Error::input(format!("--at: {cause}")))?;
    let origin = u32::try_from(at)
        .ok()
        .filter(|&at| at < CHIP_RAM_BYTES && at % 2 == 0)
        .ok_or_else(|| Error::input("--at must be an even address in the 2 MiB of chip RAM"))?;
    let video = listing.video.map_or(Video::Pal, Into::into);
    let copper = listing.copper.clone();
    let sprites = listing.sprite.clone();
    let planes = listing.plane.clone();
    let pokes = listing.poke.clone();
    let setup = CpuSetup {
        origin,
        folders: listing.include.clone(),
        copper,
        sprites,
        planes,
        pokes,
        registers: args.set.clone(),
    };
    let imported = import(
        &args.file,
        &input::decode(bytes),
        Chips::new(listing.chipset.unwrap_or(ChipsetName::Ocs).into(), video),
        &setup,
    )?;
    imported.warnings.iter().for_each(console::warn);
    for note in imported.notes.iter() {
        console::print(printable(&format!("note: {note}\n")));
    }
    Ok(imported.draft)
}

fn from_savestate(args: &Args, bytes: &[u8]) -> Result<Draft> {
    if args.listing != ListingArgs::default() {
        return Err(Error::input(format!(
            "{}: a savestate knows its own chips and pointers; only --set and --frames apply to it",
            args.file.display()
        )));
    }
    let (mut draft, warnings) =
        savestate::import(bytes).map_err(|cause| Error::input(format!("{}: {cause}", args.file.display())))?;
    for set in &args.set {
        draft.writes.extend(
            register_writes(set, &Symbols::default()).map_err(|cause| Error::input(format!("--set {set}: {cause}")))?,
        );
    }
    warnings.iter().for_each(console::warn);
    Ok(draft)
}

pub fn run(args: &Args) -> Result<u8> {
    let bytes = input::read_bytes(&args.file, limits::SAVESTATE_BYTES)?;
    let is_savestate = bytes.starts_with(chunks::MAGIC);
    if !is_savestate && args.file.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("uss")) {
        return Err(Error::input(format!(
            "{}: this is no savestate: it does not begin with `ASF `",
            args.file.display()
        )));
    }
    let draft = Draft {
        frames: args.frames,
        ..if is_savestate { from_savestate(args, &bytes)? } else { from_listing(args, &bytes)? }
    };
    let name = args.out.file_stem().unwrap_or_default().to_string_lossy();
    output::write_new(
        &args.out,
        &draft.to_json(&name, if is_savestate { ONE_FRAME } else { "Imported from an assembler listing." }),
        args.force,
    )?;

    for unsupported in first_unsupported(&draft.stimulus()).iter() {
        console::warn(format_args!("{unsupported}; `check` will give it no verdict"));
    }
    let chipset = draft.chips.denise.name().to_uppercase();
    let video = draft.chips.video.name().to_uppercase();
    console::print(format_args!(
        "wrote {}: {chipset}, {video}\n{}",
        args.out.display(),
        if is_savestate { format!("note: {ONE_FRAME}\n") } else { String::new() }
    ));
    Ok(0)
}
