//! Compares the two sides line by line.

mod pins;

use crate::BusCycle;
use crate::dut::{DutTrace, Stray, UNDEFINED};
use crate::golden::{Expected, LineTrace, Part, Read};
use model::{BLANKED, Column, Reg, Row, Slot, Source, TICKS_PER_SLOT, Transfer};
use serde::{Deserialize, Serialize};
use std::collections::VecDeque;

/// So many samples of a run's last, cut line are compared.
const TAIL_SAMPLES: usize = 16 * TICKS_PER_SLOT;
/// What tells the kinds of place apart. Below these are the bits of a read.
const TRANSFER_PLACE: u64 = 16;
const PIXEL_PLACE: u64 = 17;
const STRAY_PLACE: u64 = 18;
const PIN_PLACE: u64 = 19;

/// One place at which the core differs from the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Difference {
    Transfer {
        slot: Slot,
        expected: Transfer,
        actual: BusCycle,
    },
    Pixel {
        index: usize,
        row: Row,
        column: Column,
        expected: u32,
        actual: u32,
    },
    /// The core's line ended with `slot`, and the model's has one more.
    LineLength {
        slot: Slot,
    },
    /// `actual` is `None` if the core never let the read onto the bus.
    Read {
        expected: Read,
        actual: Option<u16>,
    },
    /// A pin of Agnus is active where the model's is not, or the other way round. It counts as a transfer.
    Pin {
        slot: Slot,
        name: &'static str,
        is_active: bool,
    },
    /// It counts as a read.
    Stray(Stray),
}

/// How many values of the core were held against the model's.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Compared {
    /// Colours, one for each 35 ns tick outside blanking.
    pub samples: u64,
    /// Slots of Agnus's bus, the idle ones too.
    pub transfers: u64,
    /// Reads of Denise's registers.
    pub reads: u64,
}

impl Compared {
    pub fn total(self) -> u64 {
        self.samples + self.transfers + self.reads
    }
}

impl std::iter::Sum for Compared {
    fn sum<I: Iterator<Item = Self>>(parts: I) -> Self {
        parts.fold(Self::default(), |sum, part| Self {
            samples: sum.samples + part.samples,
            transfers: sum.transfers + part.transfers,
            reads: sum.reads + part.reads,
        })
    }
}

/// All that differs in a run.
#[derive(Clone, Debug, Default)]
pub struct Differences {
    pub transfers: u64,
    pub samples: u64,
    pub reads: u64,
    /// The first, with the bus line during which it came and that line's ordinal in the run.
    pub first: Option<(u32, Row, Difference)>,
    /// A hash of them all. Baselines store it, so how it is made is part of their format.
    pub digest: u64,
}

impl Differences {
    /// A model that is wrong sooner than another is not closer to the core: it would blame a line that is right.
    pub fn begin_before(&self, other: &Self) -> bool {
        self.first.zip(other.first).is_some_and(|(own, other)| own.0 < other.0)
    }

    pub fn total(&self) -> u64 {
        self.transfers + self.samples + self.reads
    }
}

/// Folds a value into a hash, in the manner of FNV-1a with a wider step.
pub fn mix(hash: u64, value: u64) -> u64 {
    (hash ^ value).wrapping_mul(0x9e37_79b9_7f4a_7c15).rotate_left(29)
}

