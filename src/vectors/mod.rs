//! Test vectors out, and captured waveforms in. `docs/vectors.md` and `docs/disks.md` describe each format.

pub mod adf;
mod agnus;
pub mod capture;
pub mod json;
pub mod memh;
pub mod owners;
mod state;
