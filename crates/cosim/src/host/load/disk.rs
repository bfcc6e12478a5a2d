//! A bootable floppy disk as an ADF file: its sectors in order, with nothing around them.

use std::sync::Arc;

pub const MAGIC: &[u8] = b"DOS";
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

impl Disk {
    pub fn parse(bytes: &[u8]) -> Result<Self, String> {
        if bytes.starts_with(b"UAE") {
            return Err("this is an extended ADF with raw tracks; only plain ADF images can be run".into());
        }
        let fits = |&sectors: &usize| CYLINDERS.clone().any(|count| bytes.len() == 2 * count * sectors * SECTOR_BYTES);
        let sectors_a_track = [11, 22].into_iter().find(fits).ok_or_else(|| {
            let cause = if bytes.len() < 901_120 { "is cut short" } else { "is no whole number of cylinders" };
            format!("the disk image {cause}: it has {} bytes, and a double-density disk has 901120", bytes.len())
        })?;
        if !bytes.starts_with(MAGIC) {
            return Err("the disk is not bootable: it does not begin with `DOS`".into());
        }
        // The long words must add up to all ones, with each carry added back in.
        let longs = bytes[..BOOT_BLOCK_BYTES].as_chunks().0.iter().map(|&long| u64::from(u32::from_be_bytes(long)));
        if longs.sum::<u64>() % u64::from(u32::MAX) != 0 {
            return Err("the disk is not bootable: the checksum at byte 4 does not fit its boot block".into());
        }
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
