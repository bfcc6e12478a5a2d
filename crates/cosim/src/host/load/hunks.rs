//! An AmigaDOS executable: a header with the size of each hunk, then the hunks and their relocations.

pub const MAGIC: &[u8] = &[0, 0, 3, 0xf3];

const NAME: u32 = 0x3e8;
const CODE: u32 = 0x3e9;
const DATA: u32 = 0x3ea;
const BSS: u32 = 0x3eb;
const RELOC32: u32 = 0x3ec;
const SYMBOL: u32 = 0x3f0;
const DEBUG: u32 = 0x3f1;
const END: u32 = 0x3f2;
const OVERLAY: u32 = 0x3f5;
const BREAK: u32 = 0x3f6;
/// In an executable this means the same as `RELOC32_SHORT`.
const DREL32: u32 = 0x3f7;
const RELOC32_SHORT: u32 = 0x3fc;

/// The top two bits of a size say which memory the hunk needs. With both, a long word of flags follows.
const WANTS_CHIP: u32 = 1 << 30;
const WANTS_FAST: u32 = 1 << 31;
const LONGS: u32 = !(WANTS_CHIP | WANTS_FAST);
const CHIP_FLAG: u32 = 1 << 1;

const MAX_HUNKS: u32 = 4096;
const MAX_BYTES: u64 = 16 << 20;

pub struct Hunk {
    pub bytes: u32,
    pub needs_chip_ram: bool,
    /// The rest is zero.
    pub data: Vec<u8>,
    /// The offset of each long word that points into a hunk, and that hunk's number.
    pub relocations: Vec<(u32, usize)>,
}

pub struct Executable {
    /// The number of the first hunk. Those before it are in memory already, as an overlay's root is.
    pub first: usize,
    pub hunks: Vec<Hunk>,
    /// The table that the program's own overlay manager reads.
    pub overlay: Option<Vec<u8>>,
    /// The file, and how much of it has been read.
    pub file: Vec<u8>,
    pub end: usize,
}

struct Reader<'a> {
    file: &'a [u8],
    at: usize,
}

impl<'a> Reader<'a> {
    fn take(&mut self, bytes: usize) -> Result<&'a [u8], String> {
        let taken = self.file[self.at..].get(..bytes).ok_or("the executable is cut short")?;
        self.at += bytes;
        Ok(taken)
    }

    fn number(&mut self, bytes: usize) -> Result<u32, String> {
        Ok(self.take(bytes)?.iter().fold(0, |number, &byte| number << 8 | u32::from(byte)))
    }

    fn long(&mut self) -> Result<u32, String> {
        self.number(4)
    }

    /// A count of long words, and then these.
    fn counted(&mut self) -> Result<&'a [u8], String> {
        let longs = self.long()? & LONGS;
        self.take(4 * longs as usize)
    }

    /// Also gives the number of the first hunk.
    fn header(&mut self) -> Result<(usize, Vec<Hunk>), String> {
        if self.take(4)? != MAGIC {
            return Err("this is no Amiga executable: it does not begin with a hunk header".into());
        }
        let [libraries, _, first, last] = [self.long()?, self.long()?, self.long()?, self.long()?];
        if libraries != 0 || first > last {
            return Err("the header names resident libraries or hunks, which cannot be loaded".into());
        }
        if last >= MAX_HUNKS {
            return Err(format!("the header counts more than the limit of {MAX_HUNKS} hunks"));
        }
        let mut hunks = Vec::new();
        let mut total = 0;
        for _ in first..=last {
            let size = self.long()?;
            let needs_chip_ram = match (size & WANTS_CHIP != 0, size & WANTS_FAST != 0) {
                (true, true) => self.long()? & CHIP_FLAG != 0,
                (wants_chip, _) => wants_chip,
            };
            total += 4 * u64::from(size & LONGS);
            if total > MAX_BYTES {
                return Err(format!("the hunks need more than the limit of {} MiB", MAX_BYTES >> 20));
            }
            hunks.push(Hunk { bytes: 4 * (size & LONGS), needs_chip_ram, data: Vec::new(), relocations: Vec::new() });
        }
        Ok((first as usize, hunks))
    }

    /// Lists of offsets, each after its length and its target. Every number has `width` bytes.
    fn relocations(&mut self, width: usize, hunk: &mut Hunk, hunks: usize) -> Result<(), String> {
        while let count @ 1.. = self.number(width)? {
            let target = self.number(width)? as usize;
            if target >= hunks {
                return Err(format!("a relocation points into hunk {target}, and there are only {hunks}"));
            }
            for _ in 0..count {
                let offset = self.number(width)?;
                if u64::from(offset) + 4 > u64::from(hunk.bytes) {
                    return Err(format!(
                        "a relocation at offset {offset} lies outside its hunk of {} bytes",
                        hunk.bytes
                    ));
                }
                hunk.relocations.push((offset, target));
            }
        }
        self.take(self.at % 4).map(drop)
    }

    /// Reads the blocks of one hunk. Packers leave out the block that ends it.
    fn hunk(&mut self, hunk: &mut Hunk, hunks: usize) -> Result<(), String> {
        let mut has_contents = false;
        while !has_contents || self.at < self.file.len() {
            match self.long()? & LONGS {
                // Packers put their overlays in the place of the last hunks.
                block @ (CODE | DATA | BSS | OVERLAY | BREAK) if has_contents || block >= OVERLAY => {
                    self.at -= 4;
                    return Ok(());
                }
                CODE | DATA => {
                    hunk.data = self.counted()?.to_vec();
                    if hunk.data.len() > hunk.bytes as usize {
                        return Err(format!(
                            "a hunk holds more than the {} bytes that the header gives it",
                            hunk.bytes
                        ));
                    }
                    has_contents = true;
                }
                BSS => {
                    self.long()?;
                    has_contents = true;
                }
                RELOC32 => self.relocations(4, hunk, hunks)?,
                RELOC32_SHORT | DREL32 => self.relocations(2, hunk, hunks)?,
                SYMBOL => {
                    while !self.counted()?.is_empty() {
                        self.long()?;
                    }
                }
                NAME | DEBUG => {
                    self.counted()?;
                }
                END if has_contents => return Ok(()),
                END => {}
                other => return Err(format!("${other:x} is no kind of block that an executable has")),
            }
        }
        Ok(())
    }
}

impl Executable {
    pub fn parse(file: &[u8]) -> Result<Self, String> {
        let program = Self::parse_from(file, 0)?;
        if program.first != 0 {
            return Err("at byte 12: the header names resident hunks, which cannot be loaded".into());
        }
        Ok(program)
    }

    /// A whole program, or one node of its overlays.
    pub fn parse_from(file: &[u8], at: usize) -> Result<Self, String> {
        let mut reader = Reader { file, at: at.min(file.len()) };
        let mut read = || {
            let (first, mut hunks) = reader.header()?;
            let count = first + hunks.len();
            for hunk in hunks.iter_mut() {
                reader.hunk(hunk, count)?;
            }
            let mut overlay = None;
            if file[reader.at..].starts_with(&OVERLAY.to_be_bytes()) {
                reader.long()?;
                // The table has one long word more than its size says.
                let longs = reader.long()? as usize + 1;
                overlay = Some(reader.take(4 * longs)?.to_vec());
            }
            Ok(Self { first, hunks, overlay, file: file.to_vec(), end: reader.at })
        };
        read().map_err(|cause: String| format!("at byte {}: {cause}", reader.at))
    }
}
