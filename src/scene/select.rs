//! Turns `--scene` arguments into scenes: files, folders, built-in names and globs.

use super::media::second_disk_of;
use super::program::{is_packed, is_script, kind_of};
use super::{ProgramOptions, Scene, Written};
use crate::input;
use crate::output::Kind;
use crate::pool;
use hdl::error::{Error, OnFile, Result, suggestion};
use include_dir::{Dir, include_dir};
use std::collections::BTreeSet;
use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

static SUITE: Dir = include_dir!("$CARGO_MANIFEST_DIR/vectors");

/// The built-in scenes' names and texts, sorted by name.
fn suite() -> Vec<(&'static str, &'static str)> {
    let files =
        SUITE.files().filter_map(|file| Some((file.path().to_str()?.strip_suffix(".json")?, file.contents_utf8()?)));
    let mut all: Vec<_> = files.collect();
    all.sort_unstable();
    all
}

/// The built-in scenes whose names match a glob.
pub fn built_in(pattern: &str) -> Result<Vec<Written>> {
    let glob =
        glob::Pattern::new(&pattern.to_lowercase()).map_err(|cause| Error::input(format!("`{pattern}`: {cause}")))?;
    let chosen = Vec::from_iter(suite().into_iter().filter(|(name, _)| glob.matches(name)));
    let parse = |(): &mut (), (name, text): &(&str, &str)| super::parse(&format!("{name}.json"), text, None);
    pool::map(pool::default_jobs(), &chosen, || (), parse).into_iter().collect()
}

/// The scenes that these arguments name, each once. No argument means the built-in suite.
pub fn select(arguments: &[String], options: &ProgramOptions) -> Result<Vec<Scene>> {
    if arguments.is_empty() {
        return Scene::built_in("*");
    }
    let each = arguments.iter().map(|argument| one(argument, options));
    Ok(with_distinct_names(each.collect::<Result<Vec<_>>>()?.concat()))
}

/// Each scene once. Results and baselines go by name, so a different scene that has a taken name gets another.
pub fn with_distinct_names(all: Vec<Scene>) -> Vec<Scene> {
    let mut scenes: Vec<Scene> = Vec::new();
    let mut places: HashMap<String, usize> = HashMap::new();
    'scenes: for mut scene in all {
        while let Some(&earlier) = places.get(&scene.name) {
            if scenes[earlier].digest() == scene.digest() {
                continue 'scenes;
            }
            scene.name =
                format!("{} ({})", scene.name, scene.path.as_deref().unwrap_or(Path::new("built in")).display());
        }
        places.insert(scene.name.clone(), scenes.len());
        scenes.push(scene);
    }
    scenes
}

/// Exactly one scene.
pub fn select_one(argument: &str, options: &ProgramOptions) -> Result<Scene> {
    <[Scene; 1]>::try_from(one(argument, options)?).map(|[scene]| scene).map_err(|scenes| {
        Error::input(format!("`{argument}` names {} scenes, and this command takes one", scenes.len()))
    })
}

