//! The quirks that a core's configuration accepts, and on which chipsets.

use model::{Chips, Chipset, Home, Quirk, Quirks};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Waivers {
    /// In the order of [`Chipset::ALL`].
    by_chipset: [Quirks; 3],
}

impl Waivers {
    /// Of a machine's two chips, the chipset of the one that has this quirk.
    pub fn chipset_of(quirk: Quirk, chips: Chips) -> Chipset {
        if quirk.home() == Home::Agnus { chips.agnus } else { chips.denise }
    }

    pub fn add(&mut self, quirk: Quirk, chipsets: &[Chipset]) {
        for &chipset in chipsets {
            let quirks = &mut self.by_chipset[chipset as usize];
            *quirks = quirks.union(quirk.into());
        }
    }

    /// The chipsets on which a quirk is accepted.
    pub fn chipsets(&self, quirk: Quirk) -> Vec<Chipset> {
        Chipset::ALL.into_iter().filter(|&chipset| self.by_chipset[chipset as usize].has(quirk)).collect()
    }

    /// Those that hold on a machine with these chips.
    pub fn on(&self, chips: Chips) -> Quirks {
        let holds = |&quirk: &Quirk| self.by_chipset[Self::chipset_of(quirk, chips) as usize].has(quirk);
        self.anywhere().iter().filter(holds).collect()
    }

    pub fn anywhere(&self) -> Quirks {
        self.by_chipset.into_iter().fold(Quirks::NONE, Quirks::union)
    }
}