pub struct Comparator {
    rgb_mask: u32,
    ordinal: u32,
    /// Reads that the core has answered and the model not yet.
    answered: VecDeque<(Reg, u16)>,
    interrupt: pins::Interrupt,
    pub found: Differences,
    pub compared: Compared,
    /// Every difference and every wrong bit of a read, if they are wanted.
    pub places: Option<Vec<WrongValue>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WrongValue {
    /// A hash of where it is.
    pub place: u64,
    /// What the core has there. A wrong bit can be wrong in one way only, and has 0.
    pub actual: u64,
}

/// Whether the core's use of a slot is the model's. Fetched data is not compared: it follows from the address.
pub fn same_transfer(expected: &Transfer, actual: &BusCycle) -> bool {
    let is_idle = actual.reg == Reg::NOOP;
    match expected.source {
        Source::Idle => is_idle,
        Source::Refresh => is_idle || actual.reg.is_strobe(),
        Source::CopperSpare => is_idle || actual.reg == Reg::COPINS,
        Source::BlitterSpare => actual.is(BusCycle::DMA),
        Source::CpuWrite | Source::CpuRead { .. } => {
            actual.reg == expected.reg
                && actual.is(BusCycle::CPU)
                && compared_word(expected, actual) == compared_word(expected, &expected.into())
        }
        Source::Audio { has_address: false } => actual.reg == expected.reg && actual.is(BusCycle::DMA),
        Source::BlitterRead | Source::BlitterWrite | Source::Disk | Source::Audio { .. } => {
            let own = BusCycle::from(expected);
            let seen = |cycle: &BusCycle| {
                (
                    cycle.reg,
                    cycle.address,
                    cycle.flags & (BusCycle::DMA | BusCycle::STORE),
                    compared_word(expected, cycle),
                )
            };
            seen(actual) == seen(&own)
        }
        // Without a pin that says so, a Copper write to the no-op address looks like an idle slot.
        Source::Copper if expected.reg == Reg::NOOP && !actual.is(BusCycle::DMA) => is_idle,
        Source::Sprite(_) | Source::Plane(_) | Source::Copper => {
            actual.reg == expected.reg && actual.address == expected.address && actual.is(BusCycle::DMA)
        }
    }
}

/// The bits that count of the word which Agnus drives in a slot like `expected`.
pub fn compared_word(expected: &Transfer, cycle: &BusCycle) -> u16 {
    match expected.source {
        Source::BlitterWrite => cycle.value(),
        Source::CpuRead { .. } => cycle.value() & expected.address as u16,
        _ => 0,
    }
}

/// The samples of a line that are compared. The tail's last ones wait in the core's pipeline.
pub fn compared_samples(line: &LineTrace) -> std::ops::Range<usize> {
    let end = if line.tail { line.pixels.len().min(TAIL_SAMPLES) } else { line.pixels.len() };
    line.first_sample().min(end)..end
}

/// The bits of a read that are compared.
pub fn compared_bits(read: &Read) -> u16 {
    // The first reads only clear what was gathered before the scene set itself up.
    if read.reg == Reg::CLXDAT && read.gathered_in() < 0 { 0 } else { read.defined }
}

/// True if the samples that are compared have more than one colour.
pub fn shows_a_picture(model: &mut dyn Expected) -> bool {
    let mut line = LineTrace::default();
    let mut first = None;
    while model.run_line(&mut line) {
        let mut visible = line.pixels[compared_samples(&line)].iter().filter(|&sample| sample & BLANKED == 0);
        if visible.any(|&color| *first.get_or_insert(color) != color) {
            return true;
        }
    }
    false
}

impl Comparator {
    pub fn new(rgb_mask: u32) -> Self {
        Self {
            rgb_mask,
            ordinal: 0,
            answered: VecDeque::new(),
            interrupt: pins::Interrupt::default(),
            found: Differences::default(),
            compared: Compared::default(),
            places: None,
        }
    }

    pub fn listing_places(rgb_mask: u32) -> Self {
        Self { places: Some(Vec::new()), ..Self::new(rgb_mask) }
    }

    /// A hash of the places that were listed since the last call, and of what the core has there.
    pub fn take_wrong_values(&mut self) -> u64 {
        let places = self.places.iter_mut().flat_map(|places| places.drain(..));
        places.fold(0, |hash, wrong| mix(mix(hash, wrong.place), wrong.actual))
    }

    /// Compares the next line, and returns whether it matches.
    pub fn line(&mut self, line: &LineTrace, observed: &DutTrace) -> bool {
        let before = self.found.total();
        if line.row.frame >= 0 && !line.tail {
            self.bus(line, observed);
            for &stray in &observed.strays {
                self.note(line, Difference::Stray(stray), stray.slot.0.into(), [0, stray.word.into()]);
            }
        }
        self.pixels(line, observed);
        self.reads(line, observed);
        self.ordinal += 1;
        self.found.total() == before
    }

