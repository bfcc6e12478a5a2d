//! `beamlock check`.

mod adopt;
mod agenda;
mod args;
mod coverage;
mod once;
mod watch;

pub use adopt::bench_at;
pub use agenda::Agenda;
pub use args::Args;
pub use once::{Finished, finish, reproduce};

use crate::error::Result;

pub fn run(args: &Args) -> Result<u8> {
    if args.watch { watch::run(args) } else { once::once(args, &Agenda::default()) }
}
