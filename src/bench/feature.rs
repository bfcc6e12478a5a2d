//! A chipset, a revision or a video standard that a scene needs of a chip.

use model::{Chip, Chips, Chipset, Video};
use std::collections::BTreeMap;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Feature {
    Chipset(Chipset),
    A1000,
    Ntsc,
}

impl Feature {
    pub fn needed(chip: Chip, chips: Chips) -> Vec<Self> {
        let (chipset, needs_more, more) = match chip {
            Chip::Denise => (chips.denise, chips.a1000, Self::A1000),
            Chip::Agnus => (chips.agnus, chips.video == Video::Ntsc, Self::Ntsc),
        };
        if needs_more { vec![Self::Chipset(chipset), more] } else { vec![Self::Chipset(chipset)] }
    }

    pub fn name(self) -> String {
        match self {
            Self::Chipset(chipset) => chipset.name().to_uppercase(),
            Self::A1000 => "the A1000 revision".into(),
            Self::Ntsc => "NTSC".into(),
        }
    }

    /// The role of the strap that selects it. OCS is what a chip is with its straps low.
    pub fn strap(self) -> &'static str {
        match self {
            Self::Chipset(Chipset::Ecs) => "ecs",
            Self::Chipset(Chipset::Aga | Chipset::Ocs) => "aga",
            Self::A1000 => "a1k",
            Self::Ntsc => "ntsc",
        }
    }
}

/// Each chip's features that have been looked into, with the reason if the claim is in doubt.
pub type Doubts = BTreeMap<(Chip, Feature), Option<String>>;
