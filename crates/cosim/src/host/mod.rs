//! What drives the chips and is not judged: a CPU, the CIAs, the drives, and a ROM or OS stubs for one.
//!
//! The host runs a program on the model alone, and records some frames of it as clips. A clip is an
//! ordinary [`Stimulus`](crate::golden::Stimulus), so the model and the core then get the same
//! accesses and the same RAM. `docs/programs.md` says what the host has and lacks.

mod audio;
mod board;
mod bus;
mod cia;
mod clips;
mod computer;
mod cpu;
mod custom;
mod floppy;
mod input;
mod interrupts;
pub mod load;
mod memory;
mod os;
mod parts;
mod port;
mod record;
mod settle;
mod survey;

pub use clips::{Choice, Clips, Frames, OnFrame};
pub use computer::{Computer, KIB, MAX_FAST_BYTES, MAX_SLOW_BYTES, Processor};
pub use cpu::Halt;
pub use input::{Control, Press};
pub use parts::{Ending, Parts};
pub use record::CLIP_FRAMES;
