//! Turns `--scene` arguments into scenes: files, folders, built-in names and globs.

use super::hosted::{is_script, kind_of};
use super::{ProgramOptions, Scene, Written};
use crate::error::{Error, OnFile, Result};
use crate::input::{self, suggestion};
use include_dir::{Dir, include_dir};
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
    suite()
        .into_iter()
        .filter(|(name, _)| glob.matches(name))
        .map(|(name, text)| super::parse(&format!("{name}.json"), text, None))
        .collect()
}

/// The scenes that these arguments name, each once. No argument means the built-in suite.
pub fn select(arguments: &[String], options: &ProgramOptions) -> Result<Vec<Scene>> {
    if arguments.is_empty() {
        return Scene::built_in("*");
    }
    let mut scenes: Vec<Scene> = Vec::new();
    let mut places: HashMap<String, usize> = HashMap::new();
    for argument in arguments {
        for mut scene in one(argument, options)? {
            // Results and baselines go by name, so two different scenes cannot share one.
            if let Some(&earlier) = places.get(&scene.name) {
                if scenes[earlier].digest() == scene.digest() {
                    continue;
                }
                scene.name =
                    format!("{} ({})", scene.name, scene.path.as_deref().unwrap_or(Path::new("built in")).display());
            }
            if places.insert(scene.name.clone(), scenes.len()).is_none() {
                scenes.push(scene);
            }
        }
    }
    Ok(scenes)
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
        scenes = load_all(glob::glob(argument).into_iter().flatten().flatten().collect(), options)?;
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

/// A folder's files, and the programs in the folders below it.
fn files_in(folder: &Path) -> Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    let is_visible = |entry: &walkdir::DirEntry| entry.depth() == 0 || !file_name(entry.path()).starts_with('.');
    for entry in walkdir::WalkDir::new(folder).min_depth(1).into_iter().filter_entry(is_visible) {
        let entry = entry.or_cannot("read", folder)?;
        if entry.depth() == 1 || !is_scene_file(entry.path()) {
            files.push(entry.into_path());
        }
    }
    Ok(files)
}

/// What a witness saw of a scene lies beside it, and is none.
fn is_scene_file(path: &Path) -> bool {
    let name = file_name(path);
    name.ends_with(".json")
        && ![".expected.json", ".probe.json", ".disputed.json"].iter().any(|end| name.ends_with(end))
}

/// Many files that end in `.ini` are no scripts.
fn is_test_script(path: &Path) -> bool {
    let has_setup = || input::read_text(path).is_ok_and(|text| text.to_lowercase().contains("regression setup"));
    is_script(path) && (file_name(path).ends_with(".retrosh") || has_setup())
}

/// Loads the scenes and programs among `paths`. A disk that a script runs does not also run alone.
fn load_all(mut paths: Vec<PathBuf>, options: &ProgramOptions) -> Result<Vec<Scene>> {
    paths.retain(|path| !file_name(path).starts_with('.') && !path.is_dir());
    paths.retain(|path| is_scene_file(path) || is_test_script(path) || kind_of(path).is_some());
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
