//! The Amiga's display chips, a colour clock at a time: Agnus and Denise, for OCS, ECS and AGA.
//!
//! A [`Machine`] has both chips. Each [`step`](Machine::step) runs one bus slot of 280 ns, and gives its transfer and
//! its eight pixels. The caller owns chip RAM and stands in for the CPU.
//!
//! ```
//! use beamlock_model::{Access, ChipRam, Chips, Chipset, Machine, Reg, Video};
//!
//! let mut machine = Machine::new(Chips::new(Chipset::Aga, Video::Pal));
//! let mut ram = ChipRam::default();
//! let cycle = machine.step(&mut ram, Some(Access::write(Reg::color(0), 0x0f80)));
//! assert!(cycle.transfer.is_cpu());
//! ```
//!
//! [`Agnus`] and [`Denise`] also run alone, each beside an emulator's own other chip. A clone is a snapshot. There is no
//! I/O. `examples/sprite.rs` draws a sprite.
//!
//! The modules that this page hides are for beamlock's own diagnosis, and may change in any release.

#![warn(missing_docs)]

#[doc(hidden)]
pub mod agnus;
mod bus;
mod chips;
mod delay;
#[doc(hidden)]
pub mod denise;
#[doc(hidden)]
pub mod fields;
mod machine;
mod memory;
mod quirk;
#[doc(hidden)]
pub mod regs;
#[doc(hidden)]
pub mod rules;
mod units;
mod unsupported;

pub use agnus::{Agnus, Channel, ChannelState};
pub use bus::{Access, Source, Transfer};
pub use chips::{Chip, Chips, Chipset, Video, displayed};
pub use denise::{Answer, BLANKED, Denise, Output};
pub use machine::{Cycle, Machine};
pub use memory::{CHIP_RAM_BYTES, ChipRam};
pub use quirk::{Home, Quirk, Quirks};
pub use regs::{Reg, SpriteReg};
pub use units::{Column, Line, Row, Slot, TICKS_PER_SLOT, X};
#[doc(hidden)]
pub use unsupported::{FETCH_IN_REFRESH, unsupported_write};
