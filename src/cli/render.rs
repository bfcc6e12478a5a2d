//! `beamlock render`.

use super::console::{self, Progress};
use super::options::{ProgramArgs, quirk};
use crate::formats::ScreenshotNote;
use crate::output::{self, Kind};
use crate::report::{printable, programs};
use crate::scene::{Body, Program};
use cosim::golden::Stimulus;
use cosim::host::{Frames, Halt};
use cosim::picture::{self, COLUMNS};
use hdl::error::{OnFile, Result};
use model::{Quirk, Quirks};
use std::path::PathBuf;
use std::sync::Arc;

/// Draw a scene's last frame with the model alone; needs no Verilator
#[derive(clap::Args)]
#[command(after_help = "Examples:
  beamlock render attach-pairs --png frame.png
  beamlock render path/to/demo.adf --frames 300 --png frame.png")]
pub struct Args {
    /// A scene file, a program or a built-in name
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
    #[command(flatten)]
    program: ProgramArgs,
}

/// The clip that ends with a program's last frame. Earlier frames are not recorded.
fn last_clip(name: &str, program: &Program) -> Result<Stimulus, Halt> {
    let mut program = program.clone();
    if let Frames::These(frames) = &mut program.frames {
        frames.start = frames.start.max(frames.end - 2);
    }
    let progress = Progress::new(1);
    program.start(&progress.of_frames(name))?.last().unwrap_or_else(|| Err(Halt("there is no frame to draw".into())))
}

pub fn run(args: &Args) -> Result<u8> {
    let scene = args.program.select_one(&args.scene)?;
    let mut outputs = vec![(args.png.clone(), Kind::Picture)];
    outputs.extend(args.json.clone().map(|path| (path, Kind::PictureFacts)));
    output::claim(&outputs)?;
    let (stimulus, screenshot) = match &scene.body {
        Body::Written(written) => (written.stimulus.clone(), None),
        Body::Program(program) => {
            let clip =
                last_clip(&scene.name, program).map_err(|Halt(cause)| scene.error(format!("unsupported: {cause}")))?;
            let screenshot = program.screenshot.as_ref().and_then(|screenshot| ScreenshotNote::of(screenshot, &clip));
            (Arc::new(clip), screenshot)
        }
    };
    let rendering = picture::render(&stimulus, args.quirk.iter().copied().fold(Quirks::NONE, Quirks::with));
    let clxdat = format!("${:04x}", rendering.clxdat);
    let rows = rendering.picture.rows();
    let unsupported = rendering.unsupported.map(|unsupported| unsupported.to_string());
    output::write(&args.png, Kind::Picture, rendering.picture.png().or_cannot("write", &args.png)?)?;
    let about = serde_json::json!({
        "format": 1,
        "scene": scene.name,
        "width": COLUMNS,
        "height": rows,
        "clxdat": clxdat,
        "unsupported": unsupported,
        "frame": stimulus.last_frame(),
        "screenshot": screenshot,
    });
    for path in args.json.iter() {
        output::write_json(path, Kind::PictureFacts, &about)?;
    }
    for unsupported in unsupported.iter() {
        console::warn(format_args!("{unsupported}; the picture may not be what the hardware shows"))
    }
    let frame = if matches!(scene.body, Body::Program(_)) {
        format!(", frame {}", stimulus.last_frame())
    } else {
        String::new()
    };
    console::print(format_args!("{}: {COLUMNS} × {rows}, CLXDAT {clxdat}{frame}\n", args.png.display()));
    for note in screenshot.iter() {
        console::print(printable(&programs::screenshot(note)) + "\n");
    }
    Ok(0)
}
