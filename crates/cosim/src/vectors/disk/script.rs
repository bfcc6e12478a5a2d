//! The steps that `player.s` takes, and the disk that holds both.

use crate::host::load::disk::{self, BOOT_BLOCK_BYTES, SECTOR_BYTES};
use model::{ChipRam, Line, Reg};
use std::ops::Range;

const PLAYER: &[u8] = include_bytes!("player.bin");
/// Where the player has the length and the home of what it loads.
const PARAMETERS: usize = 16;

/// A fill takes this many words at a time.
const FILL_WORDS: usize = 8;
const MOST_WORDS: usize = 1 << 16;

/// In the order of the player's table.
#[derive(Clone, Copy)]
enum Step {
    Write,
    Wait,
    Copy,
    Fill,
    Repeat,
    Jump,
    Show,
}

#[derive(Clone, Default)]
pub struct Script {
    words: Vec<u16>,
    /// At most how long a 68000 takes for all but the waits.
    pub slots: usize,
}

fn halves(long: u32) -> [u16; 2] {
    [(long >> 16) as u16, long as u16]
}

impl Script {
    fn add(&mut self, step: Step, operands: &[&[u16]], slots: usize) {
        const SLOTS_OF_A_STEP: usize = 50;
        self.words.push(4 * step as u16);
        self.words.extend(operands.concat());
        self.slots += SLOTS_OF_A_STEP + slots;
    }

    pub fn write(&mut self, writes: &[(Reg, u16)]) {
        for some in writes.chunks(MOST_WORDS) {
            let pairs = Vec::from_iter(some.iter().flat_map(|&(reg, value)| [reg.0, value]));
            self.add(Step::Write, &[&[(some.len() - 1) as u16], &pairs], 20 * some.len());
        }
    }

    pub fn wait(&mut self, line: Line) {
        self.add(Step::Wait, &[&[line.0]], 0);
    }

    pub fn store(&mut self, mut address: u32, words: &[u16]) {
        let is_even = |block: &[u16]| block.len() == FILL_WORDS && block.iter().all(|&word| word == block[0]);
        let blocks = Vec::from_iter(words.chunks(FILL_WORDS));
        let alike = |one: &&[u16], other: &&[u16]| if is_even(one) { one == other } else { !is_even(other) };
        for run in blocks.chunk_by(alike).flat_map(|run| run.chunks(MOST_WORDS / FILL_WORDS)) {
            let words = run.concat();
            let end = address + 2 * words.len() as u32;
            if is_even(run[0]) {
                self.fill(address..end, words[0]);
            } else {
                self.add(Step::Copy, &[&halves(address), &[(words.len() - 1) as u16], &words], 12 * words.len());
            }
            address = end;
        }
    }

    pub fn load(&mut self, memory: &ChipRam) {
        for (address, words) in memory.stretches() {
            self.store(address, words);
        }
    }

    /// The length is a multiple of 16 bytes.
    pub fn fill(&mut self, bytes: Range<u32>, word: u16) {
        const MOST_BYTES: u32 = (2 * FILL_WORDS * MOST_WORDS) as u32;
        for start in bytes.clone().step_by(MOST_BYTES as usize) {
            let end = bytes.end.min(start + MOST_BYTES);
            let blocks = (end - start) as usize / (2 * FILL_WORDS);
            self.add(Step::Fill, &[&halves(end), &[(blocks - 1) as u16, word, word]], 26 * blocks);
        }
    }

    /// Draws the highest digits of the word at `source` into five rows of 40 bytes, a byte a dot.
    pub fn show(&mut self, source: u32, mask: u16, rows: u32, digits: u16) {
        self.add(Step::Show, &[&halves(source), &[mask], &halves(rows), &[digits - 1]], 300 * usize::from(digits));
    }

    pub fn append(&mut self, more: &Self) {
        self.words.extend(&more.words);
        self.slots += more.slots;
    }

    /// The place of the next step.
    pub fn here(&self) -> u32 {
        2 * self.words.len() as u32
    }

    pub fn repeat(&mut self, place: u32, times: u16) {
        self.add(Step::Repeat, &[&[times], &halves(place)], 0);
    }

    pub fn jump(&mut self, place: u32) {
        self.add(Step::Jump, &[&halves(place)], 0);
    }

    /// How much the player loads.
    pub fn bytes(&self) -> u32 {
        (BOOT_BLOCK_BYTES + 2 * self.words.len()).next_multiple_of(SECTOR_BYTES) as u32
    }

    /// `home` is chip RAM for the player and the script, which must fit on a disk.
    pub fn disk(&self, home: u32) -> Vec<u8> {
        let mut player = PLAYER.to_vec();
        player[PARAMETERS..][..8].copy_from_slice([self.bytes(), home].map(u32::to_be_bytes).as_flattened());
        let mut image = disk::bootable(&player);
        let script = self.words.iter().flat_map(|word| word.to_be_bytes());
        image.splice(BOOT_BLOCK_BYTES..BOOT_BLOCK_BYTES + 2 * self.words.len(), script);
        image
    }
}
