//! Drives DF0 and DF1, and the disk DMA that reads from them. DF1 is there only if it has a disk.
//!
//! A drive is ready at once, and reads 32 times as fast as a real one. Between reads it turns at the real speed, since
//! loaders count on finding the next sector.

use super::load::disk::{Disk, SECTOR_BYTES};
use model::regs::bit;

const WORDS_A_LINE: usize = 64;
const REAL_WORDS_A_LINE: usize = 2;
const SYNC: u16 = 0x4489;
const GAP_WORDS: usize = 350;
const LAST_CYLINDER: usize = 83;

/// CIA B's port B. Every line is active low.
const STEP: u32 = 0;
const OUTWARDS: u32 = 1;
const LOWER_SIDE: u32 = 2;
const NOT_SELECTED: u32 = 3;
const MOTOR_OFF: u32 = 7;

/// CIA A's port A, active low too.
const DISK_CHANGED: u8 = 1 << 2;
const WRITE_PROTECTED: u8 = 1 << 3;
const AT_CYLINDER_0: u8 = 1 << 4;
const READY: u8 = 1 << 5;

/// What one line's worth of turning has brought.
#[derive(Default)]
pub struct Progress {
    /// Each word with its address.
    pub words: Vec<(u32, u16)>,
    pub met_sync: bool,
    pub met_index: bool,
    pub is_done: bool,
}

#[derive(Default)]
pub struct Drive {
    pub disk: Option<Disk>,
    motor: bool,
    cylinder: usize,
    /// Until the next step.
    has_changed: bool,
}

pub struct Floppy {
    pub drives: [Drive; 2],
    control: u16,
    /// The track under the head, as it is coded on the disk, and the next word of it.
    track: Vec<u16>,
    position: usize,
    pub pointer: u32,
    pub sync: u16,
    last_dsklen: u16,
    words_left: u16,
    awaits_sync: bool,
}

impl Floppy {
    pub fn new() -> Self {
        Self {
            drives: Default::default(),
            control: 0xff,
            track: Vec::new(),
            position: 0,
            pointer: 0,
            sync: SYNC,
            last_dsklen: 0,
            words_left: 0,
            awaits_sync: false,
        }
    }

    pub fn swap_disks(&mut self) {
        let [first, second] = &mut self.drives;
        std::mem::swap(&mut first.disk, &mut second.disk);
        first.has_changed = true;
        second.has_changed = true;
        self.track.clear();
    }

    /// The first drive that is selected and there, with its number.
    fn selected(&self) -> Option<(u32, &Drive)> {
        let is_there = |number: u32, drive: &Drive| number == 0 || drive.disk.is_some();
        (0..)
            .zip(&self.drives)
            .find(|&(number, drive)| !bit(self.control, NOT_SELECTED + number) && is_there(number, drive))
    }

    pub fn is_reading(&self) -> bool {
        self.words_left > 0 && !self.awaits_sync
    }

    /// The motor's line is latched as the drive is selected, and a step is made as its pulse ends.
    pub fn write_control(&mut self, pins: u8) {
        let old = self.control;
        let new = u16::from(pins);
        self.control = new;
        for (number, drive) in (0..).zip(&mut self.drives) {
            let [was_selected, is_selected] = [old, new].map(|pins| !bit(pins, NOT_SELECTED + number));
            if is_selected && !was_selected {
                drive.motor = !bit(new, MOTOR_OFF) || !bit(old, MOTOR_OFF);
            }
            if (was_selected || is_selected) && !bit(old, STEP) && bit(new, STEP) {
                let cylinder = if bit(new, OUTWARDS) { drive.cylinder.saturating_sub(1) } else { drive.cylinder + 1 };
                drive.cylinder = cylinder.min(LAST_CYLINDER);
                drive.has_changed = false;
            }
        }
        self.track.clear();
    }