    fn note(&mut self, line: &LineTrace, difference: Difference, index: usize, sides: [u64; 2]) {
        let place = [line.row.frame as u64, line.row.line.0.into(), index as u64];
        self.found.digest = place.into_iter().chain(sides).fold(self.found.digest, mix);
        if let Some(places) = &mut self.places {
            let value =
                |part: u64, actual: u64| WrongValue { place: place.into_iter().fold(mix(1, part), mix), actual };
            let [_, actual] = sides;
            match difference {
                Difference::Transfer { .. } | Difference::LineLength { .. } => {
                    places.push(value(TRANSFER_PLACE, actual))
                }
                Difference::Pin { .. } => places.push(value(PIN_PLACE, mix(sides[0], actual))),
                Difference::Pixel { .. } => places.push(value(PIXEL_PLACE, actual)),
                Difference::Stray(_) => places.push(value(STRAY_PLACE, actual)),
                Difference::Read { expected, actual } => {
                    let wrong = actual.map_or(u16::MAX, |actual| (actual ^ expected.value) & expected.defined);
                    places.extend((0..16).filter(|bit| wrong >> bit & 1 != 0).map(|bit| value(bit, 0)));
                }
            }
        }
        self.found.first.get_or_insert((self.ordinal, line.row, difference));
        *match difference {
            Difference::Transfer { .. } | Difference::LineLength { .. } | Difference::Pin { .. } => {
                &mut self.found.transfers
            }
            Difference::Pixel { .. } => &mut self.found.samples,
            Difference::Read { .. } | Difference::Stray(_) => &mut self.found.reads,
        } += 1;
    }

    fn bus(&mut self, line: &LineTrace, observed: &DutTrace) {
        self.compared.transfers += line.bus.len().min(observed.bus.len()) as u64;
        let judges_slots = line.parts.has(Part::Slots);
        for (index, (expected, actual)) in line.bus.iter().zip(observed.bus.iter()).enumerate() {
            if !same_transfer(expected, actual) || (judges_slots && expected.is_dma() != actual.is(BusCycle::DMA)) {
                let sides = [&BusCycle::from(expected), actual].map(|cycle| {
                    u64::from(compared_word(expected, cycle)) << 48
                        | u64::from(cycle.reg.0) << 32
                        | u64::from(cycle.address)
                });
                self.note(
                    line,
                    Difference::Transfer { slot: Slot(index as u16), expected: *expected, actual: *actual },
                    index,
                    sides,
                );
            }
        }
        for (index, (&pins, actual)) in line.pins.iter().zip(observed.bus.iter()).enumerate() {
            let pulse =
                line.parts.has(Part::Interrupt).then(|| self.interrupt.next(pins.ends_blit, actual.pins())).flatten();
            for (name, is_active) in pins::wrong_sync(pins, actual.pins()).chain(pulse) {
                self.note(
                    line,
                    Difference::Pin { slot: Slot(index as u16), name, is_active },
                    index,
                    [name.as_bytes()[0].into(), is_active.into()],
                );
            }
        }
    }

    fn pixels(&mut self, line: &LineTrace, observed: &DutTrace) {
        let range = compared_samples(line);
        let mask = self.rgb_mask;
        let pairs = || line.pixels[range.clone()].iter().zip(observed.pixels.get(range.start..).unwrap_or_default());
        let wrong_bits = |(&expected, &actual): (&u32, &u32)| {
            if expected & BLANKED == 0 { (expected ^ actual) & (mask | UNDEFINED) } else { 0 }
        };
        self.compared.samples +=
            u64::from(pairs().map(|(expected, _)| u32::from(expected & BLANKED == 0)).sum::<u32>());
        if pairs().fold(0, |wrong, pair| wrong | wrong_bits(pair)) == 0 {
            return;
        }
        for (index, pair) in range.clone().zip(pairs()).filter(|&(_, pair)| wrong_bits(pair) != 0) {
            let (row, column) = line.place(index);
            let expected = pair.0 & mask;
            let actual = pair.1 & (mask | UNDEFINED);
            let difference = Difference::Pixel { index, row, column, expected, actual };
            self.note(line, difference, index, [expected.into(), actual.into()]);
        }
    }

    fn reads(&mut self, line: &LineTrace, observed: &DutTrace) {
        self.answered.extend(observed.reads.iter().filter(|(reg, _)| reg.is_read_from_denise()));
        for read in &line.reads {
            let answer =
                self.answered.iter().position(|&(reg, _)| reg == read.reg).and_then(|at| self.answered.remove(at));
            let actual = answer.map(|(_, value)| value);
            let compared = compared_bits(read);
            self.compared.reads += u64::from(compared != 0);
            if actual.map_or(compared, |actual| (actual ^ read.value) & compared) != 0 {
                // Baselines have all sixteen bits of CLXDAT in their digests.
                let hashed = if read.reg == Reg::CLXDAT { u16::MAX } else { compared };
                let sides = [read.value, actual.unwrap_or(0)].map(|value| u64::from(value & hashed));
                self.note(line, Difference::Read { expected: *read, actual }, read.slot.0.into(), sides);
            }
        }
    }
}

#[cfg(test)]
mod tests;
