//! A traced chip's signals, and one VCD of those and the model's.

mod chip;
mod merger;
mod signals;

pub use chip::ChipWaves;
pub use merger::{Merger, TICK_NS};
pub use signals::{Signals, model_signals};
