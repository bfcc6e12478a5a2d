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

#![forbid(unsafe_code)]
#![warn(missing_docs)]

mod cache;
mod cli;
mod design;
mod diagnose;
mod error;
#[cfg(any(test, feature = "fuzzing"))]
#[doc(hidden)]
pub mod fuzzing;
mod gate;
mod host;
mod input;
mod lockstep;
mod model;
mod output;
mod pool;
mod reference;
mod report;
mod scene;
mod search;
mod sim;
mod stamp;
mod tool;
mod vectors;

#[doc(hidden)]
pub use cli::main as cli_main;
pub use design::Core;
pub use diagnose::Outcome;
pub use error::{Error, ErrorKind};
pub use gate::Status;
pub use lockstep::{Bench, Compared, Target};
pub use report::Report;
pub use scene::Scene;
