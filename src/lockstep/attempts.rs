//! How far the model has got through one record with each set of quirks. Several searches go over
//! the same record, and most of what one tries, another has tried.

use crate::model::{Home, Quirks};
use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

/// Where the model first gets the record wrong. Further is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Reach {
    /// The line's ordinal in the run, and the place in the order in which a line is compared.
    Until(u32, Place),
    End,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Place {
    Slot(u16),
    Sample(usize),
    Read(u16),
}

/// How far the model gets, and a hash of the line that it fails on.
pub type Attempt = (Reach, u64);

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
