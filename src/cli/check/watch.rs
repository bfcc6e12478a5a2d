//! `beamlock check --watch`.

use super::Args;
use crate::check::Agenda;
use crate::cli::console;
use hdl::error::{Error, OnFile, Result};
use hdl::project::tree::{extension, is_left_out};
use notify::{Event, RecursiveMode, Watcher};
use std::path::{Path, PathBuf};
use std::sync::mpsc;
use std::time::Duration;

/// An editor may save in several steps, so the files must stay as they are for this long.
const CALM: Duration = Duration::from_millis(30);
const WAITING: &str = "\nwatching for changes; Ctrl-C stops\n";
const WATCHED: [&str; 24] = [
    "v", "sv", "vh", "svh", "vhd", "vhdl", "h", "inc", "f", "vc", "qip", "qsf", "tcl", "ldf", "xpr", "xise", "gprj",
    "toml", "hex", "mem", "dat", "bin", "s", "i",
];

/// The places that a run reads and writes, by their absolute paths.
struct Places {
    core: PathBuf,
    scenes: Vec<PathBuf>,
    outputs: Vec<PathBuf>,
}

fn absolute(path: &Path) -> Result<PathBuf> {
    std::path::absolute(path).or_cannot("watch", path)
}

impl Places {
    fn of(args: &Args) -> Result<Self> {
        let Some(core) = args.run.core.path()?.filter(|core| core.exists()) else {
            return Err(Error::input(
                "--watch needs the folder of a core; `beamlock init DIR --example` writes one to try it on",
            ));
        };
        let scenes = args.run.scenes.scene.iter().map(Path::new).filter(|scene| scene.exists());
        let files = args.run.report.files();
        let outputs = files.paths().into_iter().map(|(path, _)| path).chain(files.out);
        Ok(Self {
            core: absolute(if core.is_dir() { &core } else { crate::output::folder_of(&core) })?,
            scenes: scenes.map(absolute).collect::<Result<_>>()?,
            outputs: outputs.map(|path| absolute(&path)).collect::<Result<_>>()?,
        })
    }

    fn is_input(&self, path: &Path) -> bool {
        let is_listed_under = |root: &PathBuf| {
            let is_left_out = |part: &std::ffi::OsStr| is_left_out(&part.to_string_lossy(), true);
            path.strip_prefix(root).is_ok_and(|rest| !rest.iter().any(is_left_out))
        };
        let is_source = is_listed_under(&self.core) && WATCHED.contains(&extension(&path.to_string_lossy()).as_str());
        (is_source || self.scenes.iter().any(is_listed_under)) && !self.outputs.iter().any(|out| path.starts_with(out))
    }

    /// An event that is lost may have been a save.
    fn is_save(&self, event: &notify::Result<Event>) -> bool {
        let Ok(event) = event else { return true };
        event.need_rescan() || (!event.kind.is_access() && event.paths.iter().any(|path| self.is_input(path)))
    }
}

/// Runs `once`, and again after each save.
pub fn run(args: &Args, agenda: &Agenda, once: impl Fn() -> Result<u8>) -> Result<u8> {
    let places = Places::of(args)?;
    let (sender, events) = mpsc::channel();
    let mut watcher = notify::recommended_watcher(sender).or_cannot("watch", &places.core)?;
    // An editor may replace a file, so its folder is watched.
    for file in places.scenes.iter().filter(|scene| scene.is_file()) {
        watcher.watch(crate::output::folder_of(file), RecursiveMode::NonRecursive).or_cannot("watch", file)?;
    }
    for folder in places.scenes.iter().filter(|scene| scene.is_dir()).chain([&places.core]) {
        watcher.watch(folder, RecursiveMode::Recursive).or_cannot("watch", folder)?;
    }

    let (saves, saved) = mpsc::channel();
    std::thread::scope(|scope| {
        scope.spawn(move || {
            for _ in events.iter().filter(|event| places.is_save(event)) {
                agenda.set_outdated(true);
                if saves.send(()).is_err() {
                    return;
                }
            }
        });
        loop {
            agenda.set_outdated(false);
            match once() {
                Err(_) if agenda.is_outdated() => console::print("\na source was saved; starting again\n"),
                Err(cause) => {
                    console::error(&cause);
                    console::print(WAITING);
                }
                Ok(_) => console::print(WAITING),
            }
            saved.recv().map_err(|_| Error::input("the files can no longer be watched"))?;
            while saved.recv_timeout(CALM).is_ok() {}
        }
    })
}
