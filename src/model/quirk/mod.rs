//! Quirks: named changes to the [rules](super::rules), each off by default.

mod agnus;
mod denise;
mod evidence;
mod set;
#[cfg(test)]
mod stored;
#[cfg(test)]
mod tests;
mod timing;

pub use evidence::{Evidence, Standing};
pub use set::Quirks;

use super::rules::{AgnusRules, LisaRules, Rules};
use super::{Chips, Chipset, Video};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use std::sync::LazyLock;

/// The chip that a quirk lives in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    Agnus,
    Denise,
    Both,
}

#[derive(Clone, Copy)]
enum Change {
    Agnus(fn(&mut AgnusRules)),
    Denise(fn(&mut LisaRules)),
    Both(fn(&mut Rules)),
}

/// The generations of its chip that a quirk applies to.
type Chipsets = &'static [Chipset];
const ALL: Chipsets = &Chipset::ALL;
const OCS: Chipsets = &[Chipset::Ocs];
const ECS: Chipsets = &[Chipset::Ecs];
const AGA: Chipsets = &[Chipset::Aga];
const BEFORE_AGA: Chipsets = &[Chipset::Ocs, Chipset::Ecs];
const FROM_ECS: Chipsets = &[Chipset::Ecs, Chipset::Aga];
/// For a name that is still accepted, and changes nothing.
const RETIRED: Chipsets = &[];

struct Definition {
    name: &'static str,
    on: Chipsets,
    summary: &'static str,
    change: Change,
}

const fn agnus(name: &'static str, on: Chipsets, summary: &'static str, change: fn(&mut AgnusRules)) -> Definition {
    Definition { name, on, summary, change: Change::Agnus(change) }
}

const fn denise(name: &'static str, on: Chipsets, summary: &'static str, change: fn(&mut LisaRules)) -> Definition {
    Definition { name, on, summary, change: Change::Denise(change) }
}

static CATALOGUE: LazyLock<Vec<&Definition>> =
    LazyLock::new(|| [denise::QUIRKS, agnus::QUIRKS, timing::QUIRKS].into_iter().flatten().collect());

/// For each quirk, those that give one of its rules another value.
static RIVALS: LazyLock<Vec<Quirks>> = LazyLock::new(|| {
    let hardware = Chipset::ALL
        .map(|chipset| Chips::new(chipset, Video::Ntsc))
        .map(|chips| (chips, Rules::of(chips, Quirks::NONE)));
    let order_matters = |a: Quirk, b: Quirk| {
        hardware.iter().any(|(chips, rules)| {
            let changed = |order: [Quirk; 2]| {
                let mut rules = rules.clone();
                order.into_iter().for_each(|quirk| quirk.change(*chips, &mut rules));
                rules
            };
            changed([a, b]) != changed([b, a])
        })
    };
    Quirk::all().map(|quirk| Quirks::all(|other| order_matters(quirk, other))).collect()
});

/// A place in the catalogue.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quirk(u8);

impl Quirk {
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..CATALOGUE.len()).map(|index| Self(index as u8))
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::all().find(|quirk| quirk.name().eq_ignore_ascii_case(name))
    }

    fn definition(self) -> &'static Definition {
        CATALOGUE[usize::from(self.0)]
    }

    pub fn name(self) -> &'static str {
        self.definition().name
    }

    pub fn summary(self) -> &'static str {
        self.definition().summary
    }

    pub fn home(self) -> Home {
        match self.definition().change {
            Change::Agnus(_) => Home::Agnus,
            Change::Denise(_) => Home::Denise,
            Change::Both(_) => Home::Both,
        }
    }

    /// `None` for a retired quirk.
    pub fn evidence(self) -> Option<&'static Evidence> {
        evidence::of(self.name())
    }

    pub fn standing(self) -> Standing {
        match self.evidence() {
            _ if self.definition().on.is_empty() => Standing::Retired,
            Some(evidence) => evidence.standing(),
            None => Standing::Disputed,
        }
    }

    /// The number of the disputed case, if this quirk is a side of one.
    pub fn case(self) -> Option<u8> {
        self.evidence().filter(|_| self.standing() == Standing::Disputed)?.case
    }

    /// The quirks that no core can have together with this one.
    pub fn rivals(self) -> Quirks {
        RIVALS[usize::from(self.0)]
    }

    /// False if this quirk leaves the rules of these chips as they are.
    pub fn concerns(self, chips: Chips) -> bool {
        Rules::of(chips, self.into()) != Rules::of(chips, Quirks::NONE)
    }

    pub(super) fn change(self, chips: Chips, rules: &mut Rules) {
        let on = self.definition().on;
        match self.definition().change {
            Change::Agnus(change) if on.contains(&chips.agnus) => change(&mut rules.agnus),
            Change::Denise(change) if on.contains(&chips.denise) => change(&mut rules.lisa),
            Change::Both(change) if on.contains(&chips.agnus) || on.contains(&chips.denise) => change(rules),
            _ => {}
        }
    }
}

impl std::fmt::Debug for Quirk {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}

impl Serialize for Quirk {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Quirk {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Self::named(&name).ok_or_else(|| serde::de::Error::custom(format!("unknown quirk `{name}`")))
    }
}
