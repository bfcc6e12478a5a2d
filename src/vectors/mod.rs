//! Test vectors out, and captured waveforms in. `docs/vectors.md` describes each format.

pub mod capture;
mod case;
pub mod json;
pub mod memh;
pub mod vcd;
