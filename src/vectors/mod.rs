//! Test vectors out, and captured waveforms in. `docs/vectors.md` describes each format.

pub mod capture;
pub mod json;
pub mod memh;
