//! Quirks: named changes to the [rules](crate::rules), each off by default.

mod agnus;
mod denise;
mod parameters;
mod set;
mod timing;

pub use set::Quirks;

use crate::rules::{AgnusRules, DeniseRules, Rules};
use crate::{Chips, Chipset, Video};
use parameters::{SETTINGS, Setting};
use std::sync::LazyLock;

/// The chip that a quirk lives in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Home {
    /// It changes the bus.
    Agnus,
    /// It changes colours or reads.
    Denise,
    /// It changes a rule of each.
    Both,
}

#[derive(Clone, Copy)]
enum Change {
    Agnus(fn(&mut AgnusRules)),
    Denise(fn(&mut DeniseRules)),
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

struct Definition {
    name: &'static str,
    on: Chipsets,
    summary: &'static str,
    change: Change,
}

const fn agnus(name: &'static str, on: Chipsets, summary: &'static str, change: fn(&mut AgnusRules)) -> Definition {
    Definition { name, on, summary, change: Change::Agnus(change) }
}

const fn denise(name: &'static str, on: Chipsets, summary: &'static str, change: fn(&mut DeniseRules)) -> Definition {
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
                for quirk in order {
                    quirk.change(*chips, &mut rules);
                }
                rules
            };
            changed([a, b]) != changed([b, a])
        })
    };
    Quirk::all().map(|quirk| Quirks::all(|other| order_matters(quirk, other))).collect()
});

/// A named way in which an emulator or an FPGA core may depart from the hardware.
// It is a place in the catalogue, or beyond that among the parameters' settings.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quirk(u16);

enum Origin {
    Named(&'static Definition),
    Fitted(&'static Setting),
}

impl Rules {
    /// The hardware's rules, as `quirks` change them.
    pub fn of(chips: Chips, quirks: Quirks) -> Self {
        let mut rules = Self { agnus: AgnusRules::of(chips), denise: DeniseRules::of(chips) };
        for quirk in quirks.iter() {
            quirk.change(chips, &mut rules);
        }
        rules
    }
}

impl Quirk {
    /// Those of the catalogue.
    pub fn all() -> impl Iterator<Item = Self> + Clone {
        (0..CATALOGUE.len()).map(|index| Self(index as u16))
    }

    /// Every value of every parameter.
    pub fn all_fitted() -> impl Iterator<Item = Self> + Clone {
        (0..SETTINGS.len()).map(|index| Self((CATALOGUE.len() + index) as u16))
    }

    /// The quirk that a user means by this name, whatever its case and spaces.
    pub fn named(name: &str) -> Option<Self> {
        let name = name.replace(' ', "").replace("=+", "=");
        Self::all().chain(Self::all_fitted()).find(|quirk| quirk.name().eq_ignore_ascii_case(&name))
    }

    fn entry(self) -> Origin {
        match CATALOGUE.get(usize::from(self.0)) {
            Some(definition) => Origin::Named(definition),
            None => Origin::Fitted(&SETTINGS[usize::from(self.0) - CATALOGUE.len()]),
        }
    }

    /// Such as `even-attach` or `sprite-offset=4`.
    pub fn name(self) -> &'static str {
        match self.entry() {
            Origin::Named(definition) => definition.name,
            Origin::Fitted(setting) => &setting.name,
        }
    }

    /// What a chip that has it does, in a sentence.
    pub fn summary(self) -> &'static str {
        match self.entry() {
            Origin::Named(definition) => definition.summary,
            Origin::Fitted(setting) => &setting.summary,
        }
    }

    /// For a fitted quirk, a number that the other values of its parameter share.
    pub fn parameter(self) -> Option<usize> {
        match self.entry() {
            Origin::Named(_) => None,
            Origin::Fitted(setting) => Some(setting.parameter),
        }
    }

    /// The chip that it changes.
    pub fn home(self) -> Home {
        match self.entry() {
            Origin::Named(Definition { change: Change::Agnus(_), .. }) => Home::Agnus,
            Origin::Named(Definition { change: Change::Denise(_), .. }) => Home::Denise,
            Origin::Named(Definition { change: Change::Both(_), .. }) => Home::Both,
            Origin::Fitted(setting) => setting.home(),
        }
    }

    /// The quirks that no core can have together with this one.
    pub fn rivals(self) -> Quirks {
        match self.parameter() {
            None => RIVALS[usize::from(self.0)],
            own => Self::all_fitted().filter(|&other| other != self && other.parameter() == own).collect(),
        }
    }

    /// False if this quirk leaves the rules of these chips as they are.
    pub fn concerns(self, chips: Chips) -> bool {
        Rules::of(chips, self.into()) != Rules::of(chips, Quirks::NONE)
    }

    pub(super) fn change(self, chips: Chips, rules: &mut Rules) {
        let Definition { on, change, .. } = match self.entry() {
            Origin::Named(definition) => definition,
            Origin::Fitted(setting) => return setting.change(chips, rules),
        };
        match change {
            Change::Agnus(change) if on.contains(&chips.agnus) => change(&mut rules.agnus),
            Change::Denise(change) if on.contains(&chips.denise) => change(&mut rules.denise),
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

#[cfg(feature = "serde")]
impl serde::Serialize for Quirk {
    fn serialize<S: serde::Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

#[cfg(feature = "serde")]
impl<'de> serde::Deserialize<'de> for Quirk {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = <String as serde::Deserialize>::deserialize(deserializer)?;
        Self::named(&name).ok_or_else(|| serde::de::Error::custom(format!("unknown quirk `{name}`")))
    }
}