    /// The drives' lines on CIA A's port A.
    pub fn status(&self) -> u8 {
        let Some((number, drive)) = self.selected() else { return 0xff };
        let mut active = WRITE_PROTECTED;
        if drive.has_changed {
            active |= DISK_CHANGED;
        }
        if drive.cylinder == 0 {
            active |= AT_CYLINDER_0;
        }
        // With its motor off, an external drive gives its type on this line: all ones for double density.
        if drive.motor || number > 0 {
            active |= READY;
        }
        !active
    }

    /// A transfer starts with the second write that has bit 15. An error says what the host lacks.
    pub fn write_dsklen(&mut self, value: u16, waits_for_sync: bool) -> Result<(), &'static str> {
        let starts = bit(value, 15) && bit(self.last_dsklen, 15);
        self.last_dsklen = value;
        self.words_left = if starts { value & 0x3fff } else { 0 };
        self.awaits_sync = waits_for_sync;
        if starts && bit(value, 14) {
            Err("writes to a floppy disk, which the host cannot")
        } else if starts && self.drives[0].disk.is_none() {
            Err("reads a floppy disk, and has none")
        } else {
            Ok(())
        }
    }

    /// Turns the disk for a line.
    pub fn turn(&mut self, has_dma: bool) -> Progress {
        let mut progress = Progress::default();
        let Some((_, Drive { disk: Some(disk), motor: true, cylinder, .. })) = self.selected() else { return progress };
        if self.track.is_empty() {
            self.track = coded_track(disk, 2 * cylinder + usize::from(!bit(self.control, LOWER_SIDE)));
        }
        for word_of_line in 0..WORDS_A_LINE {
            if word_of_line >= REAL_WORDS_A_LINE && (self.words_left == 0 || !has_dma) {
                break;
            }
            self.position = (self.position + 1) % self.track.len();
            let word = self.track[self.position];
            progress.met_index |= self.position == 0;
            progress.met_sync |= word == self.sync;
            if has_dma && self.is_reading() {
                progress.words.push((self.pointer, word));
                self.pointer = self.pointer.wrapping_add(2);
                self.words_left -= 1;
                progress.is_done = self.words_left == 0;
            }
            self.awaits_sync &= word != self.sync;
        }
        progress
    }
}

/// The data bits of some long words, as AmigaDOS stores them: all odd bits, then all even ones.
fn split(longs: &[u32]) -> Vec<u32> {
    const DATA_BITS: u32 = 0x5555_5555;
    [1, 0].into_iter().flat_map(|shift| longs.iter().map(move |long| long >> shift & DATA_BITS)).collect()
}

fn checksum(coded: &[u32]) -> Vec<u32> {
    split(&[coded.iter().fold(0, |sum, long| sum ^ long)])
}

/// Adds data bits to a track, with a clock bit between any two zeros.
fn append(track: &mut Vec<u16>, coded: &[u32]) {
    for data in coded.iter().flat_map(|&long| [(long >> 16) as u16, long as u16]) {
        let before = track.last().map_or(0, |word| word << 15);
        track.push(data | !(data << 1 | data >> 1 | before) & 0xaaaa);
    }
}

/// A track in MFM. One beyond the image is blank.
fn coded_track(disk: &Disk, number: usize) -> Vec<u16> {
    let mut track = vec![0xaaaa; GAP_WORDS];
    let sectors = disk.sectors_a_track();
    let bytes = disk.bytes(number * sectors * SECTOR_BYTES, sectors * SECTOR_BYTES).unwrap_or_default();
    for (sector, bytes) in bytes.chunks(SECTOR_BYTES).enumerate() {
        let id = u32::from_be_bytes([0xff, number as u8, sector as u8, (sectors - sector) as u8]);
        let header = [split(&[id]), split(&[0; 4])].concat();
        let longs: Vec<u32> = bytes.as_chunks().0.iter().map(|&long| u32::from_be_bytes(long)).collect();
        let data = split(&longs);
        append(&mut track, &[0]);
        track.extend([SYNC, SYNC]);
        for part in [&header, &checksum(&header), &checksum(&data), &data] {
            append(&mut track, part);
        }
    }
    track
}
