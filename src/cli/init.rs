//! `beamlock init`.

use super::console;
use crate::bench::supported_chipsets;
use crate::cores::config::{Config, FILE_NAME};
use crate::cores::{Core, faults, folder};
use crate::output;
use hdl::design::TopModule;
use hdl::error::{Error, Result};
use hdl::ports::{Binding, Convention, roles};
use model::Chip;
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
        Core::of(folder::tree(&args.dir)?, Config::default())
    };
    files.push((FILE_NAME.into(), configuration(&core)?));
    files.sort();
    if let Some(path) = files.iter().map(|(name, _)| args.dir.join(name)).find(|path| path.symlink_metadata().is_ok()) {
        return Err(Error::input(format!(
            "{}: the file exists, and nothing was written; move it away first",
            path.display()
        )));
    }
    for (name, text) in files.iter() {
        output::write_new(&args.dir.join(name), text, false)?;
    }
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
    let mut found = Vec::new();
    let sources = core.sources()?;
    for chip in Chip::ALL {
        found.push(match sources.top(chip) {
            Ok(Ok(top_module)) => Binding::partial(chip, &top_module.module, core.config.rtl.chip(chip))
                .map(|binding| (top_module, binding)),
            Ok(Err(absence)) => Err(absence.reason),
            Err(cause) => Err(cause.to_string()),
        });
    }
    let first = found.iter().flatten().next();
    let chipsets = first.map_or_else(|| vec![model::Chipset::Ocs], |(_, binding)| supported_chipsets(core, binding));
    let chipsets: Vec<&str> = chipsets.into_iter().map(|chipset| chipset.name()).collect();
    let mut text = include_str!("init.toml").replace("CHIPSETS", &format!("{chipsets:?}"));
    for (chip, found) in Chip::ALL.into_iter().zip(&found) {
        text += &section(chip, found.as_ref());
    }
    Ok(text)
}

fn section(chip: Chip, found: Result<&(TopModule, Binding), &String>) -> String {
    let key = chip.key();
    let binding = found.ok().map(|(_, binding)| binding);
    let about = match found {
        Err(reason) => format!("Not found: {reason}"),
        Ok((top_module, binding)) => match binding.unbound(chip)[..] {
            [] => format!("Found in {}", top_module.path),
            ref roles => format!("Found in {}, with no port for: {}", top_module.path, roles.join(", ")),
        },
    };
    let mut lines = vec![String::new(), format!("[{key}]")];
    lines.extend(crate::report::printable(&about).lines().map(|line| format!("## {line}")));
    lines.push(format!("# top = {:?}", found.map_or(key, |(top_module, _)| &top_module.module.name)));
    if chip == Chip::Denise {
        let pins = binding.is_some_and(|binding| binding.convention == Convention::Pins);
        lines.push("## \"minimig\", or \"pins\" for the real chip's RGA and data bus.".into());
        lines.push(format!("# convention = {:?}", if pins { "pins" } else { "minimig" }));
        lines.push("## \"muxed\" if the core ignores what Denise drives while it is not addressed.".into());
        lines.push("# read_bus = \"shared\"".into());
    }
    lines.extend([
        "# parameters = {}".into(),
        String::new(),
        "## role = \"port\". \"!port\" is active low, and \"\" leaves a role unbound.".into(),
        format!("[{key}.ports]"),
    ]);
    for role in roles::of(chip) {
        let bound = binding.and_then(|binding| binding.of_role(role.name));
        if bound.is_some_and(|bound| binding.is_some_and(|binding| binding.open_clocks.contains(&bound.port))) {
            lines.push("## A guess. Unless it is pinned, the probe finds this clock's frequency.".into());
        }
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
    lines.extend(binding.iter().flat_map(|binding| &binding.tied).map(|(port, value)| format!("# {port:?} = {value}")));
    lines.join("\n") + "\n"
}
