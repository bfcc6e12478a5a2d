//! A disk for each scene, with its picture and a note.

use crate::input::printable;
use crate::output::{self, Kind};
use crate::pool;
use crate::scene::Written;
use cosim::golden::ClxdatReads;
use cosim::vectors::disk::{self, SceneDisk};
use hdl::error::{OnFile, Result};
use std::path::{Path, PathBuf};

const NOTE: Kind = Kind::Source { comment: "#" };

fn files(folder: &Path, scene: &Written) -> [(PathBuf, Kind); 3] {
    let stem = output::file_stem(&scene.name);
    [("adf", Kind::Disk), ("png", Kind::Picture), ("txt", NOTE)]
        .map(|(ending, kind)| (folder.join(format!("{stem}.{ending}")), kind))
}

fn note(scene: &Written, disk: &SceneDisk) -> String {
    let stimulus = &scene.stimulus;
    let chips = stimulus.chips;
    let stem = output::file_stem(&scene.name);
    let [agnus, denise, video] = [chips.agnus.name(), chips.denise.name(), chips.video.name()].map(str::to_uppercase);
    let a1000 = if chips.a1000 { " (the A1000's)" } else { "" };
    let last_line = disk.picture.rows() - 1;
    let mut lines = vec![
        format!("{stem}.adf boots, and shows {stem}.png for good. It has not run on a real Amiga."),
        format!(
            "Machine: {agnus} Agnus, {denise} Denise{a1000}, {video}, and {} KiB of chip RAM.",
            disk.chip_bytes >> 10
        ),
        format!("Look at: {}", printable(&scene.description)),
        format!(
            "The picture has a row for each of lines 0 to {last_line}, and a column for each 35 ns. It says nothing of later lines."
        ),
        "A television may hide the lines before 44, so shift its picture or use a capture device.".into(),
    ];
    if disk.has_moves {
        lines.push("The scene's CPU writes are Copper moves here, in even slots, which gives the same picture.".into());
    }
    if stimulus.clxdat == ClxdatReads::EachLine
        || stimulus.timed.iter().any(|timed| timed.request.access.value.is_none())
    {
        lines.push("What the scene reads from registers is not shown.".into());
    }
    lines.join("\n") + "\n"
}

/// Returns each scene that is refused, with the reason. Such a scene's files of an earlier run are removed.
pub fn write<'a>(folder: &Path, scenes: &'a [Written]) -> Result<Vec<(&'a str, String)>> {
    output::claim(&Vec::from_iter(scenes.iter().flat_map(|scene| files(folder, scene))))?;
    let write_one = |(): &mut (), scene: &Written| -> Result<Option<String>> {
        let files = files(folder, scene);
        let disk = match disk::of_scene(&scene.stimulus) {
            Ok(disk) => disk,
            Err(reason) => {
                return files.iter().try_for_each(|(path, kind)| output::remove(path, *kind)).map(|()| Some(reason));
            }
        };
        let picture = disk.picture.png().or_cannot("write", &files[1].0)?;
        for ((path, kind), contents) in files.iter().zip([&disk.image, &picture, note(scene, &disk).as_bytes()]) {
            output::write(path, *kind, contents)?;
        }
        Ok(None)
    };
    let reasons: Vec<Option<String>> =
        pool::map(pool::default_jobs(), scenes, || (), write_one).into_iter().collect::<Result<_>>()?;
    Ok(scenes.iter().zip(reasons).filter_map(|(scene, reason)| Some((scene.name.as_str(), reason?))).collect())
}
