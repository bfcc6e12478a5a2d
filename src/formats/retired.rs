//! The one migration of format 1: names of quirks that are gone.

use model::Quirk;
use serde::de::{Deserialize, Deserializer, IntoDeserializer};

/// Quirks of format 1 that the model no longer has, because they are what the hardware does or have no witness.
const RETIRED: [&str; 3] = ["last-line-idle", "late-aga-color", "stale-word-inverted"];

/// A stored file may have such a name. It changes nothing, and is passed over.
pub fn is_retired(name: &str) -> bool {
    let is_retired = RETIRED.iter().any(|retired| retired.eq_ignore_ascii_case(name.trim()));
    if is_retired {
        log::warn!("the quirk `{name}` is retired, and changes nothing");
    }
    is_retired
}

/// Reads a list of quirks by name.
pub fn without_retired<'de, D: Deserializer<'de>, T: FromIterator<Quirk>>(list: D) -> Result<T, D::Error> {
    let mut names = Vec::<String>::deserialize(list)?;
    names.retain(|name| !is_retired(name));
    names.into_iter().map(|name| Quirk::deserialize(name.into_deserializer())).collect()
}
