//! The JSON that beamlock writes and reads again. A name in this folder is a name in users' files.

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
