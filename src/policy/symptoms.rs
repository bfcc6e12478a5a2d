//! What one would see of a quirk, and the games and demos that public reports tie to it.

use super::rules::family;
use model::Quirk;
use serde::{Deserialize, Serialize};
use std::sync::LazyLock;

#[derive(Deserialize)]
struct Symptom {
    seen: String,
    /// Names, separated by spaces.
    quirks: String,
}

#[derive(Deserialize, Serialize)]
pub struct Sighting {
    quirk: String,
    pub title: String,
    pub link: String,
}

#[derive(Deserialize)]
struct File {
    symptom: Vec<Symptom>,
    sighting: Vec<Sighting>,
}

static FILE: LazyLock<File> = LazyLock::new(|| {
    toml::from_str(include_str!("symptoms.toml")).expect("symptoms.toml is part of the build, and tested")
});

pub fn symptom(quirk: Quirk) -> &'static str {
    let names = |symptom: &&Symptom| symptom.quirks.split_whitespace().any(|name| name == family(quirk));
    FILE.symptom.iter().find(names).map_or("", |symptom| &symptom.seen)
}

pub fn sightings(quirk: Quirk) -> impl Iterator<Item = &'static Sighting> {
    FILE.sighting.iter().filter(move |sighting| sighting.quirk == family(quirk))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_quirk_has_a_symptom_and_the_file_names_only_quirks() {
        let all = Quirk::all().chain(Quirk::all_fitted());
        let lacking = Vec::from_iter(all.clone().filter(|&quirk| symptom(quirk).is_empty()));
        assert!(lacking.is_empty(), "{lacking:?}");
        let named = FILE.symptom.iter().flat_map(|symptom| symptom.quirks.split_whitespace());
        for name in named.chain(FILE.sighting.iter().map(|sighting| sighting.quirk.as_str())) {
            assert!(all.clone().any(|quirk| family(quirk) == name), "{name}");
        }
    }
}
