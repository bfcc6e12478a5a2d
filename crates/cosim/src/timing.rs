//! What is measured on a core before any scene runs.

use crate::calibrate::Grid;
use crate::golden::EarlyBlanking;
use model::agnus::LongLines;
use serde::{Deserialize, Serialize};

/// The constants that are forgiven. They are measured on probes without sprites.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Timing {
    /// Ticks from the start of slot c to the output of pixel X = 2c.
    pub latency: u16,
    /// The slot in which Denise wants its strobe pin, from the line's slot 0.
    pub strobe: i16,
    /// Slots from setting Agnus's beam to the start of the preamble.
    pub lead: u32,
    pub long_lines: LongLines,
    /// No NTSC line is long. This is held against the core.
    pub short_lines: bool,
    /// The slot in which Agnus's strobe pin comes, counted from slot 0 of its DMA.
    pub agnus_strobe: Option<i16>,
    #[serde(default)]
    pub grid: Grid,
    pub early_blanking: EarlyBlanking,
    /// How many thousandths of the probe were wrong even so. This forgives nothing.
    pub misfit: u16,
}

impl Timing {
    /// This picture timing, with what was measured on Agnus's beam.
    pub fn with_beam(self, beam: Self) -> Self {
        Self {
            lead: beam.lead,
            long_lines: beam.long_lines,
            short_lines: beam.short_lines,
            agnus_strobe: beam.agnus_strobe,
            grid: beam.grid,
            ..self
        }
    }
}