fn one(argument: &str, options: &ProgramOptions) -> Result<Vec<Scene>> {
    let path = Path::new(argument);
    if path.is_dir() {
        let scenes = load_all(files_in(path)?, options)?;
        return if scenes.is_empty() {
            Err(Error::input(format!("{argument}: the folder holds no scene (*.json) and no program")))
        } else {
            Ok(scenes)
        };
    } else if path.exists() {
        return Ok(vec![Scene::load_with(path, options)?]);
    }
    let mut scenes: Vec<Scene> = built_in(argument)?.into_iter().map(Scene::from).collect();
    if scenes.is_empty() {
        let mut files = Vec::new();
        for found in glob::glob(argument).or_cannot("read", path)? {
            files.extend(files_in(&found.or_cannot("read", path)?)?);
        }
        scenes = load_all(files, options)?;
    }
    if scenes.is_empty() {
        let hint = suggestion(argument, suite().into_iter().map(|(name, _)| name));
        return Err(Error::input(format!(
            "`{argument}` is not a file, a folder or a built-in scene (see `beamlock list scenes`){hint}"
        )));
    }
    Ok(scenes)
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Every file at or below `path`, through links, apart from hidden ones.
fn files_in(path: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let is_visible = |entry: &walkdir::DirEntry| entry.depth() == 0 || !file_name(entry.path()).starts_with('.');
    for entry in walkdir::WalkDir::new(path).follow_links(true).into_iter().filter_entry(is_visible) {
        match entry {
            Ok(entry) => files.push(entry.into_path()),
            // A link back up leads to files that are listed anyway.
            Err(failure) if failure.loop_ancestor().is_some() => {}
            // One that leads nowhere is an error only if it is named like a scene.
            Err(failure) if failure.path().is_some_and(Path::is_symlink) => {
                files.extend(failure.path().map(PathBuf::from))
            }
            Err(failure) => return Err(failure).or_cannot("read", path),
        }
    }
    Ok(files)
}

/// What a witness saw of a scene lies beside it, and so may what beamlock has written. Those are no scenes.
fn is_scene_file(path: &Path) -> bool {
    let name = file_name(path);
    let is_testimony = [".expected.json", ".probe.json", ".disputed.json"].iter().any(|end| name.ends_with(end));
    let outputs = [Kind::Results, Kind::Baseline, Kind::PictureFacts, Kind::JsonVector];
    name.ends_with(".json") && !is_testimony && !outputs.iter().any(|kind| kind.is_kind_of(path))
}

/// Many files that end in `.ini` are no scripts.
fn is_test_script(path: &Path) -> bool {
    let has_setup = || input::read_text(path).is_ok_and(|text| text.to_lowercase().contains("regression setup"));
    is_script(path) && (file_name(path).ends_with(".retrosh") || has_setup())
}

/// Loads the scenes and programs among `paths`. A disk that a script runs does not also run alone.
fn load_all(mut paths: Vec<PathBuf>, options: &ProgramOptions) -> Result<Vec<Scene>> {
    paths.retain(|path| !file_name(path).starts_with('.') && !path.is_dir());
    paths.retain(|path| is_scene_file(path) || is_test_script(path) || kind_of(path).is_some() || is_packed(path));
    let second_disks = HashSet::<PathBuf>::from_iter(paths.iter().filter_map(|path| second_disk_of(path)));
    paths.retain(|path| !second_disks.contains(path) || Scene::load_with(path, options).is_ok());
    paths.sort();
    let mut scenes = paths.iter().map(|path| Scene::load_with(path, options)).collect::<Result<Vec<Scene>>>()?;
    let scripts = scenes.iter().filter(|scene| scene.path.as_deref().is_some_and(is_script));
    let scripted: HashSet<PathBuf> = scripts.flat_map(|scene| scene.files().skip(1)).map(Path::to_path_buf).collect();
    scenes.retain(|scene| scene.path.as_ref().is_none_or(|path| !scripted.contains(path)));
    Ok(scenes)
}

/// The first of each family of names, such as `clx-`, then the second of each, and so on.
pub(crate) fn varied<T>(items: Vec<T>, name: impl Fn(&T) -> &str) -> Vec<T> {
    let family = |item: &T| name(item).split('-').next().unwrap_or_default().to_string();
    let families: Vec<String> = items.iter().map(family).collect();
    let turn = |n: usize| families[..n].iter().filter(|other| **other == families[n]).count();
    let mut numbered: Vec<(usize, T)> = items.into_iter().enumerate().collect();
    numbered.sort_by_cached_key(|(n, _)| turn(*n));
    numbered.into_iter().map(|(_, item)| item).collect()
}

/// True if the scenes include every built-in one.
pub fn has_the_suite(scenes: &[Scene]) -> bool {
    let built_in: BTreeSet<&str> = scenes.iter().filter(|scene| scene.path.is_none()).map(Scene::name).collect();
    suite().iter().all(|(name, _)| built_in.contains(name))
}

/// True for the suite's whole screens, which show what a player would meet.
pub fn is_everyday(name: &str) -> bool {
    name.starts_with("everyday-")
}
