//! A scene as lines of stimulus and expectation, with everything disputed marked as don't-care.

pub mod agnus;
pub mod disk;
pub mod memh;
pub mod vcd;

use crate::compare::{compared_bits, compared_samples};
use crate::golden::{Expected, LineTrace, ModelRun, Read, Request, Stimulus, Store};
use crate::inspect::Detail;
use crate::simulator::PinDriver;
use crate::{BusCycle, Convention, Target, Timing};
use model::agnus::{ChannelState, PaulaRequests};
use model::denise::{Layer, Pixel};
use model::{BLANKED, Quirks, Row, Slot, Transfer};
use std::io;

/// The blanking pulse of the pin vectors is placed for cores with up to this latency.
pub const LATENCY: u16 = 16;

pub struct CaseLine {
    pub row: Row,
    pub bus: Vec<Transfer>,
    /// For each slot: a side of a disputed case would use it differently.
    pub disputed: Vec<bool>,
    /// The same slots on the pins of the Minimig bus, with the strobe in slot 0.
    pub cycles: Vec<BusCycle>,
    /// Eight a slot, slot c's being X = 2c and 2c + 1. `None` is don't-care.
    pub pixels: Vec<Option<u32>>,
    /// The model's own side of every sample, for formats that need a value everywhere.
    pub colors: Vec<u32>,
    /// What the model draws at each sample that counts.
    pub layers: Vec<Option<Layer>>,
    /// The CPU's accesses that begin to wait in this line.
    pub requests: Vec<Request>,
    pub paula: PaulaRequests,
    /// `defined` has the bits that count.
    pub reads: Vec<Read>,
    pub states: Vec<[ChannelState; 8]>,
    pub stores: Vec<Store>,
}

fn cared_for(line: &LineTrace, others: &[LineTrace], mask: u32) -> Vec<Option<u32>> {
    let mut pixels: Vec<Option<u32>> =
        line.pixels.iter().map(|&pixel| (pixel & BLANKED == 0).then_some(pixel & mask)).collect();
    let compared = compared_samples(line);
    pixels[..compared.start].fill(None);
    pixels[compared.end..].fill(None);
    for other in others.iter().filter(|other| other.pixels != line.pixels) {
        for (pixel, other) in pixels.iter_mut().zip(&other.pixels) {
            *pixel = pixel.filter(|&rgb| rgb == other & mask);
        }
    }
    pixels
}

/// True if one of the `others` uses this slot otherwise than `own`.
fn is_open_slot(slot: usize, own: &Transfer, others: &[LineTrace]) -> bool {
    let seen = |transfer: &Transfer| (transfer.reg, transfer.address, transfer.is_dma(), transfer.store());
    others.iter().any(|other| other.bus.get(slot).is_none_or(|other| seen(other) != seen(own)))
}

/// The bits of a line's read number `index` on which the `others` agree.
fn settled_bits(index: usize, read: &Read, others: &[LineTrace]) -> u16 {
    let differing = |other: &LineTrace| other.reads.get(index).map_or(!0, |other| other.value ^ read.value);
    others.iter().fold(compared_bits(read), |settled, other| settled & !differing(other))
}

fn reads_of_agnus(line: &LineTrace) -> impl Iterator<Item = Read> {
    let is_read = |(_, transfer): &(u16, &Transfer)| transfer.is_cpu() && transfer.reg.is_read_from_agnus();
    (0..).zip(&line.bus).filter(is_read).map(|(slot, transfer)| Read {
        row: line.row,
        slot: Slot(slot),
        reg: transfer.reg,
        value: transfer.value(),
        defined: transfer.address as u16,
    })
}

/// Gives `emit` every line of a run, the preamble's too. Of the `disputed` quirks, `target`'s count.
pub fn for_each_line(
    stimulus: &Stimulus,
    target: Target,
    disputed: Quirks,
    emit: &mut dyn FnMut(&CaseLine) -> io::Result<()>,
) -> io::Result<()> {
    let model_run = |quirks| ModelRun::new(stimulus, target.variant(quirks, Timing::default()));
    // The Minimig bus does not carry STRLONG.
    let sides = disputed.within(target.quirks()).concerning(stimulus.chips).without(Quirks::named(&["strlong-delay"]));
    let mut alternatives: Vec<ModelRun> = sides.iter().map(|side| model_run(side.into())).collect();
    let mut others = vec![LineTrace::default(); alternatives.len()];
    let mut model = model_run(Quirks::NONE);
    let mut detail = Detail::default();
    let mut driver =
        PinDriver::new(Convention::Minimig, Timing { latency: LATENCY, ..Timing::default() }, stimulus.chips);
    // The model's picture is a slot late, so a line ends with the first samples of the next.
    let mut held: Option<CaseLine> = None;
    while detail.next(&mut model) {
        for (alternative, other) in alternatives.iter_mut().zip(&mut others) {
            alternative.run_line(other);
        }
        let line = &detail.line;
        let others = &others[..];
        let mut pixels = cared_for(line, others, stimulus.chips.rgb_mask());
        let layer = |(color, pixel): (&Option<u32>, &Pixel)| color.map(|_| pixel.layer);
        let mut layers = Vec::from_iter(pixels.iter().zip(&detail.insides.pixels).map(layer));
        layers.resize(pixels.len(), None);
        let late_samples = pixels.len().min(8);
        let late_layers = Vec::from_iter(layers.drain(..late_samples));
        let late: Vec<Option<u32>> = pixels.drain(..late_samples).collect();
        if let Some(mut earlier) = held.take() {
            earlier.pixels.extend(late);
            earlier.layers.extend(late_layers);
            earlier.colors.extend(&line.pixels[..late_samples]);
            emit(&earlier)?;
        }
        let is_disputed = |(slot, own): (usize, &Transfer)| is_open_slot(slot, own, others);
        let masked = |(index, read): (usize, &Read)| Read { defined: settled_bits(index, read, others), ..*read };
        let of_denise = line.reads.iter().enumerate().map(masked).filter(|read| !read.reg.is_read_from_agnus());
        let mut cycles = Vec::new();
        driver.add_model_bus(line, &mut cycles);
        held = Some(CaseLine {
            row: line.row,
            bus: line.bus.clone(),
            disputed: line.bus.iter().enumerate().map(is_disputed).collect(),
            cycles,
            stores: line.stores.clone(),
            pixels,
            layers,
            requests: line.requests.clone(),
            paula: line.paula,
            colors: line.pixels[late_samples..].to_vec(),
            reads: of_denise.chain(reads_of_agnus(line)).collect(),
            states: detail.insides.channels.iter().map(|channels| channels.map(|channel| channel.state)).collect(),
        });
    }
    held.map_or(Ok(()), |mut last| {
        last.pixels.extend([None; 8]);
        last.layers.extend([None; 8]);
        last.colors.extend([BLANKED; 8]);
        emit(&last)
    })
}

impl CaseLine {
    /// What the read bus must carry in `slot`: the bits that count, and their value.
    pub fn read_in(&self, slot: usize) -> (u16, u16) {
        if self.row.frame >= 0 && !self.cycles[slot].reg.is_read_from_denise() {
            return (u16::MAX, 0);
        }
        let read = self.reads.iter().find(|read| usize::from(read.slot.0) == slot);
        read.map_or((0, 0), |read| (read.defined, read.value & read.defined))
    }
}
