//! `beamlock check --watch`.

use super::Args;
use super::agenda::Agenda;
use super::once::once;
use crate::cli::console;
use crate::design::tree::{Tree, extension};
use crate::error::{Error, Result};
use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

const POLL: Duration = Duration::from_millis(50);
/// An editor may save in several steps, so the files must stay as they are for this long.
const CALM: Duration = Duration::from_millis(30);
const WATCHED: [&str; 24] = [
    "v", "sv", "vh", "svh", "vhd", "vhdl", "h", "inc", "f", "vc", "qip", "qsf", "tcl", "ldf", "xpr", "xise", "gprj",
    "toml", "hex", "mem", "dat", "bin", "s", "i",
];

/// The time and size of every file that a run depends on. Polling also works on network drives.
type Snapshot = BTreeMap<PathBuf, (SystemTime, u64)>;

fn snapshot(core: &Path, args: &Args) -> Snapshot {
    let folder = if core.is_dir() { core } else { crate::output::folder_of(core) };
    let sources = Tree::on_disk(folder)
        .map(|tree| tree.paths)
        .unwrap_or_default()
        .into_iter()
        .filter(|path| WATCHED.contains(&extension(path).as_str()));
    let outputs = args.report.files().into_iter().map(|(path, _)| path).chain(args.report.out.clone());
    let outputs: Vec<PathBuf> = outputs.filter_map(|path| path.canonicalize().ok()).collect();
    let is_output =
        |path: &Path| path.canonicalize().is_ok_and(|path| outputs.iter().any(|output| path.starts_with(output)));
    let scenes = args
        .scenes
        .scene
        .iter()
        .flat_map(|scene| walkdir::WalkDir::new(scene).follow_links(true))
        .flatten()
        .map(walkdir::DirEntry::into_path)
        .filter(|path| !is_output(path));
    let about = |path: PathBuf| {
        std::fs::metadata(&path)
            .ok()
            .filter(std::fs::Metadata::is_file)
            .and_then(|meta| Some((path, (meta.modified().ok()?, meta.len()))))
    };
    sources.map(|path| folder.join(path)).chain(scenes).filter_map(about).collect()
}

pub fn run(args: &Args) -> Result<u8> {
    let core = args.core.path()?;
    let core = core.as_deref().filter(|core| core.exists());
    let core = core.ok_or_else(|| {
        Error::input("--watch needs the folder of a core; `beamlock init DIR --example` writes one to try it on")
    })?;
    let agenda = Agenda::default();
    loop {
        let before = snapshot(core, args);
        agenda.set_outdated(false);
        std::thread::scope(|scope| {
            scope.spawn(|| {
                wait_for_save(core, args, before);
                agenda.set_outdated(true);
            });
            match once(args, &agenda) {
                Err(_) if agenda.is_outdated() => console::print("\na source was saved; starting again\n"),
                result => {
                    result.err().iter().for_each(console::error);
                    console::print("\nwatching for changes; Ctrl-C stops\n");
                }
            }
        });
    }
}

fn wait_for_save(core: &Path, args: &Args, mut seen: Snapshot) {
    while snapshot(core, args) == seen {
        std::thread::sleep(POLL);
    }
    while std::mem::replace(&mut seen, snapshot(core, args)) != seen {
        std::thread::sleep(CALM);
    }
}
