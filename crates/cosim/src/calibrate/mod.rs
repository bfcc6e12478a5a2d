//! Measures a core's constants on probes that have no sprites. Nothing else is ever aligned.
//!
//! Each constant has three independent landmarks, so one wrong delay in the core is outvoted and
//! then reported by the scenes, not absorbed.

mod beam;
mod fit;
mod grid;
mod picture;

pub use beam::beam;
pub use fit::{MAX_LATENCY, best_fit};
pub use grid::{FAMILIES, Grid};
pub use picture::picture;

/// Why a chip cannot be tested, with what to try.
#[derive(Clone, Debug)]
pub struct ProbeFailure(pub String);

fn cannot_test(chip: &str, cause: impl std::fmt::Display) -> ProbeFailure {
    ProbeFailure(format!("{chip} cannot be tested: {cause}"))
}
