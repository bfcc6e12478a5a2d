//! One value for each chip.

use model::Chip;
use std::ops::{Index, IndexMut};

#[derive(Clone, Default)]
pub struct PerChip<T> {
    pub denise: T,
    pub agnus: T,
}

impl<T> PerChip<T> {
    pub fn iter(&self) -> impl Iterator<Item = &T> {
        [&self.denise, &self.agnus].into_iter()
    }

    pub fn iter_mut(&mut self) -> impl Iterator<Item = &mut T> {
        [&mut self.denise, &mut self.agnus].into_iter()
    }

    pub fn map<U>(self, change: impl Fn(T) -> U) -> PerChip<U> {
        PerChip { denise: change(self.denise), agnus: change(self.agnus) }
    }
}

impl<T> Index<Chip> for PerChip<T> {
    type Output = T;

    fn index(&self, chip: Chip) -> &T {
        match chip {
            Chip::Denise => &self.denise,
            Chip::Agnus => &self.agnus,
        }
    }
}

impl<T> IndexMut<Chip> for PerChip<T> {
    fn index_mut(&mut self, chip: Chip) -> &mut T {
        match chip {
            Chip::Denise => &mut self.denise,
            Chip::Agnus => &mut self.agnus,
        }
    }
}
