//! The three ways of putting RTL beside the model.

use crate::Timing;
use crate::golden::Variant;
use crate::judge::short_lines;
use model::{Chip, Home, Quirk, Quirks};
use serde::{Deserialize, Serialize};

/// Which RTL runs, and so what is compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Target {
    /// The model's Agnus drives the core's Denise. Colours and collisions are compared.
    Denise,
    /// The core's Agnus fetches from chip RAM. Every transfer is compared.
    Agnus,
    /// The core's Agnus drives its Denise. All of it is compared.
    Chipset,
}

impl Target {
    pub const ALL: [Self; 3] = [Self::Denise, Self::Agnus, Self::Chipset];

    pub fn name(self) -> &'static str {
        ["denise", "agnus", "chipset"][self as usize]
    }

    /// The target that runs only this chip.
    pub fn alone(chip: Chip) -> Self {
        if chip == Chip::Denise { Self::Denise } else { Self::Agnus }
    }

    pub fn runs(self, chip: Chip) -> bool {
        !matches!((self, chip), (Self::Denise, Chip::Agnus) | (Self::Agnus, Chip::Denise))
    }

    /// The quirks of the catalogue that the RTL of this target could have.
    pub fn quirks(self) -> Quirks {
        Quirks::all(|quirk| self.could_have(quirk))
    }

    pub fn could_have(self, quirk: Quirk) -> bool {
        match quirk.home() {
            Home::Agnus => self.runs(Chip::Agnus),
            Home::Denise => self.runs(Chip::Denise),
            Home::Both => true,
        }
    }

    /// The model to compare with. Only the chips that run as RTL get the quirks.
    pub fn variant(self, quirks: Quirks, timing: Timing) -> Variant {
        let measured = if timing.short_lines { short_lines() } else { Quirks::NONE };
        let agnus = if self.runs(Chip::Agnus) { quirks.union(measured) } else { Quirks::NONE };
        Variant {
            agnus,
            denise: self.runs(Chip::Denise).then_some(quirks),
            long_lines: timing.long_lines,
            early_blanking: timing.early_blanking,
        }
    }
}

impl std::fmt::Display for Target {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}
