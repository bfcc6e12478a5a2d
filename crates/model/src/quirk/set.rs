//! A set of quirks.

use super::Quirk;
use crate::Chips;

const WORDS: usize = 15;

/// A set of quirks.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Quirks([u64; WORDS]);

impl Quirks {
    /// The hardware as it is.
    pub const NONE: Self = Self([0; WORDS]);

    /// Every quirk of the catalogue that `wanted` picks.
    pub fn all(wanted: impl Fn(Quirk) -> bool) -> Self {
        Quirk::all().filter(|&quirk| wanted(quirk)).collect()
    }

    /// The quirks of these names.
    ///
    /// # Panics
    ///
    /// If a name is no quirk's. [`Quirk::named`] is for names that users give.
    pub fn named(names: &[&str]) -> Self {
        names.iter().map(|name| Quirk::named(name).unwrap_or_else(|| panic!("`{name}` is no quirk"))).collect()
    }

    /// True if `quirk` is in the set.
    pub fn has(self, quirk: Quirk) -> bool {
        !self.within(quirk.into()).is_empty()
    }

    /// These quirks with `quirk` in the place of its rivals.
    pub fn with(self, quirk: Quirk) -> Self {
        self.without(quirk.rivals()).union(quirk.into())
    }

    /// Without `quirk` if it is here, and otherwise [`with`](Self::with) it.
    pub fn toggled(self, quirk: Quirk) -> Self {
        if self.has(quirk) { self.without(quirk.into()) } else { self.with(quirk) }
    }

    /// Those in either set.
    pub fn union(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] | other.0[word]))
    }

    /// Those in both sets.
    pub fn within(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    /// Those that are not in `other`.
    pub fn without(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & !other.0[word]))
    }

    /// Those that change a rule of these chips.
    pub fn concerning(self, chips: Chips) -> Self {
        self.iter().filter(|quirk| quirk.concerns(chips)).collect()
    }

    /// True if there is none.
    pub fn is_empty(self) -> bool {
        self == Self::NONE
    }

    /// In the order of [`Quirk::all`], and then the fitted ones.
    pub fn iter(self) -> impl Iterator<Item = Quirk> {
        let words = (0..).step_by(64).zip(self.0).filter(|&(_, word)| word != 0);
        words.flat_map(|(first, word)| {
            (0..64).filter(move |bit| word >> bit & 1 != 0).map(move |bit| Quirk(first + bit))
        })
    }
}

impl From<Quirk> for Quirks {
    fn from(quirk: Quirk) -> Self {
        let mut set = Self::NONE;
        set.0[usize::from(quirk.0 / 64)] = 1 << (quirk.0 % 64);
        set
    }
}

impl FromIterator<Quirk> for Quirks {
    fn from_iter<I: IntoIterator<Item = Quirk>>(quirks: I) -> Self {
        quirks.into_iter().fold(Self::NONE, |set, quirk| set.union(quirk.into()))
    }
}

impl std::fmt::Debug for Quirks {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_set().entries(self.iter()).finish()
    }
}
