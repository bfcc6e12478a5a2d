//! `beamlock init`.

use super::console;
use crate::error::{Error, Result};
use crate::lockstep::claimed_chipsets;
use crate::output;
use crate::sim::config::{Config, FILE_NAME};
use crate::sim::tree::Tree;
use crate::sim::{Chip, Convention, Core, Design, Found, faults};
use std::path::PathBuf;

/// Write a commented beamlock.toml for a core, or an example core
#[derive(clap::Args)]
#[command(after_help = "Examples:
  beamlock init path/to/core
  beamlock init playground --example --fault attach-order")]
pub struct Args {
    /// The core's folder
    dir: PathBuf,
    /// Write the bundled core's RTL there too
    #[arg(long)]
    example: bool,
    /// Break that RTL in a named way (see `list faults`)
    #[arg(long, value_name = "NAME", requires = "example")]
    fault: Option<String>,
}

pub fn run(args: &Args) -> Result<u8> {
    let mut files: Vec<(String, String)> = Vec::new();
    let core = if args.example {
        files.extend(faults::bundled_files(args.fault.as_deref())?);
        Core::bundled(args.fault.as_deref())?
    } else {
        Core::of(Tree::on_disk(&args.dir)?, Config::default())
    };
    files.push((FILE_NAME.into(), configuration(&core)?));
    files.sort();
    if let Some(path) = files.iter().map(|(name, _)| args.dir.join(name)).find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::input(format!(
            "{}: the file exists, and nothing was written; move it away first",
            path.display()
        )));
    }
    files.iter().try_for_each(|(name, text)| output::write(&args.dir.join(name), text))?;
    let next = crate::report::command(["check", &args.dir.to_string_lossy()]);
    console::print(format_args!(
        "wrote {}{}\nnext: {next}\n",
        args.dir.join(FILE_NAME).display(),
        if args.example { " and the example core" } else { "" }
    ));
    Ok(0)
}

/// What discovery finds is written as comments, so that it keeps up with the core until overridden.
fn configuration(core: &Core) -> Result<String> {
    let found = core.discover()?.map(|found| match found {
        Ok(Found::Design(design)) => Ok(design),
        Ok(Found::Nothing { reason, .. }) => Err(reason),
        Err(cause) => Err(cause.to_string()),
    });
    let chipsets = found
        .iter()
        .flatten()
        .next()
        .map_or_else(|| vec![crate::model::Chipset::Ocs], |design| claimed_chipsets(core, design));
    let chipsets: Vec<&str> = chipsets.into_iter().map(|chipset| chipset.name()).collect();
    let mut text = include_str!("init.toml").replace("CHIPSETS", &format!("{chipsets:?}"));
    for (chip, found) in Chip::ALL.into_iter().zip(&found) {
        text += &section(chip, found.as_deref());
    }
    Ok(text)
}

fn section(chip: Chip, found: Result<&Design, &String>) -> String {
    let (key, design) = (chip.key(), found.ok());
    let about =
        found.map_or_else(|reason| format!("Not found: {reason}"), |design| format!("Found in {}", design.top_path));
    let mut lines = vec![String::new(), format!("[{key}]")];
    lines.extend(crate::report::printable(&about).lines().map(|line| format!("## {line}")));
    lines.push(format!("# top = {:?}", design.map_or(key, |design| &design.top)));
    if chip == Chip::Denise {
        let pins = design.is_some_and(|design| design.binding.convention == Convention::Pins);
        lines.push("## \"minimig\", or \"pins\" for the real chip's RGA and data bus.".into());
        lines.push(format!("# convention = {:?}", if pins { "pins" } else { "minimig" }));
    }
    lines.extend([
        "# parameters = {}".into(),
        String::new(),
        "## role = \"port\". \"!port\" is active low, and \"\" leaves a role unbound.".into(),
        format!("[{key}.ports]"),
    ]);
    for role in chip.roles() {
        let bound = design.and_then(|design| design.binding.bound.iter().find(|bound| bound.role == role));
        lines.push(format!(
            "# {} = {:?}",
            role.name,
            bound.map_or_else(String::new, |bound| format!("{}{}", if bound.inverted { "!" } else { "" }, bound.port))
        ));
    }
    lines.extend([
        String::new(),
        "## Inputs without a role are held at 0, or at all ones (-1) if their names are active low.".into(),
        format!("[{key}.tie]"),
    ]);
    lines.extend(
        design.iter().flat_map(|design| &design.binding.tied).map(|(port, value)| format!("# {port:?} = {value}")),
    );
    lines.join("\n") + "\n"
}
