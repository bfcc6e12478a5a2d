//! `beamlock render`.

use super::console;
use crate::error::{OnFile, Result};
use crate::input::suggestion;
use crate::model::{Quirk, Quirks};
use crate::report::picture::{self, COLUMNS};
use crate::{output, scene};
use std::path::PathBuf;

/// Draw a scene's last frame with the model alone; needs no Verilator
#[derive(clap::Args)]
#[command(after_help = "Example:\n  beamlock render attach-pairs --png frame.png")]
pub struct Args {
    /// A scene file or a built-in name
    scene: String,
    /// The picture: a row a raster line, a column a 35 ns tick
    #[arg(long, value_name = "FILE")]
    png: PathBuf,
    /// The picture's size, and the collisions gathered over the frame
    #[arg(long, value_name = "FILE")]
    json: Option<PathBuf>,
    /// Draw what a core with this quirk would (see `list quirks`); may be repeated
    #[arg(long, value_name = "NAME", value_parser = quirk)]
    quirk: Vec<Quirk>,
}

fn quirk(name: &str) -> Result<Quirk, String> {
    Quirk::named(name)
        .ok_or_else(|| format!("there is no such quirk{}", suggestion(name, Quirk::all().map(Quirk::name))))
}

pub fn run(args: &Args) -> Result<u8> {
    let scene = scene::select_one(&args.scene)?;
    output::must_be_apart([args.png.as_path()].into_iter().chain(args.json.as_deref()), scene.path.as_deref())?;
    let rendering = picture::render(&scene.program, args.quirk.iter().copied().fold(Quirks::NONE, Quirks::with));
    let (clxdat, rows, lack) =
        (format!("${:04x}", rendering.clxdat), rendering.picture.rows(), rendering.lack.map(|lack| lack.to_string()));
    output::write(&args.png, rendering.picture.png().or_cannot("write", &args.png)?)?;
    let about = serde_json::json!({"format": 1, "scene": scene.name, "width": COLUMNS, "height": rows, "clxdat": clxdat, "unsupported": lack});
    args.json.iter().try_for_each(|path| output::write_json(path, &about))?;
    lack.iter().for_each(|lack| console::warn(format_args!("{lack}; the picture may not be what the hardware shows")));
    console::print(format_args!("{}: {COLUMNS} × {rows}, CLXDAT {clxdat}\n", args.png.display()));
    Ok(0)
}
