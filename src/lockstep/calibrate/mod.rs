//! Measures a core's constants on probes that have no sprites. Nothing else is ever aligned.
//!
//! Each constant has three independent landmarks, so one wrong delay in the core is outvoted and
//! then reported by the scenes, not absorbed.

mod beam;
mod picture;

pub use beam::beam;
pub use picture::{MAX_LATENCY, picture, strobe_slots};

use crate::error::{Error, Result};
use crate::model::{Chipset, Program, Video};
use crate::scene;

/// A probe in `probes/`, for these chips.
pub fn probe(text: &str, chipset: Chipset, video: Video) -> Result<Program> {
    let text = text
        .replace("\"ocs\"", &format!("\"{}\"", chipset.name()))
        .replace("\"pal\"", &format!("\"{}\"", video.name()));
    Ok(std::sync::Arc::unwrap_or_clone(scene::parse("probe", &text, None)?.program))
}

/// The probe on which the output latency and the strobe's slot are measured.
pub fn picture_probe(chipset: Chipset) -> Result<Program> {
    probe(include_str!("probes/picture.json"), chipset, Video::Pal)
}

/// The probe on which Agnus's beam is measured.
pub fn beam_probe(chipset: Chipset, video: Video) -> Result<Program> {
    probe(include_str!("probes/beam.json"), chipset, video)
}

fn cannot_test(chip: &str, cause: impl std::fmt::Display) -> Error {
    Error::untestable(format!("{chip} cannot be tested: {cause}"))
}
