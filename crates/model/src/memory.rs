//! Chip RAM.

/// The most chip RAM that any Agnus addresses.
pub const CHIP_RAM_BYTES: u32 = 2 << 20;

/// Chip RAM as words. What was never stored reads as zero.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct ChipRam {
    words: Vec<u16>,
}

impl ChipRam {
    /// Stores `words` from the even `address` on.
    #[inline]
    pub fn store(&mut self, address: u32, words: &[u16]) {
        let first = address as usize / 2;
        let end = first + words.len();
        if self.words.len() < end {
            self.words.resize(end.next_multiple_of(4), 0);
        }
        self.words[first..end].copy_from_slice(words);
    }

    /// Stores bytes, high byte of each word first, from any address on.
    pub fn store_bytes(&mut self, address: u32, bytes: &[u8]) {
        for (at, &byte) in (address..).zip(bytes) {
            let mut pair = self.word(at).to_be_bytes();
            pair[at as usize % 2] = byte;
            self.store(at & !1, &[u16::from_be_bytes(pair)]);
        }
    }

    /// Makes all from this address on zero. It is a multiple of 8.
    pub fn truncate(&mut self, bytes: u32) {
        self.words.truncate(bytes as usize / 2);
    }

    /// The word at an even address.
    #[inline]
    pub fn word(&self, address: u32) -> u16 {
        self.words.get(address as usize / 2).copied().unwrap_or(0)
    }

    /// The addressed word, then the rest of its 8-byte block, wrapping around.
    #[inline]
    pub fn burst(&self, address: u32) -> u64 {
        let first = (address as usize / 2) & !3;
        let block = self.words.get(first..first + 4).unwrap_or(&[]);
        block.iter().fold(0, |all, &word| all << 16 | u64::from(word)).rotate_left(8 * (address & 6))
    }

    /// Each address at which `other` has another word, with that word.
    pub fn changes_to(&self, other: &Self) -> impl Iterator<Item = (u32, u16)> {
        let addresses = (0..).step_by(2).take(self.words.len().max(other.words.len()));
        addresses.map(|address| (address, other.word(address))).filter(|&(address, word)| self.word(address) != word)
    }

    /// The stretches that are not zero, each with its address. Short gaps stay inside a stretch.
    pub fn stretches(&self) -> Vec<(u32, &[u16])> {
        const GAP: usize = 16;
        const EMPTY: [u16; 128] = [0; 128];
        let mut spans: Vec<(usize, usize)> = Vec::new();
        // Most of the memory is empty, and a block is compared much faster than its words.
        let blocks = (0..).step_by(EMPTY.len()).zip(self.words.chunks(EMPTY.len()));
        let words = blocks.filter(|(_, block)| *block != EMPTY).flat_map(|(first, block)| (first..).zip(block));
        for (at, _) in words.filter(|&(_, &word)| word != 0) {
            match spans.last_mut() {
                Some((_, end)) if at < *end + GAP => *end = at + 1,
                _ => spans.push((at, at + 1)),
            }
        }
        spans.into_iter().map(|(first, end)| (2 * first as u32, &self.words[first..end])).collect()
    }
}
