//! How far the model has got through one record with each set of quirks. Several searches go over
//! the same record, and most of what one tries, another has tried.

use model::{Home, Quirks};
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// Where the model first gets the record wrong. Further is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// The line's ordinal in the run, and the place in the order in which a line is compared.
    Until(u32, Place),
    End,
}

impl Reach {
    pub fn line(self) -> Option<u32> {
        match self {
            Self::Until(ordinal, _) => Some(ordinal),
            Self::End => None,
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Slot(u16),
    Sample(usize),
    Read(u16),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Attempt {
    pub reach: Reach,
    /// A hash of the line that the model fails on, and how many of its values are wrong.
    pub line: u64,
    pub wrong: u64,
}

impl Attempt {
    /// True if it has left the line that `earlier` fails on behind, or has fewer wrong values in it.
    /// To move a difference further right is no such gain.
    pub fn gains_on(self, earlier: Self) -> bool {
        match (self.reach, earlier.reach) {
            (Reach::Until(own, _), Reach::Until(other, _)) if own == other => self.wrong < earlier.wrong,
            (own, other) => own > other,
        }
    }
}

#[derive(Default)]
pub struct Attempts(Mutex<BTreeMap<Quirks, Attempt>>);

impl Attempts {
    /// Those in which only Denise has quirks.
    pub fn of_denise(&self) -> Self {
        let mut all = self.0.lock().unwrap_or_else(PoisonError::into_inner).clone();
        all.retain(|quirks, _| quirks.iter().all(|quirk| quirk.home() == Home::Denise));
        Self(Mutex::new(all))
    }

    pub fn get_or_make(&self, quirks: Quirks, make: impl FnOnce() -> Attempt) -> Attempt {
        *self.0.lock().unwrap_or_else(PoisonError::into_inner).entry(quirks).or_insert_with(make)
    }
}
