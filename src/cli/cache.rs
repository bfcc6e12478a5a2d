//! `beamlock cache`.

use super::console;
use crate::report::count;
use hdl::cache::Cache;
use hdl::error::Result;

/// Show the build cache, or empty it
#[derive(clap::Args)]
#[command(after_help = "BEAMLOCK_CACHE moves the cache, and BEAMLOCK_CACHE_MIB sets its size limit.")]
pub struct Args {
    /// Remove every build that no run is using
    #[arg(long)]
    clear: bool,
}

pub fn describe(cache: &Cache) -> String {
    let (builds, bytes) = cache.usage();
    format!(
        "{}: {}, {} of {} MiB",
        cache.root.display(),
        count(builds, "build"),
        bytes.div_ceil(1 << 20),
        cache.limit >> 20
    )
}

pub fn run(args: &Args) -> Result<u8> {
    let cache = Cache::from_environment()?;
    if args.clear {
        cache.shrink_to(0);
    }
    console::print(format_args!("{}\n", describe(&cache)));
    Ok(0)
}
