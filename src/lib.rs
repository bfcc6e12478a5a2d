//! Runs a golden model of the Amiga's sprite DMA and Denise/Lisa compositing in lockstep with
//! Verilated RTL, and says where they first part and why.
//!
//! Most people use the `beamlock` command. This API puts the same check into a `cargo test`:
//!
//! ```
//! use beamlock::{Bench, Core, Scene};
//!
//! # fn main() -> Result<(), beamlock::Error> {
//! let core = Core::bundled(None)?; // for your own: Core::open("path/to/core")?
//! let report = Bench::new(&core)?.check_all(&Scene::built_in("attach-pairs*")?);
//! assert!(report.is_pass(), "{report}");
//! # Ok(())
//! # }
//! ```
//!
//! Checking a core compiles it and runs its code, with your rights.

#![warn(missing_docs)]

mod bench;
mod check;
mod cli;
mod cores;
mod diagnose;
mod formats;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
mod gate;
mod input;
mod interrupt;
#[doc(hidden)]
pub mod measuring;
mod output;
mod policy;
mod pool;
mod reference;
mod report;
mod scene;
mod search;
mod stamp;
#[cfg(test)]
mod tests;
mod vectors;

pub use bench::Bench;
pub use check::{Report, Request, check};
#[doc(hidden)]
pub use cli::main as cli_main;
pub use cores::Core;
pub use cosim::Target;
pub use cosim::compare::Compared;
pub use formats::Outcome;
pub use gate::Status;
pub use hdl::error::{Error, ErrorKind};
pub use scene::Scene;
