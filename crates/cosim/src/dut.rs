//! The two sides of a comparison, whatever they come from: a simulator or a captured waveform.

use crate::golden::{Expected, LineTrace, ModelRun, Unsupported};
use crate::{BusCycle, Target};
use model::{Chips, Quirks, Reg, Slot, Transfer};
use std::borrow::Cow;

/// The RTL stopped, with the cause.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Crash(pub String);

/// Marks a sample of [`DutTrace::pixels`] that has an x or z bit. It matches no colour.
pub const UNDEFINED: u32 = 1 << 25;

/// What the core did during one line, lined up with the model's [`LineTrace`].
/// A part that the target does not have is empty.
#[derive(Clone, Debug, Default)]
pub struct DutTrace<'a> {
    pub pixels: Cow<'a, [u32]>,
    pub bus: Cow<'a, [BusCycle]>,
    pub reads: Cow<'a, [(Reg, u16)]>,
    pub strays: Vec<Stray>,
}

/// A word that Denise drove onto the read bus at an address that is not its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Stray {
    pub slot: Slot,
    pub reg: Reg,
    pub word: u16,
}

impl Stray {
    pub fn of(slot: usize, reg: Reg, word: u16) -> Option<Self> {
        (word != 0 && !reg.is_read_from_denise()).then_some(Self { slot: Slot(slot as u16), reg, word })
    }
}

impl DutTrace<'_> {
    /// A hash of Agnus's strobe and of the board's blanking, which are compared only through what Denise makes of them.
    pub fn pins_to_denise(&self) -> u64 {
        self.bus.iter().fold(0, |hash, cycle| crate::compare::mix(hash, cycle.flags.into()))
    }

    pub fn to_owned(&self) -> DutTrace<'static> {
        DutTrace {
            pixels: self.pixels.to_vec().into(),
            bus: self.bus.to_vec().into(),
            reads: self.reads.to_vec().into(),
            strays: self.strays.clone(),
        }
    }
}

/// Gets each line of both sides in order, and returns whether to go on.
pub type Visit<'a> = &'a mut dyn FnMut(&LineTrace, &DutTrace) -> bool;

/// The design under test on one stimulus, whether it is a simulator or a captured waveform.
///
/// Each [`repeat`](Self::repeat) starts from power-on, and the core does the same every time, whatever the quirks.
pub trait Dut {
    fn target(&self) -> Target;

    fn chips(&self) -> Chips;

    fn model(&self, quirks: Quirks) -> Box<dyn Expected + '_>;

    /// The same model, if it makes its own bus.
    fn model_run(&self, _quirks: Quirks) -> Option<ModelRun<'_>> {
        None
    }

    /// The number of the frame that follows the preamble.
    fn first_frame(&self) -> i32 {
        0
    }

    /// True if the core's NTSC lines all have 227 slots, so that the model's must too.
    fn lacks_long_lines(&self) -> bool {
        false
    }

    /// Runs both sides from the start.
    fn repeat(&self, quirks: Quirks, visit: Visit) -> Result<Option<Unsupported>, Crash>;
}

/// What a core would be seen to do that did exactly this.
pub fn as_dut_trace(line: &LineTrace) -> DutTrace<'_> {
    let with_pins = |(slot, transfer): (usize, &Transfer)| {
        let pins = line.pins.get(slot).copied().unwrap_or_default();
        BusCycle::from(transfer)
            .with_pins(pins.sync | pins.sync << 3 | if pins.ends_blit { BusCycle::INTERRUPT } else { 0 })
    };
    DutTrace {
        pixels: line.pixels.as_slice().into(),
        bus: line.bus.iter().enumerate().map(with_pins).collect(),
        reads: line.reads.iter().map(|read| (read.reg, read.value)).collect(),
        strays: Vec::new(),
    }
}
