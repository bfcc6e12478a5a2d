//! Sections. They lie in memory in the order in which they are first opened, and one that is opened
//! again goes on where it stopped.

use std::collections::BTreeMap;

/// Where each section ends that was opened more than once, by its number.
pub type SectionEnds = BTreeMap<usize, u32>;

struct Section {
    address: u32,
    was_reopened: bool,
}

#[derive(Default)]
pub struct Sections {
    all: Vec<Section>,
    numbers: BTreeMap<String, usize>,
    current: usize,
}

impl Sections {
    /// A listing begins in a section without a name.
    pub fn start(&mut self, origin: u32) {
        self.numbers.clear();
        self.add(String::new(), origin);
    }

    fn add(&mut self, name: String, address: u32) {
        self.current = self.all.len();
        self.numbers.insert(name, self.current);
        self.all.push(Section { address, was_reopened: false });
    }

    /// Notes where the current section has got to.
    pub fn leave(&mut self, address: u32) {
        self.all[self.current].address = address;
    }

    /// Returns the address to go on at. A new section follows the one before it, whose end is
    /// known from the last pass if that was opened again.
    pub fn open(&mut self, name: String, known: &SectionEnds) -> u32 {
        match self.numbers.get(&name) {
            Some(&number) => {
                let is_last = number == self.all.len() - 1;
                self.all[number].was_reopened |= !is_last;
                self.current = number;
            }
            None => {
                let last = self.all.len() - 1;
                self.add(name, known.get(&last).copied().unwrap_or(self.all[last].address));
            }
        }
        self.all[self.current].address
    }

    pub fn ends(&self) -> SectionEnds {
        let reopened = self.all.iter().enumerate().filter(|(_, section)| section.was_reopened);
        reopened.map(|(number, section)| (number, section.address)).collect()
    }
}
