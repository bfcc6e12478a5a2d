//! The model's side of a comparison: a stimulus, and the lines that the model makes of it.

mod blanking;
mod idle;
mod parts;
mod pins;
mod playback;
mod registers;
mod run;
mod snapshot;
mod stimulus;
mod trace;

pub use blanking::EarlyBlanking;
pub use parts::{Needs, Part, Parts};
pub use pins::{Pins, SYNC_PINS};
pub use playback::Playback;
pub use registers::Registers;
pub use run::{KeptLines, ModelRun, TAIL_SLOTS, Variant, first_unsupported};
pub use snapshot::Snapshot;
pub use stimulus::{
    CLXDAT_SLOT, ClxdatReads, MAX_SETUP_WRITES, RESETTABLE, Request, Stimulus, Store, Timed, blitter_reset_values,
    reset_values,
};
pub use trace::{LineTrace, Read};

use model::denise::PixelWatch;
use model::{Agnus, Row, Slot, Transfer};

/// The model's lines of one run, in order. The last is a stub with [`LineTrace::tail`] set.
pub trait Expected {
    /// Runs the next line into `line`. Returns false, leaving that alone, once the run is over.
    fn watch_line(&mut self, line: &mut LineTrace, watch: &mut dyn Watch) -> bool;

    /// The same, with nobody looking on.
    fn run_line(&mut self, line: &mut LineTrace) -> bool {
        self.watch_line(line, &mut ())
    }

    /// The first thing so far that the model could not follow.
    fn unsupported(&self) -> Option<Unsupported>;

    /// How many lines cross the pipe to a simulator together.
    fn batch(&self) -> usize {
        16
    }
}

/// Looks on while the model runs.
pub trait Watch: PixelWatch {
    /// It wants no calls, so an idle line may be passed in one step.
    fn is_blind(&self) -> bool {
        false
    }

    /// Called once Agnus has chosen the slot's transfer.
    fn slot(&mut self, _row: Row, _slot: Slot, _transfer: &Transfer, _agnus: &Agnus) {}
}

impl Watch for () {
    fn is_blind(&self) -> bool {
        true
    }
}

/// A use of hardware that the model does not have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Unsupported {
    pub what: &'static str,
    pub row: Row,
    pub slot: Slot,
}

impl std::fmt::Display for Unsupported {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "the scene uses {}, which the model lacks", self.what)?;
        if self.row.frame < 0 {
            write!(f, " (in its set-up writes)")
        } else {
            write!(f, " ({}, {})", self.row, self.slot)
        }
    }
}
