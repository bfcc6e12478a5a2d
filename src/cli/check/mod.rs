//! `beamlock check`.

mod adopt;
mod agenda;
mod args;
mod coverage;
mod once;
mod session;
mod watch;

pub use adopt::reference;
pub use agenda::Agenda;
pub use args::Args;
pub use once::{Finished, finish};
pub use session::reproduce;

use crate::error::Result;

pub fn run(args: &Args) -> Result<u8> {
    if args.watch { watch::run(args) } else { once::once(args, &Agenda::default()) }
}
