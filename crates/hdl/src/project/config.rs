//! What the user says of a core's RTL, where discovery cannot tell.

use crate::ports::ChipConfig;
use model::Chip;
use std::collections::BTreeMap;

#[derive(Clone, Debug, Default)]
pub struct RtlConfig {
    /// The file that this comes from, for messages.
    pub file: Option<String>,
    /// Patterns, each with the line that it stands on.
    pub sources: Vec<(String, u32)>,
    /// The project file to follow, or a part of its path that only one has.
    pub project: Option<String>,
    pub include_dirs: Vec<String>,
    pub defines: BTreeMap<String, String>,
    /// The configuration says which chipsets to check, whatever straps the board ties.
    pub names_chipsets: bool,
    pub denise: ChipConfig,
    pub agnus: ChipConfig,
}

impl RtlConfig {
    pub fn chip(&self, chip: Chip) -> &ChipConfig {
        match chip {
            Chip::Denise => &self.denise,
            Chip::Agnus => &self.agnus,
        }
    }
}
