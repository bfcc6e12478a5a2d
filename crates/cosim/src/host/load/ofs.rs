//! Writes a bootable AmigaDOS disk in the old file system, which is how a ROM gets an executable.

use super::disk::{BYTES, SECTOR_BYTES, bootable};

const BLOCKS: u32 = (BYTES / SECTOR_BYTES) as u32;
const ROOT: u32 = BLOCKS / 2;
const BITMAP: u32 = ROOT + 1;
const DATA_BYTES: usize = 488;
const NAME_BYTES: usize = 30;

/// Long words of a block.
const CHECKSUM: usize = 5;
const TABLE: std::ops::Range<usize> = 6..78;
const BITMAP_IS_VALID: usize = 78;
const SIZE: usize = 81;
const NAME: usize = 108;
const HASH_CHAIN: usize = 124;
const PARENT: usize = 125;
const EXTENSION: usize = 126;
const KIND: usize = 127;

/// The types of blocks, and the kinds of headers.
const HEADER: u32 = 2;
const DATA: u32 = 8;
const LIST: u32 = 16;
const ROOT_DIRECTORY: u32 = 1;
const DIRECTORY: u32 = 2;
const FILE: u32 = -3i32 as u32;

/// `lea name(pc),a1`, `jsr FindResident(a6)`, `move.l d0,a0`, `move.l 22(a0),a0`, `moveq #0,d0`, `rts`.
const START_DOS: &[u8] = b"\x43\xfa\x00\x10\x4e\xae\xff\xa0\x20\x40\x20\x68\x00\x16\x70\x00\x4e\x75dos.library";

type Block = [u32; SECTOR_BYTES / 4];

pub struct Writer {
    /// From the root block on, and round to the disk's start.
    blocks: Vec<Block>,
}

fn number(index: usize) -> u32 {
    (ROOT - 2 + index as u32) % (BLOCKS - 2) + 2
}

fn put_bytes(longs: &mut [u32], bytes: &[u8]) {
    for (at, &byte) in bytes.iter().enumerate() {
        longs[at / 4] |= u32::from(byte) << (24 - 8 * (at % 4));
    }
}

impl Writer {
    /// What stands for the root among the directories.
    pub const ROOT: usize = 0;

    pub fn new(name: &str) -> Self {
        let mut writer = Self { blocks: Vec::new() };
        writer.add(&[HEADER, 0, 0, TABLE.len() as u32]);
        writer.add(&[]);
        writer.name(Self::ROOT, name, ROOT_DIRECTORY);
        writer.blocks[Self::ROOT][BITMAP_IS_VALID..][..2].copy_from_slice(&[u32::MAX, BITMAP]);
        writer
    }

    fn add(&mut self, first_longs: &[u32]) -> usize {
        self.blocks.push(std::array::from_fn(|at| first_longs.get(at).copied().unwrap_or(0)));
        self.blocks.len() - 1
    }

    /// Returns the name's place in a hash table.
    fn name(&mut self, header: usize, name: &str, kind: u32) -> usize {
        let name = &name.as_bytes()[..name.len().min(NAME_BYTES)];
        put_bytes(&mut self.blocks[header][NAME..], &[&[name.len() as u8], name].concat());
        self.blocks[header][KIND] = kind;
        let hash =
            name.iter().fold(name.len(), |hash, byte| (13 * hash + usize::from(byte.to_ascii_uppercase())) & 0x7ff);
        TABLE.start + hash % TABLE.len()
    }

    fn entry(&mut self, parent: usize, name: &str, kind: u32) -> usize {
        let header = self.add(&[HEADER, number(self.blocks.len())]);
        let place = self.name(header, name, kind);
        self.blocks[header][PARENT] = number(parent);
        self.blocks[header][HASH_CHAIN] = std::mem::replace(&mut self.blocks[parent][place], number(header));
        header
    }

    pub fn directory(&mut self, parent: usize, name: &str) -> usize {
        self.entry(parent, name, DIRECTORY)
    }

    pub fn file(&mut self, parent: usize, name: &str, bytes: &[u8]) {
        let header = self.entry(parent, name, FILE);
        self.blocks[header][SIZE] = bytes.len() as u32;
        let mut list = header;
        let mut previous = header;
        for (count, chunk) in bytes.chunks(DATA_BYTES).enumerate() {
            if count > 0 && count % TABLE.len() == 0 {
                let extension = self.add(&[LIST, number(self.blocks.len())]);
                self.blocks[extension][PARENT] = number(header);
                self.blocks[extension][KIND] = FILE;
                self.blocks[list][EXTENSION] = number(extension);
                list = extension;
            }
            let data = self.add(&[DATA, number(header), count as u32 + 1, chunk.len() as u32]);
            put_bytes(&mut self.blocks[data][TABLE.start..], chunk);
            self.blocks[previous][4] = number(data);
            self.blocks[list][2] += 1;
            self.blocks[list][TABLE.end - 1 - count % TABLE.len()] = number(data);
            previous = data;
        }
    }

    /// `None` if the files do not fit.
    pub fn finish(mut self) -> Option<Vec<u8>> {
        for free in (self.blocks.len()..BLOCKS as usize - 2).map(|index| number(index) as usize - 2) {
            self.blocks[1][1 + free / 32] |= 1 << (free % 32);
        }
        let mut image = bootable(START_DOS);
        for (index, block) in self.blocks.iter_mut().enumerate() {
            let sum = block.iter().fold(0, |sum: u32, &long| sum.wrapping_sub(long));
            block[if number(index) == BITMAP { 0 } else { CHECKSUM }] = sum;
            let bytes = Vec::from_iter(block.iter().flat_map(|long| long.to_be_bytes()));
            image[number(index) as usize * SECTOR_BYTES..][..SECTOR_BYTES].copy_from_slice(&bytes);
        }
        (self.blocks.len() <= BLOCKS as usize - 2).then_some(image)
    }
}

#[cfg(test)]
mod tests {
    use super::super::disk::Disk;
    use super::super::volume::{Entry, Volume};
    use super::*;

    #[test]
    fn another_reader_finds_the_files_and_too_much_does_not_fit() {
        let with_file = |bytes: &[u8]| {
            let mut writer = Writer::new("Test");
            let directory = writer.directory(Writer::ROOT, "Data");
            writer.file(directory, "Large", bytes);
            writer.finish()
        };
        let bytes = Vec::from_iter((0..800_001u32).map(|at| (at % 251) as u8));
        let volume = Volume::Disk(Disk::parse(&with_file(&bytes).unwrap()).unwrap());
        assert!(matches!(volume.find(&["data".into(), "large".into()]), Ok(Some(Entry::File(read))) if read == bytes));
        assert!(with_file(&[0; 860_000]).is_none());
    }
}
