//! The scenes without sprites on which a core's constants are measured.

use crate::scene;
use cosim::golden::Stimulus;
use hdl::error::Result;
use model::{Chipset, Video};

/// A probe in `probes/`, for these chips.
pub fn probe(text: &str, chipset: Chipset, video: Video) -> Result<Stimulus> {
    let text = text
        .replace("\"ocs\"", &format!("\"{}\"", chipset.name()))
        .replace("\"pal\"", &format!("\"{}\"", video.name()));
    Ok(std::sync::Arc::unwrap_or_clone(scene::parse("probe", &text, None)?.stimulus))
}

/// The probe on which the output latency and the strobe's slot are measured.
pub fn picture_probe(chipset: Chipset) -> Result<Stimulus> {
    probe(include_str!("probes/picture.json"), chipset, Video::Pal)
}

/// The probe on which Agnus's beam is measured.
pub fn beam_probe(chipset: Chipset, video: Video) -> Result<Stimulus> {
    probe(include_str!("probes/beam.json"), chipset, video)
}
