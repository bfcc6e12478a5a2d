//! Turns `--scene` arguments into scenes: files, folders, built-in names and globs.

use super::Scene;
use crate::error::{Error, OnFile, Result};
use crate::input::suggestion;
use include_dir::{Dir, include_dir};
use std::collections::HashMap;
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
pub fn built_in(pattern: &str) -> Result<Vec<Scene>> {
    let glob =
        glob::Pattern::new(&pattern.to_lowercase()).map_err(|cause| Error::input(format!("`{pattern}`: {cause}")))?;
    suite()
        .into_iter()
        .filter(|(name, _)| glob.matches(name))
        .map(|(name, text)| super::parse(&format!("{name}.json"), text, None))
        .collect()
}

/// The scenes that these arguments name, each once. No argument means the built-in suite.
pub fn select(arguments: &[String]) -> Result<Vec<Scene>> {
    if arguments.is_empty() {
        return built_in("*");
    }
    let mut scenes: Vec<Scene> = Vec::new();
    let mut places: HashMap<String, usize> = HashMap::new();
    for argument in arguments {
        for mut scene in one(argument)? {
            // Results and baselines go by name, so two different scenes cannot share one.
            if let Some(&earlier) = places.get(&scene.name) {
                if scenes[earlier].program == scene.program {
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
pub fn select_one(argument: &str) -> Result<Scene> {
    <[Scene; 1]>::try_from(one(argument)?).map(|[scene]| scene).map_err(|scenes| {
        Error::input(format!("`{argument}` names {} scenes, and this command takes one", scenes.len()))
    })
}

fn one(argument: &str) -> Result<Vec<Scene>> {
    let path = Path::new(argument);
    if path.is_dir() {
        let entries =
            std::fs::read_dir(path).and_then(Iterator::collect::<std::io::Result<Vec<_>>>).or_cannot("read", path)?;
        let scenes = load_all(entries.iter().map(std::fs::DirEntry::path))?;
        return if scenes.is_empty() {
            Err(Error::input(format!("{argument}: the folder holds no scene (*.json)")))
        } else {
            Ok(scenes)
        };
    } else if path.exists() {
        return Ok(vec![Scene::load(path)?]);
    }
    let mut scenes = built_in(argument)?;
    if scenes.is_empty() {
        scenes = load_all(glob::glob(argument).into_iter().flatten().flatten())?;
    }
    if scenes.is_empty() {
        let hint = suggestion(argument, suite().into_iter().map(|(name, _)| name));
        return Err(Error::input(format!(
            "`{argument}` is not a file, a folder or a built-in scene (see `beamlock list scenes`){hint}"
        )));
    }
    Ok(scenes)
}

/// Loads the scene files among `paths`. What a witness saw of a scene lies beside it, and is none.
fn load_all(paths: impl Iterator<Item = PathBuf>) -> Result<Vec<Scene>> {
    let is_scene = |path: &PathBuf| {
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_testimony = [".expected.json", ".probe.json", ".disputed.json"].iter().any(|end| name.ends_with(end));
        name.ends_with(".json") && !is_testimony && !name.starts_with('.')
    };
    let mut paths: Vec<PathBuf> = paths.filter(is_scene).collect();
    paths.sort();
    paths.iter().map(Scene::load).collect()
}
