//! A floppy disk as an ADF file: its sectors in order, with nothing around them. An ADZ file is one packed by gzip.

use std::io::Read;
use std::sync::Arc;

pub const MAGIC: &[u8] = b"DOS";
pub const GZIP_MAGIC: &[u8] = &[0x1f, 0x8b];
pub const BYTES: usize = 901_120;
pub const SECTOR_BYTES: usize = 512;
pub const BOOT_BLOCK_BYTES: usize = 2 * SECTOR_BYTES;

/// The boot block's code follows its type, its checksum and the number of the root block.
pub const BOOT_CODE_OFFSET: u32 = 12;

const CYLINDERS: std::ops::RangeInclusive<usize> = 80..=84;

#[derive(Clone)]
pub struct Disk {
    bytes: Arc<[u8]>,
    sectors_a_track: usize,
}

/// A boot block's long words must add up to all ones, with each carry added back in. This is then zero.
fn boot_sum(image: &[u8]) -> u32 {
    let longs = image[..BOOT_BLOCK_BYTES].as_chunks().0.iter().map(|&long| u64::from(u32::from_be_bytes(long)));
    (longs.sum::<u64>() % u64::from(u32::MAX)) as u32
}

/// The image of an empty disk whose boot block runs this code.
pub fn bootable(code: &[u8]) -> Vec<u8> {
    const ROOT_BLOCK: u32 = 880;
    let mut image = [MAGIC, &[0; 5], &ROOT_BLOCK.to_be_bytes(), code].concat();
    image.resize(BYTES, 0);
    let checksum = !boot_sum(&image);
    image[4..8].copy_from_slice(&checksum.to_be_bytes());
    image
}

impl Disk {
    /// A disk to boot from.
    pub fn parse(file: &[u8]) -> Result<Self, String> {
        let disk = Self::parse_any(file)?;
        if !disk.bytes.starts_with(MAGIC) {
            return Err("the disk is not bootable: it does not begin with `DOS`".into());
        }
        if boot_sum(&disk.bytes) != 0 {
            return Err("the disk is not bootable: the checksum at byte 4 does not fit its boot block".into());
        }
        Ok(disk)
    }

    pub fn parse_any(file: &[u8]) -> Result<Self, String> {
        let mut unpacked = Vec::new();
        if file.starts_with(GZIP_MAGIC) {
            let mut reader = flate2::read::GzDecoder::new(file).take(4 * BYTES as u64);
            reader.read_to_end(&mut unpacked).map_err(|cause| format!("the packed disk image is damaged: {cause}"))?;
        }
        let bytes = if unpacked.is_empty() { file } else { &unpacked };
        if bytes.starts_with(b"UAE") {
            return Err("this is an extended ADF with raw tracks; only plain ADF images can be run".into());
        }
        let fits = |&sectors: &usize| CYLINDERS.clone().any(|count| bytes.len() == 2 * count * sectors * SECTOR_BYTES);
        let sectors_a_track = [11, 22].into_iter().find(fits).ok_or_else(|| {
            let cause = if bytes.len() < BYTES { "is cut short" } else { "is no whole number of cylinders" };
            format!("the disk image {cause}: it has {} bytes, and a double-density disk has 901120", bytes.len())
        })?;
        Ok(Self { bytes: bytes.into(), sectors_a_track })
    }

    pub fn sectors_a_track(&self) -> usize {
        self.sectors_a_track
    }

    /// `None` if they run past the disk's end.
    pub fn bytes(&self, offset: usize, length: usize) -> Option<&[u8]> {
        self.bytes.get(offset..)?.get(..length)
    }
}
