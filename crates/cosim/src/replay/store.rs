//! A capture's bus slots in a temporary file, so that memory does not grow with its length.

use crate::{BusCycle, Convention};
use model::{Chips, Chipset, Video};
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::sync::OnceLock;
use tempfile::NamedTempFile;

/// One slot of Denise's pins.
#[derive(Clone, Copy, Debug)]
pub struct Captured {
    /// [`BusCycle::HBLANK`] stands for any blanking input.
    pub cycle: BusCycle,
    pub colors: [u32; 8],
    /// The data output, and its x or z bits.
    pub answer: (u16, u16),
    pub chips: Chips,
    /// No pin tells DMA from other writes.
    pub guess_fetch: bool,
    pub data_unknown: bool,
    /// The chip was in reset, or its address was x or z: anything may have changed.
    pub lost: bool,
    /// Its address or its strobe was x or z, outside a reset.
    pub is_undefined: bool,
}

/// What holds for a whole capture.
#[derive(Clone, Copy, Debug)]
pub struct About {
    pub convention: Convention,
    /// What a signal named `output_latency` says.
    pub latency: Option<u16>,
    /// It has a `data_out` that is ORed with other chips'.
    pub has_shared_read_bus: bool,
    /// The pins go on changing after the last slot, because a clock has stopped.
    pub has_dead_clock: bool,
}

const BYTES: usize = BusCycle::BYTES + 4 * 10;

pub struct CaptureWriter {
    file: BufWriter<NamedTempFile>,
    slots: u64,
    newest: Chipset,
}

pub struct Capture {
    file: NamedTempFile,
    /// Why a reading of the slots has ended early.
    failure: OnceLock<io::Error>,
    pub about: About,
    pub slots: u64,
    /// The newest chipset that occurs.
    pub chipset: Chipset,
}

impl CaptureWriter {
    pub fn new() -> io::Result<Self> {
        Ok(Self { file: BufWriter::new(NamedTempFile::with_prefix("beamlock-")?), slots: 0, newest: Chipset::Ocs })
    }

    pub fn push(&mut self, slot: &Captured) -> io::Result<()> {
        let switches = [slot.chips.a1000, slot.guess_fetch, slot.data_unknown, slot.lost, slot.is_undefined]
            .into_iter()
            .fold(slot.chips.denise as u32, |all, on| all << 1 | u32::from(on));
        (self.slots, self.newest) = (self.slots + 1, self.newest.max(slot.chips.denise));
        self.file.write_all(&slot.cycle.to_bytes())?;
        let words =
            slot.colors.into_iter().chain([u32::from(slot.answer.0) << 16 | u32::from(slot.answer.1), switches]);
        words.into_iter().try_for_each(|word| self.file.write_all(&word.to_le_bytes()))
    }

    pub fn finish(self, about: About) -> io::Result<Capture> {
        Ok(Capture {
            file: self.file.into_inner()?,
            failure: OnceLock::new(),
            about,
            slots: self.slots,
            chipset: self.newest,
        })
    }
}

impl Capture {
    /// If this is set, what was made of the slots is not about all of them.
    pub fn failure(&self) -> Option<&io::Error> {
        self.failure.get()
    }

    /// The slots that follow so many, up to a [failure](Self::failure).
    pub fn read_after(&self, skipped: u64) -> impl Iterator<Item = Captured> {
        let keep = |cause: io::Error| self.failure.get_or_init(|| cause);
        let open = |mut file: File| file.seek(SeekFrom::Start(skipped * BYTES as u64)).map(|_| file);
        let mut file = self.file.reopen().and_then(open).map(BufReader::<File>::new).map_err(keep).ok();
        (skipped..self.slots).map_while(move |_| {
            let mut bytes = [0; BYTES];
            file.as_mut()?.read_exact(&mut bytes).map_err(keep).ok()?;
            let (cycle, rest) = bytes.split_first_chunk()?;
            let words: [u32; 10] = std::array::from_fn(|n| u32::from_le_bytes(rest.as_chunks().0[n]));
            let [a1000, guess_fetch, data_unknown, lost, is_undefined] =
                [4, 3, 2, 1, 0].map(|bit| words[9] >> bit & 1 != 0);
            let chips = Chips { a1000, ..Chips::new(Chipset::ALL[words[9] as usize >> 5], Video::Pal) };
            let answer = ((words[8] >> 16) as u16, words[8] as u16);
            Some(Captured {
                cycle: BusCycle::from_bytes(*cycle),
                colors: *words.first_chunk()?,
                answer,
                chips,
                guess_fetch,
                data_unknown,
                lost,
                is_undefined,
            })
        })
    }
}
