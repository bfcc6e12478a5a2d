//! The golden chips. No I/O happens here. `docs/model.md` gives the rules with their sources.

pub mod agnus;
mod blanking;
mod bus;
mod chips;
mod delay;
mod fields;
mod lacks;
pub mod lisa;
mod machine;
mod memory;
mod program;
mod quirk;
pub mod regs;
pub mod rules;
#[cfg(test)]
mod tests;
mod trace;
mod units;

pub use blanking::EarlyBlanking;
pub use bus::{Access, Request, Source, Transfer};
pub use chips::{Chips, Chipset, Video, displayed};
pub use fields::{FetchMode, Fmode, Resolution, WindowRegs, bpu};
pub use lacks::lacking;
pub use machine::{KeptLines, Lack, Machine, TAIL_SLOTS, Variant, Watch, lack_in};
pub use memory::{CHIP_RAM_BYTES, ChipRam};
pub use program::{CLXDAT_SLOT, ClxdatReads, MAX_SETUP_WRITES, Program, Store, Timed};
pub use quirk::{Evidence, Home, Quirk, Quirks, Standing};
pub use regs::{Reg, SpriteReg};
pub use trace::{BLANKED, LineTrace, Read};
pub use units::{Column, Line, Row, Slot, TICKS_PER_SLOT, X};
