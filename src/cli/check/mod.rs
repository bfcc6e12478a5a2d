//! `beamlock check`.

mod adopt;
mod args;
mod coverage;
mod once;
mod watch;

pub use adopt::bench_at;
pub use args::Args;
pub use once::{Finished, finish, reproduce};

use crate::error::Result;
use std::collections::BTreeMap;

pub fn run(args: &Args) -> Result<u8> {
    if args.watch { watch::run(args) } else { once::once(args, &BTreeMap::new()).map(|results| results.exit_code) }
}
